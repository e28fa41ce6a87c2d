"""What the searches start from: a first valid layout, and the bodies that may fit."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.errors import InputError
from snugpack.model.job import Job
from snugpack.model.layout import Layout
from snugpack.model.settings import Settings
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import Arrangement
from snugpack.rules.validate import under_job
from snugpack.search.bounds import reason_to_end
from snugpack.search.budget import Budget, Timer
from snugpack.search.construct.blocks import Stock, nest_blocks
from snugpack.search.construct.fit import Misfit, fitting_turns, misfit_of
from snugpack.search.construct.load_search import LoadSearch
from snugpack.search.construct.loading_problem import LoadingProblem
from snugpack.search.failures import surviving
from snugpack.search.incumbent import Incumbent, Ranked, result_of
from snugpack.search.portfolio import PLACING
from snugpack.search.search import Search, Setup
from snugpack.search.tuning import FIRST_LAYOUT


class SearchStart(NamedTuple):
    incumbent: Incumbent  # holds a valid result
    placeable: Integers  # the movable bodies that may fit
    start: Arrangement | None  # where the searches begin, if not at that result
    stock: Stock  # what the constructors place
    may_end_early: bool  # False if the given layout is as full as can be, and so is to be made lower
    misfits: dict[int, Misfit]  # the bodies that were not seen to fit the empty container


def start_search(
    proxy: Proxy,
    clock: Timer,
    settings: Settings,
    start: Layout | None,
    wanted: Collection[str] | None = None,
) -> SearchStart:
    """With `wanted`, the other copies stay out."""
    incumbent = Incumbent(proxy, clock)
    given = None if start is None else proxy.arrangement_from(start)
    if (
        start is not None
        and given is not None
        and (result := result_of(proxy.job, as_given(proxy.job, start), 0.0)).report.valid
    ):
        incumbent.keep_given(Ranked(proxy.rank(given), given), result)
    elif not (verdict := incumbent.submit(proxy.tightened(proxy.empty_arrangement()))):
        raise InputError(f"No valid layout was found for the fixed parts alone: {verdict.faults[0].message}.")
    turns, misfits = _turns_that_fit(proxy, incumbent, wanted)
    placeable, resumed, may_end_early = np.array(sorted(turns), dtype=np.int64), None, True
    if given is not None:
        resumed = given.copy()
        for body in np.setdiff1d(np.flatnonzero(proxy.movable), placeable):
            proxy.take_out(resumed, body)
        resumed = proxy.tightened(resumed)
        np.minimum(resumed.size, proxy.max_size, out=resumed.size)
        incumbent.submit(resumed)
        may_end_early = reason_to_end(proxy, placeable, resumed) is None
        resumed = resumed if resumed.present[placeable].any() else None
    is_free = proxy.bound_only_by(Stock.HONOURS)
    free, tied = {body: turns[body] for body in turns if is_free[body]}, placeable[~is_free[placeable]]
    stock = Stock(proxy, free)
    is_mixed = bool(free) and proxy.is_mounted[tied].any()
    if is_mixed and resumed is None and not proxy.is_smallest_box and settings.method == "spgd":
        with surviving(incumbent.notify, "Placing the mounted parts"):
            stock = Stock(proxy, free, _with_tied_parts(proxy, incumbent, clock, settings, tied))
    with surviving(incumbent.notify, "The first layout"):
        _load(stock, incumbent, clock)
    return SearchStart(incumbent, placeable, resumed, stock, may_end_early, misfits)


def as_given(job: Job, layout: Layout) -> Layout:
    """The poses and routes of a layout, with all else from the job."""
    placements = tuple(replace(each, clearance=0.0) if each.clearance else each for each in layout.placements)
    bare = replace(layout, placements=placements, clearance=0.0, wall_clearance=0.0, keep_outs=())
    placed = {each.name for each in placements}
    return replace(under_job(job, bare), unplaced=tuple(name for name in job.copies if name not in placed))


def placing_search(setup: Setup, incumbent: Incumbent, budget: Budget, seed: int) -> Search:
    """On the CPU. It ends as soon as the placeable bodies are in, with their routes."""
    backend, random = CpuBackend(setup.proxy.scene), np.random.default_rng(seed)
    return Search(setup._replace(only_places=True), incumbent, PLACING, backend, budget, random)


def _with_tied_parts(
    proxy: Proxy, incumbent: Incumbent, clock: Timer, settings: Settings, tied: Integers
) -> Arrangement:
    """They have the fewest places to choose from, so they go in first, and the rest is built round them."""
    own, share = Incumbent(proxy, clock), FIRST_LAYOUT.share_for_tied_parts
    if not own.submit(empty := proxy.tightened(proxy.empty_arrangement())):
        return empty
    rounds = settings.iterations and max(FIRST_LAYOUT.fewest_rounds, int(share * settings.iterations))
    budget = Budget(clock, replace(settings, time=share * settings.time, iterations=rounds))
    placing_search(Setup(proxy, tied), own, budget, settings.seed).run(None)
    proven, result = own.proven_with_result()
    incumbent.adopt(proven, result)
    return proven.arrangement


def _load(stock: Stock, incumbent: Incumbent, clock: Timer) -> None:
    """Crates may touch, so exact fits come out exact. If that is refused, they get air, and no nests."""
    if stock.kinds and not _submit_a_load(LoadingProblem(stock, list(nest_blocks(stock))), incumbent, clock):
        _submit_a_load(
            LoadingProblem(Stock(stock.proxy, stock.turns, stock.base(), FIRST_LAYOUT.air)), incumbent, clock
        )


def _submit_a_load(problem: LoadingProblem, incumbent: Incumbent, clock: Timer) -> bool:
    """False if the validator refuses it."""
    loading = LoadSearch(problem, np.random.default_rng(0))
    for _ in range(FIRST_LAYOUT.most_loads if np.isinf(problem.proxy.capacity) else 1):
        if not clock.stopped and (found := loading.step(work=1)) is not None:
            return bool(incumbent.submit(loading.step(FIRST_LAYOUT.further_placements) or found))
    return True


def _turns_that_fit(
    proxy: Proxy, incumbent: Incumbent, wanted: Collection[str] | None
) -> tuple[dict[int, Floats], dict[int, Misfit]]:
    """A part that a valid layout holds fits as it is turned there. A rider fits only if its host does."""
    bodies, valid = np.flatnonzero(proxy.movable), incumbent.best
    by_item: dict[int, Floats] = {}
    for body in sorted(bodies.tolist(), key=lambda body: not valid.present[body]):
        if (item := id(proxy.items[body])) not in by_item:
            found = fitting_turns(proxy, body)
            by_item[item] = valid.poses[[body], :, :3] if valid.present[body] and not len(found) else found
    turns, misfits, known = {}, dict[int, Misfit](), dict[int, Misfit]()
    for body in bodies[np.argsort(proxy.depths[bodies], kind="stable")].tolist():
        item, host = id(proxy.items[body]), proxy.parents[body]
        if len(by_item[item]) == 0:
            misfits[body] = known[item] = known.get(item) or misfit_of(proxy, body)
        elif host in misfits:
            misfits[body] = misfits[host]
        elif wanted is None or proxy.names[body] in wanted:
            turns[body] = by_item[item]
    for misfit in known.values():
        incumbent.notify(misfit.text)
    return dict(sorted(turns.items())), misfits
