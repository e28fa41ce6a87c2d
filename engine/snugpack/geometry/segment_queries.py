"""Exact distances from line segments."""

import math

from snugpack.arrays import Floats
from snugpack.geometry.triangle_tree import TriangleTree, box_of
from snugpack.geometry.triangles import (
    Triangle,
    closest_of_segments,
    closest_on_triangle,
    line_crossing,
    squared_distance,
    triangle_of,
)
from snugpack.jit.decorators import inlined, kernel, routine
from snugpack.jit.numba_extras import node_stack
from snugpack.jit.vectors import Vector, absolute, add, along, scaled, subtract, vector_of


@inlined
def _squared_distance_to_node(tree: TriangleTree, node: int, middle: Vector, half_span: Vector) -> float:
    """A lower bound, from the box around the segment."""
    centre, half = box_of(tree, node)
    x, y, z = subtract(absolute(subtract(middle, centre)), add(half, half_span))
    return max(x, 0.0) ** 2 + max(y, 0.0) ** 2 + max(z, 0.0) ** 2


@routine
def _closest_to_triangle(start: Vector, end: Vector, triangle: Triangle) -> tuple[Vector, Vector]:
    share = line_crossing(start, subtract(end, start), triangle, 1e-9)
    if 0.0 <= share <= 1.0:
        crossing = along(start, subtract(end, start), share)
        return crossing, crossing
    closest = start, closest_on_triangle(start, triangle)
    for feature in range(4):
        if feature == 3:
            pair = end, closest_on_triangle(end, triangle)
        else:
            pair = closest_of_segments(start, end, triangle[feature], triangle[(feature + 1) % 3])
        if squared_distance(pair[0], pair[1]) < squared_distance(closest[0], closest[1]):
            closest = pair
    return closest


@routine
def closest_to_segment(
    tree: TriangleTree, start: Vector, end: Vector, bound: float
) -> tuple[float, Vector, Vector]:
    """The distance and the closest points, on the segment and on the mesh; `bound` if nothing is nearer."""
    middle, half_span = scaled(add(start, end), 0.5), absolute(scaled(subtract(end, start), 0.5))
    least, on_segment, on_mesh = bound * bound, start, start
    stack, waiting = node_stack(), 1
    stack[0] = 0
    while waiting:
        waiting -= 1
        node = stack[waiting]
        if _squared_distance_to_node(tree, node, middle, half_span) >= least:
            continue
        link = tree.links[node]
        if link < 0:
            own, other = _closest_to_triangle(start, end, triangle_of(tree.corners, ~link))
            if squared_distance(own, other) < least:
                least, on_segment, on_mesh = squared_distance(own, other), own, other
        else:
            to_first = _squared_distance_to_node(tree, link, middle, half_span)
            second_is_nearer = _squared_distance_to_node(tree, link + 1, middle, half_span) < to_first
            stack[waiting], stack[waiting + 1] = link + 1 - second_is_nearer, link + second_is_nearer
            waiting += 2
    return (bound if least == bound * bound else math.sqrt(least)), on_segment, on_mesh


@kernel
def line_gap(tree: TriangleTree, points: Floats, bound: float) -> float:
    """From a line of points to a mesh's surface, or `bound` if that is less."""
    for index in range(len(points) - 1):
        bound = closest_to_segment(tree, vector_of(points[index]), vector_of(points[index + 1]), bound)[0]
    return bound


@kernel
def gap_between_lines(first: Floats, second: Floats) -> float:
    least = math.inf
    for own in range(len(first) - 1):
        start, end = vector_of(first[own]), vector_of(first[own + 1])
        for other in range(len(second) - 1):
            pair = closest_of_segments(start, end, vector_of(second[other]), vector_of(second[other + 1]))
            least = min(least, squared_distance(pair[0], pair[1]))
    return math.sqrt(least)
