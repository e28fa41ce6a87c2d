"""What a Dask worker does for `cluster`: one search, for one round."""

import pickle
from typing import NamedTuple

import numpy as np

import snugpack
from snugpack.model.settings import Settings
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.proxy.scene import Arrangement
from snugpack.runtime import warm_up
from snugpack.runtime.clock import Clock
from snugpack.runtime.kernel_groups import groups_for
from snugpack.search.budget import Budget
from snugpack.search.incumbent import Incumbent
from snugpack.search.portfolio import PORTFOLIOS
from snugpack.search.search import Search, Setup

_running: dict[Clock, str] = {}  # this process's rounds, and whose they are
_stopped_runs: set[str] = set()  # a round that was on its way may begin after the stop


class Order(NamedTuple):
    version: str
    run_id: str
    number: int  # no two rounds of a run draw the same random numbers
    settings: Settings  # with the round's own time or iterations
    best: Arrangement


class Reply(NamedTuple):
    best: Arrangement
    is_exhausted: bool  # the search ended by itself without a gain, as GD does
    iterations: int
    perturbations: int


def search_round(pickled_setup: bytes, order: Order) -> Reply:
    """The setup comes as bytes: Dask's own transport may hand over arrays that the kernels cannot take."""
    if order.version != snugpack.__version__:
        raise RuntimeError(f"a worker has Snugpack {snugpack.__version__}, and this computer {order.version}")
    clock = Clock()
    _running[clock] = order.run_id
    try:
        if order.run_id in _stopped_runs:
            return Reply(order.best, False, 0, 0)
        return _search(pickle.loads(pickled_setup), order, clock)
    finally:
        del _running[clock]


def _search(setup: Setup, order: Order, clock: Clock) -> Reply:
    settings = order.settings
    warm_up.load_kernels(groups_for(setup.proxy.job, settings))
    incumbent, budget = Incumbent(setup.proxy, clock), Budget(clock, settings)
    if not incumbent.submit(order.best.copy()):
        raise RuntimeError("a worker's exact check disagrees with this computer's")
    start, random = incumbent.proven, np.random.default_rng([settings.seed, order.number, 1])
    search = Search(
        setup, incumbent, PORTFOLIOS[settings.method], CpuBackend(setup.proxy.scene), budget, random
    )
    search.run(None)
    assert incumbent.proven is not None
    is_exhausted = incumbent.proven is start and budget.progress < 0.5
    return Reply(incumbent.proven.arrangement, is_exhausted, budget.rounds, search.separator.perturbations)


def stop_rounds(run_id: str) -> None:
    """Dask cannot interrupt a task, so this runs beside them."""
    _stopped_runs.add(run_id)
    for clock, owner in _running.copy().items():
        clock.stopped |= owner == run_id
