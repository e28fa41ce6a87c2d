"""The one validator. It judges on the original triangles, and shares no data with the search."""

import math
from dataclasses import replace

from snugpack.model.containers import with_sizes
from snugpack.model.job import Job
from snugpack.model.layout import Layout, Placement
from snugpack.model.report import Fault, Report
from snugpack.rules.as_designed import as_drawn
from snugpack.rules.catalogue import RULES, overlaps_of, touches_of
from snugpack.rules.rule import Audit


def validate(job: Job, layout: Layout) -> list[Fault]:
    """Every way in which the layout breaks a rule of the job. A copy that is not placed is no fault."""
    return list(report_on(job, layout).faults)


def check(layout: Layout, only: str | None = None) -> Report:
    """The rules that a layout carries by itself. `only` limits them to one placement, by name."""
    return report_on(None, layout, only)


def report_on(job: Job | None, layout: Layout, only: str | None = None) -> Report:
    """The faults, with the smallest gaps."""
    audit = Audit(job, layout if job is None else under_job(job, layout), layout, only)
    if job is not None:
        audit.as_drawn = as_drawn(job)
    for rule in RULES:
        audit.faults += [*rule.faults(audit), *(() if job is None else rule.job_faults(job, audit))]
    gaps = (gap if math.isfinite(gap) else None for gap in (audit.smallest_gap, audit.smallest_wall_gap))
    pairs = {
        frozenset((each.name, other)): (each.name, other)
        for each in audit.examined[::-1]
        for other in each.overlaps
    }
    return Report(tuple(audit.faults), next(gaps), next(gaps), audit.stuck, tuple(sorted(pairs.values())))


def under_job(job: Job, layout: Layout) -> Layout:
    """The same poses with the job's parts, container, zones and pardons, and no less clearance."""
    placements = []
    for placement in layout.placements:
        if (item := job.copies.get(placement.name)) is not None:
            rights = touches_of(job, placement.name), overlaps_of(job, placement.name)
            wanted = item.part, max(item.clearance, placement.clearance), *rights
            # A placement that is kept also keeps its bounds, which cost a pass over the vertices.
            if wanted != (placement.part, placement.clearance, placement.touches, placement.overlaps):
                placement = Placement(placement.name, wanted[0], placement.matrix, *wanted[1:])
            placements.append(placement)
    zones = {zone.name for zone in job.keep_outs}
    return replace(
        layout,
        container=with_sizes(job.container, layout.size.tolist()),
        placements=tuple(placements),
        clearance=max(job.clearance, layout.clearance),
        wall_clearance=max(job.wall_clearance, layout.wall_clearance),
        keep_outs=(*job.keep_outs, *(zone for zone in layout.keep_outs if zone.name not in zones)),
    )
