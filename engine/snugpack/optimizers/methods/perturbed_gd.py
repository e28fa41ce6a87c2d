"""Perturbed gradient descent, after Jin, Ge, Netrapalli, Kakade and Jordan (2017)."""

from dataclasses import dataclass

import numpy as np

from snugpack.arrays import Floats
from snugpack.optimizers.descent import Descent
from snugpack.optimizers.method import count, number
from snugpack.optimizers.methods.gd import Gd
from snugpack.optimizers.search import Reason, Search


@dataclass(frozen=True, kw_only=True)
class PerturbedGd(Gd):
    name = "perturbed-gd"
    label = "Perturbed GD"
    summary = "Gradient descent with one blind random kick whenever it comes to rest"

    tolerance: float = number(1e-4, "A gradient shorter than this counts as zero.", zero=True)
    radius: float | None = number(None, "Radius of the ball of kicks. Automatic: a tenth of each side.")
    period: int = count(10, "Fewest iterations between two kicks.")

    def run(self, search: Search, x: Floats, value: float) -> Reason:
        descent = Descent(search, x, value, self.rate, self.tolerance)
        radius = self.radius or search.region.width / 10
        next_kick = 0
        for iteration in range(self.iterations):
            descent.step()
            if descent.at_rest and iteration >= next_kick:
                direction = search.rng.standard_normal(len(x))
                length = search.rng.random() ** (1 / len(x)) / np.linalg.norm(direction)
                kicked = search.bounds.clip(descent.x + radius * length * direction)
                descent.place(kicked, search.value(kicked))
                search.visit(descent.x, descent.value, "perturbation")
                next_kick = iteration + self.period
        return "iterations"
