"""A layout places the job's own parts, each copy once at most."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from snugpack.model.job import Job
from snugpack.model.report import Fault
from snugpack.rules.rule import Audit, Rule

_SAME_SIZE = 1e-5  # of a part's size; another file format may have rounded its vertices


class Copies(Rule):
    name = "copies"

    def job_faults(self, job: Job, audit: Audit) -> Iterator[Fault]:
        for name, count in Counter(placement.name for placement in audit.stated.placements).items():
            if name not in job.copies:
                yield self.fault([name], f"{name} is placed, but the job has no part of that name", count)
            elif count > 1:
                yield self.fault([name], f"{name} is placed {count} times", count - 1)
        for placement in audit.stated.placements:
            item = job.copies.get(placement.name)
            if item is not None and item.part.mesh is not placement.part.mesh:
                miss = np.abs(item.part.mesh.bounds - placement.part.mesh.bounds).max()
                if miss > _SAME_SIZE * item.part.mesh.extents.max():
                    message = f"{placement.name} differs from the job's part by {miss:.3g} mm"
                    yield self.fault([placement.name], message, miss)
