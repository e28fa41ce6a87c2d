"""A mesh file, read and repaired: its facts, and its content as one part or as several."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.axes import upright_turn
from snugpack.files.bodies import Body, bodies_among, bodies_of, brep_for, mesh_of
from snugpack.files.content import Content
from snugpack.files.mesh_warnings import repair_notes, size_warnings, surface_warnings
from snugpack.files.units import UNITS
from snugpack.geometry.congruence import group_copies
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.repair.pieces import is_flat
from snugpack.geometry.repair.solid import Solid, solid_from
from snugpack.model.assembly import CadFile, Node
from snugpack.model.job import Item
from snugpack.model.part import Address, Part, Source
from snugpack.model.settings import MOST_COPIES

_BODIES_SHARING_PROBES = 10  # a product has many, so each gets only a short search for self-intersections


class FlatSheet(InputError):
    pass


class MeshFile:
    """All of a file, or the node of its tree that `source` names."""

    def __init__(self, source: Source, content: Content, cad: CadFile | None = None) -> None:
        self.source, self._content, self._nodes = source, content, dict[Source, MeshFile]()
        self.self_contained = not (content.facts.outside_digests or source.linked)
        self.may_be_renumbered = content.may_be_renumbered
        self._held, self._name = [*map(Body, content.occurrences)], source.path.stem
        # From the file's coordinates to the part's.
        self._matrix = upright_turn(source.up_axis) @ np.diag([*[source.scale] * 3, 1.0])
        self._step_unit, (step, tree) = (
            UNITS[source.declared_unit or "mm"],
            (content.facts.step, content.facts.tree),
        )
        self.cad = cad or (
            CadFile(source, step, tree, source.scale / self._step_unit) if step and tree else None
        )
        self._is_narrowed = source.node is not None or source.component is not None
        if self._is_narrowed:
            self._narrow()
        self._solids = [self._solid_of(body) for body in self._held]
        self.body_count = sum(solid.piece_count for solid in self._solids)
        self.closed = not any(solid.open_edges for solid in self._solids)
        if content.facts.doubt and not self.closed:
            raise content.facts.doubt.refusal

    @cached_property
    def whole(self) -> Part:
        return self._part(self._name, self._mesh, self._held, None, self._solids)

    @property
    def file_warnings(self) -> list[str]:
        """Those that matter to the packing, and concern no single body."""
        return [*self._content.facts.warnings, *size_warnings(self._mesh, self.source)]

    @property
    def file_notes(self) -> Sequence[str]:
        return self._content.facts.notes

    @property
    def top_level(self) -> Sequence[Node]:
        """Of a STEP file, with its flat sheets. An assembly that only wraps another is passed over."""
        if self.cad is None:
            return ()
        node = self.cad.root
        while len(node.children) == 1 and node.parts and node.parts[0].parts:
            node = node.parts[0]
        return node.children if node.parts else (node,)

    def node(self, address: Address, *, in_place: bool = False) -> "MeshFile":
        """It shares this file's work."""
        if (source := replace(self.source, node=address, in_place=in_place)) not in self._nodes:
            self._nodes[source] = MeshFile(source, self._content, self.cad)
        return self._nodes[source]

    def component(self, number: int, *, in_place: bool = False) -> "MeshFile":
        """As projects up to format 2 count the top level."""
        if number not in self._content.components or self.cad is None:
            raise InputError(f"it has no component number {number!r}.")
        entries = (self._content.components[number].entry,)
        node = next(
            (each for each in self.cad.root.walk() if each.is_occurrence and each.entries == entries), None
        )
        if node is not None:
            return self.node(node.address, in_place=in_place)
        return MeshFile(replace(self.source, component=number, in_place=in_place), self._content, self.cad)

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

    def _narrow(self) -> None:
        address, number = self.source.node, self.source.component
        if number is not None:
            component = self._content.components[number]
            self._held = [
                body
                for body in self._held
                if body.occurrence.component and body.occurrence.component.number == number
            ]
            self._name, frame = component.name or f"{self._name}-{number + 1}", component.matrix
        elif address is not None and self.cad and (node := self.cad.nodes.get(address)):
            self._held = bodies_among(self._content.occurrences, node.lumps)
            self._name, frame = node.product or node.label or self._name, node.matrix.copy()
            frame[:3, 3] /= self._step_unit
        else:
            raise InputError(f"it has no component or body {'/'.join(address or ())!r}.")
        if not self._held:
            raise FlatSheet("it has no surface of its own.")
        if not self.source.in_place:
            self._matrix = self._matrix @ np.linalg.inv(frame)

    @staticmethod
    def _solid_of(body: Body) -> Solid:
        if body.chosen is None:
            return body.occurrence.repaired.solid
        return solid_from(*body.triangles(np.eye(4), on_surface=True), one_of=_BODIES_SHARING_PROBES)

    @cached_property
    def _mesh(self) -> Mesh:
        mesh = mesh_of(self._held, self._matrix)
        if self.body_count == 0 or is_flat(mesh.vertices):
            raise FlatSheet("it is a flat sheet with no thickness. Export a solid, or thicken it.")
        return mesh

    @cached_property
    def _bodies(self) -> list[Body]:
        limits.require_within(self.body_count, limits.PLACED_OBJECTS, "bodies to split")
        return [body for whole in self._held for body in bodies_of(whole)]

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
        serious, notes = ([], ()) if self._is_narrowed else (self.file_warnings, facts.notes)
        serious += [facts.doubt.warning] if facts.doubt else []
        openings, flaws = surface_warnings(solids)
        warnings = (*serious, *notes, *repair_notes(self._solids), *openings, *flaws)
        brep = brep_for(mesh, bodies, self._matrix, self.cad.text, self._step_unit) if self.cad else None
        return Part(name, mesh, source, warnings, " ".join([*serious, *openings]), brep)
