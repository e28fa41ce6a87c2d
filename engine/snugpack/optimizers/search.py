"""What a method works with: the problem behind a counter, random numbers, and a place to report its path."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from snugpack.arrays import Floats
from snugpack.problems.problem import FEASIBLE, Problem

Event = Literal["start", "step", "perturbation", "local search", "annealing move", "restart"]
Reason = Literal["converged", "iterations", "evaluations", "target", "stopped", "not finite"]
_WIDE, _WIDE_BATCH = 100, 16  # points of more variables go in short batches, so that Stop is heard


class Step(NamedTuple):
    """A point of a method's path, and the kind of move that led to it."""

    x: Floats
    value: float
    violation: float
    evaluations: int
    event: Event


class Ended(Exception):
    """Unwinds a method from wherever it is, scipy's own loops included."""

    def __init__(self, reason: Reason) -> None:
        self.reason = reason


def rank(value: float, violation: float) -> tuple[float, float]:
    """Orders results: feasible ones by value, then the others by violation, and undefined ones last."""
    if not math.isfinite(value + violation):
        return math.inf, math.inf
    return (violation if violation > FEASIBLE else 0.0), value


class Search:
    def __init__(
        self,
        problem: Problem,
        rng: np.random.Generator,
        budget: float = math.inf,
        target: float = -math.inf,
        should_stop: Callable[[], bool] | None = None,
        on_step: Callable[[Step], object] | None = None,
    ) -> None:
        self.problem, self.bounds, self.region = problem, problem.bounds, problem.region
        self.rng, self.budget = rng, budget
        self.evaluations = 0  # values and gradients, one each
        self.gradients = 0
        self.steps = 0
        self.best: Step | None = None
        self._best_rank = math.inf, math.inf
        self._target, self._should_stop, self._on_step = target, should_stop, on_step

    def spend(self, count: int) -> None:
        if self.evaluations + count > self.budget:
            raise Ended("evaluations")
        if self._should_stop and self.best and self._should_stop():
            raise Ended("stopped")
        self.evaluations += count

    def value(self, x: Floats) -> float:
        """A trial point where the function is undefined scores infinity, so that it is never chosen."""
        self.spend(1)
        value = float(self.problem.function(x))
        return value if value == value else math.inf

    def values(self, points: Floats) -> Floats:
        count, dimension = points.shape
        if dimension > _WIDE and count > _WIDE_BATCH:
            return np.concatenate(
                [self.values(points[i : i + _WIDE_BATCH]) for i in range(0, count, _WIDE_BATCH)]
            )
        self.spend(count)
        return np.fmin(self.problem.function(points), math.inf)

    def gradient(self, x: Floats) -> Floats:
        if self.problem.gradient:
            self.spend(1)
            self.gradients += 1
            gradient = self.problem.gradient(x)
        else:
            gradient = self._differences(x)
        if not math.isfinite(gradient.dot(gradient)):
            raise Ended("not finite")
        return gradient

    def _differences(self, x: Floats) -> Floats:
        """Central differences, one-sided at a bound."""
        offsets = np.diag(1e-6 * np.minimum(np.maximum(1, abs(x)), self.region.width))
        above, below = self.bounds.clip(x + offsets), self.bounds.clip(x - offsets)
        spans = (above - below).diagonal()
        return (self.values(above) - self.values(below)) / np.where(spans > 0, spans, 1)

    def value_spread(self) -> float:
        """How much the function typically varies over the region, from a small sample."""
        values = self.values(self.region.sample(self.rng, 32))
        values = values[np.isfinite(values)]
        return (float(abs(values - np.median(values)).mean()) if len(values) else 0.0) or 1.0

    def visit(self, x: Floats, value: float, event: Event = "step", violation: float | None = None) -> None:
        """Add a point to the path. The method must not change `x` afterwards."""
        if violation is None:
            violation = self.problem.violation(x)
        step = Step(x, value, violation, self.evaluations, event)
        if not math.isfinite(value):
            self.best = self.best or step
            raise Ended("not finite")
        self.steps += 1
        if (standing := rank(value, violation)) < self._best_rank or not self.best:
            self.best, self._best_rank = step, standing
        if self._on_step:
            self._on_step(step)
        if value <= self._target and violation <= FEASIBLE:
            raise Ended("target")

    def visit_if_best(self, x: Floats, value: float, event: Event = "step", violation: float = 0.0) -> None:
        if rank(value, violation) < self._best_rank:
            self.visit(x.copy(), value, event, violation)
