"""One way out for each place where two meshes cross.

The way out for a single edge is through the nearest face. Where faces lie flush, or knife edges meet, those
ways contradict each other. The separating axes of the crossing triangles give one that suits them all.
"""

import math

import numpy as np

from snugpack.arrays import Floats, Integers, Matrix
from snugpack.exact.contacts import COLUMNS, GAP, TRIANGLES
from snugpack.geometry.triangle_tree import TriangleTree
from snugpack.geometry.triangles import (
    SEPARATING_AXES,
    Triangle,
    overlap_along,
    posed_triangle,
    separating_axis,
    squared_distance,
    triangle_of,
)
from snugpack.jit.decorators import inlined, kernel, routine
from snugpack.jit.vectors import (
    ZERO,
    Vector,
    add,
    dot,
    pose_of,
    scaled,
    store_vector,
    vector_of,
)

_MOST_DIRECTIONS, _MOST_CROSSINGS = 300, 200
_OVERLAP = 3  # the column after an axis


def with_one_way_out(
    table: Floats, crossings: Floats, a: TriangleTree, b: TriangleTree, matrix: Matrix, join: float
) -> Floats:
    """The results of `find_contacts`, with new contacts for the overlaps if that shows them to be deeper.

    Crossings that come within `join` of each other are one place.
    """
    if len(crossings) > _MOST_CROSSINGS:
        return table
    contacts = find_ways_out(crossings, a, b, matrix, join)
    # Both understate the overlap: the edges where faces lie flush, and these where triangles are small.
    if contacts[:, GAP].min() > 1.2 * table[:, GAP].min(initial=0):
        return table
    return np.concatenate([table[table[:, GAP] >= 0], contacts])


@inlined
def _ends(crossings: Floats, row: int) -> tuple[Vector, Vector]:
    return vector_of(crossings[row]), vector_of(crossings[row, 3:])


@routine
def _number_places(crossings: Floats, join: float, places: Integers) -> None:
    """Crossings whose lines form a chain all get the row of the first."""
    for row in range(len(places)):
        places[row] = row
        for earlier in range(row):
            nearest = math.inf
            for end in _ends(crossings, row):
                for other_end in _ends(crossings, earlier):
                    nearest = min(nearest, squared_distance(end, other_end))
            if nearest <= join * join:
                kept, dropped = min(places[row], places[earlier]), max(places[row], places[earlier])
                for member in range(row + 1):
                    places[member] = kept if places[member] == dropped else places[member]


@routine
def _list_axes(own: Triangle, other: Triangle, axes: Floats) -> None:
    """Each both ways, with how far `own` must go along it to clear `other`."""
    for index in range(SEPARATING_AXES):
        axis = separating_axis(own, other, index)
        for row in (index, index + SEPARATING_AXES):
            axis = scaled(axis, -1.0)
            store_vector(axes[row], axis)
            overlap = max(0.0, overlap_along(own, other, axis))
            axes[row, _OVERLAP] = overlap if dot(axis, axis) > 0.5 else math.inf  # parallel sides give none


@routine
def _shift_to_clear(axes: Floats, crossing: int, direction: Vector) -> float:
    shift = math.inf
    for row in range(2 * SEPARATING_AXES):
        speed = dot(vector_of(axes[crossing, row]), direction)
        if speed > 1e-6:
            shift = min(shift, axes[crossing, row, _OVERLAP] / speed)
    return shift


@routine
def _take_shallowest(axes: Floats, members: Integers, untried: Floats) -> Vector:
    """Of the members' axes; zero when none is left."""
    least, taken = math.inf, (0, 0)
    for crossing in members:
        for row in range(2 * SEPARATING_AXES):
            if untried[crossing, row] < least:
                least, taken = untried[crossing, row], (crossing, row)
    if least == math.inf:
        return ZERO
    untried[taken] = math.inf
    return vector_of(axes[taken])


@routine
def _shortest_way_out(axes: Floats, members: Integers, untried: Floats) -> Vector:
    """The direction along which all these crossings are clear soonest."""
    shortest, best = math.inf, ZERO
    for _ in range(min(_MOST_DIRECTIONS, 2 * SEPARATING_AXES * len(members))):
        direction, longest = _take_shallowest(axes, members, untried), 0.0
        for crossing in members:
            longest = max(longest, _shift_to_clear(axes, crossing, direction))
            if longest >= shortest:
                break
        if longest < shortest:
            shortest, best = longest, direction
    return best


@kernel
def find_ways_out(crossings: Floats, a: TriangleTree, b: TriangleTree, matrix: Matrix, join: float) -> Floats:
    """A contact for each crossing. Those of one place share their normal."""
    count, pose = len(crossings), pose_of(matrix)
    axes, untried = np.empty((count, 2 * SEPARATING_AXES, 4)), np.empty((count, 2 * SEPARATING_AXES))
    for row in range(count):
        own, other = crossings[row, TRIANGLES]
        own_triangle = posed_triangle(pose, triangle_of(a.corners, int(own)))
        _list_axes(own_triangle, triangle_of(b.corners, int(other)), axes[row])
        for axis in range(2 * SEPARATING_AXES):
            untried[row, axis] = axes[row, axis, _OVERLAP]
    contacts, places = np.zeros((count, COLUMNS)), np.empty(count, dtype=np.int64)
    _number_places(crossings, join, places)
    ways = [_shortest_way_out(axes, np.flatnonzero(places == place), untried) for place in range(count)]
    for row in range(count):
        (start, end), direction = _ends(crossings, row), ways[places[row]]
        store_vector(contacts[row], scaled(add(start, end), 0.5))
        store_vector(contacts[row, 3:], direction)
        shift = _shift_to_clear(axes, row, direction)
        contacts[row, GAP] = -shift if shift < math.inf else 0.0  # degenerate triangles have no axis
    return contacts
