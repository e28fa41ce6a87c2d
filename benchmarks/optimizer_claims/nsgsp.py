"""NSGSP on its paper's 21 functions, the servomotor, and the constrained problems."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from snugpack.problems import named_problem
from snugpack.problems.problem import Problem

from .runs import Row, Runs, best_of

NSGSP_FUNCTIONS = (
    "griewank:10 griewank:50 rastrigin:10 rastrigin:50 aluffi-pentini bohachevsky branin camel shekel-5 "
    "shekel-7 shubert pen-holder styblinski-tang cosine-mixture:6 rosenbrock hartmann-3 hartmann-6 bird "
    "sphere:30 zakharov:30 camel-narrow exponential:10 eason-fenton"
)


def nsgsp(quick: bool) -> Iterator[Row]:
    for name in ("sphere", "exponential"):
        settings = {"restarts": 0, "estimate": "single", "evaluations": 20_000}
        runs = _until(named_problem(name), 1e-4, quick, settings)
        yield runs.row(f"{name}, one direction, no restart", "100 %", 1e-4, 1)
    for entry in NSGSP_FUNCTIONS.split():
        name, _, dimension = entry.partition(":")
        if not (quick and name == "rastrigin"):
            problem = named_problem(name, int(dimension) if dimension else None)
            least_share = 0 if name == "rastrigin" else 0.9
            yield _until(problem, 1e-4, quick, starts=20 if least_share else 3).row(
                f"{name}, n = {problem.dimension}", "100 %", 1e-4, least_share
            )
    motor = Runs(named_problem("servomotor"), "nsgsp", 20, quick, {"restarts": 0})
    row = motor.row("servomotor", "J = 4.5712", 1e-4, 1)
    riccati = np.array(motor.problem.minimisers[0], dtype=float)
    gains = all(abs(outcome.x - riccati).max() <= 0.01 for outcome in motor.outcomes)
    yield row._replace(holds=row.holds and gains)


def nsgsp_constrained(quick: bool) -> Iterator[Row]:
    names = [f"constrained-{i}" for i in range(1, 6)]
    names += ["pressure-vessel", "spring", "speed-reducer", "three-bar-truss"]
    claims = [1.3861, 13.567, -30666, 680.64, 24.314, 7195.8, 0.011868, 2995.9, 263.6789]
    for name, claim in zip(names, claims, strict=True):
        problem = named_problem(name)
        tolerance = 1e-4 * abs(best_of(problem))
        row = _until(problem, tolerance, quick).row(name, str(claim), tolerance, 0.9)
        yield row._replace(within=f"0.01 % of {best_of(problem):.7g}")


def _until(
    problem: Problem, tolerance: float, quick: bool, settings: dict[str, Any] | None = None, starts: int = 20
) -> Runs:
    """Runs that end on reaching the goal. Going on could not change whether they succeed."""
    return Runs(problem, "nsgsp", starts, quick, settings or {}, {"target": best_of(problem) + tolerance})
