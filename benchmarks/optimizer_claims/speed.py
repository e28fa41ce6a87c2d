"""How long the methods take. These alone depend on the machine and its load."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from snugpack.optimizers.driver import grid_starts
from snugpack.problems import named_problem

from .runs import Row, Runs, best_of


def speed(quick: bool) -> Iterator[Row]:
    ackley, rastrigin = named_problem("ackley"), named_problem("rastrigin")
    small = ackley.within([(-4, 4)])
    reference = {"rate": 0.001, "amplitude": 2.5, "candidates": 20, "iterations": 500}
    case = "30 starts of SPGD on ackley"
    yield _timed(f"{case}, reference settings", 1, 1e-2, lambda: Runs(small, "spgd", 30, quick, reference))
    yield _timed(f"{case}, defaults", 1, 1e-2, lambda: Runs(ackley, "spgd", 30, quick))
    case, grid = "AGD-nGSS on rastrigin, 50×50 starts", list(grid_starts(rastrigin, 50))
    yield _timed(case, 60, 1e-6, lambda: Runs(rastrigin, "agd-ngss", grid, quick))
    for name, coordinate in (("cosine-mixture", 0.5), ("inverted-cosine-wave", 4)):
        run = partial(Runs, named_problem(name, 9000), "rpcgb", [np.full(9000, coordinate)], quick)
        yield _timed(f"RPCGB on {name}, n = 9000, from {coordinate}", 5, 1e-2, run)


def _timed(case: str, most_seconds: float, tolerance: float, run: Callable[[], Runs]) -> Row:
    """A quick run counts only if it also finds the minimum."""
    began, cpu_began = time.perf_counter(), time.process_time()
    runs = run()
    seconds, cpu_seconds = time.perf_counter() - began, time.process_time() - cpu_began
    goal = best_of(runs.problem) + tolerance
    ours = f"{runs.score(goal)} in {seconds:.2f} s (CPU {cpu_seconds:.2f} s)"
    return Row(case, "", f"{tolerance:g}", ours, seconds <= most_seconds and runs.share(goal) >= 0.95)
