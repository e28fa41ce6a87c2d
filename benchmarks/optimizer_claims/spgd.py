"""SPGD on six functions, with the reference settings and with the defaults."""

from collections.abc import Iterator

from snugpack.problems import named_problem

from .runs import Row, Runs, best_of

# Name, half the side of the box, rate, amplitude, period, candidates, iterations.
SPGD_SETTINGS = [
    ("ackley", 4, 0.001, 2.5, 5, 20, 500),
    ("peaks", 3, 0.01, 4.5, 5, 20, 2000),
    ("easom", 100, 0.01, 45, 10, 25, 2500),
    ("levi", 4, 0.002, 0.5, 15, 40, 2000),
    ("drop-wave", 4, 0.001, 0.5, 5, 10, 2000),
    ("rosenbrock", 3, 0.002, 3.5, 5, 20, 2000),
]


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
        yield row._replace(ours=ours, holds=row.holds and ahead)
        yield Runs(problem, "spgd", 30, quick).row(f"{name}, defaults", "", 1e-2, 29 / 30)
