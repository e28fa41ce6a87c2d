"""AGD-nGSS: success rates, saddles, the factorization and the neuron fit."""

import math
from collections.abc import Iterator

import numpy as np

from snugpack.optimizers import solve
from snugpack.problems import named_problem

from .runs import Row, Runs


def agd_ngss(quick: bool) -> Iterator[Row]:
    claims = {"bohachevsky": 100, "booth": 100, "easom": 45.2, "ackley": 100, "rastrigin": 97.68}
    for (name, claim), least_share in zip(claims.items(), (0.99, 1, 0.452, 0.95, 0.9768), strict=True):
        yield Runs(named_problem(name), "agd-ngss", 200, quick).row(name, f"{claim} %", 1e-6, least_share)
    saddles = [("mccormick", (1.54719, 0.54719)), ("dixon-price", (1 / 3, 0)), ("beale", (0, 1))]
    for name, (x, y) in [*saddles, ("du", (0, 0)), ("du", (4 * math.e, 0))]:
        runs = Runs(named_problem(name), "agd-ngss", [(x, y)] * 2, quick)
        row = runs.row(f"{name} from the saddle ({x:.4g}, {y:.4g})", "escapes", 1e-6, 1)
        repeats = np.array_equal(runs.outcomes[0].x, solve(runs.problem, "agd-ngss", start=(x, y), seed=1).x)
        yield row._replace(holds=row.holds and repeats)
    for rank in (1, 2, 3):
        runs = Runs(named_problem(f"low-rank-{rank}"), "agd-ngss", [np.zeros(3 * rank)], quick)
        yield runs.row(f"low-rank-{rank} from X = 0", "factorizes", 1e-6, 1)
    neuron = named_problem("fitzhugh-nagumo")
    starts = [(a, b) for a in np.linspace(-1, 1, 11) for b in np.linspace(-1, 1, 11)]
    yield Runs(neuron, "agd-ngss", starts, quick).row("fitzhugh-nagumo, 11×11 starts", "121/121", 1e-2, 0.95)
