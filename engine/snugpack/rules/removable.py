"""The layout comes apart by straight moves: no part is shut in another, or linked with it."""

import time
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from snugpack.arrays import Flags, Integers, Point
from snugpack.geometry.disassembly import Disassembly
from snugpack.model.job import Job
from snugpack.model.layout import Layout, posed_mesh
from snugpack.model.names import stuck_text
from snugpack.model.report import Fault, Report
from snugpack.rules.rule import Audit, Rule
from snugpack.rules.tolerance import tolerance_of

_SECONDS_FOR_A_WARNING = 1.0  # for the whole test, where the job does not ask for it


@dataclass(frozen=True)
class Step:
    """These parts leave as one, along a unit vector. The next steps take a group apart, clear of the rest."""

    names: tuple[str, ...]
    direction: Point


@dataclass(frozen=True)
class Removal:
    steps: tuple[Step, ...]
    stuck: tuple[tuple[str, ...], ...]  # groups that hold each other, or that fixed parts hold


class Removable(Rule):
    name = "removable"

    def job_faults(self, job: Job, audit: Audit) -> Iterator[Fault]:
        # Parts that overlap hold each other anyway, and this is by far the slowest rule.
        if job.removable and not audit.faults and audit.only is None:
            audit.stuck = removal_order(audit.layout, job.fixed).stuck
            for group in audit.stuck:
                yield self.fault(group, f"{stuck_text(group)}, but the job must come apart", len(group))


def removal_order(layout: Layout, fixed: Collection[str] = ()) -> Removal:
    """The container's walls and keep-out zones count as absent. Copies named in `fixed` stay, in the way."""
    if not layout.placements:
        return Removal((), ())
    disassembly = _disassembly(layout, lambda: None)
    disassembly.take_apart(*_parts_and_staying(layout, fixed))
    # Adding zero clears the sign of -0.0.
    steps = (Step(_names(layout, parts), tuple((way + 0.0).tolist())) for parts, way in disassembly.moves)
    return Removal(tuple(steps), tuple(_names(layout, parts) for parts in disassembly.stuck))


def with_stuck_parts(report: Report, layout: Layout, job: Job | None = None) -> Report:
    """A valid layout's report, with its `stuck` groups. A large pile gets the quicker test of pairs."""
    if not report.valid or report.stuck is not None or not layout.placements:
        return report

    def check() -> None:
        if time.monotonic() > deadline:
            raise TimeoutError

    disassembly = _disassembly(layout, check)
    deadline = time.monotonic() + _SECONDS_FOR_A_WARNING
    try:
        disassembly.take_apart(*_parts_and_staying(layout, job.fixed if job else ()))
    except TimeoutError:
        disassembly.lock_pairs()
    return replace(report, stuck=tuple(_names(layout, parts) for parts in disassembly.stuck))


def _disassembly(layout: Layout, check: Callable[[], None]) -> Disassembly:
    # As much as the validator lets parts cross, so that whatever it accepts can slide.
    inset = max(tolerance_of(placement.part.mesh, placement.bounds) for placement in layout.placements)
    bounds = np.array([placement.bounds for placement in layout.placements])
    return Disassembly([posed_mesh(placement) for placement in layout.placements], bounds, inset, check)


def _parts_and_staying(layout: Layout, fixed: Collection[str]) -> tuple[Flags, Flags]:
    staying = np.array([placement.name in fixed for placement in layout.placements])
    return np.ones_like(staying), staying


def _names(layout: Layout, parts: Integers) -> tuple[str, ...]:
    return tuple(layout.placements[part].name for part in parts)
