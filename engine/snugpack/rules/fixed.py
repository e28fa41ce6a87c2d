"""A fixed copy stays at its pose, whatever its other rules. It may touch the container."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from snugpack.geometry.mesh import transform_points
from snugpack.model.job import Job
from snugpack.model.layout import CONTAINER
from snugpack.model.report import Fault
from snugpack.rules.joint import NO_AXES, Joint
from snugpack.rules.rule import Audit, Relaxation, Rule
from snugpack.rules.tolerance import tolerance_of


class Fixed(Rule):
    name = "fixed"

    def job_faults(self, job: Job, audit: Audit) -> Iterator[Fault]:
        for name, pose in job.fixed.items():
            if not audit.concerns(name):
                continue
            if (placement := audit.placed.get(name)) is None:
                yield self.fault([name], f"{name} is fixed, but is not placed", 1)
            elif not np.array_equal(placement.matrix, pose):
                moves = transform_points(placement.matrix - pose, placement.part.mesh.vertices)
                miss = np.linalg.norm(moves, axis=1).max()
                if miss > tolerance_of(placement.part.mesh, placement.bounds):
                    yield self.fault([name], f"{name} is {miss:.3g} mm from its fixed pose", miss)

    def touches(self, job: Job, name: str) -> tuple[str, ...]:
        return (CONTAINER,) if name in job.fixed else ()

    def restrict(self, job: Job, name: str, joints: list[Joint]) -> list[Joint]:
        return [Joint(job.fixed[name][:3, :3], NO_AXES, NO_AXES)] if name in job.fixed else joints

    def relaxations(self, job: Job, name: str, faults: Sequence[Fault]) -> Iterator[Relaxation]:
        for other in dict.fromkeys(each for fault in faults for each in fault.names if each in job.fixed):
            pins = {each: pose for each, pose in job.fixed.items() if each != other}
            yield Relaxation.to(f"if {other} may move", replace(job, fixed=pins))
