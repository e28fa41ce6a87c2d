"""GD-SA on Rastrigin's function and on the softmax classifier."""

from collections.abc import Iterator
from typing import Any

from snugpack.problems import named_problem

from .runs import Row, Runs


def gd_sa(quick: bool) -> Iterator[Row]:
    rastrigin = named_problem("rastrigin")
    alone = Runs(rastrigin, "gd-sa", 100, quick, {"threshold": 0, "polish": 0})
    plain = Runs(rastrigin, "gd", 100, quick, {"rate": 0.01, "iterations": 1000})
    paper: dict[str, Any] = {"rate": 1, "temperature": 10, "threshold": 0.1, "polish": 0}
    for words, settings in (("paper's settings", paper), ("defaults", {})):
        runs = Runs(rastrigin, "gd-sa", 100, quick, settings)
        ours = f"{runs.score(None)} (line search {alone.score(None)}, GD {plain.score(None)})"
        holds = runs.values.mean() <= 1.5 and (quick or runs.values.mean() < alone.values.mean())
        case = f"rastrigin, mean of 100, {words}"
        yield Row(case, "4.25 (GD 37.76)", "", ours, bool(holds), runs.compared())
    digits = named_problem("softmax")
    iterations = {"iterations": 100 if quick else 1000}
    runs = Runs(digits, "gd-sa", [digits.start], quick, {**paper, **iterations, "threshold": 1e-4})
    plain = Runs(digits, "gd", [digits.start], quick, {"rate": 0.01, **iterations})
    ours = f"{runs.score(None)} (GD {plain.score(None)})"
    holds = runs.values[0] <= min(0.439, plain.values[0])
    yield Row("softmax, δ = 1e-4", "0.439 (GD 0.616)", "", ours, bool(holds), runs.compared())
