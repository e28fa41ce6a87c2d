"""Conditional gradient (Frank-Wolfe) with a bisection line search."""

from collections.abc import Callable
from dataclasses import dataclass

from snugpack.arrays import Floats
from snugpack.optimizers.method import Method, count, number
from snugpack.optimizers.polytope import Polytope
from snugpack.optimizers.search import Reason, Search
from snugpack.problems.problem import Problem

_SMALLEST_SHARE = 1e-12


@dataclass(frozen=True, kw_only=True)
class Cgb(Method):
    name = "cgb"
    label = "CGB"
    summary = "Conditional gradient with bisection; linear constraints"
    constraints = "linear"

    iterations: int = count(100, "Conditional gradient steps.")
    bisection: float = number(1e-4, "Width at which the line search ends.", highest=0.5)
    tolerance: float = number(
        1e-4, "No step is taken if the linear model promises less than this.", zero=True
    )

    def prepare_start(self, problem: Problem, x: Floats) -> Floats:
        return Polytope(problem).enter(x)

    def run(self, search: Search, x: Floats, value: float) -> Reason:
        polytope = Polytope(search.problem)
        for _ in range(self.iterations):
            if not (moved := self.step(search, polytope, x, value)):
                return "converged"
            x, value = moved
        return "iterations"

    def step(
        self, search: Search, polytope: Polytope, x: Floats, value: float
    ) -> tuple[Floats, float] | None:
        gradient = search.gradient(x)
        direction = polytope.best_corner(gradient, x) - x
        if -gradient.dot(direction) <= self.tolerance:
            return None
        share = _bisect(lambda t: search.value(x + t * direction), max(self.bisection, _SMALLEST_SHARE))
        while share > _SMALLEST_SHARE:
            trial = search.bounds.clip(x + share * direction)
            if (trial_value := search.value(trial)) < value:
                search.visit(trial, trial_value)
                return trial, trial_value
            share /= 2
        return None


def _bisect(function: Callable[[float], float], width: float) -> float:
    """Halve [0, 1] around the lowest of its midpoint and quarter points."""
    middle, quarter = 0.5, 0.25
    at_middle = function(middle)
    while 4 * quarter > width:
        left, right = function(middle - quarter), function(middle + quarter)
        if min(left, right) <= at_middle:
            middle, at_middle = (middle - quarter, left) if left <= right else (middle + quarter, right)
        quarter /= 2
    return middle
