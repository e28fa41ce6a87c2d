"""Whether two surfaces that meet pass through each other, or only touch.

Three tests between them cover every way in which surfaces can meet: triangles that cut each other, a
crossing that runs exactly along edges, and faces that coincide. None needs a closed mesh.
"""

import math

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.geometry.pair_queries import list_near_patches
from snugpack.geometry.point_queries import cast_ray, closest_on_mesh, is_in_solid
from snugpack.geometry.triangle_tree import TriangleTree, outward_normal
from snugpack.geometry.triangles import (
    FEATURE_PAIRS,
    SEPARATING_AXES,
    Triangle,
    closest_of_features,
    closest_of_segments,
    closest_on_triangle,
    overlap_along,
    plane_separation,
    posed_triangle,
    separating_axis,
    squared_distance,
    triangle_of,
)
from snugpack.jit.decorators import kernel, routine
from snugpack.jit.vectors import (
    ZERO,
    Pose,
    Vector,
    add,
    along,
    cross,
    dot,
    inverse,
    length,
    pose_of,
    posed,
    posed_back,
    scaled,
    subtract,
    turned,
    unit,
    vector_of,
)

_WING = 100.0  # tolerances: how far from an edge its two faces are compared with the other surface
_PARALLEL = 0.9999  # cosine


@routine
def _cutting_depth(own: Triangle, other: Triangle, least: float) -> float:
    """The shortest shift that parts two triangles. Anything up to `least` may come out as 0."""
    depth = math.inf
    for index in range(SEPARATING_AXES):
        axis = separating_axis(own, other, index)
        if dot(axis, axis) > 0.5:
            depth = min(depth, overlap_along(own, other, axis), overlap_along(other, own, axis))
        elif index < 2:  # without area, it bounds no material
            return 0.0
        if depth <= least:
            return 0.0
    return depth


@routine
def _has_material(tree: TriangleTree, point: Vector) -> bool:
    """At a point just behind one of its faces."""
    return len(tree.rim) == 0 or is_in_solid(tree, point)


@routine
def _common_patch(own: Triangle, other: Triangle, normal: Vector, tolerance: float) -> tuple[float, Vector]:
    """Of parallel triangles: the width of the area in which they coincide, or 0, and a point within it."""
    middle, count = ZERO, 0
    for pair in range(FEATURE_PAIRS):
        on_own, on_other = closest_of_features(own, other, pair)
        if squared_distance(on_own, on_other) <= 4 * tolerance**2:
            middle, count = add(middle, subtract(on_own, own[0])), count + 1
    middle, width = along(own[0], middle, 1 / max(count, 1)), math.inf
    for triangle in (own, other):
        for side in range(3):
            inward = unit(cross(normal, subtract(triangle[(side + 1) % 3], triangle[side])))
            if count < 3 or dot(subtract(middle, triangle[side]), inward) <= tolerance / 4:
                return 0.0, middle
            width = min(width, overlap_along(own, other, inward), overlap_along(other, own, inward))
    return width, middle


@routine
def _coincident_width(
    a: TriangleTree, b: TriangleTree, pose: Pose, triangles: tuple[int, int], tolerance: float
) -> float:
    """Faces that coincide and look the same way claim the same room. A sheet may lie on a solid, though."""
    normal = turned(pose[0], outward_normal(a, triangles[0]))
    if dot(normal, outward_normal(b, triangles[1])) < _PARALLEL:
        return 0.0
    own, other = (
        posed_triangle(pose, triangle_of(a.corners, triangles[0])),
        triangle_of(b.corners, triangles[1]),
    )
    if b.hollow:
        other = other[0], other[2], other[1]
    width, middle = _common_patch(own, other, normal, tolerance)
    if width <= tolerance:
        return 0.0
    behind = along(middle, normal, -3 * tolerance)
    return width if _has_material(a, posed_back(pose, behind)) == _has_material(b, behind) else 0.0


@routine
def _stretch_on(start: Vector, end: Vector, triangle: Triangle, tolerance: float) -> tuple[float, float]:
    """From where to where an edge lies on a triangle, as distances from its start."""
    direction, first, last = unit(subtract(end, start)), math.inf, -math.inf
    for feature in range(5):
        if feature < 3:
            on_edge, nearest = closest_of_segments(start, end, triangle[feature], triangle[(feature + 1) % 3])
        else:
            on_edge = start if feature == 3 else end
            nearest = closest_on_triangle(on_edge, triangle)
        if squared_distance(on_edge, nearest) <= tolerance**2:
            place = dot(subtract(on_edge, start), direction)
            first, last = min(first, place), max(last, place)
    return first, last


@routine
def _crossings_between(tree: TriangleTree, start: Vector, end: Vector) -> int:
    path = subtract(end, start)
    return cast_ray(tree, start, path, 0.0)[2] - cast_ray(tree, start, path, 1.0)[2]


@routine
def _seam_depth(
    edge: tuple[Vector, Vector],
    tips: tuple[Vector, Vector],
    tree: TriangleTree,
    triangle: int,
    tolerance: float,
) -> float:
    """For an edge that lies on a triangle: how far its two faces, ending in `tips`, leave on both sides."""
    start, end = edge
    first, last = _stretch_on(start, end, triangle_of(tree.corners, triangle), tolerance)
    if last - first <= 4 * tolerance:
        return 0.0
    direction, reach = unit(subtract(end, start)), _WING * tolerance
    # The odd shares here and below keep the paths off the edges of a regular mesh.
    middle = along(start, direction, first + 0.4137 * (last - first))
    left = cross(cross(direction, subtract(tips[0], start)), direction)
    right = cross(cross(direction, subtract(tips[1], start)), direction)
    on_left, on_right = along(middle, unit(left), reach), along(middle, unit(right), reach)
    for point, tip in ((on_left, tips[0]), (on_right, tips[1])):
        is_on_its_face = squared_distance(point, closest_on_triangle(point, (start, end, tip))) < tolerance**2
        if not is_on_its_face or closest_on_mesh(tree, point, 2 * tolerance)[0] <= tolerance:
            return 0.0
    # The other surface parts the two points if both ways round the edge pass through it.
    chord = subtract(on_left, on_right)
    aside = along(scaled(unit(cross(direction, chord)), reach), chord, 0.1871)
    for corner in (add(middle, aside), subtract(middle, aside)):
        if (_crossings_between(tree, on_left, corner) + _crossings_between(tree, corner, on_right)) % 2 == 0:
            return 0.0
    return min(length(left), length(right), last - first)


@routine
def _seams_depth(
    a: TriangleTree,
    across: Integers,
    b: TriangleTree,
    pose: Pose,
    triangles: tuple[int, int],
    tolerance: float,
) -> float:
    own, depth = posed_triangle(pose, triangle_of(a.corners, triangles[0])), 0.0
    for side in range(3):
        neighbour, its_side = divmod(across[triangles[0], side], 3)
        if neighbour >= 0:
            tips = own[(side + 2) % 3], posed(pose, vector_of(a.corners[neighbour, (its_side + 2) % 3]))
            depth = max(
                depth, _seam_depth((own[side], own[(side + 1) % 3]), tips, b, triangles[1], tolerance)
            )
    return depth


@kernel
def crossing_depth(
    a: TriangleTree, across_a: Integers, b: TriangleTree, across_b: Integers, matrix: Floats, tolerance: float
) -> float:
    """How far the surfaces pass through each other at least; 0 if by no more than `tolerance`.

    `matrix` takes a's coordinates to b's. The `across` arrays are those of `edges.faces_across`.
    """
    pose, leaves = pose_of(matrix), np.empty((1024, 2), dtype=np.int64)
    count = list_near_patches(a, b, pose, 2 * tolerance, 0.0, leaves)
    if count > len(leaves):
        leaves = np.empty((count, 2), dtype=np.int64)
        list_near_patches(a, b, pose, 2 * tolerance, 0.0, leaves)
    cut = flush = 0.0
    for row in range(count):
        first, second = ~a.links[leaves[row, 0]], ~b.links[leaves[row, 1]]
        own, other = posed_triangle(pose, triangle_of(a.corners, first)), triangle_of(b.corners, second)
        if max(plane_separation(own, other), plane_separation(other, own)) > 2 * tolerance:
            continue
        cut = max(cut, _cutting_depth(own, other, max(cut, tolerance)))
        if cut == 0.0:
            flush = max(flush, _coincident_width(a, b, pose, (first, second), tolerance))
        if cut == 0.0 and flush == 0.0:
            flush = max(
                _seams_depth(a, across_a, b, pose, (first, second), tolerance),
                _seams_depth(b, across_b, a, inverse(pose), (second, first), tolerance),
            )
    return cut if cut > 0.0 else flush
