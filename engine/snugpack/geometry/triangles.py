"""Closest points and crossings of single triangles, in double precision. Degenerate triangles are allowed."""

import math

from snugpack.arrays import Floats
from snugpack.jit.decorators import inlined, routine
from snugpack.jit.vectors import Pose, Vector, along, cross, dot, posed, subtract, turned, unit

Triangle = tuple[Vector, Vector, Vector]


@inlined
def triangle_of(corners: Floats, index: int) -> Triangle:
    return (
        (corners[index, 0, 0], corners[index, 0, 1], corners[index, 0, 2]),
        (corners[index, 1, 0], corners[index, 1, 1], corners[index, 1, 2]),
        (corners[index, 2, 0], corners[index, 2, 1], corners[index, 2, 2]),
    )


@inlined
def posed_triangle(pose: Pose, triangle: Triangle) -> Triangle:
    return posed(pose, triangle[0]), posed(pose, triangle[1]), posed(pose, triangle[2])


@inlined
def scaled_normal(triangle: Triangle) -> Vector:
    """Points outward, and is twice as long as the area."""
    return cross(subtract(triangle[1], triangle[0]), subtract(triangle[2], triangle[0]))


@inlined
def squared_distance(a: Vector, b: Vector) -> float:
    offset = subtract(a, b)
    return dot(offset, offset)


@inlined
def closest_on_segment(point: Vector, start: Vector, end: Vector) -> Vector:
    side = subtract(end, start)
    share = dot(subtract(point, start), side) / max(dot(side, side), 1e-300)
    return along(start, side, min(max(share, 0.0), 1.0))


@routine
def closest_on_triangle(point: Vector, triangle: Triangle) -> Vector:
    normal = scaled_normal(triangle)
    closest, least = point, math.inf
    for edge in range(3):
        start, end = triangle[edge], triangle[(edge + 1) % 3]
        if dot(cross(subtract(end, start), subtract(point, start)), normal) <= 0.0:
            candidate = closest_on_segment(point, start, end)
            if squared_distance(point, candidate) < least:
                closest, least = candidate, squared_distance(point, candidate)
    if least < math.inf:
        return closest
    return along(point, normal, dot(subtract(triangle[0], point), normal) / dot(normal, normal))


@routine
def closest_of_segments(
    start_a: Vector, end_a: Vector, start_b: Vector, end_b: Vector
) -> tuple[Vector, Vector]:
    side_a, side_b = subtract(end_a, start_a), subtract(end_b, start_b)
    normal = cross(side_a, side_b)
    share = dot(cross(subtract(start_b, start_a), side_b), normal) / max(dot(normal, normal), 1e-300)
    on_b = closest_on_segment(along(start_a, side_a, min(max(share, 0.0), 1.0)), start_b, end_b)
    return closest_on_segment(on_b, start_a, end_a), on_b


@routine
def line_crossing(start: Vector, direction: Vector, triangle: Triangle, widening: float) -> float:
    """The t at which start + t·direction meets the triangle, or infinity (Möller and Trumbore, 1997).

    `widening` widens the triangle by that share, so that no line slips between two neighbours.
    """
    side_u, side_v = subtract(triangle[1], triangle[0]), subtract(triangle[2], triangle[0])
    across = cross(direction, side_v)
    determinant = dot(side_u, across)
    # Nearly parallel: the quotients below would be rounding noise.
    if determinant**2 <= 1e-26 * dot(side_u, side_u) * dot(side_v, side_v) * dot(direction, direction):
        return math.inf
    offset = subtract(start, triangle[0])
    lever = cross(offset, side_u)
    u, v = dot(offset, across) / determinant, dot(direction, lever) / determinant
    if u < -widening or v < -widening or u + v > 1.0 + widening:
        return math.inf
    return dot(side_v, lever) / determinant


@inlined
def edge_crossing(own: Triangle, edge: int, other: Triangle) -> float:
    """The share of this edge at which it pierces `other`, or infinity."""
    share = line_crossing(own[edge], subtract(own[(edge + 1) % 3], own[edge]), other, 1e-9)
    return share if -1e-9 <= share <= 1.0 + 1e-9 else math.inf


@routine
def plane_separation(own: Triangle, other: Triangle) -> float:
    """How far `own` lies to one side of the plane of `other`: a lower bound of their distance."""
    normal = scaled_normal(other)
    first = dot(subtract(own[0], other[0]), normal)
    second = dot(subtract(own[1], other[0]), normal)
    third = dot(subtract(own[2], other[0]), normal)
    return max(min(first, second, third), -max(first, second, third)) / max(
        math.sqrt(dot(normal, normal)), 1e-300
    )


FEATURE_PAIRS = 15  # three corners of either triangle against the other, then nine pairs of edges


@routine
def closest_of_features(a: Triangle, b: Triangle, pair: int) -> tuple[Vector, Vector]:
    if pair < 3:
        return a[pair], closest_on_triangle(a[pair], b)
    if pair < 6:
        return closest_on_triangle(b[pair - 3], a), b[pair - 3]
    edge_a, edge_b = (pair - 6) // 3, (pair - 6) % 3
    return closest_of_segments(a[edge_a], a[(edge_a + 1) % 3], b[edge_b], b[(edge_b + 1) % 3])


@routine
def closest_of_triangles(a: Triangle, b: Triangle, bound: float) -> tuple[float, Vector, Vector]:
    """Their distance, 0 if they cross, and the closest points. Any distance above `bound` may be inexact."""
    separation = max(plane_separation(a, b), plane_separation(b, a))
    if separation > bound:
        return separation, a[0], b[0]
    if separation <= 0.0:
        for edge in range(3):
            if min(edge_crossing(a, edge, b), edge_crossing(b, edge, a)) < math.inf:
                return 0.0, a[0], b[0]
    least, closest_a, closest_b = math.inf, a[0], b[0]
    for pair in range(FEATURE_PAIRS - 1, -1, -1):  # edges first, since they mostly decide
        on_a, on_b = closest_of_features(a, b, pair)
        if squared_distance(on_a, on_b) < least:
            least, closest_a, closest_b = squared_distance(on_a, on_b), on_a, on_b
            # The gap along the line between any two points is a lower bound, here times that line's length.
            way = subtract(on_a, on_b)
            gap = min(turned(a, way)) - max(turned(b, way))
            if gap >= least * (1 - 1e-12) or gap > bound * math.sqrt(least):
                break
    return math.sqrt(least), closest_a, closest_b


SEPARATING_AXES = 11  # of two triangles: their normals, and one across each two sides


@inlined
def separating_axis(a: Triangle, b: Triangle, index: int) -> Vector:
    """Of length 1, or zero where two sides are parallel."""
    if index < 2:
        return unit(scaled_normal(b if index else a))
    first, second = divmod(index - 2, 3)
    return unit(cross(subtract(a[(first + 1) % 3], a[first]), subtract(b[(second + 1) % 3], b[second])))


@inlined
def overlap_along(a: Triangle, b: Triangle, axis: Vector) -> float:
    """How far `a` must move along the axis to be clear of `b`. Negative if it is beyond it already."""
    return max(turned(b, axis)) - min(turned(a, axis))
