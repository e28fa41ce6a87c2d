"""The kernel that slides one periodic set of a part's copies onto another."""

import math
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.geometry.slide import Slider, slide_distance
from snugpack.jit.decorators import inlined, kernel
from snugpack.jit.vectors import (
    ZERO,
    Vector,
    add,
    chained,
    dot,
    inverse,
    scaled,
    subtract,
    turn_of,
    turned,
    vector_of,
)
from snugpack.search.construct.tuning import LOADING

# The diagonals of no turn and of the half turns about x, y and z. Two in a row give the xor of their numbers.
FLIPS = np.array([[1.0, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])


class Crated(NamedTuple):
    """A turned part in its crate."""

    turn: Floats
    size: Floats
    middle: Floats  # of the crate, from the origin of the part's mesh
    unit: float  # mm; only the slider works in those


@inlined
def _times(a: Vector, b: Vector) -> Vector:
    return a[0] * b[0], a[1] * b[1], a[2] * b[2]


@inlined
def _images(shift: float, size: float, period: float, is_ahead: bool) -> tuple[float, float, int]:
    """The first, the step and the count of those repeats of a shift at which two crates can meet."""
    reach = size - LOADING.rounding
    if period == math.inf:
        return shift, 0.0, int(is_ahead or abs(shift) < reach)
    first = (shift + reach) % period - reach
    return first, period, max(0, math.ceil((reach - first) / period))


@kernel
def slide_cells(
    slider: Slider, part: Crated, periods: Floats, flips: Integers, lows: Floats, axis: int, least: float
) -> tuple[float, int]:
    """How far along the axis the second set must go to clear the first, or `least`; and the steps taken.

    `flips` and `lows` have a row for each set.
    """
    turn, size, middle = turn_of(part.turn), vector_of(part.size), vector_of(part.middle)
    back = inverse((turn, ZERO))[0]
    longest, steps, seen, seen_count = least * part.unit, 0, np.empty(256), 0
    for still in range(flips.shape[1]):
        for sliding in range(flips.shape[1]):
            flip, frame = flips[0, still] ^ flips[1, sliding], vector_of(FLIPS[flips[0, still]])
            signs, apart = (
                vector_of(FLIPS[flip]),
                subtract(vector_of(lows[1, sliding]), vector_of(lows[0, still])),
            )
            flipped = scaled(turn[0], signs[0]), scaled(turn[1], signs[1]), scaled(turn[2], signs[2])
            x = _images(apart[0], size[0], periods[0], axis == 0)
            y = _images(apart[1], size[1], periods[1], axis == 1)
            z = _images(apart[2], size[2], periods[2], axis == 2)
            limit = (size[axis] - apart[axis]) * part.unit
            for image in range(x[2] * y[2] * z[2]):
                along_x, along_y, along_z = image % x[2], image // x[2] % y[2], image // (x[2] * y[2])
                shift = _times(frame, (x[0] + x[1] * along_x, y[0] + y[1] * along_y, z[0] + z[1] * along_z))
                # Seen from the still copy, many pairs are the same.
                label, is_new = dot(shift, (1.0, math.pi, math.e)) + 100 * flip + 1000 * frame[axis], True
                for earlier in range(seen_count):
                    is_new &= abs(seen[earlier] - label) > 1e-11
                if is_new and longest < limit:
                    seen[seen_count], seen_count = label, min(seen_count + 1, len(seen) - 1)
                    place = turned(back, add(shift, subtract(middle, _times(signs, middle))))
                    pose, ahead = (
                        (chained(back, flipped), scaled(place, part.unit)),
                        scaled(turn[axis], frame[axis]),
                    )
                    longest, taken = slide_distance(slider, pose, ahead, (longest, limit))
                    steps += taken
    return longest / part.unit, steps
