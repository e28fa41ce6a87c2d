"""Maximal spaces: the empty boxes among obstacles, each as large as it can be, as a low and a high corner."""

import numpy as np

from snugpack.arrays import Floats

ROUNDING = 1e-9
_MOST_SPACES = 600  # the smallest are dropped, to keep each step quick


def without(spaces: Floats, low: Floats, high: Floats, smallest: float) -> Floats:
    """The spaces that remain around a box, but for those thinner than `smallest`."""
    hit = ((spaces[:, 0] < high - ROUNDING) & (spaces[:, 1] > low + ROUNDING)).all(axis=1)
    if not hit.any():
        return spaces
    pieces = np.repeat(spaces[None, hit], 6, axis=0)
    for axis in range(3):
        pieces[axis, :, 1, axis], pieces[axis + 3, :, 0, axis] = low[axis], high[axis]
    pieces = pieces.reshape(-1, 2, 3)
    pieces = pieces[(pieces[:, 1] - pieces[:, 0]).min(axis=1) >= max(smallest, ROUNDING)]
    spaces = np.concatenate([pieces, spaces[~hit]])
    within = ((pieces[:, None, 0] >= spaces[:, 0]) & (pieces[:, None, 1] <= spaces[:, 1])).all(axis=2)
    count = len(pieces)
    within[:, :count] &= ~np.triu(within[:, :count].T)  # of two equal pieces, the first stays
    spaces = np.concatenate([pieces[~within.any(axis=1)], spaces[count:]])
    if len(spaces) > _MOST_SPACES:
        spaces = spaces[np.argsort((spaces[:, 0] - spaces[:, 1]).prod(axis=1))[:_MOST_SPACES]]
    return spaces
