"""What the tab runs: methods from one start, or from many. A lane fills these while the plots read them."""

import csv
import io
import math
from array import array
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, get_args

import numpy as np

from snugpack.frontend import Floats, Records
from snugpack.optimizers.frontend import (
    FEASIBLE,
    Event,
    Outcome,
    Problem,
    Step,
    grid_starts,
    random_start,
    rank,
    run_seed,
    solve,
)

EVENTS: tuple[Event, ...] = get_args(Event)
_ROW = np.dtype([(name, float) for name in ("x", "y", "value", "best", "evaluations", "event")])


@dataclass(frozen=True)
class Entrant:
    """A method as it was set up when the run began."""

    name: str
    label: str
    colour: str
    parameters: dict[str, Any]


class Trace:
    """One method's path."""

    def __init__(self, entrant: Entrant) -> None:
        self.entrant = entrant
        self.outcome: Outcome | None = None
        self.best: Step | None = None
        self.evaluations = 0
        self._numbers = array("d")

    def add(self, step: Step) -> None:
        if not self.best or rank(step.value, step.violation) < rank(self.best.value, self.best.violation):
            self.best = step
        best = self.best.value if self.best.violation <= FEASIBLE else math.nan
        self._numbers.fromlist([*step.x[:2], step.value, best, step.evaluations, EVENTS.index(step.event)])
        self.evaluations = step.evaluations

    def rows(self, until: float = math.inf) -> Records:
        """A copy of the path up to this many evaluations, safe to take while it grows."""
        rows = np.frombuffer(self._numbers.tobytes(), _ROW)
        return rows[rows["evaluations"] <= until]


@dataclass
class Comparison:
    problem: Problem
    traces: list[Trace]
    start: Floats
    seed: int

    def run(self, should_stop: Callable[[], bool]) -> None:
        for trace in self.traces:
            if should_stop():
                return
            trace.outcome = solve(
                self.problem,
                trace.entrant.name,
                trace.entrant.parameters,
                start=self.start,
                seed=self.seed,
                should_stop=should_stop,
                on_step=trace.add,
            )
            trace.evaluations = trace.outcome.evaluations

    def best(self) -> Step | None:
        steps = [trace.best for trace in self.traces if trace.best]
        return min(steps, key=lambda step: rank(step.value, step.violation), default=None)

    def reference(self) -> float:
        """What gaps are measured from: the known minimum, or else the best value found."""
        if self.problem.minimum is not None:
            return self.problem.minimum
        best = self.best()
        return best.value if best else math.nan

    def csv(self) -> bytes:
        runs = [
            (trace.entrant, self.seed, self.start, trace.outcome) for trace in self.traces if trace.outcome
        ]
        return _csv(self.problem, self.reference(), runs)


@dataclass
class Study:
    problem: Problem
    entrants: list[Entrant]
    count: int  # a square number
    seed: int
    # For each finished start, the start and every method's outcome. A stopped study stays a fair one.
    rounds: list[tuple[Floats, list[Outcome]]] = field(default_factory=list)
    runs_done: int = 0

    def run(self, should_stop: Callable[[], bool]) -> None:
        grid = None
        if self.problem.dimension == 2:
            grid = np.random.default_rng(self.seed).permutation(
                grid_starts(self.problem, math.isqrt(self.count))
            )
        for index in range(self.count):
            seed = run_seed(self.seed, index)
            start = random_start(self.problem, seed) if grid is None else grid[index]
            outcomes = []
            for entrant in self.entrants:
                name, parameters = entrant.name, entrant.parameters
                outcomes.append(
                    solve(self.problem, name, parameters, start=start, seed=seed, should_stop=should_stop)
                )
                if should_stop():
                    return
                self.runs_done += 1
            self.rounds.append((start, outcomes))

    def reference(self) -> float:
        if self.problem.minimum is not None:
            return self.problem.minimum
        return min(
            (run.value for _, runs in self.rounds[:] for run in runs if run.is_valid), default=math.nan
        )

    def csv(self) -> bytes:
        runs = [
            (entrant, run_seed(self.seed, index), start, outcome)
            for index, (start, outcomes) in enumerate(self.rounds[:])
            for entrant, outcome in zip(self.entrants, outcomes, strict=True)
        ]
        return _csv(self.problem, self.reference(), runs)


def _csv(problem: Problem, reference: float, runs: Iterable[tuple[Entrant, int, Floats, Outcome]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    points = [f"{kind}_{axis + 1}" for kind in ("start", "x") for axis in range(problem.dimension)]
    heads = ["problem", "method", "parameters", "seed", "value", "gap", "violation", "evaluations", "seconds"]
    writer.writerow([*heads, "reason", *points])
    for entrant, seed, start, run in runs:
        parameters = " ".join(f"{name}={value}" for name, value in entrant.parameters.items())
        figures = [run.value, run.value - reference, run.violation, run.evaluations, run.seconds]
        finite = [figure if math.isfinite(figure) else "" for figure in figures]
        writer.writerow([problem.name, entrant.name, parameters, seed, *finite, run.reason, *start, *run.x])
    return text.getvalue().encode()
