"""scipy's global methods, for comparison. Each spends its whole budget, and its path is its best points."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.optimize import NonlinearConstraint, differential_evolution, dual_annealing

from snugpack.arrays import Floats
from snugpack.errors import InputError
from snugpack.optimizers.method import MOST_STEPS, Method, count, number
from snugpack.optimizers.search import Ended, Reason, Search
from snugpack.problems.problem import FEASIBLE, Problem


@dataclass(frozen=True, kw_only=True)
class _Global(Method):
    most_dimensions = 1000

    evaluations: int | None = count(None, "Budget. Automatic: 5,000 a variable, at most 100,000.")

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if not problem.region.width.all():
            raise InputError(f"{self.label} needs each lower bound to lie below its upper bound.")

    def run(self, search: Search, x: Floats, value: float) -> Reason:
        search.budget = min(search.budget, self.evaluations or min(100_000, 5000 * len(x)))
        box = np.column_stack([search.region.lower, search.region.upper])
        # scipy rescales the start, and refuses one that rounding then puts outside the box.
        margin = 1e-9 * search.region.width
        self.attempt(search, box, np.clip(x, box[:, 0] + margin, box[:, 1] - margin))
        while True:
            self.attempt(search, box, None)

    @abstractmethod
    def attempt(self, search: Search, box: Floats, start: Floats | None) -> None: ...


@dataclass(frozen=True, kw_only=True)
class DifferentialEvolution(_Global):
    name = "differential-evolution"
    label = "Differential evolution"
    summary = "scipy's population method; any constraints"
    constraints = "any"

    population: int | None = count(
        None, "Members for each variable. Automatic: 15, fewer above 50 dimensions.", highest=1000
    )
    recombination: float = number(
        0.7, "Chance that a coordinate comes from the mutant.", highest=1, zero=True
    )

    def attempt(self, search: Search, box: Floats, start: Floats | None) -> None:
        problem = search.problem

        def rows(columns: Floats) -> Floats:
            return search.bounds.clip(columns.T.reshape(-1, problem.dimension))

        def values(columns: Floats) -> Floats:
            points = rows(columns)
            if not len(points):
                return np.empty(0)
            # With constraints scipy asks only about feasible points, which `excess` has counted already.
            found = (
                np.fmin(problem.function(points), np.inf) if problem.constrained else search.values(points)
            )
            best = found.argmin()
            search.visit_if_best(points[best], float(found[best]), violation=problem.violation(points[best]))
            return found

        def excess(columns: Floats) -> Floats:
            points = rows(columns)
            search.spend(len(points))
            return problem.excess(points if columns.ndim > 1 else points[0]).T

        differential_evolution(
            values,
            box,
            x0=start,
            popsize=self.population or min(15, max(1, 750 // len(box))),
            recombination=self.recombination,
            constraints=NonlinearConstraint(excess, -np.inf, FEASIBLE / 2) if problem.constrained else (),
            maxiter=MOST_STEPS,
            tol=1e-7,
            atol=1e-12,
            polish=False,
            vectorized=True,
            updating="deferred",
            rng=search.rng,
        )


@dataclass(frozen=True, kw_only=True)
class DualAnnealing(_Global):
    name = "dual-annealing"
    label = "Dual annealing"
    summary = "scipy's generalised annealing with L-BFGS-B local searches"

    temperature: float = number(5230.0, "First temperature.", highest=5e4)

    def attempt(self, search: Search, box: Floats, start: Floats | None) -> None:
        def value(x: Floats) -> float:
            found = search.value(x)
            search.visit_if_best(x, found)
            return found

        def gradient(x: Floats) -> Floats:
            try:
                return search.gradient(x)
            except Ended as ending:
                if ending.reason != "not finite":
                    raise
                return np.zeros(len(x))  # ends this local search, not the run

        steps = min(max(6 * len(box), 100), 1000)  # scipy's own choice
        local = {"method": "L-BFGS-B", "jac": gradient, "bounds": box, "options": {"maxiter": steps}}
        dual_annealing(
            value, box, x0=start, initial_temp=self.temperature, minimizer_kwargs=local, rng=search.rng
        )
