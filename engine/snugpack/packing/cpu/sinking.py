"""How far one body's spheres sink into another's distance field, or through the walls.

Sixteen spheres at a time get a cheap test, and only the few that pass it are measured.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from snugpack.geometry.compiled import inlined, routine
from snugpack.geometry.numba_extras import node_stack, unsigned
from snugpack.geometry.vectors import (
    ZERO,
    Pose,
    Vector,
    add,
    along,
    cross,
    dot,
    posed,
    scaled,
    subtract,
    turned,
    vector_of,
)
from snugpack.packing.cpu.lanes import (
    Lanes,
    count_of,
    gather,
    larger,
    largest,
    load,
    lowest_bit,
    root,
    smaller,
    smallest,
    spread,
    where_negative,
    whole,
)
from snugpack.packing.cpu.slack import Visit, amend, recall, remember
from snugpack.packing.cpu.workspace import Workspace
from snugpack.packing.scene import WIDTH, Scene

_NEAREST_NODE_ERROR = 1.0  # cells: half a cell's diagonal, and a little for the interpolation
_MOST_MEASURED_UNTESTED = 3  # spheres of a block; for more, testing all sixteen first is quicker


class Sinking(NamedTuple):
    """The sum of the depths' fourth powers, and its slope for a shift and for a turn of the sinking body."""

    amount: float
    shift_slope: Vector
    turn_slope: Vector
    deepest: float


@inlined
def _spread_vector(vector: Vector) -> Vector:
    return spread(vector[0]), spread(vector[1]), spread(vector[2])


@inlined
def _spread_pose(pose: Pose) -> Pose:
    (x, y, z), shift = pose
    return (_spread_vector(x), _spread_vector(y), _spread_vector(z)), _spread_vector(shift)


@inlined
def _centres(scene: Scene, block: int) -> Vector:
    return load(scene.blocks, block, 0), load(scene.blocks, block, 1), load(scene.blocks, block, 2)


@inlined
def _sphere(scene: Scene, block: int, lane: int) -> tuple[Vector, float]:
    blocks, row, column = scene.blocks, unsigned(block), unsigned(lane)
    centre = (
        np.float64(blocks[row, 0, column]),
        np.float64(blocks[row, 1, column]),
        np.float64(blocks[row, 2, column]),
    )
    return centre, np.float64(blocks[row, 3, column])


@inlined
def grid_pose(shape: Any, pose: Pose) -> Pose:
    """Like `pose`, which leads to the shape's coordinates, but on to the cells of its field."""
    (x, y, z), per_length = pose[0], 1.0 / shape.cell
    turn = scaled(x, per_length), scaled(y, per_length), scaled(z, per_length)
    return turn, scaled(subtract(pose[1], vector_of(shape.field_origin)), per_length)


@inlined
def last_cell(shape: Any) -> Vector:
    return shape.nodes[0] - 1.001, shape.nodes[1] - 1.001, shape.nodes[2] - 1.001


@inlined
def _node_pair(scene: Scene, node: int, z: float) -> tuple[float, float]:
    """The field at `z` of the way to the node above, and its rise."""
    below = np.float64(scene.fields[unsigned(node)])
    rise = scene.fields[unsigned(node + 1)] - below
    return below + z * rise, rise


@inlined
def distance_in_cells(scene: Scene, shape: Any, point: Vector) -> tuple[float, Vector, float]:
    """Trilinear, with its slope. Beyond the grid, the distance to the grid is added.

    That overstates it, so the third result is a lower bound.
    """
    last = last_cell(shape)
    x, y, z = (
        min(max(point[0], 0.0), last[0]),
        min(max(point[1], 0.0), last[1]),
        min(max(point[2], 0.0), last[2]),
    )
    beyond = subtract(point, (x, y, z))
    stride_y = shape.nodes[2]
    stride_x = shape.nodes[1] * stride_y
    node = shape.field_start + int(x) * stride_x + int(y) * stride_y + int(z)
    x, y, z = x - int(x), y - int(y), z - int(z)
    value_00, rise_00 = _node_pair(scene, node, z)
    value_01, rise_01 = _node_pair(scene, node + stride_y, z)
    value_10, rise_10 = _node_pair(scene, node + stride_x, z)
    value_11, rise_11 = _node_pair(scene, node + stride_x + stride_y, z)
    along_y_0, along_y_1 = value_01 - value_00, value_11 - value_10
    value_0 = value_00 + y * along_y_0
    along_x = value_10 + y * along_y_1 - value_0
    rise_0, rise_1 = rise_00 + y * (rise_01 - rise_00), rise_10 + y * (rise_11 - rise_10)
    slope = along_x, along_y_0 + x * (along_y_1 - along_y_0), rise_0 + x * (rise_1 - rise_0)
    distance, slope = (value_0 + x * along_x) * shape.cells_per_step, scaled(slope, shape.cells_per_step)
    if dot(beyond, beyond) > 0.0:
        outside = math.sqrt(dot(beyond, beyond))
        within = slope[0] * (beyond[0] == 0.0), slope[1] * (beyond[1] == 0.0), slope[2] * (beyond[2] == 0.0)
        return (
            distance + outside,
            along(within, beyond, 1.0 / outside),
            max(distance, outside + min(distance, 0.0)),
        )
    return distance, slope, distance


@inlined
def _least_clearances(scene: Scene, block: int, other: Any, to_grid: Pose, gap: float) -> Lanes:
    """How far each sphere is at least from touching, judged by the field's nearest node."""
    # Half a cell further, so that rounding down finds that node.
    half = 0.5, 0.5, 0.5
    points, last = (
        posed(_spread_pose((to_grid[0], add(to_grid[1], half))), _centres(scene, block)),
        add(last_cell(other), half),
    )
    on_grid = (
        smaller(larger(points[0], 0.5), last[0]),
        smaller(larger(points[1], 0.5), last[1]),
        smaller(larger(points[2], 0.5), last[2]),
    )
    beyond = subtract(points, on_grid)
    nodes = (whole(on_grid[0]) * other.nodes[1] + whole(on_grid[1])) * other.nodes[2] + on_grid[2]
    least = gather(scene.fields, other.field_start, nodes) * other.cells_per_step - _NEAREST_NODE_ERROR
    clear = larger(least, 0.0)
    distances = root(clear * clear + dot(beyond, beyond)) + smaller(least, 0.0)
    return distances * other.cell - load(scene.blocks, block, 3) - gap


@routine
def sink_into_field(
    scene: Scene, work: Workspace, visit: Visit, pose: Pose, level: int
) -> tuple[Sinking, float]:
    """`pose` takes own coordinates to the other shape's, in which the slopes are given, about its origin.

    The second result is how far the bodies can travel without any sphere touching.
    """
    own, other = scene.shapes[visit.own_shape], scene.shapes[visit.other_shape]
    cell, to_grid, gap = other.cell, grid_pose(other, pose), visit.gap + other.skin
    amount, deepest, push, twist, slack = 0.0, 0.0, ZERO, ZERO, math.inf
    blocks, parents, waiting = node_stack(), node_stack(), 0
    for block in range(own.top_blocks[level, 0], own.top_blocks[level, 1]):
        blocks[waiting], parents[waiting] = block, -1
        waiting += 1
    while waiting:
        waiting -= 1
        block, parent = blocks[waiting], parents[waiting]
        slot, clearances = recall(work, visit, block)
        if count_of(spread(0.0) > clearances) > _MOST_MEASURED_UNTESTED:
            clearances = larger(clearances, _least_clearances(scene, block, other, to_grid, gap))
        remember(work, visit, block, slot, clearances)
        near, first_child = spread(0.0) > clearances, scene.first_children[unsigned(block)]
        least = smallest(where_negative(clearances, 1e30))
        if near and first_child >= 0:  # `least` leaves out the children
            parent = -1
        while near:
            lane = lowest_bit(near)
            near &= near - 1
            if first_child >= 0:
                blocks[waiting], parents[waiting] = first_child + lane, block * WIDTH + lane
                waiting += 1
                continue
            centre, radius = _sphere(scene, block, lane)
            point = posed(to_grid, centre)
            distance, slope, at_least = distance_in_cells(scene, other, point)
            clearance = at_least * cell - radius - gap
            work.clearances[slot, 0, unsigned(lane)], least = clearance, min(least, clearance)
            depth = max(0.0, radius + gap - distance * cell)
            cubed = depth * depth * depth
            amount, deepest = amount + cubed * depth, max(deepest, depth)
            push, twist = along(push, slope, cubed), along(twist, cross(point, slope), cubed)
        slack = min(slack, least)
        if parent >= 0:
            amend(work, visit, parent // WIDTH, parent % WIDTH, least)
    shift_slope = scaled(push, -4.0)
    turn_slope = along(cross(vector_of(other.field_origin), shift_slope), twist, -4.0 * cell)
    return Sinking(amount, shift_slope, turn_slope, deepest), slack


@routine
def reach_of(scene: Scene, shape: Any, pose: Pose, level: int) -> tuple[Vector, Vector]:
    """The lowest and the highest corner of the box around a body."""
    turn = _spread_pose(pose)[0]
    low, high = _spread_vector((1e30, 1e30, 1e30)), _spread_vector((-1e30, -1e30, -1e30))
    for block in range(shape.outline_blocks[level, 0], shape.outline_blocks[level, 1]):
        x, y, z = turned(turn, _centres(scene, block))
        low = smaller(low[0], x), smaller(low[1], y), smaller(low[2], z)
        high = larger(high[0], x), larger(high[1], y), larger(high[2], z)
    return (
        add((smallest(low[0]), smallest(low[1]), smallest(low[2])), pose[1]),
        add((largest(high[0]), largest(high[1]), largest(high[2])), pose[1]),
    )


@routine
def sink_into_walls(
    scene: Scene, shape: Any, pose: Pose, size: Vector, gap: float, level: int
) -> tuple[Sinking, Vector]:
    """Slopes are about the body's origin. The second result is the slope for moving the far walls out."""
    middle = scaled(size, 0.5)
    room, offset = subtract(middle, (gap, gap, gap)), subtract(pose[1], middle)
    from_middle = _spread_pose((pose[0], offset))
    amount, deepest, push, twist, on_far_walls = 0.0, 0.0, ZERO, ZERO, ZERO
    for block in range(shape.outline_blocks[level, 0], shape.outline_blocks[level, 1]):
        xs, ys, zs = posed(from_middle, _centres(scene, block))
        if scene.rules.is_round:
            crossing = xs * xs + ys * ys > spread(room[0] * abs(room[0]))
        else:
            crossing = (xs * xs > spread(room[0] * abs(room[0]))) | (ys * ys > spread(room[1] * abs(room[1])))
        crossing |= zs * zs > spread(room[2] * abs(room[2]))
        crossing &= load(scene.blocks, block, 3) > spread(-1.0)
        while crossing:
            lever = turned(pose[0], _sphere(scene, block, lowest_bit(crossing))[0])
            crossing &= crossing - 1
            x, y, z = add(lever, offset)
            out = _excess(x, room[0]), _excess(y, room[1]), _excess(z, room[2])
            if scene.rules.is_round:
                share = max(0.0, 1.0 - room[0] / max(math.sqrt(x * x + y * y), 1e-20))
                out = x * share, y * share, out[2]
            squared = dot(out, out)
            amount, deepest = amount + squared * squared, max(deepest, squared)
            push, twist = along(push, out, squared), along(twist, cross(lever, out), squared)
            on_far_walls = along(
                on_far_walls, (max(out[0], 0.0), max(out[1], 0.0), max(out[2], 0.0)), squared
            )
    return Sinking(amount, scaled(push, 4.0), scaled(twist, 4.0), math.sqrt(deepest)), scaled(
        on_far_walls, -4.0
    )


@inlined
def _excess(place: float, room: float) -> float:
    return math.copysign(max(abs(place) - room, 0.0), place)
