"""What a minimisation problem is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from snugpack.arrays import Floats
from snugpack.errors import InputError

# Takes one point (n) or a batch (m×n), and answers for each point.
Function = Callable[[Floats], Any]
Gradient = Callable[[Floats], Floats]
FEASIBLE = 1e-6  # the largest violation that still counts as meeting the constraints
LARGEST_BOUND = 1e100


@dataclass(frozen=True, eq=False)
class Bounds:
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, lower: ArrayLike, upper: ArrayLike, dimension: int) -> Self:
        return cls(np.full(dimension, lower, dtype=float), np.full(dimension, upper, dtype=float))

    @classmethod
    def checked(cls, ranges: Sequence[tuple[float, float]], dimension: int) -> Self:
        """From a user's ranges: one for each variable, or one for all."""
        if len(ranges) not in (1, dimension):
            raise InputError(f"The bounds hold {len(ranges)} ranges, but there are {dimension} variables.")
        for low, high in ranges:
            if not -LARGEST_BOUND <= low < high <= LARGEST_BOUND:
                raise InputError(f"Bounds must be finite, with the lower one first, not {low:g} to {high:g}.")
        lower, upper = zip(*ranges, strict=True)
        return cls.of(lower, upper, dimension)

    @cached_property
    def width(self) -> Floats:
        return self.upper - self.lower

    @cached_property
    def diagonal(self) -> float:
        return float(np.linalg.norm(self.width))

    def clip(self, points: Floats) -> Floats:
        return np.minimum(np.maximum(points, self.lower), self.upper)  # quicker than np.clip on few numbers

    def holds(self, point: Floats) -> bool:
        return bool((self.lower <= point).all() and (point <= self.upper).all())

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        return self.lower + self.width * rng.random((count, len(self.lower)))


@dataclass(frozen=True, eq=False)
class LinearRows:
    """Constraints that compare `matrix @ x` with `limit`. The matrix is dense or sparse."""

    matrix: Any
    limit: Floats

    def residual(self, points: Floats) -> Floats:
        return (self.matrix @ points.T).T - self.limit


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    name: str
    function: Function
    bounds: Bounds  # may be infinite, and then `window` is needed
    gradient: Gradient | None = None  # None: finite differences
    window: Bounds | None = None
    inequalities: Function | None = None  # each must be ≤ 0
    linear_inequalities: LinearRows | None = None
    linear_equalities: LinearRows | None = None
    # The n summands of `function`, if summand j depends on variables j−1, j and j+1 alone.
    terms: Function | None = None
    minimum: float | None = None
    minimisers: Sequence[ArrayLike] = ()
    start: Floats | None = None  # where the problem is meant to be started, if that is part of it

    @property
    def dimension(self) -> int:
        return len(self.bounds.lower)

    @property
    def region(self) -> Bounds:
        """The finite box that starts are drawn from, plots show, and default parameters scale with."""
        return self.window or self.bounds

    @cached_property
    def constrained(self) -> bool:
        return bool(self.inequalities or self.linear_inequalities or self.linear_equalities)

    def inequality_excess(self, points: Floats) -> list[Floats]:
        linear = self.linear_inequalities
        excess = [linear.residual(points)] if linear else []
        return [*excess, self.inequalities(points)] if self.inequalities else excess

    def excess(self, points: Floats) -> Floats:
        """Every constraint as a number that must be ≤ 0. An equality counts as two."""
        parts = self.inequality_excess(points)
        if self.linear_equalities:
            residual = self.linear_equalities.residual(points)
            parts += [residual, -residual]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)

    def violation(self, point: Floats) -> float:
        return float(self.excess(point).max(initial=0.0)) if self.constrained else 0.0

    def within(self, ranges: Sequence[tuple[float, float]]) -> "Problem":
        """The same problem in other bounds. Its minimum stays known only where it must be the same."""
        bounds = Bounds.checked(ranges, self.dimension)
        narrower = self.bounds.holds(bounds.lower) and self.bounds.holds(bounds.upper)
        kept = [point for point in self.minimisers if narrower and bounds.holds(np.asarray(point))]
        return replace(
            self,
            bounds=bounds,
            window=None,
            minimum=self.minimum if kept else None,
            minimisers=kept,
            start=None if self.start is None else bounds.clip(self.start),
        )


def complex_step(function: Function) -> Gradient:
    """The gradient of an analytic function, exact to rounding, from one batch of n complex points."""
    step = 1e-30
    return lambda x: function(x + 1j * step * np.eye(len(x))).imag / step


def analytic(
    name: str,
    function: Function,
    lower: ArrayLike,
    upper: ArrayLike,
    minimum: float,
    minimisers: Sequence[Any],
    gradient: Gradient | None = None,
    **more: Any,
) -> Problem:
    """A problem with a known minimiser, whose function takes complex points unless a gradient is given."""
    return Problem(
        name=name,
        function=function,
        gradient=gradient or complex_step(function),
        bounds=Bounds.of(lower, upper, len(minimisers[0])),
        minimum=minimum,
        minimisers=minimisers,
        **more,
    )


def by_coordinates(formula: Callable[..., Any]) -> Function:
    """Turn f(x, y, ...) into a function of points."""
    return lambda points: formula(*points.T)


def listed_by_coordinates(formula: Callable[..., list[Any]]) -> Function:
    """The same for a formula that gives several numbers: a gradient, or constraints."""
    return lambda points: np.array(formula(*points.T)).T
