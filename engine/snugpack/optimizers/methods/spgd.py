"""Steepest perturbed gradient descent."""

from dataclasses import dataclass
from itertools import cycle

from snugpack.arrays import Floats
from snugpack.optimizers.descent import Descent
from snugpack.optimizers.method import count, number
from snugpack.optimizers.methods.gd import Gd
from snugpack.optimizers.search import Reason, Search

_SHARES = (1 / 2, 1 / 8, 1 / 4, 1 / 16, 1 / 2, 1 / 64)  # of each side; no one amplitude suits every function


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
        amplitudes = cycle([self.amplitude or share * search.region.width for share in _SHARES])
        # A small gradient does not end the run: it may be a plateau or a local minimum.
        for iteration in range(1, self.iterations + 1):
            descent.step()
            if iteration % self.period == 0:
                offsets = next(amplitudes) * search.rng.uniform(-1, 1, (self.candidates, len(x)))
                candidates = search.bounds.clip(descent.x + offsets)
                values = search.values(candidates)
                best = values.argmin()
                if values[best] <= descent.value:
                    descent.place(candidates[best].copy(), float(values[best]))
                    search.visit(descent.x, descent.value, "perturbation")
        return "iterations"
