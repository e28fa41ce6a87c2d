"""What the kernels know of a pile, and the depth between two of its bodies."""

from typing import Any, NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers, Records
from snugpack.geometry.compiled import inlined, routine
from snugpack.geometry.numba_extras import unsigned
from snugpack.geometry.vectors import ZERO, Vector

LEVELS_PER_CELL = 16
BAND = 2  # cells: how far apart two bodies may be for their table to show it
TOUCHING = BAND * LEVELS_PER_CELL  # the level of depth zero
_ROUNDING = 0.15  # cells
TABLE = np.dtype(
    [
        ("start", np.int64),
        ("first_shift", np.int64, 3),  # of the first body from the second, at node (0, 0, 0)
        ("nodes", np.int64, 3),
        ("row", np.int64),  # the nodes along z, padded to whole runs
    ]
)


class DepthTables(NamedTuple):
    """Bodies of one kind have the same shape, turn and clearance."""

    levels: Integers  # 8 bits, flat
    tables: Records  # kinds × kinds
    kinds: Integers  # per body of the scene
    cell: float  # in the scene's unit


class Pile(NamedTuple):
    """The bodies that are present. The square arrays have an entry for each pair, both ways."""

    levels: Integers
    tables: Records
    kinds: Integers
    places: Floats
    lowest: Floats  # the places between which a body stays in the container; equal for one that is fixed
    highest: Floats
    margins: Floats  # added to the table's depth
    weights: Floats
    depths: Floats  # when they were last measured


@inlined
def loss_per_square(depth: float) -> float:
    """The loss grows like the depth itself, which gathers the overlap in few pairs, and is round at zero."""
    return 1.0 / (depth + _ROUNDING)


@inlined
def place_of(places: Floats, body: int) -> Vector:
    row = unsigned(body)
    return places[row, 0], places[row, 1], places[row, 2]


@inlined
def _node_pair(pile: Pile, node: int, z: float) -> tuple[float, float]:
    below = np.float64(pile.levels[unsigned(node)])
    rise = pile.levels[unsigned(node + 1)] - below
    return below + z * rise, rise


@inlined
def table_of(pile: Pile, body: int, other: int) -> Any:
    return pile.tables[unsigned(pile.kinds[unsigned(body)]), unsigned(pile.kinds[unsigned(other)])]


@inlined
def _in_table(table: Any, place: Vector, there: Vector) -> tuple[Vector, float]:
    """The point for bodies at these places, and how far it is from the table's rim; negative outside."""
    first, nodes = table.first_shift, table.nodes
    x, y, z = place[0] - there[0] - first[0], place[1] - there[1] - first[1], place[2] - there[2] - first[2]
    return (x, y, z), min(x, y, z, min(nodes[0] - x, nodes[1] - y, nodes[2] - z) - 1)


@inlined
def depth_between(pile: Pile, body: int, place: Vector, other: int) -> tuple[float, Vector]:
    """With `body` at `place`: trilinear, and its slope. Negative if they are apart."""
    table = table_of(pile, body, other)
    (x, y, z), from_rim = _in_table(table, place, place_of(pile.places, other))
    if from_rim <= 0.0:
        return -1.0, ZERO
    stride_y = table.row
    stride_x = stride_y * table.nodes[1]
    node = table.start + int(x) * stride_x + int(y) * stride_y + int(z)
    if pile.levels[unsigned(node)] == 0:
        return -1.0, ZERO
    x, y, z = x - int(x), y - int(y), z - int(z)
    level_00, rise_00 = _node_pair(pile, node, z)
    level_01, rise_01 = _node_pair(pile, node + stride_y, z)
    level_10, rise_10 = _node_pair(pile, node + stride_x, z)
    level_11, rise_11 = _node_pair(pile, node + stride_x + stride_y, z)
    along_y_0, along_y_1 = level_01 - level_00, level_11 - level_10
    level_0 = level_00 + y * along_y_0
    along_x = level_10 + y * along_y_1 - level_0
    along_y = along_y_0 + x * (along_y_1 - along_y_0)
    rise_0, rise_1 = rise_00 + y * (rise_01 - rise_00), rise_10 + y * (rise_11 - rise_10)
    along_z = rise_0 + x * (rise_1 - rise_0)
    depth = (level_0 + x * along_x - TOUCHING) / LEVELS_PER_CELL
    slope = along_x / LEVELS_PER_CELL, along_y / LEVELS_PER_CELL, along_z / LEVELS_PER_CELL
    return depth + pile.margins[unsigned(body), unsigned(other)], slope


@routine
def list_neighbours(pile: Pile, body: int, place: Vector, reach: float, neighbours: Integers) -> int:
    """Those that it may meet within `reach` of `place` along each axis. Returns how many."""
    count = 0
    for other in range(len(pile.kinds)):
        neighbours[unsigned(count)] = other
        from_rim = _in_table(table_of(pile, body, other), place, place_of(pile.places, other))[1]
        count += (other != body) & (from_rim > BAND - 0.5 - reach)
    return count
