"""Which nodes of a grid lie in a mesh's material, by its winding number. Lengths are in cells.

A lid over each hole closes the mesh, and the closed mesh's winding number is a count of crossings up each
column of nodes. The lids' own winding number is then taken off again. It is smooth away from them, and so
is measured at few nodes.
"""

import math

import numpy as np
from scipy import ndimage

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.triangles import triangle_of
from snugpack.jit.decorators import inlined, kernel
from snugpack.jit.vectors import Vector, cross, dot, subtract, unit, vector_of
from snugpack.proxy.tuning import FIELD


def solid_nodes(corners: Floats, lids: Floats, shape: Integers, least_winding: float) -> Flags:
    """`corners` and `lids` are triangles × 3 × 3, and lie within the grid."""
    entries = np.zeros(shape, dtype=np.int16)
    count_entries(np.concatenate([corners, lids]), entries)
    closed = np.cumsum(entries, axis=2, dtype=np.int16)
    if len(lids) == 0:
        return closed != 0
    return np.abs(closed - _winding_of_lids(corners, lids, closed)) > least_winding


def _winding_of_lids(corners: Floats, lids: Floats, closed: Integers) -> Floats:
    """On ever finer grids: interpolated, and measured in and beside cells whose corners disagree."""
    stride = FIELD.coarsest_lid_stride
    counts = [-(-(count - 1) // stride) + 1 for count in closed.shape]
    winding, unsure = np.zeros(counts, dtype=np.float32), np.ones(counts, dtype=bool)
    while True:
        nodes = np.argwhere(unsure) * stride
        if len(nodes) * len(lids) <= FIELD.most_solid_angles:
            winding[unsure] = winding_numbers(lids, nodes.astype(np.float64))
        else:
            # The outermost nodes are outside the mesh, as are those beyond them.
            counted = closed[tuple(np.minimum(nodes, np.array(closed.shape) - 1).T)]
            winding[unsure] = counted - _approximate_winding_numbers(corners, nodes.astype(np.float64))
        if stride == 1:
            return winding[tuple(map(slice, closed.shape))]
        stride //= 2
        lowest = highest = winding
        for axis in range(3):
            finer = np.arange(2 * winding.shape[axis] - 1)
            before, after = finer // 2, (finer + 1) // 2
            winding = (winding.take(before, axis) + winding.take(after, axis)) / 2
            lowest = np.minimum(lowest.take(before, axis), lowest.take(after, axis))
            highest = np.maximum(highest.take(before, axis), highest.take(after, axis))
        unsure = ndimage.maximum_filter(highest - lowest > FIELD.smooth_winding, 3)


def _approximate_winding_numbers(corners: Floats, points: Floats) -> Floats:
    import igl

    vertices = corners.reshape(-1, 3)
    return igl.fast_winding_number(vertices, np.arange(len(vertices)).reshape(-1, 3), points)


@inlined
def _side_of(start: Vector, end: Vector, x: float, y: float) -> tuple[float, bool]:
    """Twice the area that the edge spans with the point, seen from above, and whether that is on its left.

    The two triangles at an edge get exactly opposite answers, so a column never slips between them.
    """
    is_reversed = start[0] > end[0] or (start[0] == end[0] and start[1] > end[1])
    low, high = (end, start) if is_reversed else (start, end)
    area = (high[0] - low[0]) * (y - low[1]) - (high[1] - low[1]) * (x - low[0])
    return -area if is_reversed else area, (area >= 0.0) != is_reversed


@kernel
def count_entries(corners: Floats, entries: Integers) -> None:
    """For each node: how often its column enters the mesh just below it, less how often it leaves."""
    for index in range(len(corners)):
        first, second, third = triangle_of(corners, index)
        low_x, high_x = min(first[0], second[0], third[0]), max(first[0], second[0], third[0])
        low_y, high_y = min(first[1], second[1], third[1]), max(first[1], second[1], third[1])
        for x in range(math.ceil(low_x), int(high_x) + 1):
            for y in range(math.ceil(low_y), int(high_y) + 1):
                of_first, faces_up = _side_of(second, third, float(x), float(y))
                of_second, second_is_left = _side_of(third, first, float(x), float(y))
                of_third, third_is_left = _side_of(first, second, float(x), float(y))
                total = of_first + of_second + of_third
                if faces_up == second_is_left and faces_up == third_is_left and total != 0.0:
                    z = (of_first * first[2] + of_second * second[2] + of_third * third[2]) / total
                    entries[x, y, math.ceil(z)] += -1 if faces_up else 1


@kernel
def winding_numbers(corners: Floats, points: Floats) -> Floats:
    """The triangles' solid angle over 4π, by Van Oosterom and Strackee's formula."""
    winding = np.zeros(len(points))
    for row in range(len(points)):
        point = vector_of(points[row])
        for index in range(len(corners)):
            first, second, third = triangle_of(corners, index)
            a, b, c = (
                unit(subtract(first, point)),
                unit(subtract(second, point)),
                unit(subtract(third, point)),
            )
            spread = 1.0 + dot(a, b) + dot(b, c) + dot(c, a)
            winding[row] += math.atan2(dot(cross(a, b), c), spread) / (2 * math.pi)
    return winding
