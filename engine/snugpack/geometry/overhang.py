"""What other programs see of a file with concave faces.

Many cut each face into a fan from its first corner. The fan of a concave face overhangs its outline, and
such a program reports an overlap where another part crosses that. The search pays it no heed: the overhang
is not material, and it may close the very notch into which another part fits.
"""

from dataclasses import dataclass

import numpy as np

from snugpack.arrays import Matrix
from snugpack.geometry.containers import Enclosure
from snugpack.geometry.layout import Layout
from snugpack.geometry.mesh import Mesh, transform_points


@dataclass(frozen=True, eq=False)
class ConcaveFacedMesh(Mesh):
    overhang: Mesh  # loose triangles that cover it


def touched_overhangs(layout: Layout) -> set[Mesh]:
    """The meshes that have an overhang within the widest clearance of another solid, or of its overhang."""
    solids = _solids(layout)
    if not any(isinstance(mesh, ConcaveFacedMesh) for mesh, _ in solids):
        return set()
    # These load numba, which other layouts do without.
    from snugpack.geometry.check import TOLERANCE
    from snugpack.geometry.pair_queries import surface_gap
    from snugpack.geometry.triangle_tree import tree_of

    own_clearance = max((each.clearance for each in layout.placements), default=0.0)
    reach = max(layout.clearance, layout.wall_clearance) + 2 * own_clearance + TOLERANCE * layout.size.min()
    centres = np.array([transform_points(matrix, mesh.bounds.mean(axis=0)) for mesh, matrix in solids])
    radii = np.array([np.linalg.norm(mesh.extents) / 2 for mesh, _ in solids])
    touched: set[Mesh] = set()
    for own, (mesh, matrix) in enumerate(solids):
        if not isinstance(mesh, ConcaveFacedMesh) or mesh in touched:
            continue
        is_near = np.linalg.norm(centres - centres[own], axis=1) <= radii + radii[own] + reach
        is_near[own] = False
        for other, other_matrix in (solids[index] for index in np.flatnonzero(is_near)):
            to_other = np.linalg.solve(other_matrix, matrix)
            for surface in (other, other.overhang) if isinstance(other, ConcaveFacedMesh) else (other,):
                if surface_gap(tree_of(mesh.overhang), tree_of(surface), to_other, reach) < reach:
                    touched.add(mesh)
    return touched


def _solids(layout: Layout) -> list[tuple[Mesh, Matrix]]:
    solids = [(placement.part.mesh, placement.matrix) for placement in layout.placements]
    solids += [(zone.part.mesh, zone.matrix) for zone in layout.keep_outs]
    if isinstance(layout.container, Enclosure):
        solids.append((layout.container.part.mesh, np.eye(4)))
    return solids
