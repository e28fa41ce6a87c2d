"""A part turns only as its rotation rule allows, counted from the way it lies in its file."""

import math
from collections.abc import Iterator

from snugpack.geometry.turns import QUARTER_TURNS, UP, angle_between
from snugpack.model.job import Job
from snugpack.model.report import Fault
from snugpack.rules.joint import NO_AXES, Joint, nearest_turn
from snugpack.rules.rule import ANGLE_TOLERANCE, Audit, Rule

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
            if name not in job.fixed and (rule := job.copies[name].rotation or job.rotation) != "free":
                miss = math.degrees(angle_between(turn, nearest_turn(_JOINTS[rule], turn)))
                if miss > ANGLE_TOLERANCE:
                    message = (
                        f"{name} is {miss:.3g}° from {_MEANINGS[rule]}, against its rotation rule ({rule})"
                    )
                    yield self.fault([name], message, miss)

    def restrict(self, job: Job, name: str, joints: list[Joint]) -> list[Joint]:
        """It comes first of the rules that narrow the joints."""
        return _JOINTS[job.copies[name].rotation or job.rotation]
