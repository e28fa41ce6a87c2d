"""Jobs made from other jobs: as many copies as fit, and what one container leaves for the next."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from snugpack.errors import InputError
from snugpack.model.containers import has_fixed_size
from snugpack.model.job import LOWEST_PRIORITY, Job, host_of, renamed_copies
from snugpack.model.layout import Layout
from snugpack.model.settings import MOST_COPIES


def filling(job: Job, item_index: int) -> Job:
    """The job with more copies of one item than can fit. They go in after every other part."""
    if not has_fixed_size(job.container):
        raise InputError("To count how many fit, give the container all of its sizes.")
    filler = job.items[item_index]
    others = [item for index, item in enumerate(job.items) if index != item_index]
    room = job.container.volume - sum(item.count * item.part.mesh.volume for item in others)
    by_volume = room / max(filler.part.mesh.volume, 1e-12 * job.container.volume) + 1e-9
    count = int(min(by_volume, MOST_COPIES - sum(item.count for item in others)))
    priority = min([filler.priority, *(item.priority - 1 for item in others)])
    items = list(job.items)
    items[item_index] = replace(
        filler, count=max(count, filler.count), priority=max(priority, LOWEST_PRIORITY)
    )
    return replace(job, items=items)


def remainder(job: Job, layout: Layout) -> Job | None:
    """The copies that `layout` has not placed, numbered afresh, for a container like the first; None if none.

    Keep-out zones belong to the container, and so recur. Fixed parts do not.
    """
    placed = {placement.name for placement in layout.placements}
    left = {name: item for name, item in job.copies.items() if name not in placed}
    if not left:
        return None
    for name, item in left.items():
        if (host := host_of(item)) in placed:
            raise InputError(f"{name} is mounted on {host}, and so cannot go into a further container.")
    items = [replace(item, count=len(list(copies))) for item, copies in groupby(left.values())]
    renumbered = Job([replace(item, mount=None) for item in items]).copies
    return renamed_copies(replace(job, fixed={}), items, dict(zip(left, renumbered, strict=True)))


def jobs_of(job: Job, layouts: Sequence[Layout]) -> list[Job]:
    """The job of each container in turn. One that nothing was left for gets a job without parts."""
    jobs = [job]
    for layout in layouts[:-1]:
        jobs.append(remainder(jobs[-1], layout) or Job((), job.container))
    return jobs
