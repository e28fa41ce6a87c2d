"""Steepest perturbed gradient descent."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count as counting

import numpy as np

from snugpack.arrays import Floats
from snugpack.optimizers.descent import Descent
from snugpack.optimizers.method import count, number
from snugpack.optimizers.methods.gd import Gd
from snugpack.optimizers.search import Reason, Search

_SHARES = (1 / 2, 1 / 8, 1 / 4, 1 / 16, 1 / 2, 1 / 64)  # of each side; no one amplitude suits every function
_NUMBERS_AT_ONCE = 4096


@dataclass(frozen=True, kw_only=True)
class Spgd(Gd):
    name = "spgd"
    label = "SPGD"
    summary = "Gradient descent that regularly jumps to the best of many random neighbours"

    amplitude: float | None = number(
        None,
        "How far candidates lie along each axis. Automatic: from a half to a 64th of each side, in turn.",
    )
    period: int = count(5, "Iterations between two perturbations.")
    candidates: int = count(40, "Points drawn in each perturbation.", highest=10_000)

    def run(self, search: Search, x: Floats, value: float) -> Reason:
        descent = Descent(search, x, value, self.rate, self.tolerance)
        offsets = self._offsets(search)
        # A small gradient does not end the run: it may be a plateau or a local minimum.
        for iteration in range(1, self.iterations + 1):
            descent.step()
            if iteration % self.period == 0:
                candidates = search.bounds.clip(descent.x + next(offsets))
                values = search.values(candidates)
                best = values.argmin()
                if values[best] <= descent.value:
                    descent.place(candidates[best].copy(), float(values[best]))
                    search.visit(descent.x, descent.value, "perturbation")
        return "iterations"

    def _offsets(self, search: Search) -> Iterator[Floats]:
        """For each perturbation, where the candidates lie. Small ones are drawn many rounds at a time."""
        width = search.region.width
        amplitudes = np.full((1, len(width)), self.amplitude) if self.amplitude else np.outer(_SHARES, width)
        rounds = max(1, _NUMBERS_AT_ONCE // (self.candidates * len(width)))
        for first in counting(0, rounds):
            reach = amplitudes[np.arange(first, first + rounds) % len(amplitudes), None]
            yield from reach * search.rng.uniform(-1, 1, (rounds, self.candidates, len(width)))
