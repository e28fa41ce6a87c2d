"""The arrays that this package's kernels work on."""

from typing import NamedTuple

import numpy as np

from snugpack.arrays import Flags, Floats, Integers, Records

LEVELS_PER_CELL = 16
BAND = 2  # cells: how far apart two bodies may be for their table to show it
TOUCHING = BAND * LEVELS_PER_CELL  # the level of depth zero
TABLE = np.dtype(
    [
        ("start", np.int64),
        ("first_shift", np.int64, 3),  # at node (0, 0, 0): of the first body from the second, on its own axes
        ("nodes", np.int64, 3),
        ("row", np.int64),  # the nodes along z, padded to whole runs
    ]
)


class DepthTables(NamedTuple):
    """Bodies of one kind have the same shape and clearance. A fixed body's turn is part of its kind."""

    levels: Integers  # 8 bits, flat
    tables: Records  # first kind × second kind × the second's quarter turn, seen from the first
    kinds: Integers  # per body of the scene
    allowed_turns: Flags  # bodies × quarter turns
    cell: float  # in the scene's unit


class Pile(NamedTuple):
    """The bodies that are present. The square arrays have an entry for each pair, both ways."""

    levels: Integers
    tables: Records
    kinds: Integers
    turns: Integers  # rows of QUARTER_TURNS
    places: Floats
    size: Floats
    reaches: Floats  # bodies × 2 × 3: the room needed below the origin and above it, on the body's own axes
    choices: Integers  # bodies × turns: those that fit come first
    choice_counts: Integers  # 0 for a fixed body
    margins: Floats  # added to the table's depth
    weights: Floats
    depths: Floats  # when they were last measured; only below the diagonal


class View(NamedTuple):
    """The pile as one body sees it, on its own axes. The arrays have an entry for each other body."""

    levels: Integers
    tables: Records  # of the pair
    corners: Floats  # the viewer's place at node (0, 0, 0) of that table
    weights: Floats
    margins: Floats
    limits: Floats  # the viewer's lowest and highest place
    neighbours: Integers  # room for a list


def empty_view(pile: Pile) -> View:
    others = len(pile.kinds) - 1
    numbers = np.zeros(others), np.zeros(others)
    lists = np.zeros((2, 3)), np.zeros(others + 1, dtype=np.int64)
    return View(pile.levels, np.zeros(others, dtype=TABLE), np.zeros((others, 3)), *numbers, *lists)
