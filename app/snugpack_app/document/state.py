"""One version of the user's work, and the rule that keeps its layout in step with its job."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from snugpack import Enclosure, Job, Layout, Placement, Settings
from snugpack.frontend import Container, Matrix, has_fixed_size, jobs_of, measure_goals, with_sizes

_SHORTEST_SIDE = 1e-3  # mm; a part dragged below the floor must not leave a container of no size


@dataclass(frozen=True, eq=False)
class State:
    """`layout` always has the job's parts, container and clearances, but may overlap."""

    job: Job = field(default_factory=lambda: Job(()))
    settings: Settings = field(default_factory=Settings)
    layout: Layout | None = None  # None until something is placed
    overflow: tuple[Layout, ...] = ()  # further containers, for what `layout` left over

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


def with_job(state: State, job: Job) -> State:
    """The same poses under another job. An edit that moves nothing keeps the layout."""
    poses = state.poses
    pins_hold = all(name in poses and np.array_equal(poses[name], pose) for name, pose in job.fixed.items())
    if pins_hold and _geometry_of(job) == _geometry_of(state.job):
        return replace(state, job=job)
    return with_poses(state, job, poses)


def with_poses(state: State, job: Job, poses: Mapping[str, Matrix]) -> State:
    """Copies without a pose are unplaced, and the container's open sides close around the rest."""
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
    layout = Layout(
        _closed_around(job.container, placements, job.wall_clearance),
        tuple(placements),
        tuple(unplaced),
        job.clearance,
        job.wall_clearance,
        tuple(job.keep_outs),
    )
    return State(job, state.settings, layout)


def _geometry_of(job: Job) -> object:
    items = [(item.part, item.count, item.clearance) for item in job.items]
    return items, job.container, job.clearance, job.wall_clearance, job.keep_outs


def _closed_around(container: Container, placements: Sequence[Placement], wall_clearance: float) -> Container:
    if isinstance(container, Enclosure) or has_fixed_size(container):
        return container
    reach = np.max([each.bounds[1] + each.clearance for each in placements], axis=0) + wall_clearance
    return with_sizes(container, np.maximum(reach, _SHORTEST_SIDE).tolist())
