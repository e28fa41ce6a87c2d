"""All that one tube must keep clear of, as arrays for the kernels."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers, Records
from snugpack.geometry.mesh import Mesh, PosedMesh
from snugpack.geometry.segment_queries import closest_to_segment
from snugpack.geometry.triangle_tree import TriangleTree, tree_of
from snugpack.geometry.triangles import closest_of_segments
from snugpack.jit.decorators import inlined, routine
from snugpack.jit.vectors import (
    ZERO,
    Vector,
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

WALLS = 0  # the number of the container, among the obstacles
_SEGMENTS_PER_ROW = 8  # of another tube, under one bounding box

# A solid, or a piece of another tube.
_ROW = np.dtype(
    [
        ("low", np.float64, 3),
        ("high", np.float64, 3),
        ("obstacle", np.int64),
        ("radius", np.float64),  # 0 for a solid
        ("first", np.int64),  # a solid's first node, or a tube's first point
        ("second", np.int64),  # a solid's first triangle, or a tube's last point
        ("pose", np.float64, (3, 4)),
    ]
)


class Tube(NamedTuple):
    ports: Floats  # 2 × 3
    directions: Floats  # likewise, in which it leaves each
    owners: tuple[int, int]  # the obstacles that hold the ports
    radius: float
    bend_radius: float


class Field(NamedTuple):
    rows: Records
    boxes: Floats  # of the distinct meshes' trees, end to end
    links: Integers
    corners: Floats
    tube_points: Floats
    room: Floats  # the lowest and the highest corner of the container, as far as it can give way
    snug_room: Floats  # likewise, of its present size
    corner_radius: float


def field_of(solids: Mapping[int, PosedMesh], room: Floats, snug_room: Floats, corner_radius: float) -> Field:
    """`solids` are by their numbers."""
    meshes = tuple(sorted({solid.mesh for solid in solids.values()}, key=lambda mesh: mesh.digest))
    starts, arrays = _joined_trees(meshes)
    rows = np.zeros(len(solids), dtype=_ROW)
    for row, (number, (mesh, matrix, _)) in enumerate(solids.items()):
        middle = matrix[:3, :3] @ mesh.bounds.mean(axis=0) + matrix[:3, 3]
        half = np.abs(matrix[:3, :3]) @ mesh.extents / 2
        rows[row] = middle - half, middle + half, number, 0.0, *starts[meshes.index(mesh)], matrix[:3]
    return Field(rows, *arrays, np.empty((0, 3)), room, snug_room, corner_radius)


def tube_rows(obstacle: int, radius: float, points: Floats) -> Records:
    """For `with_tubes`."""
    firsts = np.arange(0, len(points) - 1, _SEGMENTS_PER_ROW)
    rows = np.zeros(len(firsts), dtype=_ROW)
    rows["first"], rows["second"] = firsts, np.minimum(firsts + _SEGMENTS_PER_ROW, len(points) - 1)
    rows["low"] = np.minimum(np.minimum.reduceat(points, firsts), points[rows["second"]]) - radius
    rows["high"] = np.maximum(np.maximum.reduceat(points, firsts), points[rows["second"]]) + radius
    rows["obstacle"], rows["radius"] = obstacle, radius
    return rows


def with_tubes(field: Field, tubes: Sequence[tuple[Records, Floats]]) -> Field:
    """Each is its rows and its points."""
    rows = np.frombuffer(
        bytearray().join([field.rows.tobytes(), *(rows.tobytes() for rows, _ in tubes)]), _ROW
    )
    starts = np.cumsum([0] + [len(points) for _, points in tubes])[:-1].repeat(
        [len(rows) for rows, _ in tubes]
    )
    for column in ("first", "second"):
        rows[column][len(field.rows) :] += starts
    return field._replace(
        rows=rows, tube_points=np.vstack([field.tube_points, *(points for _, points in tubes)])
    )


@lru_cache(maxsize=2)
def _joined_trees(meshes: tuple[Mesh, ...]) -> tuple[Integers, tuple[Floats, Integers, Floats]]:
    trees = [tree_of(mesh) for mesh in meshes or (Mesh.box(1, 1, 1),)]
    sizes = np.array([(len(tree.links), len(tree.corners)) for tree in trees])
    boxes, links, corners = (np.concatenate([tree[column] for tree in trees]) for column in range(3))
    return sizes.cumsum(axis=0) - sizes, (boxes, links, corners)


@inlined
def is_within(field: Field, row: int, start: Vector, end: Vector, reach: float) -> bool:
    """Whether the boxes of a row and a segment are."""
    record = field.rows[row]
    for axis in range(3):
        if (
            min(start[axis], end[axis]) > record.high[axis] + reach
            or max(start[axis], end[axis]) < record.low[axis] - reach
        ):
            return False
    return True


@routine
def gap_to_row(
    field: Field, row: int, start: Vector, end: Vector, bound: float
) -> tuple[float, Vector, Vector]:
    """From a segment, if under `bound`; the direction away; and the nearest point of the surface.

    A solid has no inside here. A line that starts outside, and crosses no surface, needs none.
    """
    record = field.rows[row]
    if record.radius == 0.0:
        pose, triangles = pose_of(record.pose), field.corners[record.second :]
        tree = TriangleTree(
            field.boxes[record.first :], field.links[record.first :], triangles, triangles, False, 0.5
        )
        gap, own, other = closest_to_segment(tree, posed_back(pose, start), posed_back(pose, end), bound)
        return gap, turned(pose[0], unit(subtract(own, other))), posed(pose, other)
    least, away, nearest = bound + record.radius, ZERO, ZERO
    for point in range(record.first, record.second):
        own, other = closest_of_segments(
            start, end, vector_of(field.tube_points[point]), vector_of(field.tube_points[point + 1])
        )
        if length(subtract(own, other)) < least:
            least, away, nearest = length(subtract(own, other)), unit(subtract(own, other)), other
    return least - record.radius, away, subtract(nearest, scaled(away, -record.radius))


@routine
def gap_to_wall(room: Floats, corner_radius: float, wall: int, point: Vector) -> tuple[float, Vector]:
    """And the direction away. Walls 0 to 5 are flat, and 6 is a cylinder's."""
    if wall == 6:
        inward = room[0, 0] + corner_radius - point[0], room[0, 1] + corner_radius - point[1], 0.0
        return corner_radius - length(inward) if corner_radius > 0.0 else math.inf, unit(inward)
    axis, sign = wall % 3, 1.0 if wall < 3 else -1.0
    return sign * (point[axis] - room[wall // 3, axis]), (
        sign * (axis == 0),
        sign * (axis == 1),
        sign * (axis == 2),
    )


@routine
def least_gap(field: Field, start: Vector, end: Vector, bound: float, ignored: int) -> tuple[float, int]:
    """From a segment to all obstacles but one, if under `bound`; and which is nearest."""
    nearest = -1
    for wall in range(7 * (ignored != WALLS)):
        gap = gap_to_wall(field.room, field.corner_radius, wall, end)[0]
        if gap < bound:
            bound, nearest = gap, WALLS
    for row in range(len(field.rows)):
        if bound > 0.0 and field.rows[row].obstacle != ignored and is_within(field, row, start, end, bound):
            gap = gap_to_row(field, row, start, end, bound)[0]
            if gap < bound - 1e-9:
                bound, nearest = gap, field.rows[row].obstacle
    return bound, nearest
