"""Nonmonotone spectral gradient with simultaneous perturbation, by Tabbakh, Ellaia and Habbal (2019)."""

import math
from collections import deque
from dataclasses import dataclass
from itertools import count as counting

import numpy as np
from scipy.linalg import hadamard

from snugpack.arrays import Floats
from snugpack.errors import InputError
from snugpack.optimizers.merit import Merit
from snugpack.optimizers.method import Method, choice, count, number
from snugpack.optimizers.search import Ended, Reason, Search
from snugpack.problems.problem import Problem

_SUFFICIENT = 1e-4  # γ
_BLIND_MOVE = 1e-3  # of a side, when no curvature is known; it doubles for as long as that lasts
_MOST_ORTHOGONAL = 1024
_ROUNDS = 20  # of the augmented Lagrangian
_CONSTRAINED_BUDGET = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Nsgsp(Method):
    name = "nsgsp"
    label = "NSGSP"
    summary = "Spectral steps along a gradient estimated from values alone; any constraints"
    constraints = "any"

    evaluations: int | None = count(
        None,
        "Budget. Automatic: 10,000 a variable, at most 100,000; "
        "with constraints the last descent may run on to 1,000,000.",
    )
    estimate: str = choice(
        ("orthogonal", "single"), "Probe along a full set of orthogonal ±1 directions, or along one."
    )
    restarts: int | None = count(
        None,
        "Fresh random starts. Automatic: until the budget is spent.",
        lowest=0,
    )
    memory: int = count(10, "A step must beat the worst of this many last values, M.", highest=10_000)
    probe: float = number(1e-7, "Distance of the probes as a share of each side, c.", highest=0.1)
    tolerance: float = number(1e-6, "An estimate smaller than this counts as zero.", zero=True)

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if self.estimate == "orthogonal" and problem.dimension > _MOST_ORTHOGONAL:
            raise InputError(
                f"{self.label}'s orthogonal estimate handles at most {_MOST_ORTHOGONAL:,} dimensions, "
                f"and {problem.name} has {problem.dimension:,}. Set estimate to single."
            )

    def run(self, search: Search, x: Floats, value: float) -> Reason:
        usual = self.evaluations or min(100_000, 10_000 * len(x))
        overrun = search.problem.constrained and not self.evaluations
        search.budget = min(search.budget, _CONSTRAINED_BUDGET if overrun else usual)
        merit = Merit(search)
        self._solve_locally(merit, merit.to_unit(x))
        for _ in counting() if self.restarts is None else range(self.restarts):
            if search.evaluations >= usual:
                return "evaluations"
            merit, point = Merit(search), search.rng.random(len(x))
            if math.isfinite(merit.value(point)):
                merit.visit("restart")
                self._solve_locally(merit, point)
        return "converged"

    def _solve_locally(self, merit: Merit, point: Floats) -> None:
        for _ in range(_ROUNDS):
            point = self._descend(merit, point)
            if not merit.search.problem.constrained or merit.tighten(point):
                return

    def _descend(self, merit: Merit, x: Floats) -> Floats:
        """One local search in the unit cube. Gives its best point."""
        n, single = len(x), self.estimate == "single"
        rows = np.ones((1, n)) if single else hadamard(1 << (n - 1).bit_length())[:, :n].astype(float)
        value = merit.value(x)
        recent = deque([value], self.memory)
        best, best_value, best_at = x, value, 0
        gradient, rate, flat, blind_move = None, None, 0, _BLIND_MOVE
        for iteration in counting(1):
            reach = self.probe / iteration**0.101
            if single or gradient is None:
                directions = rows * (2 * merit.search.rng.integers(2, size=n) - 1)
                gradient = _estimate(merit, x, directions, reach)
            # One tiny estimate along a single direction proves nothing: it may lie across the gradient.
            flat = flat + 1 if abs(merit.cube.clip(x - gradient) - x).max() <= self.tolerance else 0
            if flat >= (20 if single else 1) or iteration - best_at > 50 + 20 * n:
                break
            if flat:
                continue
            if rate:
                blind_move = _BLIND_MOVE
            else:
                rate, blind_move = blind_move / abs(gradient).max(), min(2 * blind_move, 1)
            found = _line_search(merit, x, value, max(recent), gradient, rate)
            if not found:
                if not single and value <= best_value:
                    break
                gradient, rate = None, None
                continue
            merit.visit("step")
            # Both estimates use the same directions, or their difference would be noise.
            after = _estimate(merit, found[0], directions, reach)
            move = found[0] - x
            curvature = move.dot(after - gradient)
            rate = min(max(move.dot(move) / curvature, 1e-30), 1e30) if curvature > 0 else None
            (x, value), gradient = found, after
            recent.append(value)
            if value < best_value:
                best, best_value, best_at = x, value, iteration
        return best


def _estimate(merit: Merit, x: Floats, directions: Floats, reach: float) -> Floats:
    # Beside a bound the probes move inwards, as the function may be undefined beyond it.
    centre = np.minimum(np.maximum(x, merit.cube.lower + reach), merit.cube.upper - reach)
    offsets = reach * directions
    values = merit.values(centre + np.concatenate([offsets, -offsets]))
    rows = len(directions)
    gradient = (values[:rows] - values[rows:]).dot(directions) / (2 * reach * rows)
    if not math.isfinite(gradient.sum()):
        raise Ended("not finite")
    return gradient


def _line_search(
    merit: Merit, x: Floats, value: float, ceiling: float, gradient: Floats, rate: float
) -> tuple[Floats, float] | None:
    """The nonmonotone search of Grippo, Lampariello and Lucidi, with quadratic interpolation."""
    direction = merit.cube.clip(x - rate * gradient) - x
    slope, share = float(gradient.dot(direction)), 1.0
    if slope >= 0:
        return None
    for _ in range(30):
        trial = x + share * direction
        trial_value = merit.value(trial)
        if trial_value <= ceiling + _SUFFICIENT * share * slope:
            return trial, trial_value
        vertex = -slope * share * share / (2 * (trial_value - value - share * slope) or math.inf)
        share = vertex if 0.1 * share <= vertex <= 0.9 * share else share / 2
    return None
