"""Simulated annealing with Gaussian moves and geometric cooling."""

from dataclasses import dataclass

from snugpack.arrays import Floats
from snugpack.optimizers.method import Method, count, number
from snugpack.optimizers.search import Reason, Search


@dataclass(frozen=True, kw_only=True)
class SimulatedAnnealing(Method):
    name = "simulated-annealing"
    label = "Simulated annealing"
    summary = "Random moves, uphill ones ever more rarely; no gradient"

    iterations: int = count(4000, "Moves tried.")
    temperature: float | None = number(None, "First temperature. Automatic: the spread of f over the bounds.")
    cooling: float = number(1e-6, "Last temperature as a share of the first.", highest=1)
    reach: float | None = number(None, "Deviation of the first moves. Automatic: a quarter of each side.")

    def run(self, search: Search, x: Floats, value: float) -> Reason:
        temperature = self.temperature or search.value_spread()
        reach = self.reach or search.region.width / 4
        for iteration in range(self.iterations):
            heat = self.cooling ** (iteration / self.iterations)
            # Near a minimum, the region that a temperature can reach shrinks with its square root.
            trial = search.bounds.clip(x + reach * heat**0.5 * search.rng.standard_normal(len(x)))
            trial_value = search.value(trial)
            if trial_value - value <= temperature * heat * search.rng.exponential():
                search.visit(trial, trial_value, "annealing move" if trial_value > value else "step")
                x, value = trial, trial_value
        return "iterations"
