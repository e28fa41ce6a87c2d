"""The feasible set of bounds and linear constraints: its best corner, and the way back into it."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.linalg import splu

from snugpack.arrays import Floats
from snugpack.errors import InputError
from snugpack.problems.problem import LinearRows, Problem

_EXACT = 1e-9
_MOST_SWEEPS = 50


class Polytope:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._equal, self._at_most = problem.linear_equalities, problem.linear_inequalities
        if self._equal:
            rows = sparse.csr_array(self._equal.matrix)
            gram = rows @ rows.T
            # The ridge lets an equality be stated twice.
            self._gram = splu((gram + sparse.diags_array(1e-14 * gram.diagonal() + 1e-300)).tocsc())
            self._columns = self._equal.matrix.T

    def project(self, x: Floats) -> Floats | None:
        """A feasible point near `x` by alternating projections, or None if they are slow to settle."""
        clip = self._problem.bounds.clip
        if not self._problem.constrained:
            return clip(x)
        for _ in range(_MOST_SWEEPS):
            if self._at_most:
                residual = self._at_most.residual(x)
                if residual[worst := int(residual.argmax())] > 0:
                    normal = self._at_most.matrix.T @ np.eye(1, len(residual), worst)[0]
                    x = x - residual[worst] / normal.dot(normal) * normal
            if self._equal:
                x = x - self._columns @ self._gram.solve(self._equal.residual(x))
            x = clip(x)
            if self._problem.violation(x) <= _EXACT:
                return x
        return None

    def enter(self, x: Floats) -> Floats:
        """A feasible point near `x`, whatever it takes."""
        if (inside := self.project(x)) is not None:
            return inside
        # The nearest point by the sum of distances: x + up − down, both at least 0.
        bounds = self._problem.bounds
        rows = [
            rows and LinearRows(sparse.hstack([m := sparse.csr_array(rows.matrix), -m]), -rows.residual(x))
            for rows in (self._at_most, self._equal)
        ]
        room = np.concatenate([bounds.upper - x, x - bounds.lower])
        moves = _solve(np.ones(len(room)), np.zeros(len(room)), room, *rows)
        if moves is None:
            raise InputError(f"No point meets the bounds and constraints of {self._problem.name} together.")
        return bounds.clip(x + moves[: len(x)] - moves[len(x) :])

    def best_corner(self, gradient: Floats, x: Floats) -> Floats:
        """The feasible point with the least gradient·s. Where a bound is missing, the move is capped."""
        bounds, reach = self._problem.bounds, self._problem.region.width / 2
        lower = np.where(np.isfinite(bounds.lower), bounds.lower, x - reach)
        upper = np.where(np.isfinite(bounds.upper), bounds.upper, x + reach)
        if not self._problem.constrained:
            return np.where(gradient > 0, lower, upper)
        if self._equal and not self._at_most and len(self._equal.limit) == 1:
            weights = self._columns @ np.ones(1)
            if (weights > 0).all():
                return _knapsack(gradient, weights, self._equal.limit[0], lower, upper)
        corner = _solve(gradient / (abs(gradient).max() or 1), lower, upper, self._at_most, self._equal)
        return x if corner is None else corner


def _knapsack(costs: Floats, weights: Floats, total: float, lower: Floats, upper: Floats) -> Floats:
    """With one equality of positive weights, raise the cheapest variables first."""
    order = np.argsort(costs / weights, kind="stable")
    room = (weights * (upper - lower))[order]
    corner = lower.copy()
    corner[order] += np.clip(total - weights.dot(lower) - (room.cumsum() - room), 0, room) / weights[order]
    return corner


def _solve(
    costs: Floats, lower: Floats, upper: Floats, at_most: LinearRows | None, equal: LinearRows | None
) -> Floats | None:
    rows: dict[str, Any] = {}
    if at_most:
        rows.update(A_ub=at_most.matrix, b_ub=at_most.limit)
    if equal:
        rows.update(A_eq=equal.matrix, b_eq=equal.limit)
    result = linprog(costs, bounds=np.column_stack([lower, upper]), method="highs", **rows)
    return result.x if result.success else None
