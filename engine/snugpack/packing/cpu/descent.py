"""L-BFGS (Nocedal, 1980) on the movers' poses and the container's free sides.

The variables are six per mover, then the logarithm of each side. Movers keep their share of a side as it
changes, so that the whole pile shrinks at once. All are scaled to lengths, and one step size suits them.
"""

import math

from snugpack.arrays import Floats, Integers
from snugpack.geometry.compiled import inlined, routine
from snugpack.geometry.vectors import add, chained, pose_of, scaled, store_pose, turn_by, vector_of
from snugpack.packing.cpu.energy import Problem, energy_of
from snugpack.packing.cpu.workspace import MEMORY
from snugpack.packing.scene import ABOUT_Z, FREE

ARM_SHARE = 0.5  # of a body's radius: the lever that turns an angle into a length
_LONGEST_STEP = 0.5  # of a body's radius
_SUFFICIENT_DECREASE = 1e-4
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
def _radius(problem: Problem, body: int) -> float:
    return problem.scene.shapes[problem.scene.bodies[body].shape].radius


@routine
def _choose_gives(problem: Problem, movers: Integers) -> None:
    """A body with many or heavy contacts gives less, so that one step size suits all."""
    _, _, forces, work = problem
    for body in movers:
        work.gives[body] = 1.0
    for row in range(int(work.tally[0])):
        first, second = work.pairs[row, 0], work.pairs[row, 1]
        work.gives[first] += forces.weights[first, second]
        work.gives[second] += forces.weights[first, second]
    stiffness = 1e-9
    for body in movers:
        stiffness += work.gives[body]
    for body in movers:
        work.gives[body] = math.sqrt(stiffness / len(movers) / work.gives[body])
    work.gives[-1] = 1 / math.sqrt(max(len(movers), 1))


@routine
def _gather_gradient(problem: Problem, movers: Integers, gradient: Floats) -> None:
    scene, arrangement, forces, work = problem
    sides = 6 * len(movers)
    for axis in range(3):
        gradient[sides + axis] = work.slopes[-1, axis] * arrangement.size[axis]
    for place, body in enumerate(movers):
        record = scene.bodies[body]
        for axis in range(3):
            shift_slope = work.slopes[body, axis] * record.movable
            turns = record.movable and (record.rotation == FREE or (record.rotation == ABOUT_Z and axis == 2))
            gradient[6 * place + axis] = shift_slope * work.gives[body]
            gradient[6 * place + 3 + axis] = (
                work.slopes[body, 3 + axis] * turns * work.gives[body] / (ARM_SHARE * _radius(problem, body))
            )
            gradient[sides + axis] += shift_slope * arrangement.poses[body, axis, 3]
    mean = (gradient[sides] + gradient[sides + 1] + gradient[sides + 2]) / 3 if forces.keep_volume else 0.0
    for axis in range(3):
        gradient[sides + axis] = (gradient[sides + axis] - mean) * forces.free_sides[axis] * work.gives[-1]


@routine
def _move(problem: Problem, movers: Integers, direction: Floats, step: float, saved_size: Floats) -> None:
    """Put the movers `step` along `direction` from their saved poses."""
    scene, arrangement, forces, work = problem
    stretch = 1.0, 1.0, 1.0
    if max(forces.free_sides) > 0.0:
        x, y, z = scaled(vector_of(direction[6 * len(movers) :]), step * work.gives[-1])
        stretch = math.exp(x), math.exp(y), math.exp(z)
        for axis in range(3):
            arrangement.size[axis] = saved_size[axis] * stretch[axis]
    for place, body in enumerate(movers):
        if scene.bodies[body].movable:
            turn, shift = pose_of(work.saved_poses[body])
            x, y, z = add(shift, scaled(vector_of(direction[6 * place :]), step * work.gives[body]))
            angles = scaled(
                vector_of(direction[6 * place + 3 :]),
                step * work.gives[body] / (ARM_SHARE * _radius(problem, body)),
            )
            moved = x * stretch[0], y * stretch[1], z * stretch[2]
            store_pose(arrangement.poses[body], (chained(turn_by(angles), turn), moved))


@routine
def _longest_step(problem: Problem, movers: Integers, direction: Floats) -> float:
    fastest = 1e-300
    for place, body in enumerate(movers):
        for column in range(6):
            fastest = max(
                fastest,
                abs(direction[6 * place + column]) * problem.work.gives[body] / _radius(problem, body),
            )
    for axis in range(3):
        fastest = max(fastest, 10 * abs(direction[6 * len(movers) + axis]) * problem.work.gives[-1])
    return _LONGEST_STEP / fastest


@routine
def _choose_direction(problem: Problem, count: int, stored: int, scale: float) -> None:
    """The two-loop recursion over the last steps, of which `stored` have been made."""
    vectors, products = problem.work.vectors, problem.work.products
    gradient, direction = vectors[2 * MEMORY], vectors[2 * MEMORY + 2]
    for index in range(count):
        direction[index] = -gradient[index]
    oldest = max(0, stored - MEMORY)
    for number in range(stored - 1, oldest - 1, -1):
        slot = number % MEMORY
        products[1, slot] = _inner(vectors[slot], direction, count) / products[0, slot]
        _add_multiple(direction, vectors[MEMORY + slot], -products[1, slot], count)
    for index in range(count):
        direction[index] *= scale
    for number in range(oldest, stored):
        slot = number % MEMORY
        back = _inner(vectors[MEMORY + slot], direction, count) / products[0, slot]
        _add_multiple(direction, vectors[slot], products[1, slot] - back, count)


@routine
def descend(problem: Problem, movers: Integers, level: int, evaluations: int, least_gain: float) -> float:
    """Returns the energy reached. It ends early once two steps running gain less than `least_gain` of it.

    The workspace's list of pairs is left describing the final poses.
    """
    _, arrangement, forces, work = problem
    count = 6 * len(movers) + 3
    gradient, new_gradient = work.vectors[2 * MEMORY], work.vectors[2 * MEMORY + 1]
    direction, saved_size = work.vectors[2 * MEMORY + 2], work.vectors[2 * MEMORY + 3]
    for body in movers:
        work.moving[body] = 1
    energy = energy_of(problem, movers, level, math.inf)
    _choose_gives(problem, movers)
    _gather_gradient(problem, movers, gradient)
    # Polyak's step suits a loss that can reach zero.
    scale = 0.1 if forces.pressure > 0.0 else 2 * energy / max(_inner(gradient, gradient, count), 1e-300)
    stored = idle_steps = 0
    while evaluations > 0 and idle_steps < 2 and (energy > _NO_OVERLAP or forces.pressure > 0.0):
        _choose_direction(problem, count, stored, scale)
        slope = _inner(gradient, direction, count)
        if not slope < 0.0:
            break
        for body in movers:
            store_pose(work.saved_poses[body], pose_of(arrangement.poses[body]))
        for axis in range(3):
            saved_size[axis] = arrangement.size[axis]
        step, reached = min(1.0, _longest_step(problem, movers, direction)), math.inf
        for _attempt in range(8):
            _move(problem, movers, direction, step, saved_size)
            reached = energy_of(problem, movers, level, math.inf)
            evaluations -= 1
            if reached <= energy + _SUFFICIENT_DECREASE * step * slope:
                break
            step *= max(0.1, min(0.5, -slope * step / (2 * (reached - energy - slope * step))))
        else:
            _move(problem, movers, direction, 0.0, saved_size)
            energy_of(problem, movers, level, math.inf)
            break
        idle_steps = idle_steps + 1 if energy - reached < least_gain * abs(energy) else 0
        energy = reached
        _gather_gradient(problem, movers, new_gradient)
        curvature = step * (_inner(new_gradient, direction, count) - slope)
        if curvature > -1e-4 * step * slope:
            slot = stored % MEMORY
            for index in range(count):
                work.vectors[slot, index] = step * direction[index]
                work.vectors[MEMORY + slot, index] = new_gradient[index] - gradient[index]
            work.products[0, slot] = curvature
            scale = curvature / _inner(work.vectors[MEMORY + slot], work.vectors[MEMORY + slot], count)
            stored += 1
        else:  # the ground is flat or falling away, so stride out
            scale, stored = 4 * scale, 0
        for index in range(count):
            gradient[index] = new_gradient[index]
    for body in movers:
        work.moving[body] = 0
    return energy
