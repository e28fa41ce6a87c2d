"""Where points of a plane lie, relative to an outline that may have holes and several pieces."""

import math

import numpy as np

from snugpack.arrays import Floats
from snugpack.jit.decorators import kernel, routine

_ON_THE_SIDE = 1e-3  # mm; nearer than this, the way from a side is too short to give a direction


@kernel
def bounding_lines(sides: Floats, points: Floats, count: int) -> tuple[Floats, Floats]:
    """For each point, the lines that part it from the `count` nearest sides, nearest first.

    `sides` is sides × 2 × 2, with the region on their left. Gives the lines' normals, which look into the
    region, and the point's depth beyond each. A point outside has one line, at a negative depth. Lines that
    are missing have an infinite depth.
    """
    normals, depths = np.zeros((len(points), count, 2)), np.full((len(points), count), np.inf)
    for point in range(len(points)):
        x, y = points[point, 0], points[point, 1]
        for side in range(len(sides)):
            span_x, span_y = sides[side, 1, 0] - sides[side, 0, 0], sides[side, 1, 1] - sides[side, 0, 1]
            way_x, way_y = x - sides[side, 0, 0], y - sides[side, 0, 1]
            share = min(max((way_x * span_x + way_y * span_y) / (span_x**2 + span_y**2), 0.0), 1.0)
            way_x, way_y = way_x - share * span_x, way_y - share * span_y
            distance, rank = math.sqrt(way_x**2 + way_y**2), count - 1
            if distance >= depths[point, rank]:
                continue
            while rank > 0 and distance < depths[point, rank - 1]:
                depths[point, rank] = depths[point, rank - 1]
                for axis in range(2):
                    normals[point, rank, axis] = normals[point, rank - 1, axis]
                rank -= 1
            if distance < _ON_THE_SIDE:
                way_x, way_y = -span_y, span_x
            length = math.hypot(way_x, way_y)
            normals[point, rank, 0], normals[point, rank, 1] = way_x / length, way_y / length
            depths[point, rank] = distance
        if not _is_inside(sides, x, y):
            depths[point, 0] *= -1
            if depths[point, 0] <= -_ON_THE_SIDE:
                normals[point, 0, 0], normals[point, 0, 1] = -normals[point, 0, 0], -normals[point, 0, 1]
                depths[point, 1:] = np.inf
    return normals, depths


@routine
def _is_inside(sides: Floats, x: float, y: float) -> bool:
    """By the parity of the sides that a ray along +X crosses."""
    is_inside = False
    for side in range(len(sides)):
        start_x, start_y, end_x, end_y = (
            sides[side, 0, 0],
            sides[side, 0, 1],
            sides[side, 1, 0],
            sides[side, 1, 1],
        )
        is_left = (end_x - start_x) * (y - start_y) > (end_y - start_y) * (x - start_x)
        if (start_y <= y) != (end_y <= y) and is_left == (end_y > start_y):
            is_inside = not is_inside
    return is_inside
