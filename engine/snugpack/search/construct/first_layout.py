"""What the searches start from: a first valid layout, and the bodies that may fit."""

from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.errors import InputError
from snugpack.model.layout import Layout
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import Arrangement
from snugpack.search.bounds import reason_to_end
from snugpack.search.budget import Timer
from snugpack.search.construct.blocks import Stock
from snugpack.search.construct.fit import fitting_turns
from snugpack.search.construct.load_search import LoadSearch
from snugpack.search.construct.shipment import Shipment
from snugpack.search.construct.stack import stack_crates
from snugpack.search.incumbent import Incumbent
from snugpack.search.tuning import FIRST_LAYOUT


class SearchStart(NamedTuple):
    incumbent: Incumbent  # holds a valid result
    placeable: Integers  # the movable bodies that may fit
    start: Arrangement | None  # where the searches begin, if not at that result
    stock: Stock  # what the constructors place
    may_end_early: bool  # False if the given layout is as full as can be, and so is to be made lower


def start_search(proxy: Proxy, clock: Timer, start: Layout | None) -> SearchStart:
    incumbent = Incumbent(proxy, clock)
    if not (verdict := incumbent.submit(proxy.tightened(proxy.empty_arrangement()))):
        raise InputError(f"The rules cannot hold: {verdict.faults[0].message}.")
    turns = _turns_that_fit(proxy, incumbent)
    placeable = np.array(sorted(turns), dtype=np.int64)
    turns = {body: own for body, own in turns.items() if proxy.is_plain[body]}
    resumed, may_end_early = None, True
    if start is not None:
        resumed = proxy.arrangement_from(start)
        for body in np.setdiff1d(np.flatnonzero(proxy.movable), placeable):
            proxy.take_out(resumed, body)
        resumed = proxy.tightened(resumed)
        np.minimum(resumed.size, proxy.limits, out=resumed.size)
        incumbent.submit(resumed)
        may_end_early = reason_to_end(proxy, placeable, resumed) is None
    stock = Stock(proxy, turns)
    if len(turns) <= FIRST_LAYOUT.most_crates or not _submit_a_load(stock, incumbent):
        for stack in sorted(stack_crates(proxy, turns, lambda: clock.stopped), key=proxy.rank):
            incumbent.submit(stack)
    if np.isinf(proxy.capacity) and not incumbent.proven.arrangement.present[list(turns)].all():  # type: ignore[union-attr]
        # An open side has room for all, so a stack that was refused is tried again without nests or contact.
        for stack in stack_crates(proxy, turns, lambda: clock.stopped, loose=True):
            incumbent.submit(stack)
    if resumed is not None and not resumed.present[placeable].any():
        resumed = None
    return SearchStart(incumbent, placeable, resumed, stock, may_end_early)


def _submit_a_load(stock: Stock, incumbent: Incumbent) -> bool:
    loading = LoadSearch(Shipment(stock), np.random.default_rng(0))
    for _ in range(FIRST_LAYOUT.loading_steps):
        if (found := loading.step()) is not None:
            return bool(incumbent.submit(found))
    return False


def _turns_that_fit(proxy: Proxy, incumbent: Incumbent) -> dict[int, Floats]:
    by_item: dict[int, Floats] = {}
    turns = {}
    for body in np.flatnonzero(proxy.movable).tolist():
        item = proxy.items[body]
        if id(item) not in by_item:
            by_item[id(item)] = fitting_turns(proxy, body)
            if len(by_item[id(item)]) == 0:
                size = " × ".join(f"{length:.4g}" for length in item.part.mesh.extents)
                incumbent.notify(
                    f"{item.part.name} ({size} mm) does not fit the container in any allowed orientation."
                )
        if len(by_item[id(item)]):
            turns[body] = by_item[id(item)]
    return turns
