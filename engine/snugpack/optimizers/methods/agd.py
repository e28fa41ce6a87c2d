"""Accelerated gradient descent with a golden-section step, as in Escosio and Mendoza's AGD-nGSS."""

import math
from dataclasses import dataclass

import numpy as np

from snugpack.arrays import Floats
from snugpack.optimizers.golden_section import golden_line, shrinks
from snugpack.optimizers.method import Method, count, number
from snugpack.optimizers.search import Reason, Search

NEGLIGIBLE = 1e-8  # a move below this share of the region's diagonal is no progress
_LINE_CUTS = shrinks(1e-6)
_SMALLEST_RATE = 1e-12


@dataclass(frozen=True, kw_only=True)
class Agd(Method):
    name = "agd"
    label = "AGD"
    summary = "Gradient descent with momentum and a golden-section line search"

    iterations: int = count(1500, "Descent steps and local searches.")
    momentum: float = number(0.05, "Weight of the last move, 1 − θ.", highest=1, zero=True)
    largest_rate: float = number(1.0, "The line search tries steps up to this many gradients long.")
    tolerance: float = number(1e-4, "A gradient shorter than this counts as zero.", zero=True)

    def run(self, search: Search, x: Floats, value: float) -> Reason:
        velocity, stalled, steps = np.zeros(len(x)), False, 0
        for _ in range(self.iterations):
            if stalled or self.is_crawling(steps):
                steps = 0
                if moved := self.escape(search, x, value):
                    (x, value), velocity, stalled = moved, np.zeros(len(x)), False
                elif stalled:
                    return "converged"
            elif moved := self._descend(search, x, value, velocity):
                velocity, steps = moved[0] - x, steps + 1
                stalled = math.sqrt(velocity.dot(velocity)) < NEGLIGIBLE * search.region.diagonal
                x, value = moved
                search.visit(x, value)
            else:
                stalled = True
        return "iterations"

    def is_crawling(self, steps: int) -> bool:
        return False

    def escape(self, search: Search, x: Floats, value: float) -> tuple[Floats, float] | None:
        """Where to go on from when descent has stalled. Plain AGD has nowhere."""
        return None

    def _descend(
        self, search: Search, x: Floats, value: float, velocity: Floats
    ) -> tuple[Floats, float] | None:
        clip, gradient = search.bounds.clip, search.gradient(x)
        if math.sqrt(gradient.dot(gradient)) <= self.tolerance:
            return None
        if search.bounds.holds(x - self.largest_rate * gradient):  # no need to clip each trial
            rate = golden_line(lambda t: search.value(x - t * gradient), self.largest_rate, _LINE_CUTS)
        else:
            rate = golden_line(lambda t: search.value(clip(x - t * gradient)), self.largest_rate, _LINE_CUTS)
        ahead = clip(x + self.momentum * velocity)
        trial = clip(ahead - rate * (search.gradient(ahead) if velocity.any() else gradient))
        # Golden section can go uphill on a wavy line; a short enough plain step cannot.
        while (trial_value := search.value(trial)) >= value:
            if rate < _SMALLEST_RATE * self.largest_rate:
                return None
            trial = clip(x - rate * gradient)
            rate /= 2
        return trial, trial_value
