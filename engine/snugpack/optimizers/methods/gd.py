"""Gradient descent."""

from dataclasses import dataclass

from snugpack.arrays import Floats
from snugpack.optimizers.descent import RATE_HELP, Descent
from snugpack.optimizers.method import Method, count, number
from snugpack.optimizers.search import Reason, Search


@dataclass(frozen=True, kw_only=True)
class Gd(Method):
    name = "gd"
    label = "GD"
    summary = "Gradient descent"

    iterations: int = count(2000, "Gradient steps.")
    rate: float | None = number(None, RATE_HELP)
    tolerance: float = number(1e-9, "A gradient shorter than this counts as zero.", zero=True)

    def run(self, search: Search, x: Floats, value: float) -> Reason:
        descent = Descent(search, x, value, self.rate, self.tolerance)
        for _ in range(self.iterations):
            descent.step()
            if descent.at_rest:
                return "converged"
        return "iterations"
