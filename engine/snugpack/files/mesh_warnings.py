"""What a user is told about a mesh."""

from collections.abc import Sequence

from snugpack.geometry.mesh import Mesh
from snugpack.geometry.repair.solid import Solid
from snugpack.model.part import Source

# Plausible longest sides, in mm. A unit that the file declares is trusted further.
_SMALLEST, _SMALLEST_DECLARED, _LARGEST = 1.0, 0.1, 5_000.0


def size_warnings(mesh: Mesh, source: Source) -> list[str]:
    longest = mesh.extents.max()
    smallest = _SMALLEST_DECLARED if source.unit == source.declared_unit else _SMALLEST
    if longest < smallest * (1 - 1e-6):
        return [f"The longest side is {longest:.3g} mm, which is very small. Check the unit."]
    if longest > _LARGEST:
        return [f"The longest side is {longest / 1000:,.1f} m, which is very large. Check the unit."]
    return []


def repair_notes(solids: Sequence[Solid]) -> list[str]:
    notes = []
    if turned := sum(int(solid.turned.sum()) for solid in solids):
        faces = sum(len(solid.faces) for solid in solids)
        notes.append(f"Face orientation was repaired: {turned:,} of {faces:,} triangles were inside out.")
    if repeated := sum(int((~solid.kept).sum()) for solid in solids):
        notes.append(
            f"The surface was non-manifold: triangles stored twice are used once (repeats: {repeated:,})."
        )
    return notes


def surface_warnings(solids: Sequence[Solid]) -> tuple[list[str], list[str]]:
    """Those that matter to the packing, and the others."""
    openings, flaws = [], []
    if count := sum(solid.open_edges for solid in solids):
        openings.append(f"The surface is not closed (open edges: {count:,}). It is packed as if it were.")
    if count := sum(solid.crowded_edges for solid in solids):
        flaws.append(f"The surface is non-manifold (edges shared by more than two faces: {count:,}).")
    if any(solid.crosses_itself for solid in solids):
        flaws.append("The surface is self-intersecting, so its volume counts the overlap twice.")
    return openings, flaws
