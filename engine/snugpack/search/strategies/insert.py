"""Getting more parts into the container."""

import math
from collections import Counter

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.proxy.scene import JOINT_TURN, Arrangement
from snugpack.search.strategies.strategy import SearchState, Strategy
from snugpack.search.tuning import INSERT


class Insert(Strategy):
    def __init__(self, state: SearchState) -> None:
        super().__init__(state)
        self._batch = self.proxy.part_count
        self._refusals: Counter[int] = Counter()  # by item

    def wants_turn(self, best: Arrangement) -> bool:
        has_time = self.budget.progress < INSERT.time_share or (
            math.isinf(self.proxy.capacity) and not self._refusals
        )
        if self._refusals and self.proxy.chains.links and self.random.random() < INSERT.routing_share:
            return False
        return has_time and len(self._waiting(best)) > 0

    def step(self, best: Arrangement) -> Arrangement | None:
        """Add parts, most wanted first. One that has been refused before may push out lesser ones."""
        proxy, separator = self.proxy, self.separator
        absent = self._waiting(best)
        refusals = np.array([self._refusals[id(proxy.items[body])] for body in absent])
        absent = absent[np.lexsort((-proxy.volumes[absent], proxy.priority_levels[absent], refusals))]
        room = proxy.capacity - proxy.volumes[best.present[: proxy.part_count]].sum()
        entering = absent[
            : max(1, min(self._batch, np.searchsorted(proxy.volumes[absent].cumsum(), room / 2)))
        ]
        trial = proxy.resized(best, self._size_for(best.size, entering))
        if len(entering) == len(absent) > 1:
            entering = self._with_riders(entering)
        proxy.chains.unthread(trial)
        was_refused = refusals.min() > 0
        if was_refused and proxy.is_mounted[entering[0]] and self.random.random() < INSERT.first_choice_share:
            self._give_first_choice(trial, entering)
        else:
            if was_refused and self.random.random() < INSERT.eviction_share:
                self._make_way(trial, entering[0])
            separator.insert(trial, entering)
        outcome = separator.separate(
            trial, INSERT.patience_for_many if len(entering) > 1 else INSERT.patience_for_one
        )
        self._batch = len(entering) * 2 if outcome.is_clear else max(1, len(entering) // 2)
        if not outcome.is_clear and len(entering) == 1:
            self._refusals[id(proxy.items[entering[0]])] += 1
            if refusals.min() >= INSERT.refusals_when_square:
                separator.turning[entering] = np.maximum(separator.turning[entering], JOINT_TURN)
        return outcome.arrangement if outcome.is_clear else None

    def _waiting(self, best: Arrangement) -> Integers:
        """A part that is mounted on another waits for that one."""
        absent = self.state.placeable[~best.present[self.state.placeable]]
        return absent[np.append(best.present, True)[self.proxy.parents[absent]]]

    def _with_riders(self, bodies: Integers) -> Integers:
        """And those that are mounted on them, so that the first layout to be proven may be complete."""
        riders = [rider for body in bodies for rider in self.proxy.carried_by(body)]
        return np.concatenate([bodies, np.intersect1d(self.state.placeable, riders).astype(np.int64)])

    def _size_for(self, size: Floats, entering: Integers) -> Floats:
        """Each open side makes room for the longest of them, and the top for five times their volume."""
        proxy = self.proxy
        longest = 2 * max(proxy.radii[[body, *proxy.carried_by(body)]].sum() for body in entering)
        size = np.where(np.isinf(proxy.max_size), size + longest, proxy.max_size)
        size[2] += 5 * proxy.volumes[entering].sum() / size[:2].prod() * math.isinf(proxy.capacity)
        return size

    def _give_first_choice(self, trial: Arrangement, entering: Integers) -> None:
        """Put these in first, and then the others again, largest first.

        A mounted part may fit in one place only, which a part that has other places has taken.
        """
        proxy = self.proxy
        others = np.flatnonzero((trial.present & proxy.movable)[: proxy.part_count])
        others = others[np.argsort(-proxy.volumes[others])]
        self.separator.insert(trial, np.concatenate([entering, others]))

    def _make_way(self, trial: Arrangement, body: int) -> None:
        """Take out parts that together are worth less than this one."""
        proxy, worth = self.proxy, self.proxy.volumes[body]
        levels = proxy.priority_levels - proxy.priority_levels[body]
        present = np.flatnonzero((trial.present & proxy.movable)[: proxy.part_count])
        for other in self.separator.random.permutation(present):
            if (
                worth > 0
                and body not in proxy.carried_by(other)
                and (levels[other] > 0 or (levels[other] == 0 and proxy.volumes[other] < worth - 1e-6))
            ):
                proxy.take_out(trial, other)
                worth -= proxy.volumes[other] * (0.5 if levels[other] > 0 else 1)
