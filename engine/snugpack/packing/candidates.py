"""The perturbation's candidates: places with room for a body, found on the occupancy grid.

One look turns the body at random and tries it at up to a thousand shifts, sixteen to a vector instruction.
"""

import random
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.geometry.compiled import inlined, kernel, routine
from snugpack.geometry.numba_extras import by_reference, node_stack, variable
from snugpack.geometry.turnstile import leave_python, queue_for_python
from snugpack.geometry.vectors import (
    ZERO,
    Pose,
    Turn,
    Vector,
    along,
    dot,
    pose_of,
    store_pose,
    subtract,
    turned,
    vector_of,
)
from snugpack.packing.cpu.lanes import lane_of, lowest_bit, spread, sum_of_runs
from snugpack.packing.cpu.sinking import reach_of
from snugpack.packing.draws import any_present, any_turn, between, hunch, nudged, squared
from snugpack.packing.model import Model
from snugpack.packing.occupancy import BORDER, Occupancy, covers, empty_occupancy, follow, stamp
from snugpack.packing.scene import COARSE, NO_TURN, PROBES, WIDTH, Arrangement, Scene

_CELLS_PER_PART = 700
_MOST_CELLS = 1_000_000
_WINDOW, _REFINING_WINDOW = 8, 3  # shifts along x and y; along z there are WIDTH
_REFINING_ANGLE = 0.35  # radians
_NEAR_SHARE = 0.25  # of the looks that are around the body's own place
_TOO_LONG = 1.0  # cells by which a body may exceed the container and still be tried


class _Plan(NamedTuple):
    looks: int
    elsewhere: int  # candidates that keep clear of the body's present place
    anywhere: int
    refinements: int  # further looks for each, at a slightly different turn
    hunches: int


class _Scouting(NamedTuple):
    scene: Scene
    arrangement: Arrangement
    occupancy: Occupancy


class Scout:
    """Keeps one search's occupancy grid. `factor` multiplies the number of candidates."""

    def __init__(self, model: Model, random: np.random.Generator, factor: int) -> None:
        self._scene, self._random, self._parts = model.scene, random, model.part_count
        self._turning = _Plan(110, 4 * factor, 4 * factor, 4, 4 * factor)
        self._sliding = _Plan(12, 5 * factor, 5 * factor, 1, 4 * factor)
        self._occupancy = empty_occupancy(model.scene, np.ones(3), 1e9)
        self._size: Floats = np.zeros(3)

    def candidates(self, arrangement: Arrangement, bodies: Integers) -> Floats:
        """Bodies × count × 3 × 4."""
        size = arrangement.size
        if (size != self._size).any():
            self._size = size.copy()
            cell = float(size.prod() / min(_CELLS_PER_PART * self._parts, _MOST_CELLS)) ** (1 / 3)
            cell = max(
                cell, float(np.sort(size)[1:].prod() / _MOST_CELLS) ** 0.5, size.max() / _MOST_CELLS**0.5
            )
            if not (0.93 < cell / self._occupancy.cell < 1.07 and covers(self._occupancy, size)):
                self._occupancy = empty_occupancy(self._scene, size, cell)
        scouting = _Scouting(self._scene, arrangement, self._occupancy)
        slides = (self._scene.bodies["rotation"][bodies] == NO_TURN).all()
        plan = self._sliding if slides else self._turning
        return find_candidates(scouting, bodies, plan, int(self._random.integers(2**31)))


@routine
def _free_range(scouting: _Scouting, body: int, turn: Turn) -> tuple[Vector, Vector]:
    """The lowest and the highest place at which a body stays within the container's box."""
    scene, arrangement, _ = scouting
    record = scene.bodies[body]
    low, high = reach_of(scene, scene.shapes[record.shape], (turn, ZERO), variable(COARSE))
    gap = record.clearance + scene.rules.wall_clearance
    return subtract((gap, gap, gap), low), subtract(
        subtract(vector_of(arrangement.size), high), (gap, gap, gap)
    )


@routine
def _clamped(place: Vector, first: Vector, last: Vector) -> Vector:
    return (
        _within(place[0], first[0], last[0]),
        _within(place[1], first[1], last[1]),
        _within(place[2], first[2], last[2]),
    )


@inlined
def _within(place: float, first: float, last: float) -> float:
    return min(max(place, first), last) if first < last else (first + last) / 2


@routine
def _window(middle: float, first: float, last: float, most: int, cell: float) -> tuple[float, int]:
    """Where a row of shifts around `middle` starts, and how many it has. One that meets a wall touches it."""
    count = max(1, min(most, int((last - first) / cell + 0.5) + 1))
    width = (count - 1) * cell
    if width >= last - first:
        return (first + last - width) / 2, count
    return min(max(middle - width / 2, first), last - width), count


@routine
def _look(
    scouting: _Scouting, body: int, pose: Pose, across: int, up: int, bound: float
) -> tuple[float, Vector]:
    """The emptiest place for this turn in a window around the pose's place; `bound` if none beats that."""
    scene, _, occupancy = scouting
    (turn, middle), cell, nodes = pose, occupancy.cell, occupancy.nodes
    first, last = _free_range(scouting, body, turn)
    excess = max(0.0, first[0] - last[0], first[1] - last[1], first[2] - last[2]) / cell
    if excess > _TOO_LONG:
        return bound, middle
    start_x, count_x = _window(middle[0], first[0], last[0], across, cell)
    start_y, count_y = _window(middle[1], first[1], last[1], across, cell)
    start_z, count_z = _window(middle[2], first[2], last[2], up, cell)
    start = start_x, start_y, start_z
    probes, offsets = scene.shapes[scene.bodies[body].shape].probes, node_stack()
    corner = along((BORDER + 0.5, BORDER + 0.5, BORDER + 0.5), start, 1 / cell)
    for probe in range(PROBES):
        x, y, z = along(corner, turned(turn, vector_of(probes[probe])), 1 / cell)
        row = min(max(int(x), 0), nodes[0] - count_x) * nodes[1] + min(max(int(y), 0), nodes[1] - count_y)
        offsets[probe] = row * nodes[2] + min(max(int(z), 0), nodes[2] - count_z)
    best, place = bound, middle
    for step_x in range(count_x):
        for step_y in range(count_y):
            column = (step_x * nodes[1] + step_y) * nodes[2]
            scores, open_lanes = spread(100.0 * excess), (1 << count_z) - 1
            for probe in range(0, PROBES, WIDTH):
                scores += sum_of_runs(occupancy.depths, column, offsets, probe)
                # The first probes are the outermost, and usually carry their share of the sum.
                open_lanes &= spread(best * min(1.0, 0.25 + (probe + WIDTH) / PROBES)) > scores
                if not open_lanes:
                    break
            while open_lanes:
                lane = lowest_bit(open_lanes)
                open_lanes &= open_lanes - 1
                if lane_of(scores, lane) < best:
                    best, place = (
                        lane_of(scores, lane),
                        along(start, (float(step_x), float(step_y), float(lane)), cell),
                    )
    return best, _clamped(place, first, last)


@routine
def _keep(scores: Floats, poses: Floats, score: float, pose: Pose, cell: float) -> None:
    """In place of a like pose if there is one, and otherwise of the worst."""
    slot = 0
    for other in range(len(scores)):
        turn, place = pose_of(poses[other])
        apart = subtract(place, pose[1])
        agreement = dot(turn[0], pose[0][0]) + dot(turn[1], pose[0][1]) + dot(turn[2], pose[0][2])
        if scores[other] < 1e30 and dot(apart, apart) < 4 * cell * cell and agreement > 2.7:
            slot = other
            break
        if scores[other] > scores[slot]:
            slot = other
    if score < scores[slot]:
        scores[slot] = score
        store_pose(poses[slot], pose)


@routine
def _survey(
    scouting: _Scouting, body: int, plan: _Plan, near_share: float, scores: Floats, poses: Floats
) -> None:
    """Fill `poses` with the emptiest that some looks find."""
    scene, arrangement, occupancy = scouting
    size, own_place = arrangement.size, pose_of(arrangement.poses[body])[1]
    for slot in range(len(scores)):
        scores[slot] = 1e30
    for look in range(len(scores) + plan.looks):
        turn = any_turn(scene, arrangement, body, any_present(arrangement, scene, body, variable(-1)))
        middle = between(0.0, size[0]), between(0.0, size[1]), between(0.0, size[2])
        if random.random() < near_share:
            middle = own_place
        if look < len(scores):  # in case that no look finds anything
            store_pose(poses[look], (turn, middle))
            continue
        bound = 0.0
        for score in scores:
            bound = max(bound, score)
        score, place = _look(scouting, body, (turn, middle), variable(_WINDOW), variable(WIDTH), bound)
        if score < bound:
            _keep(scores, poses, score, (turn, place), occupancy.cell)
    for slot in range(len(scores)):
        for _ in range(plan.refinements):
            turn, place = pose_of(poses[slot])
            turn, window = nudged(scene, body, turn, _REFINING_ANGLE), variable(_REFINING_WINDOW)
            score, place = _look(scouting, body, (turn, place), window, window, scores[slot])
            if score < scores[slot]:
                scores[slot] = score
                store_pose(poses[slot], (turn, place))


@kernel
def find_candidates(given: _Scouting, bodies: Integers, plan: _Plan, seed: int) -> Floats:
    leave_python()
    scouting = _Scouting(by_reference(given[0]), by_reference(given[1]), by_reference(given[2]))
    scene, arrangement, occupancy = scouting
    random.seed(seed)
    found = plan.elsewhere + plan.anywhere
    candidates, scores = np.empty((len(bodies), found + plan.hunches, 3, 4)), np.empty(found)
    follow(scene, occupancy, arrangement)
    for row, body in enumerate(bodies):
        poses, was_stamped = candidates[row], given.occupancy.stamped[body]
        _survey(scouting, body, plan, 0.0, scores[: plan.elsewhere], poses[: plan.elsewhere])
        if was_stamped:
            stamp(scene, occupancy, body, variable(-1))
        _survey(
            scouting,
            body,
            plan,
            _NEAR_SHARE * was_stamped,
            scores[plan.elsewhere :],
            poses[plan.elsewhere : found],
        )
        if was_stamped and row + 1 < len(bodies):
            stamp(scene, occupancy, body, variable(1))
        for slot in range(len(poses)):
            turn, place = pose_of(poses[slot]) if slot < found else hunch(scene, arrangement, body)
            # Products of products would let rounding errors grow from one generation to the next.
            turn = squared(turn[0], turn[1])
            first, last = _free_range(scouting, body, turn)
            store_pose(poses[slot], (turn, _clamped(place, first, last)))
    queue_for_python()
    return candidates
