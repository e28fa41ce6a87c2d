"""Some of an assembly's parts as the container."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from snugpack.arrays import Floats, Matrix
from snugpack.files.assemblies.groups import members_for
from snugpack.files.assemblies.opening import MOVED_NOTICE
from snugpack.files.assemblies.regrouping import Copy, Heir, copies_of, regrouped, turned
from snugpack.files.project import Project
from snugpack.geometry.cavity import are_within, seeds_for
from snugpack.geometry.mesh import Mesh, transform_points
from snugpack.geometry.vector_arrays import area_normals
from snugpack.model.assembly import into_a_box
from snugpack.model.containers import Box, Enclosure, housing_of
from snugpack.model.housing import cavity_enclosure
from snugpack.model.job import Item
from snugpack.model.layout import CONTAINER, KeepOut
from snugpack.model.names import name_list
from snugpack.model.part import Member, as_material, group_of
from snugpack.model.relations import Connection

_POINTS_PER_PART = 24
_LEAST_INSIDE = 0.25  # of a part that counts as inside; one through a wall or on a boss has much outside
_MOST_NAMED = 3  # of a housing's parts, in its own name


def housed(project: Project, names: Sequence[str]) -> Project:
    """With the inside of these copies as the container. All else keeps its pose against them."""
    copies, members = copies_of(project), members_for(project, names)
    first, assembly = copies[names[0]], project.job.assembly
    assert first.pose is not None
    stems = list(dict.fromkeys(each.part.name for each in members))
    name = name_list(stems[:_MOST_NAMED]) + (
        f" and {len(stems) - _MOST_NAMED} more" if stems[_MOST_NAMED:] else ""
    )
    # The container has the assembly's own coordinates, or else those of the first part.
    frame: Matrix = np.eye(4)
    if assembly and first.address is not None:
        frame = np.linalg.solve(assembly.origin, assembly.pose_at(first.address))
    members = [Member(part, frame @ matrix) for part, matrix in members]
    is_alone = len(members) == 1 and not (assembly and assembly.file and first.address is not None)
    housing = members[0].part if is_alone else group_of(name, members)
    move = frame @ np.linalg.inv(first.pose)
    project = _moved(project, move, np.eye(4) if first.address is not None else None)
    others = {key: each for key, each in copies_of(project).items() if key not in names}
    contents = _points_of(others.values())
    container = cavity_enclosure(housing, seeds_for(as_material(housing).mesh, contents.reshape(-1, 3)))
    zones = [
        KeepOut(f"{space.name} of {key}", space.part, member.matrix @ space.matrix)
        for key, member in zip(names, members, strict=True)
        for space in copies[key].item.reserved
    ]
    heirs = {key: [Heir(CONTAINER, member.matrix)] for key, member in zip(names, members, strict=True)}
    project = regrouped(project, others, heirs)
    job = replace(project.job, container=container, keep_outs=[*project.job.keep_outs, *zones])
    layout = project.layout and replace(project.layout, container=container, keep_outs=tuple(job.keep_outs))
    notices = [text for text in project.notices if not text.startswith(MOVED_NOTICE)]
    return replace(project, job=job, layout=layout, notices=(*notices, *_doubts(container, contents)))


def unhoused(project: Project) -> tuple[Project, list[str]]:
    """In the smallest box, with the housing's parts pinned among the others; and their names."""
    job, housing = project.job, housing_of(project.job.container)
    if housing is None or job.assembly is None or not housing.members or project.layout is None:
        return project, []
    cad, copies = job.assembly.file, copies_of(project)
    for number, (part, matrix) in enumerate(housing.members):
        copies[f"/{number}"] = Copy(Item(part), matrix, True, cad.address_of(part) if cad else ())
    corners = np.concatenate([housing.mesh.bounds, *(each.bounds for each in project.layout.placements)])
    move = into_a_box(np.array([corners.min(axis=0), corners.max(axis=0)]))
    project = _moved(regrouped(project, copies, {}), move, None)
    layout = project.layout and replace(
        project.layout, container=Box(*(corners.max(axis=0) + move[:3, 3]).tolist())
    )
    names = list(project.job.copies)[-len(housing.members) :]
    return replace(project, job=replace(project.job, container=Box()), layout=layout), names


def shares_inside(container: Enclosure, project: Project) -> Floats:
    """Of each placed copy's surface. A copy that only reaches into the container has none."""
    return _shares(container, _points_of(copies_of(project).values()))


def _shares(container: Enclosure, points: Floats) -> Floats:
    shares = are_within(container.part.mesh, points.reshape(-1, 3)).reshape(-1, _POINTS_PER_PART).mean(axis=1)
    return shares * (shares >= _LEAST_INSIDE)


def _doubts(container: Enclosure, contents: Floats) -> list[str]:
    outside = int((_shares(container, contents) == 0).sum())
    if 2 * outside <= len(contents):
        return []
    return [
        f"{outside} of the {len(contents)} other parts lie outside the inside that was found "
        f"({container.volume / 1000:,.0f} cm³). Is some of the housing missing?"
    ]


def _points_of(copies: Iterable[Copy]) -> Floats:
    """Placed copies × points × 3, spread over each one's surface."""
    known: dict[Mesh, Floats] = {}

    def points_on(mesh: Mesh) -> Floats:
        if mesh not in known:
            corners = mesh.vertices[mesh.faces]
            areas = np.linalg.norm(area_normals(corners), axis=1).cumsum()
            chosen = np.searchsorted(
                areas, (np.arange(_POINTS_PER_PART) + 0.5) / _POINTS_PER_PART * areas[-1]
            )
            # A little towards its middle, so that a face that lies on a wall counts as inside.
            known[mesh] = 0.98 * corners[chosen].mean(axis=1) + 0.02 * mesh.centroid
        return known[mesh]

    posed = [
        transform_points(each.pose, points_on(each.item.part.mesh))
        for each in copies
        if each.pose is not None
    ]
    return np.reshape(posed, (-1, _POINTS_PER_PART, 3))


def _moved(project: Project, move: Matrix, origin: Matrix | None) -> Project:
    """In other coordinates of the container. `origin` is the assembly's, if it does not move along."""
    job, layout = project.job, project.layout
    ends = ("first", "second")
    job = replace(
        job,
        fixed={name: move @ pose for name, pose in job.fixed.items()},
        keep_outs=[replace(zone, matrix=move @ zone.matrix) for zone in job.keep_outs],
        connections=[
            replace(
                link, **{key: value for end in ends for key, value in _moved_port(link, end, move).items()}
            )
            for link in job.connections
        ],
        balance=None,
        goals=[goal.moved(move) for goal in job.all_goals],
        assembly=job.assembly
        and replace(job.assembly, origin=move @ job.assembly.origin if origin is None else origin),
    )
    layout = layout and replace(
        layout,
        placements=tuple(replace(each, matrix=move @ each.matrix) for each in layout.placements),
        routes=tuple(replace(route, points=transform_points(move, route.points)) for route in layout.routes),
    )
    return replace(project, job=job, layout=layout)


def _moved_port(link: Connection, end: str, move: Matrix) -> dict[str, Any]:
    if getattr(link, end) != CONTAINER:
        return {}
    point, direction = np.array(getattr(link, f"{end}_point")), getattr(link, f"{end}_direction")
    return {
        f"{end}_point": tuple(transform_points(move, point)),
        f"{end}_direction": direction and turned(direction, move),
    }
