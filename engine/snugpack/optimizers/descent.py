"""The gradient step that GD, perturbed GD and SPGD share."""

import math

from snugpack.arrays import Floats
from snugpack.optimizers.search import Search

RATE_HELP = (
    "Step per unit of gradient. Automatic: from the curvature along the last step, halved until f falls."
)
_LONGEST_MOVE, _SHORTEST_MOVE = 0.01, 1e-11  # of the region's diagonal, for the automatic rate


class Descent:
    """Walks downhill inside the bounds. Once at rest it costs nothing until it is moved."""

    def __init__(self, search: Search, x: Floats, value: float, rate: float | None, tolerance: float) -> None:
        self._search, self._rate, self._tolerance = search, rate, tolerance
        self.place(x, value)

    def place(self, x: Floats, value: float) -> None:
        self.x, self.value, self.at_rest = x, value, False
        self._last: tuple[Floats, Floats] | None = None  # the last move, and the gradient before it

    def step(self) -> None:
        if self.at_rest:
            return
        gradient = self._search.gradient(self.x)
        slope = math.sqrt(gradient.dot(gradient))
        if slope <= self._tolerance:
            self.at_rest = True
        elif self._rate is None:
            self._automatic_step(gradient, slope)
        else:
            x = self._search.bounds.clip(self.x - self._rate * gradient)
            value = self._search.value(x)
            self.at_rest = value == self.value and bool((x == self.x).all())
            self.x, self.value = x, value
        if not self.at_rest:
            self._search.visit(self.x, self.value)

    def _automatic_step(self, gradient: Floats, slope: float) -> None:
        diagonal = self._search.region.diagonal
        rate = _LONGEST_MOVE * diagonal / slope
        if self._last:
            move, before = self._last
            if (curvature := move.dot(gradient - before)) > 0:
                rate = min(rate, move.dot(move) / curvature)  # Barzilai and Borwein (1988)
        while rate * slope > _SHORTEST_MOVE * diagonal:
            x = self._search.bounds.clip(self.x - rate * gradient)
            if (value := self._search.value(x)) < self.value:
                self._last = x - self.x, gradient
                self.x, self.value = x, value
                return
            rate /= 2
        self.at_rest = True
