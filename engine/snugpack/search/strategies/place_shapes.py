"""Building whole layouts by true shape. In a large pile, one of them is worth minutes of shrinking."""

import numpy as np

from snugpack.arrays import Floats
from snugpack.proxy.scene import Arrangement
from snugpack.search.construct.shape_placement import Recipe, place_by_shape
from snugpack.search.decompress import tightened
from snugpack.search.strategies.constructor import Constructor
from snugpack.search.strategies.strategy import SearchState
from snugpack.search.tuning import SHAPES
from snugpack.search.unlock import unlocked


class _Outdone(Exception):
    """A part has found no place, where the best layout has one for all."""


class PlaceShapes(Constructor):
    leading_share = SHAPES.leading_share

    def __init__(self, state: SearchState) -> None:
        super().__init__(state)
        self._built = self._fruitless = 0
        self._is_exact = True  # the last layout is as the grid has it
        copies = sum(len(kind.bodies) for kind in self.stock.kinds)
        self.trial_share = float(np.interp(copies, SHAPES.pile_sizes, SHAPES.trial_shares))
        self.is_barred |= self.stock.is_one_layer or copies + self.stock.base().present[
            state.placeable
        ].sum() < len(state.placeable)

    def can_beat(self, best: Arrangement) -> bool:
        has_room = self._is_complete(best) or np.isfinite(self.proxy.max_size).all()
        return bool(has_room) and self._fruitless < SHAPES.patience

    def step(self, best: Arrangement) -> Arrangement | None:
        """Where a layout gives way to mere pressure, a finer grid would gain less than shrinking does."""
        found, proxy = super().step(best), self.proxy
        if found is None or self._built > 1 or not self._is_complete(found):
            return found
        pressed = tightened(self.separator, found)
        if proxy.score(found) - proxy.score(pressed) < SHAPES.yielding:
            return found
        self.is_barred = True
        return pressed

    def build(self, best: Arrangement) -> Arrangement | None:
        must_place_all, recipe = self._is_complete(best), self._recipe(best)
        self._built, self._fruitless = self._built + 1, self._fruitless + 1

        def on_part(has_place: bool) -> None:
            self.budget.check()
            if must_place_all and not has_place:
                raise _Outdone

        if recipe is None:
            return None
        try:
            found = place_by_shape(self.stock, recipe, self.random, on_part)
        except _Outdone:
            return None
        if self.proxy.rank(found) >= self.proxy.rank(best):
            return found
        freed = unlocked(self.separator, found, self.proxy.score(best) if must_place_all else np.inf)
        if freed is not None:
            self._fruitless, self._is_exact = 0, freed is found
        return freed

    def is_accepted(self, found: Arrangement) -> bool:
        return not self._is_exact or super().is_accepted(found)

    def _is_complete(self, best: Arrangement) -> bool:
        return bool(best.present[self.state.placeable].all())

    def _recipe(self, best: Arrangement) -> Recipe | None:
        """None if the container is thinner than a cell can be."""
        size, is_first = self._size(best), self._built == 0
        room = size - self.stock.margins
        if room.min() <= 0:
            return None
        per_part = SHAPES.cells_per_part[min(self._built, len(SHAPES.cells_per_part) - 1)]
        cells = min(per_part * len(self.state.placeable), SHAPES.most_cells) * self.random.uniform(0.8, 1.0)
        cell = (room.prod() / cells) ** (1 / 3)
        if cell > room.min():
            return None
        # A side loses what is left of a cell, and the narrowest can spare it least.
        cell = room[:2].min() / np.ceil(room[:2].min() / cell)
        return Recipe(
            size, cell, self.random.uniform(*SHAPES.top_weights), 0.0 if is_first else SHAPES.disorder
        )

    def _size(self, best: Arrangement) -> Floats:
        if not self._is_complete(best):
            return self.proxy.max_size
        if not self.proxy.is_smallest_box:
            return best.size
        volume = best.size.prod()
        footprint = (
            SHAPES.footprint_share * volume ** (1 / 3) * self.random.lognormal(0, SHAPES.spread_of_sides, 2)
        )
        if self._fruitless % 2:  # a long part may fit no box that is near a cube
            footprint = best.size[:2]
        return np.append(footprint, volume / footprint.prod())
