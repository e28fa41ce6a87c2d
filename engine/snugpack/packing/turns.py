"""The rotations that each rule allows."""

from itertools import permutations, product

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.hull import squared_up
from snugpack.geometry.prepared import PreparedPart
from snugpack.packing.scene import ABOUT_Z, FREE, QUARTER

_SIGNED_AXES = [
    np.eye(3)[list(order)] * signs for order in permutations(range(3)) for signs in product((1, -1), repeat=3)
]
# The identity comes first.
QUARTER_TURNS = np.array([turn for turn in _SIGNED_AXES if np.linalg.det(turn) > 0]) + 0.0
# At [a, b]: which quarter turn b seems to have, on the axes of a body with turn a.
SEEN_FROM = np.einsum("aji,bjk,cik->abc", *[QUARTER_TURNS] * 3).argmax(axis=2)
_QUARTER_TURNS_ABOUT_Z = QUARTER_TURNS[QUARTER_TURNS[:, 2, 2] == 1]


def square_turns(part: PreparedPart, rule: int) -> Floats:
    """The allowed rotations that sit a part squarely in a box."""
    if rule == FREE:
        file_box, best_box = (
            np.ptp(part.hull @ turn.T, axis=0).prod() for turn in (np.eye(3), part.stances[0])
        )
        return QUARTER_TURNS if file_box <= best_box * 1.001 else QUARTER_TURNS @ part.stances[0]
    if rule == ABOUT_Z:
        return _QUARTER_TURNS_ABOUT_Z @ squared_up(part.outline, np.array([0.0, 0.0, 1.0]))
    return QUARTER_TURNS if rule == QUARTER else QUARTER_TURNS[:1]


def nearest_allowed(turn: Floats, rule: int) -> Floats:
    if rule == FREE:
        left, _, right = np.linalg.svd(turn)
        return left @ right
    if rule == ABOUT_Z:
        angle = np.arctan2(turn[1, 0] - turn[0, 1], turn[0, 0] + turn[1, 1])
        return np.array([[np.cos(angle), -np.sin(angle), 0], [np.sin(angle), np.cos(angle), 0], [0, 0, 1]])
    allowed = QUARTER_TURNS if rule == QUARTER else QUARTER_TURNS[:1]
    return allowed[(allowed * turn).sum(axis=(1, 2)).argmax()]
