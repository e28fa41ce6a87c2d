"""One body's view of the pile, and its depth in each other body."""

from typing import Any

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.turns import QUARTER_TURNS, SEEN_FROM
from snugpack.jit.decorators import inlined, routine
from snugpack.jit.numba_extras import unsigned
from snugpack.jit.vectors import (
    ZERO,
    Turn,
    Vector,
    add,
    store_vector,
    subtract,
    turn_of,
    turned_back,
    vector_of,
)
from snugpack.overlap.tables.pile import BAND, LEVELS_PER_CELL, TOUCHING, Pile, View

_ROUNDING = 0.15  # cells


@inlined
def loss_per_square(depth: float) -> float:
    """The loss grows like the depth itself, which gathers the overlap in few pairs, and is round at zero."""
    return 1.0 / (depth + _ROUNDING)


@inlined
def place_of(places: Floats, body: int) -> Vector:
    row = unsigned(body)
    return places[row, 0], places[row, 1], places[row, 2]


@inlined
def quarter_turn(index: int) -> Turn:
    return turn_of(QUARTER_TURNS[index])


@routine
def look_from(pile: Pile, body: int, turn: int, count: int, view: View) -> None:
    """Fill in the first `count` other bodies, as `body` would see them if it had this turn."""
    axes, own_kind = quarter_turn(turn), unsigned(pile.kinds[body])
    for index in range(count):
        entry, other = unsigned(index), unsigned(index + (index >= body))
        seen_turn = SEEN_FROM[unsigned(turn), unsigned(pile.turns[other])]
        table = pile.tables[own_kind, unsigned(pile.kinds[other]), unsigned(seen_turn)]
        first = table.first_shift
        corner = add(turned_back(axes, place_of(pile.places, other)), (first[0], first[1], first[2]))
        view.corners[entry, 0], view.corners[entry, 1], view.corners[entry, 2] = corner
        view.tables[entry] = table
        view.weights[entry] = pile.weights[unsigned(body), other]
        view.margins[entry] = pile.margins[unsigned(body), other]
    store_vector(view.limits[1], turned_back(axes, vector_of(pile.size)))
    for axis in range(3):
        far = view.limits[1, axis]
        view.limits[0, axis] = min(far, 0.0) + pile.reaches[body, 0, axis]
        view.limits[1, axis] = max(max(far, 0.0) - pile.reaches[body, 1, axis], view.limits[0, axis])


@inlined
def _node_pair(view: View, node: int, z: float) -> tuple[float, float]:
    below = np.float64(view.levels[unsigned(node)])
    rise = view.levels[unsigned(node + 1)] - below
    return below + z * rise, rise


@inlined
def _from_rim(table: Any, point: Vector) -> float:
    """Negative outside the table."""
    (x, y, z), nodes = point, table.nodes
    return min(x, y, z, min(nodes[0] - x, nodes[1] - y, nodes[2] - z) - 1)


@inlined
def depth_in(view: View, other: int, place: Vector) -> tuple[float, Vector]:
    """With the viewer at `place`: trilinear, and its slope. Negative if they are apart."""
    table, (x, y, z) = view.tables[unsigned(other)], subtract(place, place_of(view.corners, other))
    if _from_rim(table, (x, y, z)) <= 0.0:
        return -1.0, ZERO
    stride_y = table.row
    stride_x = stride_y * table.nodes[1]
    node = table.start + int(x) * stride_x + int(y) * stride_y + int(z)
    if view.levels[unsigned(node)] == 0:
        return -1.0, ZERO
    x, y, z = x - int(x), y - int(y), z - int(z)
    level_00, rise_00 = _node_pair(view, node, z)
    level_01, rise_01 = _node_pair(view, node + stride_y, z)
    level_10, rise_10 = _node_pair(view, node + stride_x, z)
    level_11, rise_11 = _node_pair(view, node + stride_x + stride_y, z)
    along_y_0, along_y_1 = level_01 - level_00, level_11 - level_10
    level_0 = level_00 + y * along_y_0
    along_x = level_10 + y * along_y_1 - level_0
    along_y = along_y_0 + x * (along_y_1 - along_y_0)
    rise_0, rise_1 = rise_00 + y * (rise_01 - rise_00), rise_10 + y * (rise_11 - rise_10)
    along_z = rise_0 + x * (rise_1 - rise_0)
    depth = (level_0 + x * along_x - TOUCHING) / LEVELS_PER_CELL
    slope = along_x / LEVELS_PER_CELL, along_y / LEVELS_PER_CELL, along_z / LEVELS_PER_CELL
    return depth + view.margins[unsigned(other)], slope


@routine
def list_neighbours(view: View, place: Vector, reach: float) -> int:
    """Those that the viewer may meet within `reach` of `place` along each axis. Returns how many."""
    count = 0
    for other in range(len(view.tables)):
        view.neighbours[unsigned(count)] = other
        point = subtract(place, place_of(view.corners, other))
        count += _from_rim(view.tables[unsigned(other)], point) > BAND - 0.5 - reach
    return count
