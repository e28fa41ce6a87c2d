"""Every part stays out of the keep-out zones, by the wall clearance."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from snugpack.geometry.gaps import signed_gap
from snugpack.model.job import Job
from snugpack.model.layout import posed_mesh
from snugpack.model.report import Fault
from snugpack.rules.rule import Audit, Relaxation, Rule
from snugpack.rules.tolerance import tolerance_of


class KeepOuts(Rule):
    name = "keep-out"

    def faults(self, audit: Audit) -> Iterator[Fault]:
        for placement, zone in product(audit.examined, audit.layout.keep_outs):
            needed = audit.layout.wall_clearance + placement.clearance
            tolerance = tolerance_of(placement.part.mesh, placement.bounds, needed)
            gap = signed_gap(
                posed_mesh(placement), posed_mesh(zone), max(needed, audit.smallest_wall_gap), tolerance
            )
            audit.smallest_wall_gap = min(audit.smallest_wall_gap, max(gap, 0.0))
            if gap < needed - tolerance:
                yield self.gap_fault((placement.name,), zone.name, gap, needed)

    def relaxations(self, job: Job, name: str, faults: Sequence[Fault]) -> Iterator[Relaxation]:
        for zone in job.keep_outs:
            others = [each for each in job.keep_outs if each is not zone]
            is_unbroken = all(fault.rule != self.name for fault in faults)
            yield Relaxation.to(
                f"without the zone {zone.name}", replace(job, keep_outs=others), is_last_resort=is_unbroken
            )
