"""Getting more parts into the container."""

import math
from collections import Counter

import numpy as np

from snugpack.proxy.scene import Arrangement
from snugpack.search.strategies.strategy import SearchState, Strategy
from snugpack.search.tuning import INSERT


class Insert(Strategy):
    def __init__(self, state: SearchState) -> None:
        super().__init__(state)
        self._batch = self.proxy.part_count
        self._refusals: Counter[int] = Counter()  # by item

    def wants_turn(self, best: Arrangement) -> bool:
        has_time = self.budget.progress < INSERT.time_share or math.isinf(self.proxy.capacity)
        return has_time and not best.present[self.state.placeable].all()

    def step(self, best: Arrangement) -> Arrangement | None:
        """Add parts, most wanted first. One that has been refused before may push out lesser ones."""
        proxy, separator = self.proxy, self.separator
        absent = self.state.placeable[~best.present[self.state.placeable]]
        refusals = np.array([self._refusals[id(proxy.items[body])] for body in absent])
        absent = absent[np.lexsort((-proxy.volumes[absent], proxy.priority_levels[absent], refusals))]
        room = proxy.capacity - proxy.volumes[best.present[: proxy.part_count]].sum()
        entering = absent[
            : max(1, min(self._batch, np.searchsorted(proxy.volumes[absent].cumsum(), room / 2)))
        ]
        trial = best.copy()
        if math.isinf(proxy.capacity):
            trial.size[2] += (
                2 * proxy.radii[entering].max() + proxy.volumes[entering].sum() * 5 / trial.size[:2].prod()
            )
        else:
            trial.size[:] = proxy.limits
        if refusals.min() > 0 and separator.random.random() < 0.6:
            self._make_way(trial, entering[0])
        separator.insert(trial, entering)
        outcome = separator.separate(
            trial, INSERT.patience_for_many if len(entering) > 1 else INSERT.patience_for_one
        )
        self._batch = len(entering) * 2 if outcome.is_clear else max(1, len(entering) // 2)
        if not outcome.is_clear and len(entering) == 1:
            self._refusals[id(proxy.items[entering[0]])] += 1
        return outcome.arrangement if outcome.is_clear else None

    def _make_way(self, trial: Arrangement, body: int) -> None:
        """Take out parts that together are worth less than this one."""
        proxy, worth = self.proxy, self.proxy.volumes[body]
        levels = proxy.priority_levels - proxy.priority_levels[body]
        present = np.flatnonzero((trial.present & proxy.movable)[: proxy.part_count])
        for other in self.separator.random.permutation(present):
            if worth > 0 and (
                levels[other] > 0 or (levels[other] == 0 and proxy.volumes[other] < worth - 1e-6)
            ):
                trial.present[other] = False
                worth -= proxy.volumes[other] * (0.5 if levels[other] > 0 else 1)
