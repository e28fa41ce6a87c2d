"""The tables are far quicker than the spheres, but blind to fine detail. So the two take turns."""

import math
from dataclasses import replace

from snugpack.proxy.scene import Arrangement
from snugpack.search.strategies.restart import Restart
from snugpack.search.strategies.strategy import SearchState, Strategy
from snugpack.search.strategies.table_shrink import TableShrink
from snugpack.search.tuning import TABLES


class Tables(Strategy):
    def __init__(self, state: SearchState) -> None:
        super().__init__(state)
        self._on_tables: TableShrink | None = None
        self._on_spheres: Restart | None = None
        self._notable_score, self._idle_since = math.inf, 0.0

    def wants_turn(self, best: Arrangement) -> bool:
        return self.state.depth_tables is not None and super().wants_turn(best)

    def reset(self) -> None:
        self._on_tables = self._on_spheres = None
        self._notable_score = math.inf

    def step(self, best: Arrangement) -> Arrangement | None:
        assert self.state.depth_tables is not None
        self._on_tables = self._on_tables or TableShrink(self.separator, self.state.depth_tables)
        score, progress = self.proxy.score(best), self.budget.progress
        if score < self._notable_score - TABLES.notable_gain:
            self._notable_score, self._idle_since = score, progress
        if progress - self._idle_since > (
            TABLES.spheres_patience if self._on_spheres else TABLES.tables_patience
        ):
            self._on_spheres = None if self._on_spheres else Restart(replace(self.state, is_loose=False))
            self._idle_since = progress
        return (self._on_spheres or self._on_tables).step(best)
