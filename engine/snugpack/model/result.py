"""What a run hands out. These records never change once made."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from snugpack.model.layout import Layout
from snugpack.model.report import Report

Phase = Literal["compiling", "preparing", "searching", "paused", "finished", "stopped"]


@dataclass(frozen=True, eq=False)
class Result:
    """A layout that has passed the exact check. Parts that did not fit are in `layout.unplaced`."""

    layout: Layout
    report: Report
    seconds: float  # of search, when it was found
    goals: Mapping[str, float] = field(default_factory=dict)  # mm: each connection, and "centre of mass"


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
    best: Result | None = None  # the same object until a better one is found
    device: str = ""
    notices: tuple[str, ...] = ()  # all so far, such as a part that cannot fit
