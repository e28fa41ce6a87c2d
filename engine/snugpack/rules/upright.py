"""One of a part's `up` directions points along +Z, within its `tilt`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from snugpack.arrays import Floats, Matrix
from snugpack.geometry.turns import UP, angle_of, turn_about
from snugpack.geometry.vector_arrays import unit_rows
from snugpack.model.job import Item, Job, with_item
from snugpack.model.layout import CONTAINER
from snugpack.model.report import Fault
from snugpack.rules.joint import ANGLE_TOLERANCE, Joint
from snugpack.rules.rotation import Turning
from snugpack.rules.rule import Audit, Limit, Relaxation, Rule

_LEANING_DRAWS = 8  # directions in which a part that may tilt is also tried leaning
_LEANING_SHARE = 0.98  # of the tilt, for those


class Upright(Rule):
    name = "up"

    def job_faults(self, job: Job, audit: Audit) -> Iterator[Fault]:
        for placement in audit.examined:
            name, item = placement.name, job.copies[placement.name]
            if item.up:
                angle = math.degrees(
                    angle_of(placement.matrix[:3, :3] @ _nearest_up(item, placement.matrix), UP)
                )
                if angle > item.tilt + ANGLE_TOLERANCE:
                    message = f"{name} is {angle:.3g}° from its way up, and may be {item.tilt:g}° off"
                    yield self.fault([name], message, angle - item.tilt)

    def restrict(self, job: Job, name: str, joints: list[Joint]) -> list[Joint]:
        item = job.copies[name]
        if not item.up:
            return joints
        tilt, ups = math.radians(item.tilt), unit_rows(np.array(item.up))
        upright = list(
            dict.fromkeys(each for joint in joints for up in ups for each in joint.pointing(up, UP, tilt))
        )
        spinning = [replace(joint, lean=tilt) for joint in upright if len(joint.turn_axes)]
        if not (tilt and spinning):
            return upright
        # A part may fit only when it leans, which no descent from upright would find.
        hinges = [turn_about(UP, 2 * math.pi * step / _LEANING_DRAWS)[0] for step in range(_LEANING_DRAWS)]
        leans = [turn_about(hinge, _LEANING_SHARE * tilt) for hinge in hinges]
        return spinning + [Joint(lean @ joint.turn, UP[None]) for joint in spinning for lean in leans]

    def limits(self, job: Job, poses: Mapping[str, Matrix]) -> Iterator[Limit]:
        for name, pose in poses.items():
            if (item := job.copies.get(name)) and item.up and item.tilt and name not in job.fixed:
                # The arrow's length makes a breach about as long as the part's rim has moved too far.
                tilt = math.radians(item.tilt)
                arrow = float(item.part.mesh.extents.max()) / 2 / max(math.sin(tilt), 0.01)
                yield Limit(
                    name, _nearest_up(item, pose) * arrow, CONTAINER, UP, arrow * math.cos(tilt), True
                )

    def conflicts(self, job: Job) -> Iterator[str]:
        for item, name in {item: name for name, item in job.copies.items() if name not in job.fixed}.items():
            if item.up and not self.restrict(job, name, Turning().restrict(job, name, [])):
                yield (
                    f"{item.part.name} may not turn, and as it lies in its file, none of its up "
                    "directions is up"
                )

    def relaxations(self, job: Job, name: str, faults: Sequence[Fault]) -> Iterator[Relaxation]:
        if job.copies[name].up:
            yield Relaxation.to("if it may lie any way up", with_item(job, name, up=()))


def _nearest_up(item: Item, pose: Matrix) -> Floats:
    ups = unit_rows(np.array(item.up))
    return ups[(ups @ pose[2, :3]).argmax()]
