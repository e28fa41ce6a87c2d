"""A coarse grid of how deep each place lies in some body. It shows at a glance where there is room."""

import math
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.section import Section
from snugpack.jit.decorators import inlined, routine
from snugpack.jit.lanes import WIDTH
from snugpack.jit.numba_extras import unsigned, variable
from snugpack.jit.vectors import along, dot, inverse, pose_of, posed, store_pose, turned
from snugpack.overlap.cpu.fields import grid_pose, last_cell
from snugpack.overlap.cpu.penetration import reach_of
from snugpack.proxy.scene import COARSE, Arrangement, Scene
from snugpack.search.sample.tuning import SAMPLING

BORDER = 2  # nodes outside the container, on each side
_LEVELS_PER_CELL = 16.0  # of depth


class Occupancy(NamedTuple):
    """Node (i, j, k) lies at `cell * ((i, j, k) - BORDER)`. Bodies add up, so each can be taken out."""

    depths: Integers  # 16 bits, flat, with room at the end for a run of WIDTH
    nodes: Integers
    cell: float
    poses: Floats  # at which each body was added
    stamped: Flags


def empty_occupancy(scene: Scene, size: Floats, cell: float) -> Occupancy:
    nodes = np.ceil(size * SAMPLING.room_to_grow / cell).astype(np.int64) + 2 * BORDER + 1
    depths = np.zeros(nodes.prod() + WIDTH, dtype=np.uint16)
    columns = cell * (np.moveaxis(np.indices((*nodes[:2].tolist(), 1)), 0, -1) - BORDER)
    distances = Section(size[:2], scene.constants.corner_radius).curved_wall(columns)[1]
    beyond = (scene.constants.wall_clearance - distances) / cell
    depths[:-WIDTH].reshape(nodes)[:] = 2 * _LEVELS_PER_CELL * beyond.clip(0, 8)
    count = len(scene.bodies)
    return Occupancy(depths, nodes, cell, np.zeros((count, 3, 4)), np.zeros(count, dtype=np.bool_))


def covers(occupancy: Occupancy, size: Floats) -> bool:
    return bool((size / occupancy.cell + 2 * BORDER + 1 <= occupancy.nodes).all())


@inlined
def _span(occupancy: Occupancy, low: float, high: float, axis: int) -> tuple[int, int]:
    first, end = math.ceil(low / occupancy.cell) + BORDER, math.floor(high / occupancy.cell) + BORDER + 1
    return max(first, 0), min(end, occupancy.nodes[axis])


@routine
def stamp(scene: Scene, occupancy: Occupancy, body: int, sign: int) -> None:
    """Add a body at its pose in the grid's list, or with a `sign` of -1 take it out."""
    record, cell = scene.bodies[body], occupancy.cell
    shape, pose = scene.shapes[record.shape], pose_of(occupancy.poses[body])
    shared = scene.constants.wall_clearance if record.is_wall else scene.constants.clearance
    # A thin part must seem thicker, or it would fall between the nodes.
    halo = (
        record.clearance + shared + max(SAMPLING.halo * cell, SAMPLING.thinnest * cell - shape.half_thickness)
    )
    low, high = reach_of(scene, shape, pose, variable(COARSE))
    margin = halo + (cell if not record.is_wall else BORDER * cell)
    first_x, end_x = _span(occupancy, low[0] - margin, high[0] + margin, 0)
    first_y, end_y = _span(occupancy, low[1] - margin, high[1] + margin, 1)
    first_z, end_z = _span(occupancy, low[2] - margin, high[2] + margin, 2)
    to_field, last = grid_pose(shape, inverse(pose)), last_cell(shape)
    upwards, scale = turned(to_field[0], (0.0, 0.0, cell)), shape.cell / cell
    for x in range(first_x, end_x):
        for y in range(first_y, end_y):
            foot = posed(to_field, ((x - BORDER) * cell, (y - BORDER) * cell, -BORDER * cell))
            column, z = (x * occupancy.nodes[1] + y) * occupancy.nodes[2], first_z
            while z < end_z:
                u, v, w = along(foot, upwards, z)
                on_grid = min(max(u, 0.0), last[0]), min(max(v, 0.0), last[1]), min(max(w, 0.0), last[2])
                beyond = u - on_grid[0], v - on_grid[1], w - on_grid[2]
                node = (int(on_grid[0] + 0.5) * shape.nodes[1] + int(on_grid[1] + 0.5)) * shape.nodes[2]
                distance = (
                    scene.fields[unsigned(shape.field_start + node + int(on_grid[2] + 0.5))]
                    * shape.cells_per_step
                )
                if distance > 0.0:
                    distance = math.sqrt(distance * distance + dot(beyond, beyond))
                depth = halo / cell - distance * scale
                if depth > 0.0:
                    occupancy.depths[unsigned(column + z)] += sign * int(
                        _LEVELS_PER_CELL * min(depth, SAMPLING.deepest) + 0.5
                    )
                z += 1 + max(0, int(-depth))
    occupancy.stamped[body] = sign > 0


@routine
def follow(scene: Scene, occupancy: Occupancy, arrangement: Arrangement) -> None:
    """Add again each body that has moved enough to show."""
    for body in range(len(scene.bodies)):
        if occupancy.stamped[body]:
            radius, travel = scene.shapes[scene.bodies[body].shape].radius, 0.0
            for row in range(3):
                for column in range(4):
                    change = arrangement.poses[body, row, column] - occupancy.poses[body, row, column]
                    travel += change * change * (1.0 if column == 3 else 0.25 * radius * radius)
            if arrangement.present[body] and travel < (SAMPLING.stale * occupancy.cell) ** 2:
                continue
            stamp(scene, occupancy, body, variable(-1))
        if arrangement.present[body]:
            store_pose(occupancy.poses[body], pose_of(arrangement.poses[body]))
            stamp(scene, occupancy, body, variable(1))
