"""What NSGSP descends: the problem on the unit cube, with its constraints as an augmented Lagrangian."""

import math
from typing import Any

import numpy as np

from snugpack.arrays import Floats
from snugpack.optimizers.search import Event, Search
from snugpack.problems.problem import Bounds

_FIRST_WEIGHT, _LARGEST_WEIGHT = 1e-3, 1e8
_SETTLED = 1e-7


class Merit:
    def __init__(self, search: Search) -> None:
        self.search, self._problem = search, search.problem
        self._origin = search.region.lower
        self._sides = np.where(search.region.width > 0, search.region.width, 1)
        self.cube = Bounds(self.to_unit(search.bounds.lower), self.to_unit(search.bounds.upper))
        self._scale, self._weight = 1.0, _FIRST_WEIGHT
        self._multipliers: Any = 0.0
        self._round_value = self._round_violation = math.inf
        if self._problem.constrained:
            central = abs(search.value(self._origin + search.region.width / 2))
            self._scale = max(1.0, central) if math.isfinite(central) else 1.0

    def to_unit(self, x: Floats) -> Floats:
        return (x - self._origin) / self._sides

    def _from_unit(self, points: Floats) -> Floats:
        return self.search.bounds.clip(self._origin + points * self._sides)

    def _penalised(self, values: Any, excess: Floats) -> Any:
        shifted = np.maximum(excess + self._multipliers / (2 * self._weight), 0)
        return values / self._scale + self._weight * (shifted * shifted).sum(axis=-1)

    def values(self, points: Floats) -> Floats:
        x = self._from_unit(points)
        values = self.search.values(x)
        return self._penalised(values, self._problem.excess(x)) if self._problem.constrained else values

    def value(self, point: Floats) -> float:
        self._x = self._from_unit(point)
        self._value, self._violation = self.search.value(self._x), 0.0
        if not self._problem.constrained:
            return self._value
        self._excess = self._problem.excess(self._x)
        self._violation = float(self._excess.max(initial=0.0))
        return float(self._penalised(self._value, self._excess))

    def visit(self, event: Event) -> None:
        """Add the point last given to `value` to the path."""
        self.search.visit(self._x, self._value, event, self._violation)

    def tighten(self, point: Floats) -> bool:
        """End a round at `point`: update the multipliers and the weight. True once nothing changes."""
        self.value(point)
        self._multipliers = np.maximum(0, self._multipliers + 2 * self._weight * self._excess)
        if self._violation > max(_SETTLED, self._round_violation / 4):
            self._weight = min(10 * self._weight, _LARGEST_WEIGHT)
        steady = abs(self._value - self._round_value) <= _SETTLED * abs(self._value)
        self._round_value, self._round_violation = self._value, self._violation
        return steady and self._violation <= _SETTLED
