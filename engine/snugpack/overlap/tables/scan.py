"""Trying one body at every place of a lattice, by adding up its neighbours' tables."""

import math
import random
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.jit.decorators import inlined, routine
from snugpack.jit.integer_lanes import add_run, lanes_below
from snugpack.jit.lanes import WIDTH, lowest_bit
from snugpack.jit.numba_extras import unsigned, variable
from snugpack.jit.vectors import Vector, store_vector, subtract, vector_of
from snugpack.overlap.tables.body_descent import longest_side
from snugpack.overlap.tables.pile import BAND, TOUCHING, View
from snugpack.overlap.tables.view import place_of

NOWHERE = 2**16 - 1  # the score of an empty slot
_STRIDE = 3  # cells between places along x and y; along z it is one
_MOST_ACROSS, _MOST_UP = 24, 8 * WIDTH  # places; a larger container is scanned in part
_LIGHTEST_WEIGHT = 512  # in 256ths
_LIKE_PLACES = 2.5 * _STRIDE


class Scan(NamedTuple):
    sums: Integers  # a row along z for each x and y, between spare runs that take what spills over
    scores: Integers  # of the best few places
    places: Floats


class _Lattice(NamedTuple):
    origin: Vector
    counts: tuple[int, int, int]
    row: int


def empty_scan(slots: int) -> Scan:
    sums = np.zeros(WIDTH + _MOST_ACROSS**2 * (_MOST_UP + WIDTH), dtype=np.uint16)
    return Scan(sums, np.zeros(slots, dtype=np.int64), np.zeros((slots, 3)))


@routine
def _any_row(lowest: float, highest: float, stride: int, most: int) -> tuple[float, int]:
    """The first place and the count. A row that spans the container starts or ends at a wall."""
    count = int((highest - lowest + 0.4 * stride) / stride) + 1
    if count <= most:
        return (lowest if random.random() < 0.5 else highest - stride * (count - 1)), count
    width = stride * (most - 1)
    start = lowest - width / 2 + (highest - lowest) * random.random()
    return min(max(start, lowest), highest - width), most


@inlined
def _within_table(node: int, nodes: int, count: int) -> tuple[int, int]:
    """The places that fall inside the table's band, in a row whose first lies at `node`."""
    return max(0, -((node - BAND) // _STRIDE)), min(count, -((node + BAND - nodes) // _STRIDE))


@routine
def _add_up(view: View, lattice: _Lattice, sums: Integers) -> None:
    (count_x, count_y, count_z), row = lattice.counts, lattice.row
    for index in range(WIDTH + count_x * count_y * row):
        sums[unsigned(index)] = 0
    lightest = math.inf
    for weight in view.weights:
        lightest = min(lightest, weight)
    for other in range(len(view.tables)):
        table, point = view.tables[other], subtract(lattice.origin, place_of(view.corners, other))
        node_x, node_y, node_z = (
            math.floor(point[0] + 0.5),
            math.floor(point[1] + 0.5),
            math.floor(point[2] + 0.5),
        )
        first_x, end_x = _within_table(node_x, table.nodes[0], count_x)
        first_y, end_y = _within_table(node_y, table.nodes[1], count_y)
        first_z, end_z = max(0, node_z) // WIDTH * WIDTH, min(table.nodes[2] - BAND, node_z + count_z)
        factor = int(min(NOWHERE, _LIGHTEST_WEIGHT * view.weights[other] / lightest))
        for x in range(first_x, end_x):
            table_row = (node_x + _STRIDE * x) * table.nodes[1] + node_y + _STRIDE * first_y
            for z in range(first_z, end_z, WIDTH):
                at, start = WIDTH + (x * count_y + first_y) * row + z - node_z, table_row * table.row + z
                for _ in range(first_y, end_y):
                    add_run(sums, at, view.levels, table.start + start, TOUCHING, factor)
                    at, start = at + row, start + _STRIDE * table.row


@routine
def _keep(scan: Scan, score: int, place: Vector) -> int:
    """Instead of a like place if there is one, and otherwise of the worst. Returns the score to beat."""
    scores, slot = scan.scores, 0
    for other in range(len(scores)):
        apart = longest_side(subtract(place, place_of(scan.places, other)))
        if scores[other] < NOWHERE and apart < _LIKE_PLACES:
            slot = other
            break
        if scores[other] > scores[slot]:
            slot = other
    if score < scores[slot]:
        scores[slot] = score
        store_vector(scan.places[slot], place)
    worst = 0
    for kept in scores:
        worst = max(worst, kept)
    return worst


@routine
def find_room(view: View, own_place: Vector, scan: Scan) -> None:
    """Fill the slots with the places of least weighted depth, apart from each other and from `own_place`."""
    lowest, highest = vector_of(view.limits[0]), vector_of(view.limits[1])
    stride, across = variable(_STRIDE), variable(_MOST_ACROSS)
    origin_x, count_x = _any_row(lowest[0], highest[0], stride, across)
    origin_y, count_y = _any_row(lowest[1], highest[1], stride, across)
    origin_z, count_z = _any_row(lowest[2], highest[2], variable(1), variable(_MOST_UP))
    row, sums = WIDTH * (1 - -count_z // WIDTH), scan.sums
    _add_up(view, _Lattice((origin_x, origin_y, origin_z), (count_x, count_y, count_z), row), sums)
    for slot in range(len(scan.scores)):
        scan.scores[slot] = NOWHERE
    worst = NOWHERE
    column = int(random.random() * count_x * count_y)  # so that chance breaks ties
    for _ in range(count_x * count_y):
        column = column + 1 if column + 1 < count_x * count_y else 0
        for run in range(0, count_z, WIDTH):
            lanes = lanes_below(sums, WIDTH + column * row + run, worst)
            lanes &= (1 << min(WIDTH, count_z - run)) - 1
            while lanes:
                z = run + lowest_bit(lanes)
                lanes &= lanes - 1
                at = WIDTH + column * row + z
                score = int(sums[unsigned(at)])
                if score >= worst or (z > 0 and sums[unsigned(at - 1)] <= score):
                    continue
                if z + 1 < count_z and sums[unsigned(at + 1)] < score:
                    continue
                x, y = divmod(column, count_y)
                place = origin_x + _STRIDE * x, origin_y + _STRIDE * y, origin_z + z
                if longest_side(subtract(place, own_place)) >= _STRIDE:
                    worst = _keep(scan, score, place)
