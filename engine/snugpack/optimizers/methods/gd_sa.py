"""Gradient descent with simulated annealing, by Yun You (2024)."""

import math
from dataclasses import dataclass

from snugpack.arrays import Floats
from snugpack.optimizers.descent import Descent
from snugpack.optimizers.method import Method, choice, count, number
from snugpack.optimizers.search import Reason, Search

_ARMIJO = 0.01
_SMALLEST_RATE = 1e-12  # as a share of the first
_COLDEST = 1e-4  # as a share of the first temperature
_WARM_UP = 20  # iterations before a short step may end the run


@dataclass(frozen=True, kw_only=True)
class GdSa(Method):
    name = "gd-sa"
    label = "GD-SA"
    summary = "Backtracking gradient descent that makes annealing moves when progress is small"

    iterations: int = count(1000, "Line searches.")
    rate: float | None = number(None, "First step tried, α₀. Automatic: 1, or more on a wide, flat function.")
    backtracking: float = number(0.5, "Factor by which a failed step shrinks, β.", highest=0.99)
    threshold: float | None = number(
        None,
        "A smaller change of f leads to an annealing move, δ; 0 is line search alone. "
        "Automatic: a hundredth of the first temperature.",
        zero=True,
    )
    temperature: float | None = number(None, "First temperature. Automatic: 10, or the spread of f if less.")
    cooling: float = number(0.99, "Factor on the temperature in each iteration.", highest=1)
    signs: str = choice(
        ("each", "one"), "An annealing move draws a sign for each coordinate, or one for all."
    )
    tolerance: float | None = number(
        None, "A shorter step ends the run. Automatic: 1e-5 of the shortest side.", zero=True
    )
    polish: int = count(
        200, "Most plain steps from the best point at the end, which δ would refuse.", lowest=0
    )

    def run(self, search: Search, x: Floats, value: float) -> Reason:
        spread = 1.0 if self.rate and self.temperature else search.value_spread()
        side = float(search.region.width.min()) or search.region.diagonal
        first_rate = self.rate or 2.0 ** round(math.log2(min(max(1, side * side / (16 * spread)), 1e100)))
        temperature = self.temperature or min(10.0, spread)
        coldest = _COLDEST * temperature
        threshold = temperature / 100 if self.threshold is None else self.threshold
        tolerance = 1e-5 * side if self.tolerance is None else self.tolerance
        stored = value  # at the last ordinary step; annealing moves leave it alone
        reason: Reason = "iterations"
        for iteration in range(self.iterations):
            move, trial, trial_value = self._backtrack(search, x, value, first_rate)
            change = abs(trial_value - stored)
            if change > threshold:
                x, value, stored = trial, trial_value, trial_value
                search.visit(x, value)
            elif search.rng.random() < math.exp(-change / temperature):
                signs = 2 * search.rng.integers(2, size=len(x) if self.signs == "each" else 1) - 1
                x = search.bounds.clip(x + signs * move)
                value = search.value(x)
                search.visit(x, value, "annealing move")
            temperature = max(self.cooling * temperature, coldest)
            if iteration >= _WARM_UP and math.sqrt(move.dot(move)) < tolerance:
                reason = "converged"
                break
        assert search.best is not None
        descent = Descent(search, search.best.x, search.best.value, None, 0)
        for _ in range(self.polish):
            descent.step()
            if descent.at_rest:
                break
        return reason

    def _backtrack(
        self, search: Search, x: Floats, value: float, first: float
    ) -> tuple[Floats, Floats, float]:
        gradient, rate = search.gradient(x), first
        while True:
            trial = search.bounds.clip(x - rate * gradient)
            trial_value = search.value(trial)
            if trial_value <= value - _ARMIJO * gradient.dot(x - trial) or rate < _SMALLEST_RATE * first:
                return x - trial, trial, trial_value
            rate *= self.backtracking
