"""scipy's BFGS and conjugate gradients, for comparison."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import OptimizeResult, minimize

from snugpack.arrays import Floats
from snugpack.optimizers.method import Method, count, number
from snugpack.optimizers.search import Reason, Search

_SCIPY_NAN = 3


@dataclass(frozen=True, kw_only=True)
class Cg(Method):
    name = "cg"
    label = "CG"
    summary = "scipy's conjugate gradients"

    iterations: int = count(2000, "Line searches.")
    tolerance: float = number(1e-6, "A gradient smaller than this counts as zero.", zero=True)

    def run(self, search: Search, x: Floats, value: float) -> Reason:
        bounds, lowest = search.bounds, (value, x)

        # These methods know no bounds, so beyond them they see the nearest value plus the squared distance.
        def extended(point: Floats) -> tuple[float, Floats]:
            nonlocal lowest
            inside = bounds.clip(point)
            beyond, inner = point - inside, search.value(inside)
            if inner == np.inf:
                return inner, beyond
            if inner < lowest[0]:
                lowest = inner, inside
            gradient = search.gradient(inside)
            blocked = inside == np.where(gradient > 0, bounds.lower, bounds.upper)
            return inner + beyond.dot(beyond), np.where(blocked | (beyond != 0), 2 * beyond, gradient)

        def report(intermediate_result: OptimizeResult) -> None:
            inside = bounds.clip(intermediate_result.x)
            unmoved = (inside == intermediate_result.x).all()
            search.visit(inside, float(intermediate_result.fun) if unmoved else search.value(inside))

        # A line search that fails at a bound has often seen a better point, so it begins again from there.
        while (left := self.iterations + 1 - search.steps) > 0:
            value, x = lowest
            options = {"maxiter": left, "gtol": self.tolerance}
            result = minimize(extended, x, jac=True, method=self.label, callback=report, options=options)
            search.visit_if_best(lowest[1], lowest[0])
            if result.status == _SCIPY_NAN:
                return "not finite"
            if not lowest[0] < value:
                return "converged"
        return "iterations"


@dataclass(frozen=True, kw_only=True)
class Bfgs(Cg):
    name = "bfgs"
    label = "BFGS"
    summary = "scipy's quasi-Newton method"
    most_dimensions = 1000  # it multiplies n×n matrices
