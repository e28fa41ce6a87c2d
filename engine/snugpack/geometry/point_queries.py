"""Exact questions about a point or a ray and one mesh."""

import math
from typing import Any

import numpy as np

from snugpack.arrays import Flags, Floats
from snugpack.geometry.triangle_tree import TriangleTree, box_of
from snugpack.geometry.triangles import (
    closest_on_triangle,
    line_crossing,
    scaled_normal,
    squared_distance,
    triangle_of,
)
from snugpack.jit.decorators import inlined, kernel, routine
from snugpack.jit.numba_extras import node_stack
from snugpack.jit.vectors import Vector, cross, dot, scaled, store_vector, subtract, unit, vector_of

# Near an axis, so that it meets few boxes, but irrational, so that it meets no edge of a regular mesh.
_PROBE_RAY: Any = tuple(
    float(x) for x in np.array([math.pi / 97, math.e / 61, 1.0]) / math.hypot(math.pi / 97, math.e / 61, 1)
)


@inlined
def _squared_distance_to_node(tree: TriangleTree, node: int, point: Vector) -> float:
    centre, half = box_of(tree, node)
    x = max(abs(point[0] - centre[0]) - half[0], 0.0)
    y = max(abs(point[1] - centre[1]) - half[1], 0.0)
    z = max(abs(point[2] - centre[2]) - half[2], 0.0)
    return x * x + y * y + z * z


@routine
def closest_on_mesh(tree: TriangleTree, point: Vector, bound: float) -> tuple[float, Vector]:
    """The distance and the closest point; `bound` and `point` itself if nothing is nearer than `bound`."""
    least, closest = bound * bound, point
    stack, waiting = node_stack(), 1
    stack[0] = 0
    while waiting:
        waiting -= 1
        node = stack[waiting]
        if _squared_distance_to_node(tree, node, point) >= least:
            continue
        link = tree.links[node]
        if link < 0:
            candidate = closest_on_triangle(point, triangle_of(tree.corners, ~link))
            if squared_distance(point, candidate) < least:
                least, closest = squared_distance(point, candidate), candidate
        else:
            second_is_nearer = _squared_distance_to_node(tree, link + 1, point) < _squared_distance_to_node(
                tree, link, point
            )
            stack[waiting], stack[waiting + 1] = link + 1 - second_is_nearer, link + second_is_nearer
            waiting += 2
    return math.sqrt(least), closest


@routine
def cast_ray(tree: TriangleTree, start: Vector, direction: Vector, after: float) -> tuple[float, int, int]:
    """Among crossings beyond t = `after`: the first one's t and triangle, and exits less entries."""
    slope = (
        1.0 / (direction[0] if direction[0] != 0.0 else 1e-200),
        1.0 / (direction[1] if direction[1] != 0.0 else 1e-200),
        1.0 / (direction[2] if direction[2] != 0.0 else 1e-200),
    )
    first, first_triangle, exits = math.inf, -1, 0
    stack, waiting = node_stack(), 1
    stack[0] = 0
    while waiting:
        waiting -= 1
        node = stack[waiting]
        centre, half = box_of(tree, node)
        enters, leaves = after, math.inf
        for axis in range(3):
            middle, spread = (centre[axis] - start[axis]) * slope[axis], half[axis] * abs(slope[axis])
            enters, leaves = max(enters, middle - spread), min(leaves, middle + spread)
        if enters > leaves:
            continue
        link = tree.links[node]
        if link >= 0:
            stack[waiting], stack[waiting + 1] = link, link + 1
            waiting += 2
            continue
        triangle = triangle_of(tree.corners, ~link)
        crossing = line_crossing(start, direction, triangle, 0.0)
        if after < crossing < math.inf:
            exits += 1 if dot(scaled_normal(triangle), direction) > 0.0 else -1
            if crossing < first:
                first, first_triangle = crossing, ~link
    return first, first_triangle, exits


@routine
def is_in_solid(tree: TriangleTree, point: Vector) -> bool:
    """By the generalised winding number (Jacobson, Kavan and Sorkine-Hornung, 2013), so leaks do no harm.

    Strips from the rim to infinity, away from the ray, close the mesh. The closed mesh's winding number is
    the count of the ray's crossings, and the strips' solid angle is then taken off again.
    """
    winding = float(cast_ray(tree, point, _PROBE_RAY, 0.0)[2])
    away = scaled(_PROBE_RAY, -1.0)
    for edge in range(len(tree.rim)):
        start = unit(subtract(vector_of(tree.rim[edge, 0]), point))
        end = unit(subtract(vector_of(tree.rim[edge, 1]), point))
        spread = 1.0 + dot(start, end) + dot(start, away) + dot(end, away)
        winding += math.atan2(dot(cross(start, end), away), spread) / (2 * math.pi)
    return (abs(winding) > tree.least_winding) != tree.hollow


@kernel
def are_in_solid(tree: TriangleTree, points: Floats) -> Flags:
    inside = np.empty(len(points), dtype=np.bool_)
    for index in range(len(points)):
        inside[index] = is_in_solid(tree, vector_of(points[index]))
    return inside


@kernel
def distances_to_mesh(tree: TriangleTree, points: Floats) -> Floats:
    distances = np.empty(len(points))
    for index in range(len(points)):
        distances[index] = closest_on_mesh(tree, vector_of(points[index]), math.inf)[0]
    return distances


@kernel
def nearest_points(tree: TriangleTree, points: Floats) -> Floats:
    nearest = np.empty((len(points), 3))
    for index in range(len(points)):
        store_vector(nearest[index], closest_on_mesh(tree, vector_of(points[index]), math.inf)[1])
    return nearest


@kernel
def ray_lengths(tree: TriangleTree, starts: Floats, directions: Floats, after: float) -> Floats:
    """How far each ray runs to its first crossing beyond `after`; infinite if it has none."""
    lengths = np.empty(len(starts))
    for index in range(len(starts)):
        lengths[index] = cast_ray(tree, vector_of(starts[index]), vector_of(directions[index]), after)[0]
    return lengths
