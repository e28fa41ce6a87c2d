"""From a rough path to the shortest line near it that bends gently and keeps its tube clear.

Each pass measures the obstacles near the line, treats each as a plane, and descends no further than it has
looked. The penalties stiffen as the line comes to rest.
"""

import math

import numpy as np

from snugpack.arrays import Floats
from snugpack.jit.decorators import inlined, kernel, routine
from snugpack.jit.vectors import Vector, along, dot, length, store_vector, subtract, unit, vector_of
from snugpack.routing.elastica import BAND, Equations, Penalties, bend_at, line_energy, solve_inner_points
from snugpack.routing.field import WALLS, Field, Tube, gap_to_row, gap_to_wall, is_within
from snugpack.routing.tuning import SMOOTHING, Detail

ITSELF, BENDS = -2, -3  # as blockers
_PLANES_PER_POINT = 16


@inlined
def _chord(points: Floats, index: int) -> Vector:
    return subtract(vector_of(points[index + 1]), vector_of(points[index]))


@routine
def _length_of(points: Floats) -> float:
    total = 0.0
    for index in range(len(points) - 1):
        total += length(_chord(points, index))
    return total


@routine
def _resample(points: Floats, evenly: Floats) -> None:
    spacing, index, passed = _length_of(points) / (len(evenly) - 1), 0, 0.0
    for row in range(len(evenly) - 1):
        while index < len(points) - 2 and passed + length(_chord(points, index)) < row * spacing:
            index, passed = index + 1, passed + length(_chord(points, index))
        store_vector(
            evenly[row], along(vector_of(points[index]), unit(_chord(points, index)), row * spacing - passed)
        )
    store_vector(evenly[-1], vector_of(points[-1]))


@inlined
def _add_plane(
    planes: Floats, count: int, point: int, normal: Vector, height: float, stiffness: float
) -> int:
    if count == len(planes):
        return count
    planes[count, 0], planes[count, 4], planes[count, 5] = point, height, stiffness
    store_vector(planes[count, 1:], normal)
    return count + 1


@routine
def _measure(
    field: Field, tube: Tube, points: Floats, reach: float, stiffness: float, planes: Floats
) -> tuple[int, float, int]:
    """Lists and counts the planes within reach. Also gives the least gap of the centre line, and to what.

    Within a diameter of a port, the port's owner does not count.
    """
    radius, total, passed = tube.radius, _length_of(points), 0.0
    count, least, nearest, lead = 0, math.inf, -1, 1.9 * radius
    pressing = stiffness * SMOOTHING.pressing / (2 * radius)
    for index in range(len(points) - 1):
        start, span = vector_of(points[index]), length(_chord(points, index))
        tangent = unit(_chord(points, index))
        for row in range(len(field.rows)):
            obstacle = field.rows[row].obstacle
            first = max(0.0, lead * (obstacle == tube.owners[0]) - passed)
            last = min(span, total - lead * (obstacle == tube.owners[1]) - passed)
            ends = along(start, tangent, first), along(start, tangent, last)
            if first >= last or not is_within(field, row, ends[0], ends[1], radius + reach):
                continue
            gap, normal, surface = gap_to_row(field, row, ends[0], ends[1], radius + reach)
            if gap < least:
                least, nearest = gap, obstacle
            if field.rows[row].radius == 0.0 and gap < 1e-6 * radius:
                return count, -math.inf, obstacle  # it has crossed a surface, and no plane leads back
            if gap > radius + reach - 1e-9:
                continue
            held = index + (first > 0.0), index + 1 + (last > span - 1e-9)
            for point in range(held[0], held[1]):
                count = _add_plane(planes, count, point, normal, dot(normal, surface) + radius, pressing)
            if gap < 1.5 * radius and field.rows[row].radius == 0.0:
                # A corner or a hole has a second face, which shows from a little further off the first.
                ends = along(ends[0], normal, 0.5 * radius), along(ends[1], normal, 0.5 * radius)
                other_gap, other_normal, surface = gap_to_row(
                    field, row, ends[0], ends[1], gap + 0.45 * radius
                )
                for point in range(
                    held[0], held[1] if 1e-6 * radius < other_gap < gap + 0.44 * radius else 0
                ):
                    count = _add_plane(
                        planes, count, point, other_normal, dot(other_normal, surface) + radius, pressing
                    )
        is_at_bulkhead = (tube.owners[0] == WALLS and passed < lead) or (
            tube.owners[1] == WALLS and passed > total - lead
        )
        for wall in range(7 * (index > 0 and not is_at_bulkhead)):
            gap, normal = gap_to_wall(field.room, field.corner_radius, wall, start)
            if gap < least:
                least, nearest = gap, WALLS
            snug_gap = gap_to_wall(field.snug_room, field.corner_radius, wall, start)[0]
            if gap < radius + reach:
                count = _add_plane(planes, count, index, normal, dot(normal, start) - gap + radius, pressing)
            if snug_gap < min(gap, radius + reach):
                confining = SMOOTHING.confining * span / tube.bend_radius / max(radius - snug_gap, radius / 2)
                count = _add_plane(
                    planes, count, index, normal, dot(normal, start) - snug_gap + radius, confining
                )
        passed += span
    # Only points that are most of a turn apart along the tube can meet. The nearest of those is kept away.
    apart = 1 + int((1.5 * math.pi * tube.bend_radius + reach) / (total / (len(points) - 1)))
    for index in range(len(points) - apart):
        start, closest, partner = vector_of(points[index]), 2 * radius + reach, -1
        for other in range(index + apart, len(points)):
            offset = subtract(start, vector_of(points[other]))
            if dot(offset, offset) < closest * closest:
                closest, partner = length(offset), other
        if partner >= 0:
            normal = unit(subtract(start, vector_of(points[partner])))
            height = dot(normal, start) - closest / 2
            count = _add_plane(planes, count, index, normal, height + 1.03 * radius, pressing)
            count = _add_plane(
                planes, count, partner, subtract((0.0, 0.0, 0.0), normal), 1.03 * radius - height, pressing
            )
            if closest - radius < least:
                least, nearest = closest - radius, ITSELF
    return count, least, nearest


@routine
def _descend(
    tube: Tube, points: Floats, penalties: Penalties, reach: float, equations: Equations, scratch: Floats
) -> float:
    """Returns how far the line has moved, as a share of `reach`; at least 1 if it has not come to rest."""
    count, travel = len(points), 0.0
    step, trial = scratch[0], scratch[1, : 3 * count].reshape(count, 3)
    for _ in range(SMOOTHING.steps_per_pass):
        for row in range(len(equations.gradient)):
            equations.gradient[row] = step[row] = 0.0
            for column in range(BAND):
                equations.bands[row, column] = 0.0
        penalties = Penalties(
            penalties.planes, _length_of(points) / (count - 1), penalties.most_turn, penalties.stiffness
        )
        energy = line_energy(tube, points, penalties, equations, True)
        solve_inner_points(equations, count, step)
        longest = 1e-300
        for point in range(count):
            longest = max(longest, length(vector_of(step[3 * point + 3 :])))
        share, reached = min(1.0, (reach - travel) / longest), math.inf
        for _attempt in range(10):
            for point in range(count):
                store_vector(
                    trial[point], along(vector_of(points[point]), vector_of(step[3 * point + 3 :]), share)
                )
            reached = line_energy(tube, trial, penalties, equations, False)
            if reached < energy:
                break
            share *= 0.4
        if not reached < energy:
            return travel / reach
        for point in range(count):
            store_vector(points[point], vector_of(trial[point]))
        travel += share * longest
        if travel > 0.99 * reach:
            return 1.0
        if energy - reached < 1e-4 * energy and share > 0.3:
            break
    return travel / reach


@kernel
def smoothed(
    field: Field, tube: Tube, path: Floats, detail: Detail, stiffness: float
) -> tuple[Floats, float, int]:
    """The line; by how much it fails, as a share of the diameter or bend radius, or else 0; and on what.

    A line that crosses a surface fails infinitely. `stiffness` is the first: a good path can start high.
    """
    radius = tube.radius
    widened = SMOOTHING.width_margin * radius + detail.room * tube.bend_radius
    tube = Tube(tube.ports, tube.directions, tube.owners, widened, detail.bend_margin * tube.bend_radius)
    most = detail.most_points + 1
    planes, scratch = np.empty((_PLANES_PER_POINT * most, 6)), np.empty((2, 3 * most + 6))
    bands, gradient = np.empty((3 * most + 6, BAND)), np.empty(3 * most + 6)
    points, is_at_rest, depth, excess, blocker = path, False, 0.0, 0.0, -1
    before, boldness = path[:0], 1.0  # the line before the last descent, and the share of the reach to use
    for number in range(SMOOTHING.most_passes + 1):
        total = _length_of(points)
        count = min(max(int(total / (detail.spacing * tube.bend_radius)) + 2, 4), most)
        if number == 0 or (
            abs(count - len(points)) > 1 + 0.15 * count and number < SMOOTHING.most_passes - 5
        ):
            evenly, is_at_rest = np.empty((count, 3)), False
            _resample(points, evenly)
            points = evenly
        reach = max(2 * radius * (1.0 if stiffness < SMOOTHING.last_stiffness else 0.5), total / len(points))
        plane_count, least, blocker = _measure(field, tube, points, reach, stiffness, planes)
        if (
            least == -math.inf and len(before) and number < SMOOTHING.most_passes
        ):  # at a face that no plane stood for
            points, before, boldness, is_at_rest = before, before[:0], boldness / 2, False
            continue
        depth, excess = (radius - least) / (2 * radius) - SMOOTHING.deepest_allowed, 0.0
        for point in range(len(points)):
            angle, allowed, _, _ = bend_at(tube, points, point, detail.most_turn)
            excess = max(excess, angle / max(allowed, 1e-12) - 1 - SMOOTHING.tightest_allowed)
        if (
            is_at_rest
            and 0.0 < max(depth, excess) < SMOOTHING.narrow_failure
            and stiffness < SMOOTHING.utmost_stiffness
        ):
            is_at_rest, stiffness = False, 4 * stiffness
        if depth == math.inf or is_at_rest or number == SMOOTHING.most_passes:
            break
        rows = 3 * len(points) + 6
        penalties = Penalties(planes[:plane_count], 0.0, detail.most_turn, stiffness)
        before = points.copy()
        travel = _descend(
            tube, points, penalties, boldness * reach, Equations(bands[:rows], gradient[:rows]), scratch
        )
        boldness = min(1.0, 1.1 * boldness)
        is_at_rest = stiffness >= SMOOTHING.last_stiffness and travel < 0.03
        if travel < 0.5 or number > SMOOTHING.most_passes // 2:
            stiffness = max(stiffness, min(4 * stiffness, SMOOTHING.last_stiffness))
    return points, max(depth, excess, 0.0), blocker if depth >= excess else BENDS
