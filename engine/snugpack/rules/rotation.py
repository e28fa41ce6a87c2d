"""A part turns only as its rotation rule allows, counted from the way it lies in its file."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from snugpack.arrays import Point
from snugpack.geometry.turns import QUARTER_TURNS, UP, angle_between, square_frame
from snugpack.geometry.vector_arrays import unit_rows
from snugpack.model.job import Item, Job, with_item
from snugpack.model.report import Fault
from snugpack.rules.joint import ANGLE_TOLERANCE, NO_AXES, Joint, nearest_turn
from snugpack.rules.rule import Audit, Relaxation, Rule

_JOINTS = {
    "free": [Joint()],
    "quarter": [Joint(turn, NO_AXES) for turn in QUARTER_TURNS],
    "z": [Joint(turn_axes=UP[None])],
    "none": [Joint(turn_axes=NO_AXES)],
}
_MEANINGS = {"quarter": "a quarter turn", "z": "upright", "none": "the way it lies in its file"}


class Turning(Rule):
    name = "rotation"

    def job_faults(self, job: Job, audit: Audit) -> Iterator[Fault]:
        for placement in audit.examined:
            name, turn = placement.name, placement.matrix[:3, :3]
            if name not in job.fixed and (rule := _rule_of(job, job.copies[name])) != "free":
                miss = math.degrees(angle_between(turn, nearest_turn(self.restrict(job, name, []), turn)))
                if miss > ANGLE_TOLERANCE:
                    message = (
                        f"{name} is {miss:.3g}° from {_MEANINGS[rule]}, against its rotation rule ({rule})"
                    )
                    yield self.fault([name], message, miss)

    def restrict(self, job: Job, name: str, joints: list[Joint]) -> list[Joint]:
        """It comes first of the rules that narrow the joints."""
        item = job.copies[name]
        return _joints(_rule_of(job, item), tuple(item.up))

    def relaxations(self, job: Job, name: str, faults: Sequence[Fault]) -> Iterator[Relaxation]:
        if _rule_of(job, job.copies[name]) != "free":
            yield Relaxation.to("if it may turn freely", with_item(job, name, rotation="free"))


def _rule_of(job: Job, item: Item) -> str:
    """With `up`, that rule says which axis is upright."""
    rule = item.rotation or job.rotation
    return "free" if rule == "z" and item.up else rule


@lru_cache(maxsize=256)
def _joints(rule: str, ups: tuple[Point, ...]) -> list[Joint]:
    """Quarter turns also count from each up direction that lies at a slant in the file."""
    slanted = [
        up for up in unit_rows(np.reshape(ups, (-1, 3))) if np.abs(up).max() < 1 - 1e-9 and rule == "quarter"
    ]
    spins = QUARTER_TURNS[QUARTER_TURNS[:, 2, 2] == 1]
    return _JOINTS[rule] + [Joint(spin @ square_frame(up), NO_AXES) for up in slanted for spin in spins]
