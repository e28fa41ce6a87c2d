"""A mesh file, read and repaired: its facts, and its content as one part or as several."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.axes import upright_turn
from snugpack.files.bodies import Body, bodies_of, brep_for, mesh_of
from snugpack.files.cad.records import Component
from snugpack.files.content import Content
from snugpack.files.mesh_warnings import repair_notes, size_warnings, surface_warnings
from snugpack.files.units import UNITS
from snugpack.geometry.congruence import group_copies
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.repair.pieces import is_flat
from snugpack.geometry.repair.solid import Solid, solid_from
from snugpack.model.job import Item
from snugpack.model.part import Instance, Part, Source
from snugpack.model.settings import MOST_COPIES


class FlatSheet(InputError):
    pass


class MeshFile:
    """All of a file, or the component that `source` names. `step` is the text of a STEP file."""

    def __init__(self, source: Source, content: Content, step: bytes | None) -> None:
        self.source, self._content, self._step = source, content, step
        self.self_contained = not content.facts.outside_digests
        self.may_be_renumbered = content.may_be_renumbered
        self._occurrences, self._name = content.occurrences, source.path.stem
        # From the file's coordinates to the part's.
        self._matrix = upright_turn(source.up_axis) @ np.diag([*[source.scale] * 3, 1.0])
        self._instances: dict[int, Instance] = {}
        if source.component is not None:
            self._narrow_to(source.component)
        self._solids = [occurrence.repaired.solid for occurrence in self._occurrences]
        self.body_count = sum(solid.piece_count for solid in self._solids)
        self.closed = not any(solid.open_edges for solid in self._solids)
        if content.facts.doubt and not self.closed:
            raise content.facts.doubt.refusal

    @cached_property
    def whole(self) -> Part:
        return self._part(
            self._name, self._mesh, [Body(occurrence) for occurrence in self._occurrences], None, self._solids
        )

    @property
    def file_warnings(self) -> list[str]:
        """Those that matter to the packing, and concern no single body."""
        return [*self._content.facts.warnings, *size_warnings(self._mesh, self.source)]

    @property
    def products(self) -> dict[str, list[Component]]:
        """What the top level of a STEP assembly places, with the copies of each together."""
        return self._content.products

    @property
    def component_count(self) -> int:
        return len(self._content.components)

    def component(self, number: int, *, in_place: bool = False) -> "MeshFile":
        """It shares this file's work."""
        return MeshFile(replace(self.source, component=number, in_place=in_place), self._content, self._step)

    def items(self) -> list[Item]:
        """One for each distinct body."""
        limits.require_within(len(self._bodies), MOST_COPIES, "bodies to split")
        if len(self._bodies) == 1:
            return [Item(self.whole)]
        return [Item(self.body(group[0]), len(group)) for group in self._groups]

    def bodies(self) -> list[Part]:
        return [self.whole] if len(self._bodies) == 1 else [*map(self.body, range(len(self._bodies)))]

    def body(self, index: int) -> Part:
        if isinstance(index, bool) or not isinstance(index, int) or not 0 <= index < len(self._bodies):
            raise InputError(f"it has no body number {index!r}; its bodies are 0 to {len(self._bodies) - 1}.")
        mesh = self._body_meshes[index]
        solid = solid_from(mesh.vertices, mesh.faces, one_of=len(self._groups))
        return self._part(self._names[index], mesh, [self._bodies[index]], index, [solid])

    def _narrow_to(self, number: int) -> None:
        if number not in self._content.components:
            raise InputError(f"it has no component number {number!r}.")
        self._occurrences = self._content.components[number]
        component = self._occurrences[0].component
        assert component is not None
        for each in self.products[component.product]:
            pose = self._matrix @ each.matrix @ np.linalg.inv(self._matrix)
            self._instances[each.number] = Instance(each.copy_name, each.name, pose)
        self._name = component.name or f"{self._name}-{number + 1}"
        if not self.source.in_place:
            self._matrix = self._matrix @ np.linalg.inv(component.matrix)

    @cached_property
    def _mesh(self) -> Mesh:
        mesh = mesh_of([Body(occurrence) for occurrence in self._occurrences], self._matrix)
        if self.body_count == 0 or is_flat(mesh.vertices):
            raise FlatSheet("it is a flat sheet with no thickness. Export a solid, or thicken it.")
        return mesh

    @cached_property
    def _bodies(self) -> list[Body]:
        limits.require_within(self.body_count, limits.PLACED_OBJECTS, "bodies to split")
        return [body for occurrence in self._occurrences for body in bodies_of(occurrence)]

    @cached_property
    def _body_meshes(self) -> list[Mesh]:
        return [mesh_of([body], self._matrix) for body in self._bodies]

    @cached_property
    def _groups(self) -> list[list[int]]:
        return group_copies(self._body_meshes)

    @cached_property
    def _names(self) -> dict[int, str]:
        """By body. Copies share a name, and different shapes do not."""
        given = [" ".join(self._bodies[group[0]].name.split()) or self._name for group in self._groups]
        uses = Counter(given)
        names: dict[int, str] = {}
        for number, (name, group) in enumerate(zip(given, self._groups, strict=True), 1):
            names |= dict.fromkeys(group, name if uses[name] == 1 else f"{name}-{number}")
        return names

    def _part(
        self, name: str, mesh: Mesh, bodies: Sequence[Body], body: int | None, solids: Sequence[Solid]
    ) -> Part:
        facts, source = self._content.facts, replace(self.source, body=body)
        # What is said of a whole assembly is said once, and not for each of its components.
        serious = self.file_warnings if source.component is None else []
        serious += [facts.doubt.warning] if facts.doubt else []
        openings, flaws = surface_warnings(solids)
        warnings = (*serious, *facts.notes, *repair_notes(self._solids), *openings, *flaws)
        brep = None
        if self._step is not None:
            brep = brep_for(mesh, bodies, self._matrix, self._step, UNITS[source.declared_unit or "mm"])
            brep = replace(brep, instances=self._instances) if body is None else brep
        return Part(name, mesh, source, warnings, " ".join([*serious, *openings]), brep)
