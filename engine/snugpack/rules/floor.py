"""One layer, with every part on the floor. A part that may turn as it likes lies on a stable face."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from snugpack.geometry.flat_faces import FlatFace, footing, stable_rests
from snugpack.geometry.turns import UP
from snugpack.model.job import Job
from snugpack.model.layout import CONTAINER
from snugpack.model.report import Fault
from snugpack.rules.hold import Hold
from snugpack.rules.joint import Joint
from snugpack.rules.rule import Audit, Relaxation, Rule
from snugpack.rules.tolerance import LANDING

_SWAY = 1e-3  # of a part's size: how far its centroid may lie outside what touches the floor
_FLOOR = FlatFace(np.eye(3), 0.0, np.empty((0, 2, 2)), 1.0)


class OnTheFloor(Rule):
    name = "support"

    def job_faults(self, job: Job, audit: Audit) -> Iterator[Fault]:
        for placement in audit.examined if job.support else ():
            name, mesh = placement.name, placement.part.mesh
            height = placement.bounds[0, 2] - audit.layout.container.bounds[0, 2]
            if height > LANDING:
                yield self.fault([name], f"{name} is {height:.3g} mm off the floor", height)
            elif name not in job.fixed and _chooses_its_side(job, name) and _rule_of(job, name) == "free":
                overhang = -footing(mesh.vertices, mesh.centroid, -placement.matrix[2, :3])
                if overhang > _SWAY * mesh.extents.max():
                    message = (
                        f"{name} would topple: its centre of mass is {overhang:.3g} mm beside its footing"
                    )
                    yield self.fault([name], message, overhang)

    def touches(self, job: Job, name: str) -> tuple[str, ...]:
        return (CONTAINER,) if job.support else ()

    def restrict(self, job: Job, name: str, joints: list[Joint]) -> list[Joint]:
        if not job.support:
            return joints
        if _chooses_its_side(job, name):
            rests = stable_rests(job.copies[name].part.mesh)
            joints = [
                each for down in rests for joint in joints for each in joint.pointing(down, -UP)
            ] or joints
        # It stands upright even where it may lean, since leaning would lift it off its footing.
        joints = [joint for joint in joints if joint.lean] or joints
        return [
            replace(joint, turn_axes=np.abs(joint.turn_axes), shift_axes=np.eye(3)[:2], lean=0.0)
            for joint in joints
        ]

    def hold(self, job: Job, name: str) -> Hold | None:
        return Hold(CONTAINER, [_FLOOR], is_on_walls=True) if job.support else None

    def conflicts(self, job: Job) -> Iterator[str]:
        for item in job.items if job.support else ():
            if item.mount and (item.mount.on not in ("floor", "any") or item.mount.standoff > 0):
                yield f"every part must lie on the floor, but the mount of {item.part.name} holds it off"

    def relaxations(self, job: Job, name: str, faults: Sequence[Fault]) -> Iterator[Relaxation]:
        if job.support:
            yield Relaxation.to(
                "if parts may lie on each other",
                replace(job, support=None),
                is_general=True,
                is_last_resort=True,
            )


def _rule_of(job: Job, name: str) -> str:
    return job.copies[name].rotation or job.rotation


def _chooses_its_side(job: Job, name: str) -> bool:
    return not job.copies[name].up and not job.copies[name].mount and _rule_of(job, name) != "z"
