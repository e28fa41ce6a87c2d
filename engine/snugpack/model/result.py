"""What a run hands out. These records never change once made."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Literal

from snugpack.model.job import Job
from snugpack.model.layout import Layout
from snugpack.model.names import name_list
from snugpack.model.report import Report

Phase = Literal["compiling", "preparing", "searching", "paused", "explaining", "finished", "stopped"]


class Ending(Enum):
    """Why a search has ended, in words that are fit to show. The first three are proven."""

    ALL_PLACED = "every part is placed"
    SOLID = "the box is solid"
    NO_MORE_FIT = "no more parts fit"
    NOT_FOUND = "nothing better was found"
    OUT_OF_TIME = "the time is up"
    STILL_GAINING = "the time is up, but it was still gaining"
    STOPPED = "it was stopped"

    @property
    def is_proven(self) -> bool:
        return self in (Ending.ALL_PLACED, Ending.SOLID, Ending.NO_MORE_FIT)


@dataclass(frozen=True, eq=False)
class Remedy:
    """A change to the job, with the valid layout that shows it to work."""

    text: str  # such as "if the box is 14 mm higher"
    job: Job
    layout: Layout


@dataclass(frozen=True, eq=False)
class Reason:
    """Why these copies were left out."""

    names: tuple[str, ...]
    cause: str  # what stands in their way
    remedy: Remedy | None = None  # None if none was found

    @property
    def text(self) -> str:
        verb = "Fits" if len(self.names) == 1 else "They fit"
        return f"{name_list(self.names)}: {self.cause}." + (
            f" {verb} {self.remedy.text}." if self.remedy else ""
        )


@dataclass(frozen=True, eq=False)
class Result:
    """A layout that has passed the exact check. Parts that did not fit are in `layout.unplaced`."""

    layout: Layout
    report: Report
    seconds: float  # of search, when it was found
    goals: Mapping[str, float] = field(default_factory=dict)  # mm, by the name of each connection and goal
    ending: Ending | None = None  # only a run's last result has this, and reasons
    reasons: tuple[Reason, ...] = ()
    overflow: tuple["Result", ...] = ()  # of further containers
    job: Job | None = (
        None  # where it is not the run's: that of a further container, or with a counted quantity
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Snapshot:
    """The state of a run at one moment."""

    phase: Phase
    message: str  # what is happening, fit to show
    progress: float = 0.0  # through this phase, from 0 to 1
    seconds: float = 0.0  # of search so far, pauses left out
    seconds_left: float | None = None
    iterations: int = 0
    perturbations: int = 0  # accepted so far
    loss: float | None = None  # the overlap of `current`
    current: Layout | None = None  # what the search is working on; it usually overlaps
    job: Job | None = None  # of `current`, where it is not the run's
    best: Result | None = None  # the same object until a better one is found
    device: str = ""
    notices: tuple[str, ...] = ()  # all so far, such as a part that cannot fit
