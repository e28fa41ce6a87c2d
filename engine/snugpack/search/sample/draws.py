"""Random poses for a body. Every one lies on one of the body's joints."""

import math
import random
from typing import Any

from snugpack.geometry.turns import QUARTER_TURNS
from snugpack.jit.decorators import inlined, routine
from snugpack.jit.numba_extras import variable
from snugpack.jit.vectors import (
    Pose,
    Turn,
    Vector,
    along,
    chained,
    composed,
    cross,
    inverse,
    pose_of,
    relative,
    scaled,
    turn_by,
    turn_of,
    turned,
    unit,
    vector_of,
)
from snugpack.proxy.scene import Arrangement, Scene


@inlined
def between(low: float, high: float) -> float:
    return low + (high - low) * random.random()


@inlined
def index_below(count: int) -> int:
    return int(random.random() * count)


@routine
def in_ball() -> Vector:
    while True:
        x, y, z = between(-1.0, 1.0), between(-1.0, 1.0), between(-1.0, 1.0)
        if 1e-6 < x * x + y * y + z * z < 1.0:
            return x, y, z


@inlined
def squared(first: Vector, second: Vector) -> Turn:
    """The rotation whose first two rows are nearest to these."""
    third = unit(cross(first, second))
    return unit(first), cross(third, unit(first)), third


@inlined
def _any_joint(scene: Scene, body: int) -> Any:
    first, end = scene.bodies[body].joints
    return scene.joints[first + index_below(end - first)]


@inlined
def _any_spin(axis: Vector) -> Turn:
    """The Cayley map takes twice the tangent of half the angle."""
    return turn_by(scaled(axis, 2 * math.tan(between(-math.pi, math.pi) / 2)))


@routine
def _spun_by_quarters(turn: Turn, axis: Vector) -> Turn:
    for _ in range(index_below(4)):
        turn = chained(turn_by(scaled(axis, 2.0)), turn)
    return turn


@routine
def _any_stance(scene: Scene, body: int) -> Turn:
    """Stances with a small box are likelier."""
    stances = scene.shapes[scene.bodies[body].shape].stances
    return turn_of(scene.stances[stances[0] + int(random.random() ** 2 * (stances[1] - stances[0]))])


@routine
def any_turn(scene: Scene, arrangement: Arrangement, body: int, partner: int) -> Turn:
    joint, draw = _any_joint(scene, body), random.random()
    turn, axis = turn_of(joint.turn), vector_of(joint.axis)
    if joint.turn_axis_count == 0:
        return turn
    if joint.turn_axis_count == 1:
        if draw < 0.5:
            return chained(_any_spin(axis), turn)
        return _spun_by_quarters(turn if draw < 0.75 else pose_of(arrangement.poses[body])[0], axis)
    quarter = turn_of(QUARTER_TURNS[index_below(24)])
    if draw < 0.28:
        return squared(in_ball(), in_ball())
    stance = _any_stance(scene, body)
    if draw < 0.58:  # square to the container
        return chained(quarter, stance)
    if draw < 0.78:  # a face against a wall
        return chained(quarter, chained(_any_spin((0.0, 0.0, 1.0)), stance))
    # Square to another part.
    partner_stance = inverse((_any_stance(scene, partner), (0.0, 0.0, 0.0)))[0]
    return chained(chained(pose_of(arrangement.poses[partner])[0], partner_stance), chained(quarter, stance))


@routine
def any_present(arrangement: Arrangement, scene: Scene, body: int, shape: int) -> int:
    """Another body, of this shape if that is not -1 and one turns up; failing that, `body` itself."""
    for _ in range(12):
        other = index_below(len(arrangement.present))
        if other != body and arrangement.present[other] and shape in (-1, scene.bodies[other].shape):
            return other
    return body


@routine
def _nearest_of_some(arrangement: Arrangement, scene: Scene, body: int) -> int:
    nearest, least = body, math.inf
    for _ in range(12):
        other = any_present(arrangement, scene, body, variable(-1))
        apart = 0.0
        for axis in range(3):
            apart += (arrangement.poses[other, axis, 3] - arrangement.poses[body, axis, 3]) ** 2
        if other != body and apart < least:
            nearest, least = other, apart
    return nearest


@routine
def nudged(scene: Scene, body: int, turn: Turn, angle: float) -> Turn:
    """Turned by up to `angle` radians, about the axes that the body has."""
    axes = turn_of(scene.joints[scene.bodies[body].joints[0]].turn_axes)
    return chained(turn_by(turned(axes, scaled(in_ball(), angle))), turn)


@routine
def informed_pose(scene: Scene, arrangement: Arrangement, body: int) -> Pose:
    """A pose near the body's own, or one that copies how a twin sits."""
    record = scene.bodies[body]
    radius = scene.shapes[record.shape].radius
    turn, place = pose_of(arrangement.poses[body])
    twin, draw = any_present(arrangement, scene, body, record.shape), random.random()
    if draw < 0.3 or scene.bodies[twin].joints[0] != record.joints[0]:
        return nudged(scene, body, turn, 0.8), along(place, in_ball(), 0.7 * radius)
    pose = pose_of(arrangement.poses[twin])
    if draw < 0.65 or scene.joints[record.joints[0]].turn_axis_count < 3:  # nested in the twin, or beside it
        axis = _any_stance(scene, body)[index_below(3)]
        return pose[0], along(pose[1], turned(pose[0], axis), between(-1.0, 1.0) * radius)
    # It sits by a part as its twin sits by another of that kind.
    neighbour = _nearest_of_some(arrangement, scene, twin)
    host = any_present(arrangement, scene, neighbour, scene.bodies[neighbour].shape)
    return composed(pose_of(arrangement.poses[host]), relative(pose, pose_of(arrangement.poses[neighbour])))
