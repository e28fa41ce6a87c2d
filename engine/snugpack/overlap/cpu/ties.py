"""Bodies that sit on a face, carry others, or keep a gap of their own to one. See `proxy.scene.TIE`."""

import math

from snugpack.arrays import Floats, Integers
from snugpack.jit.decorators import inlined, routine
from snugpack.jit.vectors import (
    ZERO,
    Pose,
    Turn,
    Vector,
    add,
    along,
    composed,
    cross,
    dot,
    pose_of,
    relative,
    scaled,
    store_pose,
    subtract,
    turn_of,
    turned,
    vector_of,
)
from snugpack.overlap.cpu.context import Context, add_gradients
from snugpack.proxy.scene import ANY_TURN, JOINT_TURN, NO_TURN, Scene


@inlined
def facing(scene: Scene, body: int, turn: Turn) -> Vector:
    """The direction to the face that it sits on; zero if there is none."""
    tie = scene.ties[body]
    return add(turned(turn, vector_of(tie.normal)), vector_of(tie.down))


@routine
def tied_gap(scene: Scene, first: int, second: int, usual: float, margin: float) -> float:
    """The twin of `pair_gaps`. `usual` is without the margin."""
    own, other = scene.ties[first], scene.ties[second]
    if own.layer > 0 and own.layer == other.layer:
        return -math.inf
    gap = 0.0 if own.is_room or other.is_room else usual
    for row in range(own.pair_rules[0], own.pair_rules[1]):
        rule = scene.pair_rules[row]
        if rule.other == second:
            return min(max(gap, rule.least) + margin, rule.most)
    return gap + margin


@routine
def allowed_motion(
    context: Context, body: int, turn: Turn, shift: Vector, spin: Vector
) -> tuple[Vector, Vector]:
    """What the body, at this turn, may take of a shift and of a small rotation."""
    scene, _, forces, work = context
    joint = scene.joints[scene.bodies[body].joints[0]]
    turning = forces.turning[body] if len(forces.turning) else JOINT_TURN
    axis = ZERO
    if scene.bodies[body].is_tied:
        tie, axis = scene.ties[body], facing(scene, body, turn)
        if tie.parent >= 0 and (tie.is_room or (forces.is_rigid and work.moving[tie.parent])):
            return ZERO, ZERO
    if dot(axis, axis) > 0.0:
        may_spin = turning == ANY_TURN or dot(turned(turn_of(joint.turn_axes), axis), axis) > 0.999
        return along(shift, axis, -dot(shift, axis)), scaled(
            axis, dot(spin, axis) * (may_spin and turning != NO_TURN)
        )
    if turning != ANY_TURN:
        spin = ZERO if turning == NO_TURN else turned(turn_of(joint.turn_axes), spin)
    return turned(turn_of(joint.shift_axes), shift), spin


@routine
def stretch_pivot(scene: Scene, body: int, pose: Pose, size: Floats) -> Vector:
    """The twin of `stretch_pivots`."""
    if not scene.ties[body].is_on_walls:
        return ZERO
    (x, y, z), place = facing(scene, body, pose[0]), pose[1]
    return (
        (abs(x) > 0.5) * ((x > 0.0) * size[0] - place[0]),
        (abs(y) > 0.5) * ((y > 0.0) * size[1] - place[1]),
        (abs(z) > 0.5) * ((z > 0.0) * size[2] - place[2]),
    )


@routine
def pass_gradients_up(context: Context, movers: Integers) -> None:
    """A parent feels what pushes on all that it carries. Parents come first among the movers."""
    scene, arrangement, _, work = context
    for place in range(len(movers) - 1, 0, -1):
        body = movers[place]
        parent = scene.ties[body].parent
        if parent >= 0 and work.moving[parent]:
            push = vector_of(work.gradients[body])
            lever = subtract(pose_of(arrangement.poses[body])[1], pose_of(arrangement.poses[parent])[1])
            add_gradients(
                work, parent, push, add(vector_of(work.gradients[body, 3:]), cross(lever, push)), 1.0
            )


@routine
def place_family(poses: Floats, family: Integers, pose: Pose) -> None:
    """Put the first at this pose. The others go with it."""
    for member in family[1:]:
        store_pose(poses[member], composed(pose, relative(pose_of(poses[member]), pose_of(poses[family[0]]))))
    store_pose(poses[family[0]], pose)
