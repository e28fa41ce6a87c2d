"""The tables are far quicker than the spheres, but blind to fine detail. So the two take turns."""

import math

from snugpack.packing.exploring import Explorer
from snugpack.packing.lookup.pile import DepthTables
from snugpack.packing.lookup.shrinking import Shrinker
from snugpack.packing.scene import Arrangement
from snugpack.packing.separation import Separator

# A turn ends after this share of the allowance without a notable gain in score.
_TABLES_PATIENCE, _SPHERES_PATIENCE = 0.15, 0.025
_NOTABLE_GAIN = 0.002


class Relay:
    def __init__(self, separator: Separator, tables: DepthTables) -> None:
        self._separator, self._shrinker = separator, Shrinker(separator, tables)
        self._explorer: Explorer | None = None
        self._notable_score, self._idle_since = math.inf, 0.0

    def step(self, best: Arrangement) -> Arrangement:
        """An arrangement without overlap, which may be better than `best`."""
        score, progress = self._separator.model.score(best), self._separator.clock.progress
        if score < self._notable_score - _NOTABLE_GAIN:
            self._notable_score, self._idle_since = score, progress
        if progress - self._idle_since > (_SPHERES_PATIENCE if self._explorer else _TABLES_PATIENCE):
            self._explorer = None if self._explorer else Explorer(self._separator, best, loose=False)
            self._idle_since = progress
        return (self._explorer or self._shrinker).step(best) or best
