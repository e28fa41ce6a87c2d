"""One version of the user's work, and the rule that keeps its layout in step with its job."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from snugpack import Connection, Enclosure, Job, Layout, Placement, Reason, Route, Settings
from snugpack.frontend import (
    CONTAINER,
    Container,
    Matrix,
    has_fixed_size,
    host_of,
    jobs_of,
    measure_goals,
    ports_of,
    routed,
    transform_points,
    unit_rows,
    with_sizes,
)
from snugpack_app.document.hoses import followed

_SHORTEST_SIDE = 1e-3  # mm; a part dragged below the floor must not leave a container of no size


@dataclass(frozen=True, eq=False)
class State:
    """`layout` always has the job's parts, container and clearances, but may overlap."""

    job: Job = field(default_factory=lambda: Job(()))
    settings: Settings = field(default_factory=Settings)
    layout: Layout | None = None  # None until something is placed
    overflow: tuple[Layout, ...] = ()  # further containers, for what `layout` left over
    needs_routing: bool = False  # from an edit of a job with routes, until the router has been
    reasons: tuple[Reason, ...] = ()  # from the run that left parts out of just this layout

    @property
    def layouts(self) -> tuple[Layout, ...]:
        return () if self.layout is None else (self.layout, *self.overflow)

    @cached_property
    def containers(self) -> list[tuple[Job, Layout]]:
        """Each layout with its own job, which is what the containers before it left over."""
        return list(zip(jobs_of(self.job, self.layouts), self.layouts, strict=False))

    @cached_property
    def poses(self) -> Mapping[str, Matrix]:
        """Of the copies in the first container, by name."""
        return {} if self.layout is None else {each.name: each.matrix for each in self.layout.placements}

    @cached_property
    def goals(self) -> Mapping[str, float]:
        """What the first container achieves, in mm."""
        return {} if self.layout is None else measure_goals(self.job, self.layout)

    @property
    def placed_count(self) -> int:
        return sum(len(layout.placements) for layout in self.layouts)


def differ_in_routes_alone(first: State, second: State) -> bool:
    one, other = (
        (each.job, each.settings, each.layout and each.layout.placements) for each in (first, second)
    )
    return one == other


def with_job(state: State, job: Job) -> State:
    """The same poses under another job. An edit that moves nothing keeps the layout."""
    poses = state.poses
    pins_hold = all(name in poses and np.array_equal(poses[name], pose) for name, pose in job.fixed.items())
    if pins_hold and _geometry_of(job) == _geometry_of(state.job):
        return replace(state, job=job, reasons=())
    return with_poses(state, job, poses)


def with_poses(
    state: State, job: Job, poses: Mapping[str, Matrix], renamed: Mapping[str, str] | None = None
) -> State:
    """Copies without a pose are unplaced, and the container's open sides close around the rest.

    `renamed` leads from the old names of copies to their new ones, if they have changed.
    """
    # A placement that is kept also keeps its bounds, which cost a pass over the vertices.
    before = {} if state.layout is None else {each.name: each for each in state.layout.placements}
    placements, unplaced = [], []
    for name, item in job.copies.items():
        pose, old = job.fixed.get(name, poses.get(name)), before.get(name)
        if pose is None:
            unplaced.append(name)
        elif old and (old.part, old.clearance) == (item.part, item.clearance) and old.matrix is pose:
            placements.append(old)
        else:
            placements.append(Placement(name, item.part, pose, item.clearance))
    if not placements:
        return State(job, state.settings)
    routes = _carried_routes(state, job, {each.name: each.matrix for each in placements}, renamed)
    layout = Layout(
        _closed_around(job, placements, routes),
        tuple(placements),
        tuple(unplaced),
        job.clearance,
        job.wall_clearance,
        tuple(job.keep_outs),
        tuple(routes),
    )
    return State(job, state.settings, layout, needs_routing=bool(routed(job)))


def _carried_routes(
    state: State, job: Job, poses: Mapping[str, Matrix], renamed: Mapping[str, str] | None
) -> list[Route]:
    """The old routes, bent to follow their parts. The router takes them as hints."""
    old_links = {link.name: link for link in routed(state.job)}
    old_routes = {route.name: route for route in state.layout.routes} if state.layout else {}
    before = (
        state.poses
        if renamed is None
        else {new: state.poses[old] for old, new in renamed.items() if old in state.poses}
    )
    routes = []
    for link in routed(job):
        old = old_routes.get(link.name)
        if (
            old
            and _shape_of(link) == _shape_of(old_links.get(link.name))
            and (route := followed(link, old, before, poses))
        ):
            routes.append(route)
    return routes


def _shape_of(link: Connection | None) -> object:
    return link and (link.diameter, link.bend_radius, [port[1:] for port in ports_of(link)])


def _geometry_of(job: Job) -> object:
    items = [(item.part, item.count, item.clearance, item.reserved) for item in job.items]
    hoses = [replace(link, weight=0.0) for link in routed(job)]
    return items, job.container, job.clearance, job.wall_clearance, job.keep_outs, hoses


def _closed_around(job: Job, placements: Sequence[Placement], routes: Sequence[Route]) -> Container:
    if isinstance(job.container, Enclosure) or has_fixed_size(job.container):
        return job.container
    reaches = [route.points.max(axis=0) + route.diameter / 2 for route in routes]
    for each in placements:
        item = job.copies[each.name]
        if item.mount and host_of(item) == CONTAINER:  # it may be on a far wall, which must stay at its feet
            feet = item.mount.points + item.mount.standoff * unit_rows(np.array(item.mount.normal))
            reaches += [each.bounds[1], *transform_points(each.matrix, feet)]
        else:
            reaches.append(each.bounds[1] + each.clearance + job.wall_clearance)
        for space in item.reserved:
            reaches.append(transform_points(each.matrix @ space.matrix, space.part.mesh.vertices).max(axis=0))
    return with_sizes(job.container, np.maximum(np.max(reaches, axis=0), _SHORTEST_SIDE).tolist())
