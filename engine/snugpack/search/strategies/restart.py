"""Choosing which arrangement to shrink.

Shrinking gains most within seconds, and where it ends is largely luck. So when it stalls, it begins
again: from the loose pile, or from the best arrangement after a random walk. The last of the time goes to
the best.
"""

import math

from snugpack.proxy.scene import Arrangement
from snugpack.search.decompress import decompressed
from snugpack.search.strategies.shrink import Shrink
from snugpack.search.strategies.strategy import SearchState, Strategy
from snugpack.search.tuning import RESTART, SHRINK


class Restart(Strategy):
    """Runs one `Shrink` after another."""

    def __init__(self, state: SearchState) -> None:
        super().__init__(state)
        self._loose: Arrangement | None = None  # where fresh starts go back to
        self._shrink = Shrink(state)
        self._notable_score, self._notable_round = math.inf, 0

    def reset(self) -> None:
        self._shrink.reset()

    def step(self, best: Arrangement) -> Arrangement:
        if self._shrink.own is None:
            self._loose = best if self.state.is_loose else None
            self._begin(best, SHRINK.first_stride)
        score = self.proxy.score(self._shrink.own or best)
        behind = score - self.proxy.score(best)
        if score < self._notable_score - RESTART.notable_gain:
            self._notable_score, self._notable_round = score, self.budget.rounds
        patience = RESTART.patiences[(behind < RESTART.far_behind) + (behind <= 0)] * max(
            2.0, self.proxy.part_count / 10
        )
        if self.budget.progress >= RESTART.end_of_exploring:
            if behind > 0:
                self._begin(best, 0.0)
        elif self.budget.rounds - self._notable_round > patience:
            self._begin_again(best)
        return self._shrink.step(best)

    def _begin(self, start: Arrangement, stride: float) -> None:
        self._shrink = Shrink(self.state, stride)
        self._shrink.own = start
        self._notable_score, self._notable_round = math.inf, self.budget.rounds

    def _begin_again(self, best: Arrangement) -> None:
        separator, proxy = self.separator, self.proxy
        if self._loose is not None and self.budget.progress < RESTART.end_of_fresh_starts:
            self._begin(self._loose, SHRINK.first_stride)
            return
        pressed = separator.descend(proxy.stretched(best, math.exp(-RESTART.walk_squeeze)))
        rounds = int(separator.random.integers(RESTART.most_walk_rounds // 2, RESTART.most_walk_rounds))
        walked = separator.random_walk(pressed, rounds, reshape=proxy.is_smallest_box)[0]
        for _ in range(3):
            walked = separator.hop(walked, reshape=proxy.is_smallest_box)
        self._begin(
            decompressed(separator, walked.arrangement, proxy.score(best) + RESTART.worst_walk) or best, 0.0
        )
