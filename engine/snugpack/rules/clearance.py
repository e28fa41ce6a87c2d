"""No two parts overlap, and they keep their clearance."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from snugpack.geometry.gaps import signed_gap
from snugpack.geometry.triangle_tree import tree_of
from snugpack.model.job import Job, with_item
from snugpack.model.layout import Placement, posed_mesh
from snugpack.model.report import Fault
from snugpack.rules.rule import Audit, Relaxation, Rule, less_of
from snugpack.rules.tolerance import tolerance_of

_SAME_POSE = 0.005  # of the tolerance
_TURN_STEPS = 1e12  # in each entry of a rotation


class Clearance(Rule):
    name = "clearance"

    def faults(self, audit: Audit) -> Iterator[Fault]:
        layout, placements = audit.layout, audit.layout.placements
        widest = layout.clearance + 2 * max((placement.clearance for placement in placements), default=0.0)
        known: dict[Hashable, float] = {}
        tolerance_for = cache(lambda each, needed: tolerance_of(each.part.mesh, each.bounds, needed))
        for first, second, box_gap in _near_pairs(audit, widest):
            if (
                first.name in second.overlaps
                or second.name in first.overlaps
                or audit.as_drawn >= {first.name, second.name}
            ):
                continue
            may_touch = first.name in second.touches or second.name in first.touches
            needed = 0.0 if may_touch else layout.clearance + first.clearance + second.clearance
            tolerance = min(tolerance_for(first, needed), tolerance_for(second, needed))
            # Boxes that keep the clearance settle it, which spares a stack of bricks most of the work.
            is_settled = box_gap > max(needed, audit.smallest_gap) - tolerance
            if is_settled and (box_gap > 2 * tolerance or (_is_closed(first) and _is_closed(second))):
                continue
            # In a pattern, most pairs repeat an earlier one. The bound only falls, so its gap still serves.
            pair = first.part.mesh, second.part.mesh, needed, _relative_pose(first, second, tolerance)
            if (gap := known.get(pair)) is None:
                bound = max(needed, audit.smallest_gap)
                gap = known[pair] = signed_gap(posed_mesh(first), posed_mesh(second), bound, tolerance)
            if not may_touch:
                audit.smallest_gap = min(audit.smallest_gap, max(gap, 0.0))
            if gap < needed - tolerance:
                fault = self.gap_fault((first.name, second.name), second.name, gap, needed)
                yield replace(fault, rule="overlap") if gap < 0 else fault

    def relaxations(self, job: Job, name: str, faults: Sequence[Fault]) -> Iterator[Relaxation]:
        def with_less(amount: float) -> tuple[str, Job]:
            return f"with a clearance of its own of {own - amount:g} mm", with_item(
                job, name, clearance=own - amount
            )

        if own := job.copies[name].clearance:
            yield Relaxation(with_less, own)
        if job.clearance:
            yield less_of(job, "clearance")


def _relative_pose(first: Placement, second: Placement, tolerance: float) -> Hashable:
    """Equal for two pairs only if no point of them differs by more than a few hundredths of the tolerance."""
    step = math.ldexp(_SAME_POSE, math.frexp(tolerance)[1])
    turns = (np.array([first.matrix[:3, :3], second.matrix[:3, :3]]) * _TURN_STEPS).round() + 0.0
    shift = ((first.bounds[0] - second.bounds[0]) / step).round() + 0.0
    return step, turns.tobytes(), shift.tobytes()


def _is_closed(placement: Placement) -> bool:
    return len(tree_of(placement.part.mesh).rim) == 0


def _near_pairs(audit: Audit, widest: float) -> Iterator[tuple[Placement, Placement, float]]:
    """The pairs that may break a clearance or have the smallest gap, with the signed gap of their boxes."""
    placements = audit.layout.placements
    lows, highs = (
        np.array([placement.bounds for placement in placements]).reshape(-1, 2, 3).transpose(1, 2, 0).copy()
    )
    for row, placement in enumerate(placements):
        if audit.only not in (None, placement.name):
            continue
        start = row + 1 if audit.only is None else 0
        apart = np.maximum(lows[:, start:] - highs[:, row, None], lows[:, row, None] - highs[:, start:])
        along_an_axis = apart.max(axis=0)
        rounding = 2 * tolerance_of(placement.part.mesh, placement.bounds)
        near = np.flatnonzero(along_an_axis <= max(widest, audit.smallest_gap) + rounding)
        box_gaps = np.linalg.norm(np.maximum(apart[:, near], 0), axis=0) + np.minimum(along_an_axis[near], 0)
        for place in np.argsort(box_gaps):
            if box_gaps[place] > max(widest, audit.smallest_gap) + rounding:
                break
            if start + near[place] != row:
                yield placement, placements[start + near[place]], float(box_gaps[place])
