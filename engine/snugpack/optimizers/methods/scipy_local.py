"""scipy's BFGS and conjugate gradients, for comparison."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import OptimizeResult, minimize

from snugpack.arrays import Floats
from snugpack.optimizers.method import Method, count, number
from snugpack.optimizers.search import Reason, Search


@dataclass(frozen=True, kw_only=True)
class Cg(Method):
    name = "cg"
    label = "CG"
    summary = "scipy's conjugate gradients"

    iterations: int = count(2000, "Line searches.")
    tolerance: float = number(1e-6, "A gradient smaller than this counts as zero.", zero=True)

    def run(self, search: Search, x: Floats, value: float) -> Reason:
        # These methods know no bounds, so beyond them they see the nearest value plus the squared distance.
        def extended(point: Floats) -> tuple[float, Floats]:
            inside = search.bounds.clip(point)
            beyond = point - inside
            if (inner := search.value(inside)) == np.inf:
                return inner, beyond
            return inner + beyond.dot(beyond), np.where(beyond == 0, search.gradient(inside), 2 * beyond)

        def report(intermediate_result: OptimizeResult) -> None:
            inside = search.bounds.clip(intermediate_result.x)
            unmoved = (inside == intermediate_result.x).all()
            search.visit(inside, float(intermediate_result.fun) if unmoved else search.value(inside))

        options = {"maxiter": self.iterations, "gtol": self.tolerance}
        result = minimize(extended, x, jac=True, method=self.label, callback=report, options=options)
        reasons: dict[int, Reason] = {1: "iterations", 3: "not finite"}
        return reasons.get(result.status, "converged")


@dataclass(frozen=True, kw_only=True)
class Bfgs(Cg):
    name = "bfgs"
    label = "BFGS"
    summary = "scipy's quasi-Newton method"
    most_dimensions = 1000  # it multiplies n×n matrices
