"""What a Dask worker does for `cluster`: one search, for one round."""

import pickle
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

import snugpack
from snugpack.arrays import Integers
from snugpack.packing import warm_up
from snugpack.packing.board import Board
from snugpack.packing.clock import Clock, Controls
from snugpack.packing.cpu.backend import CpuBackend
from snugpack.packing.scene import Arrangement
from snugpack.packing.search import Search
from snugpack.packing.separation import Separator
from snugpack.packing.settings import Settings

_running: WeakKeyDictionary[Controls, str] = WeakKeyDictionary()  # this process's rounds, and whose they are


class Order(NamedTuple):
    version: str
    run_id: str
    number: int  # no two rounds of a run draw the same random numbers
    settings: Settings  # with the round's own time or iterations
    placeable: Integers
    best: Arrangement


class Reply(NamedTuple):
    best: Arrangement
    is_exhausted: bool  # the search ended by itself without a gain, as GD does
    iterations: int
    perturbations: int


def search_round(pickled_model: bytes, order: Order) -> Reply:
    """The model comes as bytes: Dask's own transport may hand over arrays that the kernels cannot take."""
    if order.version != snugpack.__version__:
        raise RuntimeError(f"a worker has Snugpack {snugpack.__version__}, and this computer {order.version}")
    controls, settings = Controls(), order.settings
    _running[controls] = order.run_id
    model = pickle.loads(pickled_model)
    warm_up.load_kernels(lookup=model.depth_tables is not None)
    board, clock = Board(model, controls), Clock(controls, settings)
    if not board.submit(order.best.copy()):
        raise RuntimeError("a worker's exact check disagrees with this computer's")
    start, random = board.proven, np.random.default_rng([settings.seed, order.number, 1])
    separator = Separator(model, CpuBackend(model.scene), clock, random, perturb=settings.method == "spgd")
    Search(separator, board, np.array(order.placeable)).run(None)
    assert board.proven is not None
    is_exhausted = board.proven is start and clock.progress < 0.5
    return Reply(board.proven.arrangement, is_exhausted, clock.rounds, separator.perturbations)


def stop_rounds(run_id: str) -> None:
    """Dask cannot interrupt a task, so this runs beside them."""
    for controls, owner in _running.copy().items():
        controls.stopped |= owner == run_id
