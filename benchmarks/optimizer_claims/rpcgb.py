"""RPCGB on its paper's six problems, and against CGB."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from snugpack.optimizers.search import Step
from snugpack.problems import named_problem
from snugpack.problems.problem import FEASIBLE, Problem

from .runs import Row, Runs, best_of


def rpcgb(quick: bool) -> Iterator[Row]:
    n = 500
    zeros, ones, alternating = np.zeros(n), np.ones(n), (-1.0) ** np.arange(1, n + 1)
    neumaier = named_problem("neumaier", n)
    yield Runs(neumaier, "cgb", [zeros], quick).value_row("1 neumaier from 0, CGB", "−1.06e6", -1e6)
    yield Runs(neumaier, "rpcgb", [zeros], quick).value_row("1 neumaier from 0", "−1.61e7", 0)
    for number, name, start, words, paper, highest in [
        (2, "cosine-mixture", 0.5 * ones, "0.5", "−50", -49.9),
        (3, "inverted-cosine-wave", 4 * ones, "4", "−499", -340),
        (5, "zero-sum-rastrigin", 4 * alternating, "±4", "1.4e-11", 100),
    ]:
        problem = named_problem(name, n)
        runs = Runs(problem, "rpcgb", [start], quick, options=_until(best_of(problem) + 1e-2, quick))
        yield runs.row(f"{number} {name} from {words}", paper, 1e-2, 1)
        if quick and problem.constrained:  # projecting each draw takes seconds
            continue
        runs = Runs(problem, "rpcgb", 3, quick, options=_until(highest, quick))
        yield runs.value_row(f"{number} {name}, random starts", "", highest)
    michalewicz = named_problem("epistatic-michalewicz", n)
    dense = Runs(michalewicz, "rpcgb", 3, quick, {"perturbation": "dense", "draws": 25})
    yield dense.value_row("4 epistatic-michalewicz, dense draws", "−176.72", -176.72)
    yield Runs(michalewicz, "rpcgb", 3, quick).value_row("4 epistatic-michalewicz", "", -270)
    chain = Runs(named_problem("cosine-chain", n), "rpcgb", 3, quick, {"draws": 10})
    row = chain.row("6 cosine-chain", "−4.0147", 1e-4, 1)
    never_below = bool(chain.values.min() >= best_of(chain.problem) - 1e-8)
    yield row._replace(holds=row.holds and never_below)
    for name in ("cosine-mixture", "inverted-cosine-wave", "epistatic-michalewicz", "zero-sum-rastrigin"):
        yield _against_cgb(named_problem(name, 2), 20, quick)
    yield _against_cgb(named_problem("inverted-cosine-wave", n), 3, quick)


def _until(goal: float, quick: bool) -> dict[str, float]:
    return {"target": goal} if quick else {}


def _against_cgb(problem: Problem, starts: int, quick: bool) -> Row:
    path: list[Step] = []
    ours = Runs(problem, "rpcgb", starts, quick, options={"on_step": path.append})
    plain = Runs(problem, "cgb", starts, quick)
    feasible = all(problem.bounds.holds(step.x) and step.violation <= FEASIBLE for step in path)
    falling = all(b.value <= a.value or b.event == "start" for a, b in pairwise(path))
    holds = feasible and falling and (quick or ours.values.mean() < plain.values.mean())
    result = f"{ours.score(None)} (CGB {plain.score(None)})"
    return Row(f"{problem.name}, n = {problem.dimension}, against CGB", "beats CGB", "", result, bool(holds))
