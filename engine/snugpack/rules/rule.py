"""What a rule is, and what it is given to judge."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from snugpack.arrays import Floats, Matrix
from snugpack.geometry.mesh import Mesh
from snugpack.model.job import Job
from snugpack.model.layout import Layout, Placement
from snugpack.model.report import Fault
from snugpack.rules.hold import Hold
from snugpack.rules.joint import Joint


class Limit(NamedTuple):
    """Keeps a point of a copy on the outer side of a plane: normal · point ≥ offset, in mm.

    The point is in the copy's coordinates, and the plane in those of `other`, a copy or the container.
    With rows of normals and offsets, and perhaps of points, it stands for as many limits.
    """

    name: str
    point: Floats
    other: str
    normal: Floats
    offset: float | Floats
    is_direction: bool = False  # the point is an arrow, which turns with the copy but does not shift


class Attachment(NamedTuple):
    """Room that moves with a copy, or stands in the container. Other parts stay out of it."""

    owner: str
    mesh: Mesh
    matrix: Matrix  # to the owner's coordinates
    # Attachments of one layer may overlap each other, and those of layer "" the keep-out zones too. Any other
    # layer is a routed connection's name: the attachment only stands in for its tube until that is found.
    layer: str


class Relaxation(NamedTuple):
    """A way to loosen a rule. For an amount in mm, `at` gives the words after "fits", and the job."""

    at: Callable[[float], tuple[str, Job]]
    most: float = 0.0  # of that amount; 0 if it takes none
    is_general: bool = False  # it is the same for every part
    is_last_resort: bool = False

    @classmethod
    def to(
        cls, text: str, job: Job, *, is_general: bool = False, is_last_resort: bool = False
    ) -> "Relaxation":
        return cls(lambda _: (text, job), 0.0, is_general, is_last_resort)


@dataclass(eq=False)
class Audit:
    """One layout on its way through the rules.

    With a job, `layout` has that job's parts, container and clearances, and `stated` is the layout as it
    was given. The rules that measure gaps leave the smallest here.
    """

    job: Job | None
    layout: Layout
    stated: Layout
    only: str | None = None  # leave out what does not involve this copy
    as_drawn: frozenset[str] = frozenset()  # copies that need not be measured against each other
    faults: list[Fault] = field(default_factory=list)  # of the rules so far
    smallest_gap: float = math.inf
    smallest_wall_gap: float = math.inf
    stuck: tuple[tuple[str, ...], ...] | None = None

    @cached_property
    def placed(self) -> dict[str, Placement]:
        return {placement.name: placement for placement in self.layout.placements}

    def concerns(self, *names: str) -> bool:
        return self.only is None or self.only in names

    @cached_property
    def examined(self) -> list[Placement]:
        return [placement for placement in self.layout.placements if self.only in (None, placement.name)]


class Rule:
    """A subclass overrides what it needs, and is listed in `rules.catalogue`."""

    name: str

    def faults(self, audit: Audit) -> Iterable[Fault]:
        """Those that the layout shows by itself."""
        return ()

    def job_faults(self, job: Job, audit: Audit) -> Iterable[Fault]:
        """Those that it takes the job to see."""
        return ()

    def touches(self, job: Job, name: str) -> tuple[str, ...]:
        """The copies, or the container, to which this copy need keep no clearance."""
        return ()

    def overlaps(self, job: Job, name: str) -> tuple[str, ...]:
        """Likewise, that it may overlap."""
        return ()

    def restrict(self, job: Job, name: str, joints: list[Joint]) -> list[Joint]:
        """What is left of this copy's joints."""
        return joints

    def hold(self, job: Job, name: str) -> Hold | None:
        """The faces on which this copy must sit, if any."""
        return None

    def gaps(self, job: Job) -> Iterable[tuple[str, str, float]]:
        """Pairs of copies that must keep more than their clearance."""
        return ()

    def attachments(self, job: Job) -> Iterable[Attachment]:
        return ()

    def limits(self, job: Job, poses: Mapping[str, Matrix]) -> Iterable[Limit]:
        """What holds the copies to this rule near these poses. The search asks again as they move."""
        return ()

    def global_limits(self, job: Job) -> Iterable[Limit]:
        """Looser limits that hold in every pose, and so can guide a copy that is moved far."""
        return ()

    def conflicts(self, job: Job) -> Iterable[str]:
        """Proofs that no layout can keep this rule."""
        return ()

    def relaxations(self, job: Job, name: str, faults: Sequence[Fault]) -> Iterable[Relaxation]:
        """What might let this copy in. It has these faults where it overlaps least."""
        return ()

    def fault(self, names: Iterable[str], message: str, amount: float, *routes: str) -> Fault:
        return Fault(tuple(names), message, self.name, float(amount), routes)

    def gap_fault(self, names: tuple[str, ...], obstacle: str, gap: float, needed: float) -> Fault:
        """The first of the names is too near the obstacle, or in it."""
        if gap < 0:
            return Fault(names, f"{names[0]} overlaps {obstacle} by {-gap:.3g} mm", self.name, -gap)
        return self.fault(
            names,
            f"{names[0]} is {digits_against(gap, needed)} mm from {obstacle}, but needs {needed:g} mm",
            needed - gap,
        )


def less_of(job: Job, field: str) -> Relaxation:
    """Of a length that the job states for all its parts."""

    def at(amount: float) -> tuple[str, Job]:
        changes: dict[str, Any] = {field: round(getattr(job, field) - amount, 9)}
        return f"with a {field.replace('_', ' ')} of {changes[field]:g} mm", replace(job, **changes)

    return Relaxation(at, getattr(job, field), is_general=True)


def digits_against(length: float, limit: float) -> str:
    """To a hundredth of a millimetre, or as finely as it takes to tell it from the limit that it breaks."""
    decimals = next((count for count in range(2, 7) if round(length, count) != round(limit, count)), 7)
    return f"{length:.{decimals}f}".rstrip("0").rstrip(".")
