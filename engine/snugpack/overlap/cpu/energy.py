"""The energy of an arrangement and its gradients, counting only what involves the movers.

A pair's loss is the square root of the sum of its spheres' depths to the fourth power. That grows like the
square of the depth, yet a face of 400 spheres is only 20 times as stiff as one corner.
"""

import math

from snugpack.arrays import Integers
from snugpack.jit.decorators import inlined, routine
from snugpack.jit.lanes import WIDTH, load, lowest_bit, spread
from snugpack.jit.numba_extras import variable
from snugpack.jit.vectors import (
    ZERO,
    add,
    cross,
    pose_of,
    relative,
    store_pose,
    subtract,
    turned,
    vector_of,
)
from snugpack.overlap.cpu.clearance_cache import begin_visits, entry_of, prefetch_entry
from snugpack.overlap.cpu.context import Context, add_gradients, note_pair
from snugpack.overlap.cpu.goal_energy import link_energy, moment_energy
from snugpack.overlap.cpu.penetration import penetrate_field, penetrate_walls, reach_of
from snugpack.overlap.cpu.plane_energy import contact_energy, limit_energy
from snugpack.overlap.cpu.ties import facing, pass_gradients_up, tied_gap
from snugpack.proxy.pair_weights import weight_of
from snugpack.proxy.scene import EXACT, FINE, WALL_STIFFNESS


@routine
def update_box(context: Context, body: int, level: int) -> None:
    """Also runs the body's odometer. Does nothing if nothing has changed."""
    scene, arrangement, forces, work = context
    record, pose, seen = scene.bodies[body], arrangement.poses[body], work.seen[body]
    shape, shifted, turned_by = scene.shapes[record.shape], 0.0, 0.0
    for row in range(3):
        shifted += (pose[row, 3] - seen[row, 3]) ** 2
        for column in range(3):
            turned_by += (pose[row, column] - seen[row, column]) ** 2 / 2
    travel = math.sqrt(shifted) + shape.radius * math.sqrt(turned_by) + abs(forces.margin - seen[3, 0])
    conditions = level if arrangement.present[body] else -2
    if travel == 0.0 and conditions == seen[3, 1]:
        return
    work.odometers[body] += travel
    store_pose(seen, pose_of(pose))
    seen[3, 0], seen[3, 1] = forces.margin, conditions
    low, high = (1e30, 1e30, 1e30), (-1e30, -1e30, -1e30)
    if arrangement.present[body]:
        low, high = reach_of(scene, shape, pose_of(pose), level)
    shared = scene.constants.wall_clearance if record.is_wall else scene.constants.clearance / 2
    padding = record.clearance + shared + forces.margin / 2 + shape.skin
    if record.is_tied:
        padding += scene.ties[body].reach
    for axis in range(3):
        work.boxes[body // WIDTH, axis, body % WIDTH] = low[axis] - padding
        work.boxes[body // WIDTH, axis + 3, body % WIDTH] = high[axis] + padding


@routine
def update_all_boxes(context: Context) -> None:
    for body in range(len(context.arrangement.present)):
        update_box(context, body, variable(FINE))


@inlined
def _pair_energy(context: Context, first: int, second: int, level: int) -> float:
    scene, arrangement, forces, work = context
    own, other = scene.bodies[first], scene.bodies[second]
    shared = scene.constants.wall_clearance if other.is_wall else scene.constants.clearance
    gap = own.clearance + other.clearance + shared + forces.margin
    if own.is_tied or other.is_tied:
        gap = tied_gap(scene, first, second, gap - forces.margin, forces.margin)
        if gap == -math.inf:
            return 0.0
    travel = work.odometers[first] + work.odometers[second]
    entry = entry_of(work, first, second, level)
    if travel < entry.apart_until:
        return 0.0
    own_pose, other_pose = pose_of(arrangement.poses[first]), pose_of(arrangement.poses[second])
    shapes = scene.shapes[own.shape], scene.shapes[other.shape]
    there, back = begin_visits(work, entry, shapes, relative(own_pose, other_pose), gap, level)
    into_other, slack = penetrate_field(scene, work, shapes[0], shapes[1], there, level)
    into_own, slack_back = penetrate_field(scene, work, shapes[1], shapes[0], back, level)
    entry.apart_until = travel + min(slack, slack_back)
    loss = math.sqrt(into_other.amount + into_own.amount)
    if loss == 0.0:
        return 0.0
    note_pair(work, first, second, loss, max(into_other.deepest, into_own.deepest))
    # Each direction pushes one body out and the other back. Turns are then taken about the first's origin.
    apart = subtract(other_pose[1], own_pose[1])
    out_of_other = turned(other_pose[0], into_other.shift_gradient)
    shift_gradient = subtract(out_of_other, turned(own_pose[0], into_own.shift_gradient))
    turn_gradient = add(turned(other_pose[0], into_other.turn_gradient), cross(apart, out_of_other))
    turn_gradient = subtract(turn_gradient, turned(own_pose[0], into_own.turn_gradient))
    weight = weight_of(forces.weights, first, second)
    add_gradients(work, first, shift_gradient, turn_gradient, weight / (2 * loss))
    add_gradients(
        work,
        second,
        shift_gradient,
        subtract(turn_gradient, cross(apart, shift_gradient)),
        -weight / (2 * loss),
    )
    return weight * loss


@inlined
def _wall_energy(context: Context, body: int, level: int) -> float:
    scene, arrangement, forces, work = context
    record, size = scene.bodies[body], vector_of(arrangement.size)
    gap = record.wall_gap
    block, lane = body // WIDTH, body % WIDTH
    near = scene.constants.corner_radius > 0.0
    for axis in range(3):
        near |= work.boxes[block, axis, lane] < gap or work.boxes[block, axis + 3, lane] > size[axis] - gap
    if not near:
        return 0.0
    pose = pose_of(arrangement.poses[body])
    open_side = facing(scene, body, pose[0]) if record.is_tied and scene.ties[body].is_on_walls else ZERO
    shape = scene.shapes[record.shape]
    penetration, size_gradient = penetrate_walls(scene, shape, pose, size, gap, open_side, level)
    if penetration.amount == 0.0:
        return 0.0
    loss = WALL_STIFFNESS * math.sqrt(penetration.amount)
    note_pair(work, body, body, loss, penetration.deepest)
    factor = weight_of(forces.weights, body, body) * loss / (2 * penetration.amount)
    add_gradients(work, body, penetration.shift_gradient, penetration.turn_gradient, factor)
    add_gradients(work, len(scene.bodies), size_gradient, ZERO, factor)
    return weight_of(forces.weights, body, body) * loss


@inlined
def _lists_its_pairs(context: Context, body: int) -> bool:
    return bool(context.work.moving[body] & context.scene.bodies[body].movable)


@inlined
def _list_neighbours(context: Context, body: int, first_passive: int) -> int:
    """Lists and counts the bodies whose boxes meet this mover's. Of two movers, the first lists the pair.

    All bodies before `first_passive` list their own pairs, so the search need not begin among them.
    """
    work = context.work
    own_block, own_lane, count = body // WIDTH, body % WIDTH, 0
    for block in range(min(body, first_passive) // WIDTH, len(work.boxes)):
        near = (1 << WIDTH) - 1
        for axis in range(3):
            near &= load(work.boxes, block, axis + 3) > spread(work.boxes[own_block, axis, own_lane])
            near &= spread(work.boxes[own_block, axis + 3, own_lane]) > load(work.boxes, block, axis)
        while near:
            other = block * WIDTH + lowest_bit(near)
            near &= near - 1
            work.neighbours[count] = other
            count += (other > body) | (not _lists_its_pairs(context, other))
    return count


@inlined
def _overlap_energy(context: Context, movers: Integers, level: int, cutoff: float) -> float:
    scene, _, _, work = context
    for body in movers:
        update_box(context, body, level)
    energy, first_passive = 0.0, 0
    while first_passive < len(scene.bodies) and _lists_its_pairs(context, first_passive):
        first_passive += 1
    for body in movers:
        count = _list_neighbours(context, body, first_passive) if scene.bodies[body].movable else 0
        if len(movers) > 1:  # what one mover reads stays in the cache
            for place in range(count):
                prefetch_entry(work, body, work.neighbours[place], level)
        energy += _wall_energy(context, body, level)
        for place in range(count):
            energy += _pair_energy(context, body, work.neighbours[place], level)
            if energy > cutoff:
                return energy
    return energy


@routine
def energy_of(context: Context, movers: Integers, level: int, cutoff: float) -> float:
    """Also fills the movers' gradients and the list of pairs. Past `cutoff` it may leave both unfinished."""
    scene, arrangement, forces, work = context
    work.tally[0] = work.tally[1] = 0.0
    for column in range(6):
        work.gradients[-1, column] = 0.0
        for body in movers:
            work.gradients[body, column] = 0.0
    energy = 0.0
    if forces.pressure > 0.0:
        energy = link_energy(context) + moment_energy(context)
        for axis in range(3):
            energy += forces.pressure * forces.free_sides[axis] * math.log(arrangement.size[axis])
            work.gradients[-1, axis] += forces.pressure * forces.free_sides[axis] / arrangement.size[axis]
    if level == EXACT:
        energy += contact_energy(context, movers)
    else:
        energy += limit_energy(context)
        energy += _overlap_energy(context, movers, level, cutoff - energy)
    if len(scene.carried):
        pass_gradients_up(context, movers)
    return energy
