"""Jobs made from other jobs: as many copies as fit, and what one container leaves for the next."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from snugpack.errors import InputError
from snugpack.model.containers import has_fixed_size
from snugpack.model.job import LOWEST_PRIORITY, Item, Job, host_of, renamed_copies, routed
from snugpack.model.layout import CONTAINER, Layout
from snugpack.model.result import Result
from snugpack.model.settings import MOST_COPIES

_ROUTED = "joined by a route to"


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


def without_surplus(job: Job, item_index: int, priority: int, result: Result) -> Result:
    """Of a `filling` job: only the copies that fit, numbered without gaps, and their former priority."""
    item, layout = job.items[item_index], result.layout
    own = [name for name, owner in job.copies.items() if owner is item]
    surplus = set(own) & set(layout.unplaced)
    if len(surplus) == len(own):
        surplus.remove(own[0])  # not even one fits, and that is a failure to report
    counted = replace(item, count=len(own) - len(surplus), priority=priority)
    items = [counted if other is item else other for other in job.items]
    names = _renumbered((name for name in job.copies if name not in surplus), items)
    names |= {CONTAINER: CONTAINER}

    def renamed(old: Iterable[str]) -> tuple[str, ...]:
        return tuple(names[name] for name in old if name in names)

    placements = tuple(
        each
        if names[each.name] == each.name and renamed(each.touches) == each.touches
        else replace(each, name=names[each.name], touches=renamed(each.touches))
        for each in layout.placements
    )
    return replace(
        result,
        job=renamed_copies(job, items, names),
        layout=replace(layout, placements=placements, unplaced=renamed(layout.unplaced)),
        report=replace(result.report, stuck=result.report.stuck and tuple(map(renamed, result.report.stuck))),
        reasons=tuple(
            replace(each, names=renamed(each.names)) for each in result.reasons if renamed(each.names)
        ),
    )


def _split_ties(job: Job, layout: Layout) -> Iterator[tuple[str, str, str]]:
    """Each copy that is left out, how it is tied, and the placed copy that it is tied to."""
    left = job.copies.keys() - {placement.name for placement in layout.placements}
    return ((one, tie, other) for one, tie, other in _ties(job) if one in left and other not in left)


def split_faults(job: Job, layout: Layout, *, with_routes: bool = False) -> list[str]:
    """Why what the layout leaves out cannot go on. A route between two containers is simply dropped."""
    return [
        f"{left} is {tie} {placed}, and so cannot go into a further container"
        for left, tie, placed in _split_ties(job, layout)
        if with_routes or tie != _ROUTED
    ]


def without_split_ties(job: Job, layout: Layout) -> Layout:
    """Without the parts that are tied to one which is left out, unless they are also tied to a fixed one."""
    ties = defaultdict(set)
    for one, _, other in _ties(job):
        ties[one].add(other)
    leaving: set[str] = set()
    for _, _, placed in _split_ties(job, layout):
        group = [placed]
        for name in group:
            group += ties[name].difference(group)
        if job.fixed.keys().isdisjoint(group):
            leaving.update(group)
    if not leaving:
        return layout
    lost = {link.name for link in job.connections if leaving & {link.first, link.second}}
    return replace(
        layout,
        placements=tuple(each for each in layout.placements if each.name not in leaving),
        unplaced=tuple(name for name in job.copies if name in leaving.union(layout.unplaced)),
        routes=tuple(route for route in layout.routes if route.name not in lost),
    )


def remainder(job: Job, layout: Layout) -> Job | None:
    """The copies that `layout` has not placed, numbered afresh, for a container like the first; None if none.

    Keep-out zones belong to the container, and so recur. Fixed parts do not.
    """
    for fault in split_faults(job, layout):
        raise InputError(f"{fault}.")
    return _rest_of(job, layout)


def jobs_of(job: Job, layouts: Sequence[Layout]) -> list[Job]:
    """The job of each container in turn. One that nothing was left for gets a job without parts."""
    jobs = [job]
    for layout in layouts[:-1]:
        jobs.append(_rest_of(jobs[-1], layout) or Job((), job.container))
    return jobs


def _rest_of(job: Job, layout: Layout) -> Job | None:
    placed = {placement.name for placement in layout.placements}
    left = {name: item for name, item in job.copies.items() if name not in placed}
    items = [replace(item, count=len(list(copies))) for item, copies in groupby(left.values())]
    return renamed_copies(replace(job, fixed={}), items, _renumbered(left, items)) if left else None


def _renumbered(names: Iterable[str], items: Sequence[Item]) -> dict[str, str]:
    return dict(zip(names, Job([replace(item, mount=None) for item in items]).copies, strict=True))


def _ties(job: Job) -> list[tuple[str, str, str]]:
    """Both ways round."""
    ties = [(name, "mounted on", host) for name, item in job.copies.items() if (host := host_of(item))]
    ties += [(each.first, "to stay near", each.second) for each in job.spacings if each.most is not None]
    ties += [(each.first, _ROUTED, each.second) for each in routed(job)]
    ties = [tie for tie in ties if CONTAINER not in tie[::2]]
    return ties + [tie[::-1] for tie in ties]
