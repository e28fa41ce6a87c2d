"""What a rule is, and what it is given to judge."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from snugpack.model.job import Job
from snugpack.model.layout import Layout, Placement
from snugpack.model.report import Fault
from snugpack.rules.joint import Joint

ANGLE_TOLERANCE = 0.01  # degrees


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
    faults: list[Fault] = field(default_factory=list)  # of the rules so far
    smallest_gap: float = math.inf
    smallest_wall_gap: float = math.inf
    stuck: tuple[tuple[str, ...], ...] | None = None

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

    def restrict(self, job: Job, name: str, joints: list[Joint]) -> list[Joint]:
        """What is left of this copy's joints."""
        return joints

    def fault(self, names: Iterable[str], message: str, amount: float) -> Fault:
        return Fault(tuple(names), message, self.name, float(amount))

    def gap_fault(self, names: tuple[str, ...], obstacle: str, gap: float, needed: float) -> Fault:
        """The first of the names is too near the obstacle, or in it."""
        if gap < 0:
            return Fault(names, f"{names[0]} overlaps {obstacle} by {-gap:.3g} mm", self.name, -gap)
        return self.fault(
            names, f"{names[0]} is {gap:.6g} mm from {obstacle}, but needs {needed:g} mm", needed - gap
        )
