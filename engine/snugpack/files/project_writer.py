"""Turns a job, its settings and its layouts into the content of a project file."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from snugpack.files.formats import PROJECT_VERSION
from snugpack.files.paths import relative_name
from snugpack.files.readers.formats import GLTF_SUFFIXES
from snugpack.geometry.mesh import Mesh
from snugpack.model.assembly import Assembly
from snugpack.model.containers import Container, Cylinder, Enclosure
from snugpack.model.job import Item, Job
from snugpack.model.layout import KeepOut, Layout, Placement
from snugpack.model.part import Part, Source, members_of
from snugpack.model.relations import Reserved
from snugpack.model.settings import Settings

Content = dict[str, Any]


def project_content(
    job: Job, settings: Settings, layout: Layout | None, overflow: Sequence[Layout], folder: Path
) -> Content:
    """Paths are written relative to `folder`. Placements of parts that the job no longer has are left out."""
    return _given(
        format=PROJECT_VERSION,
        units="mm",
        parts=[_item(item, folder) for item in job.items],
        container=_container(job.container, folder),
        clearance=job.clearance,
        wall_clearance=job.wall_clearance,
        rotation=job.rotation,
        removable=job.removable,
        fixed=[{"name": name, "matrix": pose.tolist()} for name, pose in job.fixed.items()] or None,
        keep_outs=[_posed_shape(zone, folder) for zone in job.keep_outs] or None,
        connections=[_plain(link) for link in job.connections] or None,
        balance=job.balance and _plain(job.balance),
        goals=[{"kind": goal.kind} | _plain(goal) for goal in job.goals] or None,
        spacings=[_plain(spacing) for spacing in job.spacings] or None,
        support=job.support,
        opening=job.opening,
        assembly=job.assembly and _assembly(job.assembly, job, folder),
        settings=_given(**asdict(settings)),
        layout=layout and _first_layout(layout, job, folder),
        overflow=[_further_layout(further, job, folder) for further in overflow] or None,
    )


def _given(**fields: Any) -> Content:
    return {key: value for key, value in fields.items() if value is not None}


def _plain(record: Any) -> Content:
    """A record whose fields are names, numbers and points."""
    return _given(**{key: np.asarray(value).tolist() for key, value in asdict(record).items()})


def _posed_shape(solid: KeepOut | Reserved, folder: Path) -> Content:
    return _shape(solid.part, folder) | {"name": solid.name, "matrix": solid.matrix.tolist()}


def _item(item: Item, folder: Path) -> Content:
    rules = _given(
        name=item.part.name,
        count=item.count,
        rotation=item.rotation,
        clearance=item.clearance or None,
        mass=item.mass,
        priority=item.priority or None,
        up=item.up or None,
        tilt=item.tilt or None,
        mount=item.mount and _plain(item.mount),
        reserved=[_posed_shape(space, folder) for space in item.reserved] or None,
    )
    return rules | _shape(item.part, folder)


def _assembly(assembly: Assembly, job: Job, folder: Path) -> Content:
    return _given(
        source=assembly.file and _source(assembly.file.source, folder),
        origin=None if np.array_equal(assembly.origin, np.eye(4)) else assembly.origin.tolist(),
        instances=[
            _given(name=name, node=list(address) or None)
            for name, address in assembly.addresses.items()
            if name in job.copies
        ],
    )


def _source(source: Source, folder: Path) -> Content:
    return _given(
        file=relative_name(source.path, folder),
        # A file that declares its unit may be saved again in another one.
        unit=None if source.unit == source.declared_unit else source.unit,
        body=source.body,
        node=None if source.node is None else list(source.node),
        component=source.component,
        in_place=source.in_place or None,
        up_axis=source.up_axis
        if source.up_axis != "z" or source.path.suffix.lower() in GLTF_SUFFIXES
        else None,
        sha256=source.digest,
    )


def _shape(part: Part, folder: Path) -> Content:
    if part.source is not None:
        return {"name": part.name} | _source(part.source, folder)
    if members_of(part) is part.members:
        members = [_shape(each.part, folder) | {"matrix": each.matrix.tolist()} for each in part.members]
        return {"name": part.name, "members": members}
    size = part.mesh.bounds[1].tolist()
    if min(size) > 0 and part.mesh.digest == Mesh.box(*size).digest:
        return {"name": part.name, "box": size}
    return {"name": part.name, "vertices": part.mesh.vertices.tolist(), "faces": part.mesh.faces.tolist()}


def _container(container: Container, folder: Path) -> Content:
    if isinstance(container, Enclosure):
        if container.housing is not None:
            seeds = [list(seed) for seed in container.seeds] or None
            return _given(kind="cavity", mesh=_shape(container.housing, folder), seeds=seeds)
        return {"kind": "mesh", "mesh": _shape(container.part, folder)}
    if isinstance(container, Cylinder):
        return _given(kind="cylinder", diameter=container.diameter, height=container.height)
    size = [length for length in (container.x, container.y, container.z) if length is not None]
    return _given(kind="box", size=size or None)


def _own_container(layout: Layout, job: Job, folder: Path) -> Content | None:
    return None if layout.container == job.container else _container(layout.container, folder)


def _pose(placement: Placement) -> Content:
    return {"name": placement.name, "matrix": placement.matrix.tolist()}


def _first_layout(layout: Layout, job: Job, folder: Path) -> Content:
    return _given(
        container=_own_container(layout, job, folder),
        placements=[_pose(placement) for placement in layout.placements if placement.name in job.copies],
        routes=[_plain(route) for route in layout.routes] or None,
    )


def _further_layout(layout: Layout, job: Job, folder: Path) -> Content:
    """A further container numbers its copies anew, so each placement says which part it is."""
    indices = {(item.part.name, item.part.mesh.digest): index for index, item in enumerate(job.items)}
    with_clearance = {(item.part, item.clearance): index for index, item in enumerate(job.items)}
    placements = []
    for placement in layout.placements:
        part = placement.part
        index = with_clearance.get((part, placement.clearance), indices.get((part.name, part.mesh.digest)))
        if index is not None:
            placements.append({"part": index} | _pose(placement))
    return _given(
        container=_own_container(layout, job, folder),
        placements=placements,
        unplaced=list(layout.unplaced) or None,
        routes=[_plain(route) for route in layout.routes] or None,
    )
