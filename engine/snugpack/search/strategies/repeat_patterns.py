"""Repeating patterns of the parts that have many copies, and loading blocks of those with the other parts."""

import numpy as np

from snugpack.proxy.scene import Arrangement
from snugpack.search.construct.load_search import LoadSearch
from snugpack.search.construct.loading_problem import LoadingProblem
from snugpack.search.construct.pattern_search import PatternSearch
from snugpack.search.strategies.constructor import Constructor
from snugpack.search.strategies.strategy import SearchState
from snugpack.search.tuning import PATTERNS


class RepeatPatterns(Constructor):
    def __init__(self, state: SearchState) -> None:
        super().__init__(state)
        kinds = self.stock.kinds
        copies = np.array([len(kind.bodies) for kind in kinds])
        crates = np.array([kind.crate_volume for kind in kinds]) * copies
        self._shares = crates / max(crates.sum(), 1e-300)
        # A part that fills its box gains nothing from a pattern, and one with few copies little.
        is_open = np.array([kind.fullness < PATTERNS.fullest for kind in kinds])
        self._promises = self._shares * is_open * np.minimum(1, (copies - 1) / PATTERNS.many_copies)
        promise = float(self._promises.sum())
        variety = promise**2 / max(float(self._promises @ self._promises), 1e-300)  # as so many equal kinds
        self.trial_share = (
            PATTERNS.trial_share * promise * (PATTERNS.few_kinds / max(variety, PATTERNS.few_kinds)) ** 2
        )
        self.leading_share = PATTERNS.leading_share * promise
        self.is_barred |= promise < PATTERNS.least_promise
        self._searches: dict[int, PatternSearch] = {}
        self._loading: LoadSearch | None = None
        self._steps, self._has_news = 0, False

    def is_on_trial(self) -> bool:
        idle = [search.idle_trials > PATTERNS.patience for search in self._searches.values()]
        return super().is_on_trial() and not (idle and all(idle))

    def build(self, best: Arrangement) -> Arrangement | None:
        self._steps += 1
        if self._steps % PATTERNS.steps_per_loading:
            self._has_news |= self._next_search().step()
            return None
        if self._has_news:
            self._loading, self._has_news = self._new_loading(), False
        is_hopeful = self._loading is not None and self._loading.problem.may_beat(best)
        return self._loading.step() if self._loading and is_hopeful else None

    def _next_search(self) -> PatternSearch:
        """Each kind has one turn, the most promising first. After that, their turns follow their promise."""
        order = np.argsort(-self._promises, kind="stable")[: np.count_nonzero(self._promises)].tolist()
        if (number := next((each for each in order if each not in self._searches), None)) is not None:
            self._searches[number] = PatternSearch(self.stock, number, self._shares[number], self.random)
            return self._searches[number]
        return self._searches[
            int(self.random.choice(len(self._promises), p=self._promises / self._promises.sum()))
        ]

    def _new_loading(self) -> LoadSearch:
        searches = [search for search in self._searches.values() if search.best]
        blocks = [
            block for search in searches for block in search.blocks(PATTERNS.most_blocks // len(searches))
        ]
        hints = [pattern.size for pattern in searches[0].best]
        return LoadSearch(LoadingProblem(self.stock, blocks), self.random, hints)
