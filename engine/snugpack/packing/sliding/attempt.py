"""Shuffling one pile in one container, until it is clear or stuck."""

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.packing.model import Model
from snugpack.packing.scene import Arrangement
from snugpack.packing.sliding.pile import DepthTables, Pile
from snugpack.packing.sliding.scanning import empty_scan
from snugpack.packing.sliding.shuffling import Progress, shuffle

_CANDIDATES = 3
_BODY_ROUNDS_PER_CALL = 1000  # keeps a call short enough for Stop to feel immediate


def reaches_of(model: Model, tables: DepthTables) -> Floats:
    """Bodies × 2 × 3: the room that each needs below its origin and above it, up to a wall."""
    firsts = np.unique(tables.kinds, return_index=True)[1]
    reaches = np.array([(-model.hulls[body].min(axis=0), model.hulls[body].max(axis=0)) for body in firsts])
    gaps = model.scene.bodies["clearance"] + model.scene.rules.wall_clearance
    return reaches[tables.kinds] + gaps[:, None, None]


class Attempt:
    """`margins` has a row and a column for each body that is present, in cells."""

    def __init__(self, model: Model, tables: DepthTables, start: Arrangement, margins: Floats) -> None:
        self._start, self._cell = start, tables.cell
        self.bodies: Integers = np.flatnonzero(start.present)
        places, reaches = start.poses[self.bodies, :, 3], reaches_of(model, tables)[self.bodies]
        movable = model.movable[self.bodies, None]
        lowest = np.where(movable, reaches[:, 0], places)
        highest = np.where(movable, np.maximum(start.size - reaches[:, 1], lowest), places)
        self.pile = Pile(
            tables.levels,
            tables.tables,
            tables.kinds[self.bodies],
            *(
                np.ascontiguousarray(each / self._cell)
                for each in (places.clip(lowest, highest), lowest, highest)
            ),
            margins,
            weights=np.ones_like(margins),
            depths=np.zeros_like(margins),
        )
        self._movable = self.bodies[movable[:, 0]], movable[:, 0]
        self._best, self._scan = self.pile.places.copy(), empty_scan(_CANDIDATES)
        self.progress = Progress()

    @property
    def best(self) -> Arrangement:
        return self._arranged(self._best)

    @property
    def current(self) -> Arrangement:
        return self._arranged(self.pile.places)

    def go_on(self, seed: int) -> None:
        rounds = max(1, _BODY_ROUNDS_PER_CALL // len(self.bodies))
        self.progress = shuffle(self.pile, self._scan, self._best, self.progress, rounds, seed)

    def _arranged(self, places: Floats) -> Arrangement:
        arrangement, (bodies, rows) = self._start.copy(), self._movable
        arrangement.poses[bodies, :, 3] = places[rows] * self._cell
        return arrangement
