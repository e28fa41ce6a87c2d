"""Loading the parts' boxes like arrays, which wins where the parts nearly fill them."""

import numpy as np

from snugpack.proxy.scene import Arrangement
from snugpack.search.construct.load_search import LoadSearch
from snugpack.search.construct.loading_problem import LoadingProblem
from snugpack.search.strategies.constructor import Constructor
from snugpack.search.strategies.strategy import SearchState
from snugpack.search.tuning import BLOCKS


class LoadBlocks(Constructor):
    def __init__(self, state: SearchState) -> None:
        super().__init__(state)
        self._search: LoadSearch | None = None
        kinds = self.stock.kinds
        crates = np.array([kind.crate_volume * len(kind.bodies) for kind in kinds])
        fullness = float(crates @ [kind.fullness for kind in kinds] / max(crates.sum(), 1e-300))
        self.trial_share = BLOCKS.trial_share * fullness**BLOCKS.fullness_power
        self.leading_share = BLOCKS.leading_share * fullness**BLOCKS.fullness_power
        self.is_barred |= fullness < BLOCKS.least_fullness

    def can_beat(self, best: Arrangement) -> bool:
        return self._search is None or self._search.problem.may_beat(best)

    def build(self, best: Arrangement) -> Arrangement | None:
        self._search = self._search or LoadSearch(LoadingProblem(self.stock), self.random)
        return self._search.step()
