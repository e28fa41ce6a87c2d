"""How far one body's spheres sink into another's distance field, or through the walls.

A block of sixteen spheres is measured whole. Picking out the few that touch would do less arithmetic, but
costs more in mispredicted branches, above all in a large pile.
"""

import math
from typing import Any, NamedTuple

from snugpack.jit.decorators import inlined, routine
from snugpack.jit.lanes import (
    WIDTH,
    Lanes,
    count_of,
    larger,
    largest,
    load,
    lowest_bit,
    root,
    smaller,
    smallest,
    spread,
    spread_pose,
    spread_vector,
    total,
    unless,
    where_negative,
)
from snugpack.jit.numba_extras import unsigned
from snugpack.jit.vectors import (
    ZERO,
    Pose,
    Vector,
    absolute,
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
from snugpack.overlap.cpu.clearance_cache import Visit, amend, recall, remember
from snugpack.overlap.cpu.fields import distances_at, grid_pose, least_distances
from snugpack.overlap.cpu.workspace import Workspace
from snugpack.overlap.tuning import CPU
from snugpack.proxy.scene import Scene


class Penetration(NamedTuple):
    """The sum of the depths' fourth powers, and its gradient for a shift and for a turn of the body."""

    amount: float
    shift_gradient: Vector
    turn_gradient: Vector
    deepest: float


@inlined
def _centres(scene: Scene, block: int) -> Vector:
    return load(scene.blocks, block, 0), load(scene.blocks, block, 1), load(scene.blocks, block, 2)


@inlined
def _totals(vectors: Vector) -> Vector:
    return total(vectors[0]), total(vectors[1]), total(vectors[2])


@inlined
def _list_near_blocks(
    scene: Scene, work: Workspace, own: Any, other: Any, visit: Visit, to_grid: Pose, level: int
) -> tuple[int, Lanes]:
    """Lists and counts the bounds that may touch, as row × WIDTH + lane. Also gives the rest's slack."""
    count, slacks, gap = 0, spread(1e30), visit.gap + other.skin
    for row, block in enumerate(range(own.bound_blocks[level, 0], own.bound_blocks[level, 1])):
        centres, radii = _centres(scene, block), load(scene.blocks, block, 3)
        clearances = recall(work, visit, row, centres, radii)
        if count_of(spread(0.0) > clearances) > CPU.most_opened_untested:
            at_least = least_distances(scene, other, posed(to_grid, centres))
            clearances = larger(clearances, at_least * other.cell - radii - gap)
        remember(work, visit, row, clearances)
        near, slacks = spread(0.0) > clearances, smaller(slacks, where_negative(clearances, 1e30))
        while near:
            work.near_bounds[unsigned(count)] = row * WIDTH + lowest_bit(near)
            near &= near - 1
            count += 1
    return count, slacks


@routine
def penetrate_field(
    scene: Scene, work: Workspace, own: Any, other: Any, visit: Visit, level: int
) -> tuple[Penetration, float]:
    """Of two shapes. The gradients are in the other's coordinates, about its origin.

    The second result is how far the bodies can travel without any sphere touching.
    """
    cell, to_grid, gap = other.cell, spread_pose(grid_pose(other, visit.pose)), visit.gap + other.skin
    count, slacks = _list_near_blocks(scene, work, own, other, visit, to_grid, level)
    amounts = deepest = spread(0.0)
    pushes = twists = spread_vector(ZERO)
    for place in range(count):
        row, lane = work.near_bounds[place] // WIDTH, work.near_bounds[place] % WIDTH
        block = own.sphere_blocks[level, 0] + row * own.bounds_per_block[level] + lane
        points, radii = posed(to_grid, _centres(scene, block)), load(scene.blocks, block, 3) + gap
        distances, gradients, at_least = distances_at(scene, other, points)
        clearances, depths = at_least * cell - radii, larger(radii - distances * cell, 0.0)
        cubed = depths * depths * depths
        amounts, deepest = amounts + cubed * depths, larger(deepest, depths)
        pushes, twists = along(pushes, gradients, cubed), along(twists, cross(points, gradients), cubed)
        slacks = smaller(slacks, clearances)
        amend(work, visit, row, lane, smallest(clearances))
    shift_gradient = scaled(_totals(pushes), -4.0)
    turn_gradient = along(cross(vector_of(other.field_origin), shift_gradient), _totals(twists), -4.0 * cell)
    return Penetration(total(amounts), shift_gradient, turn_gradient, largest(deepest)), smallest(slacks)


@routine
def reach_of(scene: Scene, shape: Any, pose: Pose, level: int) -> tuple[Vector, Vector]:
    """The lowest and the highest corner of the box around a body."""
    turn = spread_pose(pose)[0]
    low, high = spread_vector((1e30, 1e30, 1e30)), spread_vector((-1e30, -1e30, -1e30))
    for block in range(shape.outline_blocks[level, 0], shape.outline_blocks[level, 1]):
        x, y, z = turned(turn, _centres(scene, block))
        low = smaller(low[0], x), smaller(low[1], y), smaller(low[2], z)
        high = larger(high[0], x), larger(high[1], y), larger(high[2], z)
    return (
        add((smallest(low[0]), smallest(low[1]), smallest(low[2])), pose[1]),
        add((largest(high[0]), largest(high[1]), largest(high[2])), pose[1]),
    )


@routine
def penetrate_walls(
    scene: Scene, shape: Any, pose: Pose, size: Vector, gap: float, open_side: Vector, level: int
) -> tuple[Penetration, Vector]:
    """Gradients are about the body's origin. The second result is the one for moving the far walls out.

    The wall in the direction of `open_side`, on which the body sits, is moved out of its reach.
    """
    middle = along(scaled(size, 0.5), open_side, gap + 1.0)
    room = along(subtract(scaled(size, 0.5), (gap, gap, gap)), absolute(open_side), gap + 1.0)
    turn, offset = spread_pose((pose[0], subtract(pose[1], middle)))
    amounts = deepest = spread(0.0)
    radius = scene.constants.corner_radius - gap
    pushes = twists = on_far_walls = spread_vector(ZERO)
    for block in range(shape.outline_blocks[level, 0], shape.outline_blocks[level, 1]):
        levers = turned(turn, _centres(scene, block))
        x, y, z = add(levers, offset)
        out = _excesses(x, room[0]), _excesses(y, room[1]), _excesses(z, room[2])
        if radius > 0.0:
            x, y = _excesses(x, room[0] - radius), _excesses(y, room[1] - radius)
            shares = larger(1.0 - radius / larger(root(x * x + y * y), 1e-20), 0.0)
            out = x * shares, y * shares, out[2]
        squared = unless(load(scene.blocks, block, 3), dot(out, out))  # only unused lanes have a radius
        if squared > spread(0.0):
            amounts, deepest = amounts + squared * squared, larger(deepest, squared)
            pushes, twists = along(pushes, out, squared), along(twists, cross(levers, out), squared)
            far = larger(out[0], 0.0), larger(out[1], 0.0), larger(out[2], 0.0)
            on_far_walls = along(on_far_walls, far, squared)
    push, twist = scaled(_totals(pushes), 4.0), scaled(_totals(twists), 4.0)
    return Penetration(total(amounts), push, twist, math.sqrt(largest(deepest))), scaled(
        _totals(on_far_walls), -4.0
    )


@inlined
def _excesses(places: Lanes, room: float) -> Lanes:
    return larger(places - room, 0.0) + smaller(places + room, 0.0)
