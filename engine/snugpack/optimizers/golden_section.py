"""Golden section search, on a line and in n dimensions."""

import math
from collections.abc import Callable
from functools import cache
from itertools import product

import numpy as np

from snugpack.arrays import Floats

PHI = (math.sqrt(5) - 1) / 2


def shrinks(ratio: float) -> int:
    """How many golden cuts bring a length down to this share of itself."""
    return max(1, math.ceil(math.log(ratio) / math.log(PHI)))


def golden_line(function: Callable[[float], float], length: float, cuts: int) -> float:
    """A local minimiser on [0, length]."""
    low = 0.0
    left, right = function((1 - PHI) * length), function(PHI * length)
    for _ in range(cuts - 1):
        if left <= right:
            length *= PHI
            left, right = function(low + (1 - PHI) * length), left
        else:
            low += (1 - PHI) * length
            length *= PHI
            left, right = right, function(low + PHI * length)
    return low + length * (1 - PHI if left <= right else PHI)


@cache
def _lattice(per_axis: int, dimension: int) -> Floats:
    return np.array(list(product(range(per_axis), repeat=dimension)), dtype=float)


def golden_cells(
    values: Callable[[Floats], Floats], lower: Floats, upper: Floats, partitions: int, cuts: int
) -> tuple[Floats, float]:
    """nGSS in each cell of a partitioned box, all cells in step. Gives the best cell's centre and value."""
    dimension = len(lower)
    side = (upper - lower) / partitions
    cells = lower + side * _lattice(partitions, dimension)
    ends = _lattice(2, dimension)
    # Offsets are worked out for all cuts at once, so that the loop makes few numpy calls.
    shrinking = PHI ** np.arange(cuts + 1)[:, None, None]
    probes = (shrinking * side * (1 - PHI + (2 * PHI - 1) * ends)).reshape(cuts + 1, -1)
    moves = shrinking * side * (1 - PHI) * ends
    for cut in range(cuts):
        points = cells.repeat(len(ends), axis=0).reshape(len(cells), -1) + probes[cut]
        best = values(points.reshape(-1, dimension)).reshape(len(cells), -1).argmin(axis=1)
        cells += moves[cut].take(best, axis=0)
    centres = np.minimum(cells + side * PHI**cuts / 2, upper)
    found = values(centres)
    return centres[found.argmin()], float(found.min())
