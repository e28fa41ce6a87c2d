"""Builds a job and its layouts from the validated fields of a project file."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from snugpack.arrays import Matrix, Point
from snugpack.errors import InputError, require_number
from snugpack.files.loading import read_together
from snugpack.files.parts import narrowed_to, open_mesh_file, part_from
from snugpack.files.project_schema import (
    AssemblyRecord,
    ContainerRecord,
    LayoutRecord,
    PartRecord,
    PosedShape,
    PoseRecord,
    ProjectRecord,
    Shape,
)
from snugpack.files.text import naming
from snugpack.geometry.mesh import Mesh, rigid_matrix
from snugpack.model.assembly import Assembly, into_a_box
from snugpack.model.containers import Box, Container, Cylinder, Enclosure, housing_of
from snugpack.model.job import Item, Job
from snugpack.model.layout import KeepOut, Layout, Placement, Route
from snugpack.model.part import Member, Part, group_of, members_of
from snugpack.model.relations import SURFACES, Reserved


class ProjectReader:
    """`files` says where each file that the project names is. `changed` collects those that have changed."""

    def __init__(self, record: ProjectRecord, files: Mapping[str, Path]) -> None:
        self.changed: list[Path] = []
        self.renumbered: set[Path] = set()  # split files whose bodies an older project counted otherwise
        self._paths, self._is_old = files, record.format == 1
        wanted = dict.fromkeys(self._reading(shape) for shape in record.shapes() if shape.file is not None)
        tasks = [(path, partial(open_mesh_file, path, unit=unit, up_axis=up)) for path, unit, up in wanted]
        self._files = dict(zip(wanted, read_together(tasks), strict=True))

    def _reading(self, shape: Shape) -> tuple[Path, str | None, str | None]:
        assert shape.file is not None
        return self._paths[shape.file], shape.unit, shape.up_axis or ("z" if self._is_old else None)

    def job(self, record: ProjectRecord) -> Job:
        _refuse_repeats("fixed", record.fixed)
        job = Job(
            [self._item(entry) for entry in record.parts],
            self._container(record.container),
            clearance=record.clearance,
            wall_clearance=record.wall_clearance,
            rotation=record.rotation,
            fixed={pose.name: np.array(pose.matrix) for pose in record.fixed},
            keep_outs=[KeepOut(*self._posed(zone, "keep-out")) for zone in record.keep_outs],
            connections=record.connections,
            balance=record.balance,
            goals=record.goals,
            removable=record.removable,
            spacings=record.spacings,
            support=record.support,
            opening=record.opening,
        )
        assembly = (
            self._assembly(record.assembly) if record.assembly else self._implied_assembly(job, record.layout)
        )
        return replace(job, assembly=assembly) if assembly else job

    def _assembly(self, record: AssemblyRecord) -> Assembly:
        cad = None
        if record.source and (
            record.source.file is None or not (cad := self._files[self._reading(record.source)].cad)
        ):
            raise InputError("assembly.source must name a STEP file.")
        origin = rigid_matrix("assembly.origin", record.origin or np.eye(4))
        addresses = {each.name: tuple(each.node) for each in record.instances}
        # A changed file may have lost an instance of a product that it still has.
        return Assembly(
            {name: at for name, at in addresses.items() if not cad or at in cad.nodes}, cad, origin
        )

    def _implied_assembly(self, job: Job, layout: LayoutRecord | None) -> Assembly | None:
        """Format 2 states none. Its copies are, in order, the instances that its housing and zones leave."""
        housing = housing_of(job.container)
        outside = [
            *(each.part for each in (members_of(housing) if housing else ())),
            *(zone.part for zone in job.keep_outs),
        ]
        parts = [*(item.part for item in job.items), *outside]
        files = (file for file in self._files.values() if file.cad)
        file = next(
            (each for each in files if each.cad and any(each.cad.address_of(part) for part in parts)), None
        )
        if file is None or (cad := file.cad) is None:
            return None
        taken, addresses = {cad.address_of(part) for part in outside}, {}
        for name, item in job.copies.items():
            if own := cad.address_of(item.part):
                twins = (
                    node.address for node in cad.nodes[own[:-1]].children if node.key == cad.nodes[own].key
                )
                if address := next((each for each in twins if each not in taken), None):
                    taken.add(address)
                    addresses[name] = address
        shifted = Assembly(addresses, cad, into_a_box(file.whole.mesh.bounds))
        poses = layout.placements if layout and not housing else []
        is_shifted = any(shifted.is_as_drawn(each.name, np.array(each.matrix)) for each in poses)
        return shifted if is_shifted else Assembly(addresses, cad)

    def _item(self, entry: PartRecord) -> Item:
        part, mount = self._part(entry), entry.mount
        if mount is not None:
            on = mount.on.strip()
            mount = replace(mount, on=on.lower() if on.lower() in SURFACES else on)
        return Item(
            part,
            entry.count,
            **entry.model_dump(include={"rotation", "clearance", "mass", "priority", "up", "tilt"}),
            mount=mount,
            reserved=[Reserved(*self._posed(space, "reserved space")) for space in entry.reserved],
        )

    def _posed(self, shape: PosedShape, unnamed: str) -> tuple[str, Part, Matrix]:
        part = self._part(shape, unnamed)
        return part.name, part, np.array(shape.matrix or np.eye(4))

    def first_layout(self, record: LayoutRecord, job: Job) -> Layout:
        layout = self.layout(record, job)
        placed = {placement.name for placement in layout.placements}
        return replace(layout, unplaced=tuple(name for name in job.copies if name not in placed))

    def layout(self, record: LayoutRecord, job: Job) -> Layout:
        """The poses under the job's present rules. A pose whose copy the job lacks is left out."""
        _refuse_repeats("A layout", record.placements)
        placements = []
        for entry in record.placements:
            if entry.part is not None and entry.part >= len(job.items):
                raise InputError(
                    f"{entry.name} refers to part {entry.part}, which the project does not have."
                )
            item = job.copies.get(entry.name) if entry.part is None else job.items[entry.part]
            if item is not None:
                pose = rigid_matrix(f"The matrix of {entry.name}", entry.matrix)
                placements.append(Placement(entry.name, item.part, pose, item.clearance))
        return Layout(
            job.container if record.container is None else self._container(record.container),
            tuple(placements),
            tuple(record.unplaced),
            job.clearance,
            job.wall_clearance,
            tuple(job.keep_outs),
            tuple(Route(**route.model_dump()) for route in record.routes),
        )

    def _container(self, record: ContainerRecord) -> Container:
        if record.diameter is not None:
            return Cylinder(record.diameter, record.height)
        if record.mesh is None:
            return Box(*record.size or ())
        part = self._part(record.mesh, "enclosure")
        if record.kind == "mesh":
            return Enclosure(part)
        from snugpack.model.housing import cavity_enclosure

        return cavity_enclosure(part, [_point(seed) for seed in record.seeds or ()])

    def _part(self, shape: Shape, unnamed: str = "part") -> Part:
        name = shape.name or unnamed
        if shape.box is not None:
            for length in shape.box:
                require_number(f"The size of {name}", length, positive=True)
            return Part(name, Mesh.box(*shape.box))
        if shape.members is not None:
            posed = (self._posed(member, unnamed) for member in shape.members)
            return group_of(
                name,
                [Member(part, rigid_matrix(f"The matrix of {own}", matrix)) for own, part, matrix in posed],
            )
        if shape.file is None:
            with naming(name):
                return Part(name, Mesh(np.array(shape.vertices), np.array(shape.faces)))
        path, file = self._paths[shape.file], self._files[self._reading(shape)]
        node = None if shape.node is None else tuple(shape.node)
        part = part_from(narrowed_to(file, node, shape.component, in_place=bool(shape.in_place)), shape.body)
        if self._is_old and shape.body is not None and file.may_be_renumbered:
            self.renumbered.add(path)
        if part.source and shape.sha256 not in (None, part.source.digest) and path not in self.changed:
            self.changed.append(path)
        return replace(part, name=shape.name or part.name)


def _point(values: list[float]) -> Point:
    x, y, z = values
    return x, y, z


def _refuse_repeats(field: str, poses: Iterable[PoseRecord]) -> None:
    for name, count in Counter(pose.name for pose in poses).items():
        if count > 1:
            raise InputError(f"{field} gives {count} poses for {name}. Keep one.")
