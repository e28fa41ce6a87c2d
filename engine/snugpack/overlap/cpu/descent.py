"""L-BFGS (Nocedal, 1980) on the movers' poses and the container's free sides.

The variables are six per mover, then the logarithm of each side. Movers keep their share of a side as it
changes, so that the whole pile shrinks at once. All are scaled to lengths, and one step size suits them.
A mover with a parent first makes its own motion, and is then carried. Parents come first among the movers.
"""

import math

from snugpack.arrays import Floats, Integers
from snugpack.jit.decorators import inlined, routine
from snugpack.jit.vectors import (
    ZERO,
    add,
    chained,
    composed,
    pose_of,
    relative,
    scaled,
    store_pose,
    subtract,
    turn_by,
    vector_of,
)
from snugpack.overlap.cpu.context import Context
from snugpack.overlap.cpu.energy import energy_of
from snugpack.overlap.cpu.ties import allowed_motion, stretch_pivot
from snugpack.overlap.tuning import CPU
from snugpack.proxy.pair_weights import weight_of

_NO_OVERLAP = 1e-22


@inlined
def _inner(a: Floats, b: Floats, count: int) -> float:
    # Two sums, since one would wait on itself.
    even = odd = 0.0
    for index in range(0, count - 1, 2):
        even += a[index] * b[index]
        odd += a[index + 1] * b[index + 1]
    return even + odd + a[count - 1] * b[count - 1]  # the count is odd


@inlined
def _add_multiple(target: Floats, source: Floats, factor: float, count: int) -> None:
    for index in range(count):
        target[index] += factor * source[index]


@inlined
def _radius(context: Context, body: int) -> float:
    return context.scene.shapes[context.scene.bodies[body].shape].radius


@routine
def _choose_preconditioner(context: Context, movers: Integers) -> None:
    """A body with many or heavy contacts moves less, so that one step size suits all."""
    _, _, forces, work = context
    for body in movers:
        work.preconditioner[body] = 1.0
    for row in range(int(work.tally[0])):
        first, second = work.pairs[row, 0], work.pairs[row, 1]
        work.preconditioner[first] += weight_of(forces.weights, first, second)
        work.preconditioner[second] += weight_of(forces.weights, first, second)
    stiffness = 1e-9
    for body in movers:
        stiffness += work.preconditioner[body]
    for body in movers:
        work.preconditioner[body] = math.sqrt(stiffness / len(movers) / work.preconditioner[body])
    work.preconditioner[-1] = 1 / math.sqrt(max(len(movers), 1))


@routine
def _gather_gradient(context: Context, movers: Integers, gradient: Floats) -> None:
    scene, arrangement, forces, work = context
    sides = 6 * len(movers)
    for axis in range(3):
        gradient[sides + axis] = work.gradients[-1, axis] * arrangement.size[axis]
    for place, body in enumerate(movers):
        pose, push = pose_of(arrangement.poses[body]), vector_of(work.gradients[body])
        shift_gradient, turn_gradient = allowed_motion(
            context, body, pose[0], push, vector_of(work.gradients[body, 3:])
        )
        stretched = pose[1] if scene.bodies[body].movable else ZERO
        if scene.bodies[body].is_tied:
            has_parent = scene.ties[body].parent >= 0
            stretched = (
                ZERO if has_parent else add(stretched, stretch_pivot(scene, body, pose, arrangement.size))
            )
        for axis in range(3):
            gradient[6 * place + axis] = shift_gradient[axis] * work.preconditioner[body]
            gradient[6 * place + 3 + axis] = (
                turn_gradient[axis] * work.preconditioner[body] / (CPU.arm * _radius(context, body))
            )
            gradient[sides + axis] += push[axis] * stretched[axis]
    mean = (gradient[sides] + gradient[sides + 1] + gradient[sides + 2]) / 3 if forces.keep_volume else 0.0
    for axis in range(3):
        gradient[sides + axis] = (
            (gradient[sides + axis] - mean) * forces.free_sides[axis] * work.preconditioner[-1]
        )


@routine
def _move(context: Context, movers: Integers, direction: Floats, step: float, saved_size: Floats) -> None:
    """Put the movers `step` along `direction` from their saved poses."""
    scene, arrangement, forces, work = context
    stretch = 1.0, 1.0, 1.0
    if max(forces.free_sides) > 0.0:
        x, y, z = scaled(vector_of(direction[6 * len(movers) :]), step * work.preconditioner[-1])
        stretch = math.exp(x), math.exp(y), math.exp(z)
        for axis in range(3):
            arrangement.size[axis] = saved_size[axis] * stretch[axis]
    for place, body in enumerate(movers):
        if scene.bodies[body].movable:
            turn, origin = pose_of(work.saved_poses[body])
            shift = scaled(vector_of(direction[6 * place :]), step * work.preconditioner[body])
            angles = scaled(
                vector_of(direction[6 * place + 3 :]),
                step * work.preconditioner[body] / (CPU.arm * _radius(context, body)),
            )
            parent, pivot = -1, ZERO
            if scene.bodies[body].is_tied:
                # Its face may have turned since the steps that the direction remembers.
                shift, angles = allowed_motion(context, body, turn, shift, angles)
                parent, pivot = (
                    scene.ties[body].parent,
                    stretch_pivot(scene, body, (turn, origin), saved_size),
                )
            pose = chained(turn_by(angles), turn), add(origin, shift)
            if parent < 0:
                x, y, z = add(pose[1], pivot)
                pose = pose[0], subtract((x * stretch[0], y * stretch[1], z * stretch[2]), pivot)
            elif work.moving[parent] and scene.bodies[parent].movable:
                pose = composed(
                    pose_of(arrangement.poses[parent]), relative(pose, pose_of(work.saved_poses[parent]))
                )
            store_pose(arrangement.poses[body], pose)


@routine
def _longest_step(context: Context, movers: Integers, direction: Floats) -> float:
    fastest = 1e-300
    for place, body in enumerate(movers):
        for column in range(6):
            fastest = max(
                fastest,
                abs(direction[6 * place + column])
                * context.work.preconditioner[body]
                / _radius(context, body),
            )
    for axis in range(3):
        fastest = max(fastest, 10 * abs(direction[6 * len(movers) + axis]) * context.work.preconditioner[-1])
    return CPU.longest_step / fastest


@routine
def _choose_direction(context: Context, count: int, stored: int, scale: float) -> None:
    """The two-loop recursion over the last steps, of which `stored` have been made."""
    vectors, products = context.work.vectors, context.work.products
    gradient, direction = vectors[2 * CPU.memory], vectors[2 * CPU.memory + 2]
    for index in range(count):
        direction[index] = -gradient[index]
    oldest = max(0, stored - CPU.memory)
    for number in range(stored - 1, oldest - 1, -1):
        slot = number % CPU.memory
        products[1, slot] = _inner(vectors[slot], direction, count) / products[0, slot]
        _add_multiple(direction, vectors[CPU.memory + slot], -products[1, slot], count)
    for index in range(count):
        direction[index] *= scale
    for number in range(oldest, stored):
        slot = number % CPU.memory
        back = _inner(vectors[CPU.memory + slot], direction, count) / products[0, slot]
        _add_multiple(direction, vectors[slot], products[1, slot] - back, count)


@routine
def descend(context: Context, movers: Integers, level: int, evaluations: int, least_gain: float) -> float:
    """Returns the energy reached. It ends early once two steps running gain less than `least_gain` of it.

    The workspace's list of pairs is left describing the final poses.
    """
    _, arrangement, forces, work = context
    count = 6 * len(movers) + 3
    gradient, new_gradient = work.vectors[2 * CPU.memory], work.vectors[2 * CPU.memory + 1]
    direction, saved_size = work.vectors[2 * CPU.memory + 2], work.vectors[2 * CPU.memory + 3]
    for body in movers:
        work.moving[body] = 1
    energy = energy_of(context, movers, level, math.inf)
    _choose_preconditioner(context, movers)
    _gather_gradient(context, movers, gradient)
    # Polyak's step suits a loss that can reach zero.
    scale = 0.1 if forces.pressure > 0.0 else 2 * energy / max(_inner(gradient, gradient, count), 1e-300)
    stored = idle_steps = 0
    while evaluations > 0 and idle_steps < 2 and (energy > _NO_OVERLAP or forces.pressure > 0.0):
        _choose_direction(context, count, stored, scale)
        slope = _inner(gradient, direction, count)
        if not slope < 0.0:
            break
        for body in movers:
            store_pose(work.saved_poses[body], pose_of(arrangement.poses[body]))
        for axis in range(3):
            saved_size[axis] = arrangement.size[axis]
        step, reached = min(1.0, _longest_step(context, movers, direction)), math.inf
        for _attempt in range(8):
            _move(context, movers, direction, step, saved_size)
            reached = energy_of(context, movers, level, math.inf)
            evaluations -= 1
            if reached <= energy + CPU.sufficient_decrease * step * slope:
                break
            step *= max(0.1, min(0.5, -slope * step / (2 * (reached - energy - slope * step))))
        else:
            _move(context, movers, direction, 0.0, saved_size)
            energy_of(context, movers, level, math.inf)
            break
        idle_steps = idle_steps + 1 if energy - reached < least_gain * abs(energy) else 0
        energy = reached
        _gather_gradient(context, movers, new_gradient)
        curvature = step * (_inner(new_gradient, direction, count) - slope)
        if curvature > -1e-4 * step * slope:
            slot = stored % CPU.memory
            for index in range(count):
                work.vectors[slot, index] = step * direction[index]
                work.vectors[CPU.memory + slot, index] = new_gradient[index] - gradient[index]
            work.products[0, slot] = curvature
            scale = curvature / _inner(
                work.vectors[CPU.memory + slot], work.vectors[CPU.memory + slot], count
            )
            stored += 1
        else:  # the ground is flat or falling away, so stride out
            scale, stored = 4 * scale, 0
        for index in range(count):
            gradient[index] = new_gradient[index]
    for body in movers:
        work.moving[body] = 0
    return energy
