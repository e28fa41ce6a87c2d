"""Run a method on a problem, once or from many starts."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from snugpack.arrays import Floats
from snugpack.errors import InputError, require_integer
from snugpack.optimizers.methods import method_named
from snugpack.optimizers.search import Ended, Reason, Search, Step
from snugpack.problems.problem import FEASIBLE, Problem

LARGEST_SEED = 2**63 - 1
MESSAGES: dict[Reason, str] = {
    "converged": "Converged",
    "iterations": "All iterations done",
    "evaluations": "All evaluations spent",
    "target": "Target reached",
    "stopped": "Stopped",
    "not finite": "Overflow or NaN in the function or its gradient",
}


@dataclass(frozen=True, eq=False)
class Outcome:
    """The best point of a run's path; a feasible one if it had any."""

    x: Floats
    value: float  # infinite if the function is undefined at the start
    violation: float
    evaluations: int  # values and gradients, one each
    gradients: int
    steps: int
    seconds: float
    reason: Reason

    @property
    def is_valid(self) -> bool:
        return self.violation <= FEASIBLE and math.isfinite(self.value)

    def reaches(self, minimum: float, tolerance: float) -> bool:
        return self.is_valid and self.value - minimum <= tolerance


def solve(
    problem: Problem,
    method: str,
    parameters: Mapping[str, Any] | None = None,
    *,
    start: ArrayLike | None = None,
    seed: int = 0,
    max_evaluations: int | None = None,
    target: float | None = None,
    should_stop: Callable[[], bool] | None = None,
    on_step: Callable[[Step], object] | None = None,
) -> Outcome:
    """Minimise `problem`. The same arguments give the same path, which `on_step` receives as it grows.

    The run ends early at a feasible value of at most `target`, or once `should_stop` answers True.
    """
    chosen = method_named(method).configured(parameters or {})
    chosen.check(problem)
    require_integer("The seed", seed, 0, LARGEST_SEED)
    if max_evaluations is not None:
        require_integer("The number of evaluations", max_evaluations, 1, 10**15)
    x = default_start(problem, seed) if start is None else checked_start(problem, start)
    goal = -math.inf if target is None else target
    search = Search(
        problem, np.random.default_rng(seed), max_evaluations or math.inf, goal, should_stop, on_step
    )
    began = time.perf_counter()
    with np.errstate(all="ignore"):
        try:
            x = chosen.prepare_start(problem, x)
            value = search.value(x)
            search.visit(x, value, "start")
            reason = chosen.run(search, x, value)
        except Ended as ending:
            reason = ending.reason
    seconds, best = time.perf_counter() - began, search.best
    assert best is not None
    return Outcome(
        best.x,
        best.value,
        best.violation,
        search.evaluations,
        search.gradients,
        search.steps,
        seconds,
        reason,
    )


def checked_start(problem: Problem, start: ArrayLike) -> Floats:
    x = np.array(start, dtype=float)
    if x.shape != (problem.dimension,):
        raise InputError(
            f"The start has {x.size} numbers, but {problem.name} has {problem.dimension} variables."
        )
    lower, upper = problem.bounds.lower, problem.bounds.upper
    for axis in np.flatnonzero(~(np.isfinite(x) & (lower <= x) & (x <= upper)))[:1]:
        raise InputError(
            f"Number {axis + 1} of the start must lie from {lower[axis]:g} to {upper[axis]:g}, "
            f"not at {x[axis]:g}."
        )
    return x


def random_start(problem: Problem, seed: int) -> Floats:
    # A stream of its own, so that a method's first draws do not repeat its start.
    return problem.region.sample(np.random.default_rng([seed, 1]), 1)[0]


def default_start(problem: Problem, seed: int) -> Floats:
    return random_start(problem, seed) if problem.start is None else problem.start.copy()


def run_seed(seed: int, index: int) -> int:
    """The seed of one run of many. The first keeps `seed`; studies with different seeds share no runs."""
    return seed if index == 0 else int(np.random.default_rng([seed, 2, index]).integers(LARGEST_SEED))


def grid_starts(problem: Problem, per_axis: int) -> Floats:
    """The centres of the cells of a square grid over a problem of two variables."""
    shares = (np.arange(per_axis) + 0.5) / per_axis
    return problem.region.lower + problem.region.width * np.stack(np.meshgrid(shares, shares), -1).reshape(
        -1, 2
    )
