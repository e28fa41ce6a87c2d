"""A first path between two ports, by A* on a grid whose steps are measured only when they are taken.

It never crosses a surface, but at a price it squeezes through gaps that are too narrow for the tube. Parts
can then make room for it, or be named as what blocks it.
"""

import heapq
import math

import numpy as np

from snugpack.arrays import Floats
from snugpack.jit.decorators import inlined, kernel, routine
from snugpack.jit.vectors import Vector, along, dot, length, store_vector, subtract, vector_of
from snugpack.routing.field import Field, Tube, gap_to_wall, least_gap
from snugpack.routing.tuning import PATH


@routine
def _tip(field: Field, tube: Tube, end: int) -> Vector:
    """A bend radius straight out from a port, or as far as there is room."""
    port, direction, lead = (
        vector_of(tube.ports[end]),
        vector_of(tube.directions[end]),
        tube.bend_radius + tube.radius,
    )
    for _ in range(4):
        if (
            least_gap(field, port, along(port, direction, lead), tube.radius, tube.owners[end])[0]
            > 0.7 * tube.radius
        ):
            break
        lead *= 0.7
    return along(port, direction, lead)


@routine
def _cost_at(field: Field, tube: Tube, shunned: Floats, point: Vector) -> float:
    """Per unit of length."""
    cost = 1.0
    for end in range(2):
        offset = subtract(point, vector_of(tube.ports[end]))
        ahead = dot(offset, vector_of(tube.directions[end]))
        aside = math.sqrt(max(dot(offset, offset) - ahead * ahead, 0.0))
        cost += PATH.tight_turn_cost * (math.hypot(aside - tube.bend_radius, ahead) < 0.95 * tube.bend_radius)
    for wall in range(6):
        cost += PATH.outside_cost * (gap_to_wall(field.snug_room, 0.0, wall, point)[0] < 0.5 * tube.radius)
    for ball in shunned:
        cost += PATH.shunned_cost * (length(subtract(point, vector_of(ball))) < ball[3])
    return cost


@inlined
def _place(corner: Vector, cell: float, counts: tuple[int, int, int], node: int) -> Vector:
    steps = (
        float(node // (counts[1] * counts[2])),
        float(node // counts[2] % counts[1]),
        float(node % counts[2]),
    )
    return along(corner, steps, cell)


@kernel
def grid_path(field: Field, tube: Tube, greed: float, shunned: Floats) -> tuple[Floats, int]:
    """The points from port to port. If there are none, the obstacle that stopped it nearest to its goal.

    `greed` weighs the distance that is left: above 1 it is quicker, and may be that much longer.
    `shunned` has balls to avoid, as rows of x, y, z and radius.
    """
    start, goal = _tip(field, tube, 0), _tip(field, tube, 1)
    low, size = vector_of(field.room[0]), subtract(vector_of(field.room[1]), vector_of(field.room[0]))
    cell = max(2 * PATH.finest_cell * tube.radius, (size[0] * size[1] * size[2] / PATH.nodes) ** (1 / 3))
    counts = int(size[0] / cell) + 2, int(size[1] / cell) + 2, int(size[2] / cell) + 2
    # The grid passes through the start. The goal is one more node, which its neighbours can step to.
    first, corner = 0, np.empty(3)
    for axis in range(3):
        steps = min(max(int((start[axis] - low[axis]) / cell), 0), counts[axis] - 1)
        first, corner[axis] = first * counts[axis] + steps, start[axis] - steps * cell
    origin, last = vector_of(corner), counts[0] * counts[1] * counts[2]
    costs, parents = np.full(last + 1, np.inf, dtype=np.float32), np.full(last + 1, -1, dtype=np.int32)
    blocker, blocked_at = -1, math.inf
    waiting = [
        (0.0, 0.0, first, first, True)
    ]  # the estimate, the cost, the node, its parent, and if measured
    while waiting and parents[last] < 0:
        estimate, cost, node, parent, is_measured = heapq.heappop(waiting)
        if parents[node] >= 0:
            continue
        here = goal if node == last else _place(origin, cell, counts, node)
        if not is_measured:
            before = _place(origin, cell, counts, parent)
            gap, obstacle = least_gap(field, before, here, tube.radius, -1)
            squeeze = PATH.squeeze_cost * (1 - gap / tube.radius)
            extra = length(subtract(here, before)) * (squeeze + _cost_at(field, tube, shunned, here) - 1)
            if gap < PATH.thinnest_passage * tube.radius:
                costs[node] = np.inf  # it may be reached from another side
                if length(subtract(here, goal)) < blocked_at:
                    blocker, blocked_at = obstacle, length(subtract(here, goal))
                continue
            if extra > 0.0:
                costs[node] = cost + extra
                heapq.heappush(waiting, (estimate + extra, cost + extra, node, parent, True))
                continue
        parents[node] = parent
        if node == last:
            break
        if length(subtract(here, goal)) < 1.8 * cell:
            total = cost + length(subtract(here, goal))
            heapq.heappush(waiting, (total, total, last, node, False))
        at_x, at_y, at_z = node // (counts[1] * counts[2]), node // counts[2] % counts[1], node % counts[2]
        for x in range(max(at_x - 1, 0), min(at_x + 2, counts[0])):
            for y in range(max(at_y - 1, 0), min(at_y + 2, counts[1])):
                for z in range(max(at_z - 1, 0), min(at_z + 2, counts[2])):
                    other = (x * counts[1] + y) * counts[2] + z
                    total = cost + cell * math.sqrt(abs(x - at_x) + abs(y - at_y) + abs(z - at_z))
                    if parents[other] < 0 and total < costs[other] - 1e-3 * cell:
                        costs[other] = total
                        left = length(subtract(along(origin, (float(x), float(y), float(z)), cell), goal))
                        heapq.heappush(waiting, (total + greed * left, total, other, node, False))
    if parents[last] < 0:
        return np.empty((0, 3)), blocker
    count, node = 4, parents[last]
    while node != first:
        count, node = count + 1, parents[node]
    points, node = np.empty((count, 3)), parents[last]
    for row in range(count - 3, 0, -1):
        store_vector(points[row], _place(origin, cell, counts, node))
        node = parents[node]
    store_vector(points[0], vector_of(tube.ports[0]))
    store_vector(points[count - 2], goal)
    store_vector(points[count - 1], vector_of(tube.ports[1]))
    return points, -1
