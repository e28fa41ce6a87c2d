"""A memory of how far each block was from each neighbour, so that a descent measures only what may touch.

A pair's least clearance shrinks by no more than the two bodies travel. A block's shrinks by no more than
that block moves against the neighbour, which is about half as much.

Each pair takes a run of rows from a ring: its relative pose at the last visit, then a row of clearances for
each block of bounds. The ring overwrites its oldest runs, and losing one costs only time.
"""

import math
from typing import Any, NamedTuple

from snugpack.jit.decorators import inlined
from snugpack.jit.lanes import Lanes, load, prefetch, root, spread, spread_pose, store
from snugpack.jit.numba_extras import unsigned
from snugpack.jit.vectors import Pose, Vector, dot, inverse, pose_of, posed, store_pose, subtract
from snugpack.overlap.cpu.workspace import Workspace

_UNKNOWN = -1e3


class Visit(NamedTuple):
    """One body's spheres against another's field."""

    pose: Pose  # takes own coordinates to the other's
    gap: float
    first_row: int  # of its clearances in the ring
    # Since the last visit:
    change: Pose  # the difference of the poses
    swing: float  # the furthest that the turn has moved a point at a distance of 1
    widening: float  # of the gap


@inlined
def _label_and_bucket(work: Workspace, first: int, second: int, level: int) -> tuple[int, int]:
    partner = 2 * second + level
    label, scattered = 1 + partner + 2 * len(work.odometers) * first, (first * 2_654_435_761) >> 9
    return label, unsigned((scattered + partner) & (len(work.directory) - 1))


@inlined
def prefetch_entry(work: Workspace, first: int, second: int, level: int) -> None:
    """A large pile's directory outgrows the processor's cache, and each entry would be waited for in turn."""
    prefetch(work.directory, _label_and_bucket(work, first, second, level)[1])


@inlined
def entry_of(work: Workspace, first: int, second: int, level: int) -> Any:
    """The pair's entry in the directory. If it has none, it takes over the older one in its bucket."""
    label, bucket = _label_and_bucket(work, first, second, level)
    entries = work.directory[bucket]
    entry = entries[unsigned(entries[1].label == label)]
    if entry.label != label:
        entry = entries[unsigned(entries[1].first_row < entries[0].first_row)]
        entry.label, entry.first_row, entry.apart_until = label, 0, -1.0
    return entry


@inlined
def _in_ring(work: Workspace, row: int) -> int:
    return unsigned(row & (len(work.clearances) - 1))


@inlined
def _rows_of(shape: Any, level: int) -> int:
    return shape.bound_blocks[level, 1] - shape.bound_blocks[level, 0]


@inlined
def _visit(pose: Pose, last: Pose, gap: float, last_gap: float, first_row: int) -> Visit:
    (turn, shift), (last_turn, last_shift) = pose, last
    x, y, z = (
        subtract(turn[0], last_turn[0]),
        subtract(turn[1], last_turn[1]),
        subtract(turn[2], last_turn[2]),
    )
    swing = math.sqrt((dot(x, x) + dot(y, y) + dot(z, z)) / 2)
    return Visit(pose, gap, first_row, ((x, y, z), subtract(shift, last_shift)), swing, gap - last_gap)


@inlined
def begin_visits(
    work: Workspace, entry: Any, shapes: tuple[Any, Any], pose: Pose, gap: float, level: int
) -> tuple[Visit, Visit]:
    """The first shape's to the second, and the one back. Both must then `remember` each of their rows."""
    last, last_gap, own_rows = pose, gap, _rows_of(shapes[0], level)
    if work.rows_taken[0] - entry.first_row <= len(work.clearances):
        last, last_gap = pose_of(work.last_poses[_in_ring(work, entry.first_row)]), entry.gap
    else:
        entry.first_row = work.rows_taken[0]
        work.rows_taken[0] += 1 + own_rows + _rows_of(shapes[1], level)
        for row in range(entry.first_row + 1, work.rows_taken[0]):
            store(work.clearances, _in_ring(work, row), 0, spread(_UNKNOWN))
    entry.gap = gap
    store_pose(work.last_poses[_in_ring(work, entry.first_row)], pose)
    return (
        _visit(pose, last, gap, last_gap, entry.first_row + 1),
        _visit(inverse(pose), inverse(last), gap, last_gap, entry.first_row + 1 + own_rows),
    )


@inlined
def recall(work: Workspace, visit: Visit, row: int, centres: Vector, radii: Lanes) -> Lanes:
    """What the clearances of the blocks within these bounds are at least."""
    moves = posed(spread_pose(visit.change), centres)
    lost = root(dot(moves, moves)) + radii * visit.swing + visit.widening
    return load(work.clearances, _in_ring(work, visit.first_row + row), 0) - lost


@inlined
def remember(work: Workspace, visit: Visit, row: int, clearances: Lanes) -> None:
    store(work.clearances, _in_ring(work, visit.first_row + row), 0, clearances)


@inlined
def amend(work: Workspace, visit: Visit, row: int, lane: int, clearance: float) -> None:
    work.clearances[_in_ring(work, visit.first_row + row), 0, unsigned(lane)] = clearance
