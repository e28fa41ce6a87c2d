"""The perturbation's candidates: places with room for a body, found on the occupancy grid.

One scan turns the body at random and tries it at up to a thousand shifts, sixteen to a vector instruction.
"""

import random
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.jit.decorators import inlined, kernel, routine
from snugpack.jit.lanes import WIDTH, lane_of, lowest_bit, spread, sum_of_runs
from snugpack.jit.numba_extras import by_reference, node_stack, variable
from snugpack.jit.turnstile import leave_python, queue_for_python
from snugpack.jit.vectors import (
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
from snugpack.overlap.cpu.penetration import reach_of
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import COARSE, PROBES, Arrangement, Scene, turns_gradually
from snugpack.search.sample.draws import any_present, any_turn, between, informed_pose, nudged, squared
from snugpack.search.sample.occupancy import BORDER, Occupancy, covers, empty_occupancy, follow, stamp
from snugpack.search.sample.tuning import SAMPLING


class _Plan(NamedTuple):
    scans: int
    elsewhere: int  # candidates that keep clear of the body's present place
    anywhere: int
    refinements: int  # further scans for each, at a slightly different turn
    informed: int


class _Sampling(NamedTuple):
    scene: Scene
    arrangement: Arrangement
    occupancy: Occupancy


class CandidateSampler:
    """Keeps one search's occupancy grid. `factor` multiplies the number of candidates."""

    def __init__(self, proxy: Proxy, random: np.random.Generator, factor: int) -> None:
        self._scene, self._random, self._parts = proxy.scene, random, proxy.part_count
        self._turning = _Plan(110, 4 * factor, 4 * factor, 4, 4 * factor)
        self._sliding = _Plan(12, 5 * factor, 5 * factor, 1, 4 * factor)
        self._occupancy = empty_occupancy(proxy.scene, np.ones(3), 1e9)
        self._has_one_turn = ~turns_gradually(proxy.scene) & (
            np.diff(proxy.scene.bodies["joints"])[:, 0] == 1
        )
        self._size: Floats = np.zeros(3)

    def candidates(self, arrangement: Arrangement, bodies: Integers) -> Floats:
        """Bodies × count × 3 × 4."""
        size = arrangement.size
        if (size != self._size).any():
            self._size = size.copy()
            cell = float(size.prod() / min(SAMPLING.cells_per_part * self._parts, SAMPLING.most_cells)) ** (
                1 / 3
            )
            cell = max(
                cell,
                float(np.sort(size)[1:].prod() / SAMPLING.most_cells) ** 0.5,
                size.max() / SAMPLING.most_cells**0.5,
            )
            if not (0.93 < cell / self._occupancy.cell < 1.07 and covers(self._occupancy, size)):
                self._occupancy = empty_occupancy(self._scene, size, cell)
        sampling = _Sampling(self._scene, arrangement, self._occupancy)
        slides = self._has_one_turn[bodies].all()
        plan = self._sliding if slides else self._turning
        return find_candidates(sampling, bodies, plan, int(self._random.integers(2**31)))


@routine
def _free_range(sampling: _Sampling, body: int, turn: Turn) -> tuple[Vector, Vector]:
    """The lowest and the highest place at which a body stays within the container's box."""
    scene, arrangement, _ = sampling
    record = scene.bodies[body]
    low, high = reach_of(scene, scene.shapes[record.shape], (turn, ZERO), variable(COARSE))
    gap = record.wall_gap
    first, last = (
        subtract((gap, gap, gap), low),
        subtract(subtract(vector_of(arrangement.size), high), (gap, gap, gap)),
    )
    if record.is_tied and scene.ties[body].down[2] < 0.0:  # it stays on the floor
        return (first[0], first[1], -low[2]), (last[0], last[1], -low[2])
    return first, last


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
def _scan_window(
    sampling: _Sampling, body: int, pose: Pose, across: int, up: int, bound: float
) -> tuple[float, Vector]:
    """The emptiest place for this turn in a window around the pose's place; `bound` if none beats that."""
    scene, _, occupancy = sampling
    (turn, middle), cell, nodes = pose, occupancy.cell, occupancy.nodes
    first, last = _free_range(sampling, body, turn)
    excess = max(0.0, first[0] - last[0], first[1] - last[1], first[2] - last[2]) / cell
    if excess > SAMPLING.too_long:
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
    sampling: _Sampling, body: int, plan: _Plan, near_share: float, scores: Floats, poses: Floats
) -> None:
    """Fill `poses` with the emptiest that some scans find."""
    scene, arrangement, occupancy = sampling
    size, own_place = arrangement.size, pose_of(arrangement.poses[body])[1]
    for slot in range(len(scores)):
        scores[slot] = 1e30
    for scan in range(len(scores) + plan.scans):
        turn = any_turn(scene, arrangement, body, any_present(arrangement, scene, body, variable(-1)))
        middle = between(0.0, size[0]), between(0.0, size[1]), between(0.0, size[2])
        if random.random() < near_share:
            middle = own_place
        if scan < len(scores):  # in case that no scan finds anything
            store_pose(poses[scan], (turn, middle))
            continue
        bound = 0.0
        for score in scores:
            bound = max(bound, score)
        score, place = _scan_window(
            sampling, body, (turn, middle), variable(SAMPLING.window), variable(WIDTH), bound
        )
        if score < bound:
            _keep(scores, poses, score, (turn, place), occupancy.cell)
    for slot in range(len(scores)):
        for _ in range(plan.refinements):
            turn, place = pose_of(poses[slot])
            turn, window = (
                nudged(scene, body, turn, SAMPLING.refining_angle),
                variable(SAMPLING.refining_window),
            )
            score, place = _scan_window(sampling, body, (turn, place), window, window, scores[slot])
            if score < scores[slot]:
                scores[slot] = score
                store_pose(poses[slot], (turn, place))


@kernel
def find_candidates(given: _Sampling, bodies: Integers, plan: _Plan, seed: int) -> Floats:
    leave_python()
    sampling = _Sampling(by_reference(given[0]), by_reference(given[1]), by_reference(given[2]))
    scene, arrangement, occupancy = sampling
    random.seed(seed)
    found = plan.elsewhere + plan.anywhere
    candidates, scores = np.empty((len(bodies), found + plan.informed, 3, 4)), np.empty(found)
    follow(scene, occupancy, arrangement)
    for row, body in enumerate(bodies):
        poses, was_stamped = candidates[row], given.occupancy.stamped[body]
        _survey(sampling, body, plan, 0.0, scores[: plan.elsewhere], poses[: plan.elsewhere])
        if was_stamped:
            stamp(scene, occupancy, body, variable(-1))
        _survey(
            sampling,
            body,
            plan,
            SAMPLING.near_share * was_stamped,
            scores[plan.elsewhere :],
            poses[plan.elsewhere : found],
        )
        if was_stamped and row + 1 < len(bodies):
            stamp(scene, occupancy, body, variable(1))
        for slot in range(len(poses)):
            turn, place = pose_of(poses[slot]) if slot < found else informed_pose(scene, arrangement, body)
            # Products of products would let rounding errors grow from one generation to the next.
            turn = squared(turn[0], turn[1])
            first, last = _free_range(sampling, body, turn)
            store_pose(poses[slot], (turn, _clamped(place, first, last)))
    queue_for_python()
    return candidates
