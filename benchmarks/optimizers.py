"""Check the optimizers against their papers' claims, and print the tables of docs/optimizer-results.md.

    python benchmarks/optimizers.py [SECTION...]

The exit status is 1 if a requirement is missed. Only the section `speed` depends on the machine.
"""

import argparse
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from snugpack.optimizers.search import Step
from snugpack.optimizers.solving import Outcome, grid_starts, random_start, solve
from snugpack.problems import named_problem
from snugpack.problems.problem import FEASIBLE, Problem

RIVALS = ("differential-evolution", "dual-annealing")
HEADER = ("Case", "Paper", "Required", "Ours", "Met", "Evaluations", "Diff. evolution", "Dual annealing")


class Row(NamedTuple):
    case: str
    paper: str
    required: str
    ours: str
    met: bool
    comparison: Sequence[str] = ("", "", "")


@dataclass
class Runs:
    """One method from several starts. With `quick`, from the first two only and without scipy."""

    problem: Problem
    method: str
    starts: int | Sequence[Any]  # a number of random ones, or the points
    quick: bool
    parameters: dict[str, Any] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        given = self.starts
        points = [random_start(self.problem, i) for i in range(given)] if isinstance(given, int) else given
        self.points = list(points)[: 2 if self.quick else None]
        self.outcomes = [
            solve(self.problem, self.method, self.parameters, start=start, seed=seed, **self.options)
            for seed, start in enumerate(self.points)
        ]
        self.values = np.array([outcome.value for outcome in self.outcomes])

    def share(self, goal: float) -> float:
        return successes(self.outcomes, goal) / len(self.outcomes)

    def score(self, goal: float | None) -> str:
        if goal is None:
            return f"{round(self.values.mean(), 6) + 0:.5g}"
        return f"{successes(self.outcomes, goal)}/{len(self.outcomes)}"

    def compared(self, goal: float | None = None) -> list[str]:
        """scipy from ten of the same starts, each with as many evaluations as our longest run took."""
        budget = max(outcome.evaluations for outcome in self.outcomes)
        if self.quick:
            return []
        starts = self.points[:: max(1, len(self.points) // 10)][:10]
        cells = [f"{budget:,}"]
        target = goal if goal is not None or self.problem.minimum is None else self.problem.minimum + 1e-9
        for rival in RIVALS:
            if self.problem.constrained and (rival == "dual-annealing" or self.problem.dimension > 100):
                cells.append("n/a")
                continue
            runs = Runs(self.problem, rival, starts, False, {"evaluations": budget}, {"target": target})
            cells.append(runs.score(goal))
        return cells

    def row(self, case: str, paper: str, tolerance: float, required: float) -> Row:
        goal = best_of(self.problem) + tolerance
        demand = f"≥ {100 * required:.4g} % within {tolerance:.2g}" if required else "none"
        return Row(case, paper, demand, self.score(goal), self.share(goal) >= required, self.compared(goal))

    def value_row(self, case: str, paper: str, highest: float) -> Row:
        met = bool(self.values.max() <= highest)
        return Row(case, paper, f"each ≤ {highest:g}", self.score(None), met, self.compared())


def successes(outcomes: list[Outcome], goal: float) -> int:
    return sum(outcome.reaches(goal, 0) for outcome in outcomes)


def best_of(problem: Problem) -> float:
    assert problem.minimum is not None
    return problem.minimum


def spgd(quick: bool) -> Iterator[Row]:
    for name, side, rate, amplitude, period, candidates, iterations in SPGD_SETTINGS:
        problem = named_problem(name)
        boxed, goal = problem.within([(-side, side)]), best_of(problem) + 1e-2
        descent = {"rate": rate, "iterations": iterations}
        plain = Runs(boxed, "gd", 30, quick, descent)
        settings = {**descent, "amplitude": amplitude, "period": period, "candidates": candidates}
        tuned = Runs(boxed, "spgd", 30, quick, settings)
        row = tuned.row(f"{name}, ±{side}, reference settings", "finds it", 1e-2, 29 / 30)
        ahead = quick or tuned.share(goal) > plain.share(goal)
        ours = f"{row.ours} (GD {plain.score(goal)})"
        yield row._replace(required=f"{row.required}, above GD", ours=ours, met=row.met and ahead)
        yield Runs(problem, "spgd", 30, quick).row(f"{name}, defaults", "", 1e-2, 29 / 30)


# Name, half the side of the box, rate, amplitude, period, candidates, iterations.
SPGD_SETTINGS = [
    ("ackley", 4, 0.001, 2.5, 5, 20, 500),
    ("peaks", 3, 0.01, 4.5, 5, 20, 2000),
    ("easom", 100, 0.01, 45, 10, 25, 2500),
    ("levi", 4, 0.002, 0.5, 15, 40, 2000),
    ("drop-wave", 4, 0.001, 0.5, 5, 10, 2000),
    ("rosenbrock", 3, 0.002, 3.5, 5, 20, 2000),
]


def agd_ngss(quick: bool) -> Iterator[Row]:
    claims = {"bohachevsky": 100, "booth": 100, "easom": 45.2, "ackley": 100, "rastrigin": 97.68}
    for (name, claim), required in zip(claims.items(), (0.99, 1, 0.452, 0.95, 0.9768), strict=True):
        yield Runs(named_problem(name), "agd-ngss", 200, quick).row(name, f"{claim} %", 1e-6, required)
    saddles = [("mccormick", (1.54719, 0.54719)), ("dixon-price", (1 / 3, 0)), ("beale", (0, 1))]
    for name, (x, y) in [*saddles, ("du", (0, 0)), ("du", (4 * np.e, 0))]:
        runs = Runs(named_problem(name), "agd-ngss", [(x, y)] * 2, quick)
        row = runs.row(f"{name} from the saddle ({x:.4g}, {y:.4g})", "escapes", 1e-6, 1)
        repeats = np.array_equal(runs.outcomes[0].x, runs.outcomes[1].x)
        yield row._replace(required=f"{row.required}, same twice", met=row.met and repeats)
    for rank in (1, 2, 3):
        runs = Runs(named_problem(f"low-rank-{rank}"), "agd-ngss", [np.zeros(3 * rank)], quick)
        yield runs.row(f"low-rank-{rank} from X = 0", "factorizes", 1e-6, 1)
    neuron = named_problem("fitzhugh-nagumo")
    starts = [(a, b) for a in np.linspace(-1, 1, 11) for b in np.linspace(-1, 1, 11)]
    yield Runs(neuron, "agd-ngss", starts, quick).row("fitzhugh-nagumo, 11×11 starts", "121/121", 1e-2, 0.95)


def rpcgb(quick: bool) -> Iterator[Row]:
    n = 500
    zeros, ones, alternating = np.zeros(n), np.ones(n), (-1.0) ** np.arange(1, n + 1)
    neumaier = named_problem("neumaier", n)
    yield Runs(neumaier, "cgb", [zeros], quick).value_row("1 neumaier from 0, CGB", "−1.06e6", -1e6)
    yield (
        Runs(neumaier, "rpcgb", [zeros], quick)
        .value_row("1 neumaier from 0", "−1.61e7", 0)
        ._replace(required="none; minimum −2.0958e7")
    )
    for number, name, start, words, paper, highest in [
        (2, "cosine-mixture", 0.5 * ones, "0.5", "−50", -49.9),
        (3, "inverted-cosine-wave", 4 * ones, "4", "−499", -340),
        (5, "zero-sum-rastrigin", 4 * alternating, "±4", "1.4e-11", 100),
    ]:
        problem = named_problem(name, n)
        yield Runs(problem, "rpcgb", [start], quick).row(f"{number} {name} from {words}", paper, 1e-2, 1)
        yield Runs(problem, "rpcgb", 3, quick).value_row(f"{number} {name}, random starts", "", highest)
    michalewicz = named_problem("epistatic-michalewicz", n)
    dense = Runs(michalewicz, "rpcgb", 3, quick, {"perturbation": "dense", "draws": 25})
    yield dense.value_row("4 epistatic-michalewicz, dense draws", "−176.72", -176.72)
    yield Runs(michalewicz, "rpcgb", 3, quick).value_row("4 epistatic-michalewicz", "", -270)
    chain = Runs(named_problem("cosine-chain", n), "rpcgb", 3, quick, {"draws": 10})
    row = chain.row("6 cosine-chain", "−4.0147", 1e-4, 1)
    never_below = bool(chain.values.min() >= best_of(chain.problem) - 1e-8)
    yield row._replace(required=f"{row.required}, never below", met=row.met and never_below)
    for name in ("cosine-mixture", "inverted-cosine-wave", "epistatic-michalewicz", "zero-sum-rastrigin"):
        yield _against_cgb(named_problem(name, 2), 20, quick)
    yield _against_cgb(named_problem("inverted-cosine-wave", n), 3, quick)


def _against_cgb(problem: Problem, starts: int, quick: bool) -> Row:
    path: list[Step] = []
    ours = Runs(problem, "rpcgb", starts, quick, options={"on_step": path.append})
    plain = Runs(problem, "cgb", starts, quick)
    feasible = all(problem.bounds.holds(step.x) and step.violation <= FEASIBLE for step in path)
    falling = all(b.value <= a.value or b.event == "start" for a, b in pairwise(path))
    met = feasible and falling and (quick or ours.values.mean() < plain.values.mean())
    required = "mean below CGB, feasible, never rising"
    result = f"{ours.score(None)} (CGB {plain.score(None)})"
    return Row(
        f"{problem.name}, n = {problem.dimension}, against CGB", "beats CGB", required, result, bool(met)
    )


def gd_sa(quick: bool) -> Iterator[Row]:
    rastrigin = named_problem("rastrigin")
    alone = Runs(rastrigin, "gd-sa", 100, quick, {"threshold": 0, "polish": 0})
    plain = Runs(rastrigin, "gd", 100, quick, {"rate": 0.01, "iterations": 1000})
    paper: dict[str, Any] = {"rate": 1, "temperature": 10, "threshold": 0.1, "polish": 0}
    for words, settings in (("paper's settings", paper), ("defaults", {})):
        runs = Runs(rastrigin, "gd-sa", 100, quick, settings)
        ours = f"{runs.score(None)} (line search {alone.score(None)}, GD {plain.score(None)})"
        met = runs.values.mean() <= 1.5 and (quick or runs.values.mean() < alone.values.mean())
        case, required = f"rastrigin, mean of 100, {words}", "≤ 1.5, below line search"
        yield Row(case, "4.25 (GD 37.76)", required, ours, bool(met), runs.compared())
    digits = named_problem("softmax")
    iterations = {"iterations": 100 if quick else 1000}
    runs = Runs(digits, "gd-sa", [digits.start], quick, {**paper, **iterations, "threshold": 1e-4})
    plain = Runs(digits, "gd", [digits.start], quick, {"rate": 0.01, **iterations})
    ours, met = f"{runs.score(None)} (GD {plain.score(None)})", runs.values[0] <= min(0.439, plain.values[0])
    yield Row("softmax, δ = 1e-4", "0.439 (GD 0.616)", "≤ 0.439, below GD", ours, bool(met), runs.compared())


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
            required = 0 if name == "rastrigin" else 0.9
            yield _until(problem, 1e-4, quick, starts=20 if required else 3).row(
                f"{name}, n = {problem.dimension}", "100 %", 1e-4, required
            )
    motor = Runs(named_problem("servomotor"), "nsgsp", 20, quick, {"restarts": 0})
    row = motor.row("servomotor", "J = 4.5712", 1e-4, 1)
    gains = all(abs(outcome.x - motor.problem.minimisers[0]).max() <= 0.01 for outcome in motor.outcomes)
    yield row._replace(required=f"{row.required} of 49.084914, K within 0.01", met=row.met and gains)


def nsgsp_constrained(quick: bool) -> Iterator[Row]:
    names = [f"constrained-{i}" for i in range(1, 6)]
    names += ["pressure-vessel", "spring", "speed-reducer", "three-bar-truss"]
    claims = [1.3861, 13.567, -30666, 680.64, 24.314, 7195.8, 0.011868, 2995.9, 263.6789]
    for name, claim in zip(names, claims, strict=True):
        problem = named_problem(name)
        tolerance = 1e-4 * abs(best_of(problem))
        row = _until(problem, tolerance, quick).row(name, str(claim), tolerance, 0.9)
        yield row._replace(required=f"≥ 90 % within 0.01 % of {best_of(problem):.7g}")


def _until(
    problem: Problem, tolerance: float, quick: bool, settings: dict[str, Any] | None = None, starts: int = 20
) -> Runs:
    """Runs that end on reaching the goal. Going on could not change whether they succeed."""
    return Runs(problem, "nsgsp", starts, quick, settings or {}, {"target": best_of(problem) + tolerance})


def speed(quick: bool) -> Iterator[Row]:
    ackley, rastrigin = named_problem("ackley"), named_problem("rastrigin")
    reference = {"rate": 0.001, "amplitude": 2.5, "candidates": 20, "iterations": 500}
    cases: list[tuple[str, float, float, Problem, str, Any, dict[str, Any]]] = [
        (
            "30 starts of SPGD on ackley, reference settings",
            1,
            1e-2,
            ackley.within([(-4, 4)]),
            "spgd",
            30,
            reference,
        ),
        ("30 starts of SPGD on ackley, defaults", 1, 1e-2, ackley, "spgd", 30, {}),
        (
            "AGD-nGSS on rastrigin, 50×50 starts",
            60,
            1e-6,
            rastrigin,
            "agd-ngss",
            grid_starts(rastrigin, 50),
            {},
        ),
    ]
    for name, coordinate in (("cosine-mixture", 0.5), ("inverted-cosine-wave", 4)):
        problem, start = named_problem(name, 9000), np.full(9000, coordinate)
        cases.append(
            (f"RPCGB on {name}, n = 9000, from {coordinate}", 5, 1e-2, problem, "rpcgb", [start], {})
        )
    for case, limit, tolerance, problem, method, starts, settings in cases:
        began = time.perf_counter()
        runs = Runs(problem, method, starts, quick, settings)
        seconds, goal = time.perf_counter() - began, best_of(problem) + tolerance
        ours = f"{seconds:.2f} s, {runs.score(goal)} within {tolerance:g}"
        yield Row(case, "", f"≤ {limit} s", ours, seconds <= limit and runs.share(goal) >= 0.95)


SECTIONS: dict[str, Callable[[bool], Iterator[Row]]] = {
    section.__name__.replace("_", "-"): section
    for section in (spgd, agd_ngss, rpcgb, gd_sa, nsgsp, nsgsp_constrained, speed)
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)}; default: all")
    names = parser.parse_args().sections or list(SECTIONS)
    for name in set(names) - set(SECTIONS):
        parser.error(f"there is no section {name!r}")
    missed = 0
    for name in names:
        columns = 5 if name == "speed" else len(HEADER)
        print(f"\n### {name}\n\n| {' | '.join(HEADER[:columns])} |\n|{' --- |' * columns}")
        for row in SECTIONS[name](False):
            cells = [*row[:4], "yes" if row.met else "NO", *row.comparison]
            print(f"| {' | '.join(cells[:columns])} |", flush=True)
            missed += not row.met
    print(f"\n{missed} requirements missed." if missed else "\nEvery requirement is met.")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
