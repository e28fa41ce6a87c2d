"""Random perturbation of the conditional gradient method with bisection."""

import math
from dataclasses import dataclass

import numpy as np

from snugpack.arrays import Floats
from snugpack.optimizers.method import choice, count, number
from snugpack.optimizers.methods.cgb import Cgb
from snugpack.optimizers.polytope import Polytope
from snugpack.optimizers.search import Reason, Search

_FEW_DIMENSIONS = 10  # above this, a draw that moves every variable is all but never accepted


@dataclass(frozen=True, kw_only=True)
class Rpcgb(Cgb):
    name = "rpcgb"
    label = "RPCGB"
    summary = "CGB with random feasible perturbations; linear constraints, thousands of variables"

    perturbation: str = choice(
        ("mixed", "coordinate", "dense"),
        "A draw moves one variable, or all. Mixed: both kinds up to 10 dimensions, the first above.",
    )
    draws: int | None = count(
        None, "Draws in each iteration. Automatic: one for each variable, at least 25.", highest=100_000
    )
    spread: float | None = number(None, "Deviation of the draws, √b. Automatic: a quarter of each side.")
    warm_up: int = count(10, "Iterations without draws, unless the descent stalls sooner.", lowest=0)

    def run(self, search: Search, x: Floats, value: float) -> Reason:
        problem, polytope = search.problem, Polytope(search.problem)
        few = len(x) <= _FEW_DIMENSIONS
        by_terms = problem.terms is not None and not problem.constrained and not few
        spread = np.full(len(x), self.spread) if self.spread else search.region.width / 4
        draws = self.draws or max(25, len(x) if by_terms else min(len(x), 500))
        at_rest = False
        for iteration in range(self.iterations):
            moved = None if at_rest else self.step(search, polytope, x, value)
            x, value = moved or (x, value)
            # Early draws scatter the variables over local minima that the long first steps would cross.
            if moved and iteration < self.warm_up:
                continue
            before, deviation = value, spread / math.sqrt(math.log(iteration + 2))
            if self.perturbation == "dense" or (self.perturbation == "mixed" and few):
                x, value = _dense_draws(search, polytope, x, value, deviation, draws)
            if self.perturbation != "dense" and by_terms:
                x, value = _draws_by_terms(search, x, value, deviation, draws)
            elif self.perturbation != "dense":
                x, value = _coordinate_draws(search, polytope, x, value, deviation, draws)
            if value < before:
                search.visit(x, value, "perturbation")
            at_rest = not moved and value == before
        return "iterations"


def _dense_draws(
    search: Search, polytope: Polytope, x: Floats, value: float, deviation: Floats, draws: int
) -> tuple[Floats, float]:
    centre = x
    for _ in range(draws):
        trial = polytope.project(centre + deviation * search.rng.standard_normal(len(x)))
        if trial is not None and (trial_value := search.value(trial)) < value:
            x, value = trial, trial_value
    return x, value


def _coordinate_draws(
    search: Search, polytope: Polytope, x: Floats, value: float, deviation: Floats, draws: int
) -> tuple[Floats, float]:
    axes = search.rng.integers(len(x), size=draws)
    for axis, move in zip(axes, deviation[axes] * search.rng.standard_normal(draws), strict=True):
        drawn = x.copy()
        drawn[axis] += move
        trial = polytope.project(drawn)
        if trial is not None and (trial_value := search.value(trial)) < value:
            x, value = trial, trial_value
    return x, value


def _draws_by_terms(
    search: Search, x: Floats, value: float, deviation: Floats, draws: int
) -> tuple[Floats, float]:
    """One-coordinate draws in bulk: variables three apart share no term, so one pass judges them all."""
    terms, n, improved = search.problem.terms, len(x), x
    assert terms is not None
    for done in range(0, draws, n):
        drawn = search.rng.permutation(n) < draws - done
        for offset in np.unique(np.flatnonzero(drawn) % 3):
            moving = drawn & (np.arange(n) % 3 == offset)
            trial = improved.copy()
            trial[moving] += deviation[moving] * search.rng.standard_normal(moving.sum())
            trial = search.bounds.clip(trial)
            search.spend(2)
            change = np.convolve(terms(trial) - terms(improved), np.ones(3), "same")
            improved = np.where(change < 0, trial, improved)
    improved_value = search.value(improved)
    return (improved, improved_value) if improved_value < value else (x, value)
