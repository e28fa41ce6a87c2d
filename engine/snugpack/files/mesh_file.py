"""A mesh file, read and repaired: its facts, and its content as one part or as several."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.bodies import Body, bodies_of, placed
from snugpack.files.readers.formats import read_model
from snugpack.files.readers.model import Instance, Surface, require_sound
from snugpack.files.units import UNITS
from snugpack.geometry.congruence import group_copies
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.repair.pieces import is_flat
from snugpack.geometry.repair.solid import Solid, solid_from
from snugpack.model.job import Item
from snugpack.model.part import Part, Source
from snugpack.model.settings import MOST_COPIES

# Plausible longest sides, in mm. A unit that the file declares is trusted further.
_SMALLEST, _SMALLEST_DECLARED, _LARGEST = 1.0, 0.1, 5_000.0


class MeshFile:
    """`unit` is a key of UNITS, and overrides the one that the file declares."""

    def __init__(self, path: Path, data: bytes, unit: str | None) -> None:
        model = read_model(path, data)
        self.self_contained = not model.outside_digests
        digest = hashlib.sha256(data)
        digest.update("".join(model.outside_digests).encode())
        self._path, self._digest = path, digest.hexdigest()
        self.declared_unit = model.unit
        self.unit = unit or model.unit or "mm"
        self._objects = _repaired(model.instances)
        solids = [solid for _, solid in self._objects]
        self.body_count = sum(solid.piece_count for solid in solids)
        self.closed = not any(solid.open_edges for solid in solids)
        if model.doubt and not self.closed:
            raise model.doubt.refusal
        vertices, faces = _joined(self._objects, UNITS[self.unit])
        require_sound(vertices, faces)
        if self.body_count == 0 or is_flat(vertices):
            raise InputError("it is a flat sheet with no thickness. Export a solid, or thicken it.")
        mesh = Mesh(vertices, faces)
        self._warnings = [*model.warnings, *self._size_warnings(mesh)]
        if model.doubt:
            self._warnings.append(model.doubt.warning)
        if turned := sum(solid.turned_faces for solid in solids):
            self._warnings.append(
                f"Face orientation was repaired: {turned:,} of {len(faces):,} triangles were inside out."
            )
        if repeated := sum(int((~solid.kept).sum()) for solid in solids):
            self._warnings.append(
                f"The surface was non-manifold: triangles stored twice are used once (repeats: {repeated:,})."
            )
        self.whole = self._part(path.stem, mesh, None, solids)

    def items(self) -> list[Item]:
        """One for each distinct body."""
        limits.require_within(len(self._bodies), MOST_COPIES, "bodies to split")
        if len(self._bodies) == 1:
            return [Item(self.whole)]
        return [Item(self.body(group[0]), len(group)) for group in self._groups]

    def body(self, index: int) -> Part:
        if isinstance(index, bool) or not isinstance(index, int) or not 0 <= index < len(self._bodies):
            raise InputError(f"it has no body number {index!r}; its bodies are 0 to {len(self._bodies) - 1}.")
        mesh = self._bodies[index].mesh
        solid = solid_from(mesh.vertices, mesh.faces, one_of=len(self._groups))
        return self._part(self._names[index], mesh, index, [solid])

    @cached_property
    def _bodies(self) -> list[Body]:
        limits.require_within(self.body_count, limits.PLACED_OBJECTS, "bodies to split")
        return [body for each in self._objects for body in bodies_of(*each, UNITS[self.unit])]

    @cached_property
    def _groups(self) -> list[list[int]]:
        return group_copies([body.mesh for body in self._bodies])

    @cached_property
    def _names(self) -> dict[int, str]:
        """By body. Copies share a name, and different shapes do not."""
        given = [" ".join(self._bodies[group[0]].name.split()) or self._path.stem for group in self._groups]
        uses = Counter(given)
        names: dict[int, str] = {}
        for number, (name, group) in enumerate(zip(given, self._groups, strict=True), 1):
            names |= dict.fromkeys(group, name if uses[name] == 1 else f"{name}-{number}")
        return names

    def _part(self, name: str, mesh: Mesh, body: int | None, solids: Sequence[Solid]) -> Part:
        source = Source(self._path, self._digest, self.unit, UNITS[self.unit], self.declared_unit, body)
        return Part(name, mesh, source, (*self._warnings, *_surface_warnings(solids)))

    def _size_warnings(self, mesh: Mesh) -> list[str]:
        longest = mesh.extents.max()
        smallest = _SMALLEST_DECLARED if self.unit == self.declared_unit else _SMALLEST
        if longest < smallest * (1 - 1e-6):
            return [f"The longest side is {longest:.3g} mm, which is very small. Check the unit."]
        if longest > _LARGEST:
            return [f"The longest side is {longest / 1000:,.1f} m, which is very large. Check the unit."]
        return []


def _surface_warnings(solids: Sequence[Solid]) -> list[str]:
    warnings = []
    if count := sum(solid.open_edges for solid in solids):
        warnings.append(f"The surface is not closed (open edges: {count:,}). It is packed as if it were.")
    if count := sum(solid.crowded_edges for solid in solids):
        warnings.append(f"The surface is non-manifold (edges shared by more than two faces: {count:,}).")
    if any(solid.crosses_itself for solid in solids):
        warnings.append("The surface is self-intersecting, so its volume counts the overlap twice.")
    return warnings


def _repaired(instances: Sequence[Instance]) -> list[tuple[Instance, Solid]]:
    surfaces = dict.fromkeys(instance.surface for instance in instances)
    solids = {each: solid_from(each.vertices, each.faces, one_of=len(surfaces)) for each in surfaces}
    objects = [(instance, solids[instance.surface]) for instance in instances]
    unclosed = [instance for instance, solid in objects if solid.open_edges]
    if len(unclosed) < 2:
        return objects
    # Some programs write each face or colour of a solid as an object. Only together have they an inside.
    vertices, faces = _joined([(instance, instance.surface) for instance in unclosed], 1.0)
    starts = np.cumsum([0, *(len(instance.surface.faces) for instance in unclosed[:-1])]).tolist()
    names = {start: instance.name for start, instance in zip(starts, unclosed, strict=True)}
    together = (Instance(Surface(vertices, faces, names)), solid_from(vertices, faces))
    return [*((instance, solid) for instance, solid in objects if not solid.open_edges), together]


def _joined(objects: Sequence[tuple[Instance, Solid | Surface]], scale: float) -> tuple[Floats, Integers]:
    pieces = [placed(instance, shape.vertices, shape.faces, scale) for instance, shape in objects]
    offsets = np.cumsum([0, *(len(vertices) for vertices, _ in pieces[:-1])])
    faces = [faces + offset for (_, faces), offset in zip(pieces, offsets, strict=True)]
    return np.concatenate([vertices for vertices, _ in pieces]), np.concatenate(faces)
