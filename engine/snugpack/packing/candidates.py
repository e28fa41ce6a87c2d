"""The perturbation's draws: poses that a body might move to. Every one obeys the body's rotation rule."""

import math
import random

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.geometry.compiled import inlined, kernel, routine
from snugpack.geometry.vectors import (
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
    store_pose,
    turn_by,
    turned,
    unit,
    vector_of,
)
from snugpack.packing.cpu.sinking import reach_of
from snugpack.packing.scene import ABOUT_Z, FREE, QUARTER, ROUGH, Arrangement, Scene
from snugpack.packing.turns import QUARTER_TURNS


@inlined
def _between(low: float, high: float) -> float:
    return low + (high - low) * random.random()


@inlined
def _index_below(count: int) -> int:
    return int(random.random() * count)


@routine
def _in_ball() -> Vector:
    while True:
        x, y, z = _between(-1.0, 1.0), _between(-1.0, 1.0), _between(-1.0, 1.0)
        if 1e-6 < x * x + y * y + z * z < 1.0:
            return x, y, z


@inlined
def _turn_of(table: Floats, index: int) -> Turn:
    return vector_of(table[index, 0]), vector_of(table[index, 1]), vector_of(table[index, 2])


@inlined
def _squared(first: Vector, second: Vector) -> Turn:
    """The rotation whose first two rows are nearest to these."""
    third = unit(cross(first, second))
    return unit(first), cross(third, unit(first)), third


@inlined
def _any_yaw() -> Turn:
    angle = _between(0.0, 2 * math.pi)
    return (math.cos(angle), -math.sin(angle), 0.0), (math.sin(angle), math.cos(angle), 0.0), (0.0, 0.0, 1.0)


@routine
def _any_stance(scene: Scene, body: int) -> Turn:
    """Stances with a small box are likelier."""
    stances = scene.shapes[scene.bodies[body].shape].stances
    return _turn_of(scene.stances, stances[0] + int(random.random() ** 2 * (stances[1] - stances[0])))


@routine
def _any_turn(scene: Scene, arrangement: Arrangement, body: int, partner: int) -> Turn:
    rule = scene.bodies[body].rotation
    own = pose_of(arrangement.poses[body])[0]
    quarter = _turn_of(QUARTER_TURNS, _index_below(24))
    draw = random.random()
    if rule == QUARTER:
        return quarter
    if rule == ABOUT_Z:
        while quarter[2][2] != 1.0:
            quarter = _turn_of(QUARTER_TURNS, _index_below(24))
        return _any_yaw() if draw < 0.5 else quarter if draw < 0.75 else chained(quarter, own)
    if rule != FREE:
        return own
    if draw < 0.25:
        return _squared(_in_ball(), _in_ball())
    stance = _any_stance(scene, body)
    if draw < 0.55:  # square to the container
        return chained(quarter, stance)
    if draw < 0.75:  # a face against a wall
        return chained(quarter, chained(_any_yaw(), stance))
    # Square to another part.
    partner_stance = inverse((_any_stance(scene, partner), (0.0, 0.0, 0.0)))[0]
    return chained(chained(pose_of(arrangement.poses[partner])[0], partner_stance), chained(quarter, stance))


@routine
def _any_present(arrangement: Arrangement, scene: Scene, body: int, shape: int) -> int:
    """Another body, of this shape if that is not -1 and one turns up; failing that, `body` itself."""
    for _ in range(12):
        other = _index_below(len(arrangement.present))
        if other != body and arrangement.present[other] and shape in (-1, scene.bodies[other].shape):
            return other
    return body


@routine
def _nearest_of_some(arrangement: Arrangement, scene: Scene, body: int, shape: int) -> int:
    nearest, least = body, math.inf
    for _ in range(4):
        other = _any_present(arrangement, scene, body, shape)
        apart = 0.0
        for axis in range(3):
            apart += (arrangement.poses[other, axis, 3] - arrangement.poses[body, axis, 3]) ** 2
        if other != body and apart < least:
            nearest, least = other, apart
    return nearest


@routine
def _draw(scene: Scene, arrangement: Arrangement, body: int) -> tuple[Pose, bool]:
    """A pose, and whether its place is still to be drawn from the whole container."""
    record = scene.bodies[body]
    shape = scene.shapes[record.shape]
    own_turn, own_place = pose_of(arrangement.poses[body])
    partner = _any_present(arrangement, scene, body, -1)
    draw = random.random()
    if draw < 0.12:
        if record.rotation == FREE:
            own_turn = chained(turn_by(along((0.0, 0.0, 0.0), _in_ball(), 0.8)), own_turn)
        return (own_turn, along(own_place, _in_ball(), 0.7 * shape.radius)), False
    if draw < 0.3:
        return (_any_turn(scene, arrangement, body, partner), along(own_place, _in_ball(), 0.5 * shape.radius)), False
    if draw < 0.38:
        twin = _any_present(arrangement, scene, body, record.shape)
        if scene.bodies[twin].rotation == record.rotation and scene.bodies[twin].movable:
            pose = pose_of(arrangement.poses[twin])
            if draw < 0.34:  # nested in a twin, or beside it
                axis = _any_stance(scene, body)[_index_below(3)]
                return (pose[0], along(pose[1], turned(pose[0], axis), _between(-1.5, 1.5) * shape.radius)), False
            if record.rotation == FREE:  # sits by a part as its twin sits by another of that kind
                neighbour = _nearest_of_some(arrangement, scene, twin, -1)
                host = _any_present(arrangement, scene, neighbour, scene.bodies[neighbour].shape)
                seat = relative(pose, pose_of(arrangement.poses[neighbour]))
                return composed(pose_of(arrangement.poses[host]), seat), False
    return (_any_turn(scene, arrangement, body, partner), own_place), True


@kernel
def draw_candidates(scene: Scene, arrangement: Arrangement, bodies: Integers, count: int, seed: int) -> Floats:
    """Bodies × count × 3 × 4. Each pose is pushed inside the container's box as far as it fits."""
    random.seed(seed)
    candidates = np.empty((len(bodies), count, 3, 4))
    for row, body in enumerate(bodies):
        record = scene.bodies[body]
        gap = record.clearance + scene.rules.wall_clearance
        for column in range(count):
            (turn, place), anywhere = _draw(scene, arrangement, body)
            # Products of products would let rounding errors grow from one generation to the next.
            turn = _squared(turn[0], turn[1])
            low, high = reach_of(scene, record.shape, (turn, (0.0, 0.0, 0.0)), np.int64(ROUGH))
            store_pose(candidates[row, column], (turn, place))
            for axis in range(3):
                first, last = gap - low[axis], arrangement.size[axis] - gap - high[axis]
                wanted = first + _between(-0.15, 1.15) * (last - first) if anywhere else place[axis]
                candidates[row, column, axis, 3] = min(max(wanted, first), last) if first < last else (first + last) / 2
    return candidates
