"""Runs of one method from many starts, and the rows of a table that they give."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from snugpack.optimizers.driver import random_start, solve
from snugpack.problems.problem import Problem

RIVALS = ("differential-evolution", "dual-annealing")


class Row(NamedTuple):
    case: str
    paper: str
    within: str  # how near the minimum a run must end to be counted; empty where `ours` is a mean
    ours: str
    holds: bool  # whether the result is as good as the method is known to be
    comparison: Sequence[str] = ("", "", "")  # the budget of evaluations, and each rival's score


@dataclass
class Runs:
    """One method from several starts. With `quick`, from the first only and without scipy."""

    problem: Problem
    method: str
    starts: int | Sequence[Any]  # a number of random ones, or the points
    quick: bool
    parameters: dict[str, Any] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        given = self.starts
        points = [random_start(self.problem, i) for i in range(given)] if isinstance(given, int) else given
        self.points = list(points)[: 1 if self.quick else None]
        self.outcomes = [
            solve(self.problem, self.method, self.parameters, start=start, seed=seed, **self.options)
            for seed, start in enumerate(self.points)
        ]
        self.values = np.array([outcome.value for outcome in self.outcomes])

    def successes(self, goal: float) -> int:
        return sum(outcome.reaches(goal, 0) for outcome in self.outcomes)

    def share(self, goal: float) -> float:
        return self.successes(goal) / len(self.outcomes)

    def score(self, goal: float | None) -> str:
        """How many runs reached the goal, or without one their mean value."""
        if goal is None:
            return f"{round(self.values.mean(), 6) + 0:.5g}"
        return f"{self.successes(goal)}/{len(self.outcomes)}"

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

    def row(self, case: str, paper: str, tolerance: float, least_share: float) -> Row:
        goal = best_of(self.problem) + tolerance
        holds = self.share(goal) >= least_share
        return Row(case, paper, f"{tolerance:.2g}", self.score(goal), holds, self.compared(goal))

    def value_row(self, case: str, paper: str, highest: float) -> Row:
        return Row(case, paper, "", self.score(None), bool(self.values.max() <= highest), self.compared())


def best_of(problem: Problem) -> float:
    assert problem.minimum is not None
    return problem.minimum
