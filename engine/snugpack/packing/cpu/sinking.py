"""How far one body's spheres sink into another's distance field, or through the walls."""

from typing import Any, NamedTuple

from snugpack.geometry.compiled import inlined, node_stack, routine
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
    gather_neighbours,
    larger,
    largest,
    load,
    lowest_bit,
    root,
    smaller,
    smallest,
    spread,
    total,
    whole,
)
from snugpack.packing.scene import Scene

_HALF_CELL_DIAGONAL = 0.87


class Sinking(NamedTuple):
    """The sum of the depths' fourth powers, and its slope for a shift and for a turn of the sinking body."""

    amount: float
    shift_slope: Vector
    turn_slope: Vector
    deepest: float


@inlined
def spread_vector(vector: Vector) -> Vector:
    return spread(vector[0]), spread(vector[1]), spread(vector[2])


@inlined
def _spread_pose(pose: Pose, scale: float) -> Pose:
    (x, y, z), shift = pose
    turn = spread_vector(scaled(x, scale)), spread_vector(scaled(y, scale)), spread_vector(scaled(z, scale))
    return turn, spread_vector(scaled(shift, scale))


@inlined
def _centres(scene: Scene, block: int) -> Vector:
    return load(scene.blocks, block, 0), load(scene.blocks, block, 1), load(scene.blocks, block, 2)


@inlined
def _totals(vector: Vector) -> Vector:
    return total(vector[0]), total(vector[1]), total(vector[2])


@inlined
def _clamped(point: Vector, last: Vector) -> Vector:
    return (
        smaller(larger(point[0], 0.0), last[0]),
        smaller(larger(point[1], 0.0), last[1]),
        smaller(larger(point[2], 0.0), last[2]),
    )


@inlined
def _interpolate(scene: Scene, shape: Any, point: Vector) -> tuple[Lanes, Vector]:
    """The field and its slope, trilinear, in the field's own steps, at points given in cells."""
    stride_y = shape.nodes[2]
    stride_x = shape.nodes[1] * stride_y
    node = whole(point[0]), whole(point[1]), whole(point[2])
    x, y, z = subtract(point, node)
    offsets = node[0] * stride_x + node[1] * stride_y + node[2]
    below_00, above_00 = gather_neighbours(scene.fields, shape.field_start, offsets)
    below_01, above_01 = gather_neighbours(scene.fields, shape.field_start + stride_y, offsets)
    below_10, above_10 = gather_neighbours(scene.fields, shape.field_start + stride_x, offsets)
    below_11, above_11 = gather_neighbours(scene.fields, shape.field_start + stride_x + stride_y, offsets)
    rise_00, rise_01 = above_00 - below_00, above_01 - below_01
    rise_10, rise_11 = above_10 - below_10, above_11 - below_11
    value_00, value_10 = below_00 + z * rise_00, below_10 + z * rise_10
    along_y_0, along_y_1 = below_01 + z * rise_01 - value_00, below_11 + z * rise_11 - value_10
    value_0 = value_00 + y * along_y_0
    along_x = value_10 + y * along_y_1 - value_0
    rise_0, rise_1 = rise_00 + y * (rise_01 - rise_00), rise_10 + y * (rise_11 - rise_10)
    slope = along_x, along_y_0 + x * (along_y_1 - along_y_0), rise_0 + x * (rise_1 - rise_0)
    return value_0 + x * along_x, slope


@routine
def sink_into_field(scene: Scene, own_shape: int, other_shape: int, pose: Pose, gap: float, level: int) -> Sinking:
    """`pose` takes own coordinates to the other's, in which the slopes are given, about its origin."""
    other = scene.shapes[other_shape]
    cell, origin = other.cell, vector_of(other.field_origin)
    to_grid = _spread_pose((pose[0], subtract(pose[1], origin)), 1.0 / cell)
    last = spread_vector((other.nodes[0] - 1.001, other.nodes[1] - 1.001, other.nodes[2] - 1.001))
    per_length, per_step = spread(1.0 / cell), spread(other.field_step / cell)
    gap_cells = spread((gap + other.skin) / cell)
    amount = deepest = spread(0.0)
    push = twist = spread_vector(ZERO)
    stack, waiting = node_stack(), 0
    top_blocks = scene.shapes[own_shape].top_blocks
    for block in range(top_blocks[level, 0], top_blocks[level, 1]):
        stack[waiting] = block
        waiting += 1
    while waiting:
        waiting -= 1
        block = stack[waiting]
        point = posed(to_grid, _centres(scene, block))
        reach = load(scene.blocks, block, 3) * per_length + gap_cells
        on_grid = _clamped(point, last)
        beyond = subtract(point, on_grid)
        if scene.first_children[block] >= 0:
            offsets = (whole(on_grid[0] + 0.5) * other.nodes[1] + whole(on_grid[1] + 0.5)) * other.nodes[2]
            nearest = gather_neighbours(scene.fields, other.field_start, offsets + whole(on_grid[2] + 0.5))[0]
            least = nearest * per_step - _HALF_CELL_DIAGONAL
            clear = larger(least, 0.0)
            near = reach > root(clear * clear + dot(beyond, beyond)) + smaller(least, 0.0)
            while near:
                stack[waiting] = scene.first_children[block] + lowest_bit(near)
                waiting += 1
                near &= near - 1
            continue
        value, slope = _interpolate(scene, other, on_grid)
        outside = root(dot(beyond, beyond))
        depth = reach - value * per_step - outside
        if depth > 0.0:
            depth = larger(depth, 0.0)
            cubed = depth * depth * depth
            amount += cubed * depth
            deepest = larger(deepest, depth)
            force = scaled(_slope_with_outside(scaled(slope, per_step), beyond, outside), cubed)
            push, twist = add(push, force), add(twist, cross(point, force))
    if not deepest > 0.0:
        return Sinking(0.0, ZERO, ZERO, 0.0)
    shift_slope = scaled(_totals(push), -4.0 * cell**3)
    turn_slope = along(cross(origin, shift_slope), _totals(twist), -4.0 * cell**4)
    return Sinking(total(amount) * cell**4, shift_slope, turn_slope, largest(deepest) * cell)


@inlined
def _slope_with_outside(slope: Vector, beyond: Vector, outside: Lanes) -> Vector:
    """Along an axis on which a point has left the grid, the distance to the grid takes over from the field."""
    if not outside > 0.0:
        return slope
    away = scaled(beyond, 1.0 / larger(outside, 1e-20))
    return (
        away[0] + slope[0] * larger(1.0 - beyond[0] * beyond[0] * 1e20, 0.0),
        away[1] + slope[1] * larger(1.0 - beyond[1] * beyond[1] * 1e20, 0.0),
        away[2] + slope[2] * larger(1.0 - beyond[2] * beyond[2] * 1e20, 0.0),
    )


@routine
def reach_of(scene: Scene, shape: int, pose: Pose, level: int) -> tuple[Vector, Vector]:
    """The lowest and the highest corner of the box around a body."""
    turn = _spread_pose(pose, 1.0)[0]
    low, high = spread_vector((1e30, 1e30, 1e30)), spread_vector((-1e30, -1e30, -1e30))
    blocks = scene.shapes[shape].outline_blocks
    for block in range(blocks[level, 0], blocks[level, 1]):
        x, y, z = turned(turn, _centres(scene, block))
        low = smaller(low[0], x), smaller(low[1], y), smaller(low[2], z)
        high = larger(high[0], x), larger(high[1], y), larger(high[2], z)
    return (
        add((smallest(low[0]), smallest(low[1]), smallest(low[2])), pose[1]),
        add((largest(high[0]), largest(high[1]), largest(high[2])), pose[1]),
    )


@routine
def sink_into_walls(
    scene: Scene, shape: int, pose: Pose, size: Vector, gap: float, level: int
) -> tuple[Sinking, Vector]:
    """Slopes are about the body's origin. The second result is the slope for moving the far walls out."""
    turn = _spread_pose(pose, 1.0)[0]
    low = spread_vector(subtract((gap, gap, gap), pose[1]))
    high = spread_vector(subtract(subtract(size, (gap, gap, gap)), pose[1]))
    amount = deepest = spread(0.0)
    push = twist = on_far_walls = spread_vector(ZERO)
    blocks = scene.shapes[shape].outline_blocks
    for block in range(blocks[level, 0], blocks[level, 1]):
        lever = turned(turn, _centres(scene, block))
        unused = load(scene.blocks, block, 3)
        over, under = subtract(lever, high), subtract(low, lever)
        over = larger(over[0] + unused, 0.0), larger(over[1] + unused, 0.0), larger(over[2] + unused, 0.0)
        under = larger(under[0] + unused, 0.0), larger(under[1] + unused, 0.0), larger(under[2] + unused, 0.0)
        if scene.rules.is_round:
            x, y = lever[0] + (pose[1][0] - size[0] / 2), lever[1] + (pose[1][1] - size[1] / 2)
            radius = larger(root(x * x + y * y), 1e-20)
            share = larger(radius - (size[0] / 2 - gap) + unused, 0.0) / radius
            over, under = (x * share, y * share, over[2]), (spread(0.0), spread(0.0), under[2])
        out = subtract(over, under)
        squared = dot(out, out)
        amount += squared * squared
        deepest = larger(deepest, squared)
        force = scaled(out, squared)
        push, twist = add(push, force), add(twist, cross(lever, force))
        on_far_walls = along(on_far_walls, over, squared)
    sinking = Sinking(
        total(amount), scaled(_totals(push), 4.0), scaled(_totals(twist), 4.0), largest(deepest) ** 0.5
    )
    return sinking, scaled(_totals(on_far_walls), -4.0)
