"""Rotations, as 3×3 matrices."""

import math
from itertools import permutations, product

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.vector_arrays import unit_rows

_SIGNED_AXES = [
    np.eye(3)[list(order)] * signs for order in permutations(range(3)) for signs in product((1, -1), repeat=3)
]
# The identity comes first.
QUARTER_TURNS = np.array([turn for turn in _SIGNED_AXES if np.linalg.det(turn) > 0]) + 0.0
# At [a, b]: which quarter turn b seems to have, on the axes of a body with turn a.
SEEN_FROM = np.einsum("aji,bjk,cik->abc", *[QUARTER_TURNS] * 3).argmax(axis=2)
UP = np.array([0.0, 0.0, 1.0])


def turn_about(axis: Floats, radians: float) -> Floats:
    """Rodrigues' formula. Quarter turns about a coordinate axis come out exact."""
    cosine, sine = round(math.cos(radians), 15), round(math.sin(radians), 15)
    return cosine * np.eye(3) + sine * np.cross(np.eye(3), axis) + (1 - cosine) * np.outer(axis, axis)


def square_frame(up: Floats) -> Floats:
    """A rotation that takes the unit vector `up` to +z, and is a quarter turn where one will do."""
    first = unit_rows(np.cross(np.eye(3)[np.abs(up).argmin()], up))
    return np.array([first, np.cross(up, first), up])


def angle_between(first: Floats, second: Floats) -> float:
    """In radians, from one rotation to another."""
    return 2 * math.asin(min(1.0, float(np.linalg.norm(first - second)) / math.sqrt(8)))


def angle_of(first: Floats, second: Floats) -> float:
    """In radians, between two directions of length 1."""
    return 2 * math.asin(min(1.0, math.dist(first, second) / 2))
