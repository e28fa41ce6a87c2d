"""Kernels that load blocks into a container's maximal empty spaces, greedily.

The next space is the one nearest to a corner of the container, and a block goes into that corner of it. So a
load is fully told by its path: its blocks, in order. Blocks are rated by the VCS function of Araya, Guerrero
and Nuñez (2017): large, well covered by their neighbours, and leaving lengths that other parts can fill.
Boxes and spaces are rows of a low and a high corner.
"""

from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.jit.decorators import inlined, kernel, routine
from snugpack.jit.numba_extras import by_reference, variable
from snugpack.search.construct.tuning import LOADING

_SPACES, _PLACED, _USABLE = range(3)


class LoadingArrays(NamedTuple):
    """What is to be loaded, and where. The blocks come in order of falling appeal."""

    sizes: Floats
    kinds: Integers  # a block holds copies of one kind
    counts: Integers
    values: Floats  # what a load sums up
    appeals: Floats  # a block's rating in a place that suits it perfectly
    stock: Integers  # copies of each kind
    fillable: Floats  # axes × lengths in steps: the longest row of parts that is no longer
    length_step: float
    spaces: Floats  # of the empty container
    walls: Floats  # the box around those


class Load(NamedTuple):
    """What the kernels work in."""

    tallies: Integers  # how many spaces, boxes and usable blocks there are
    spaces: Floats
    boxes: Floats
    path: Integers
    stock: Integers
    usable: Integers  # the blocks for which the stock suffices
    pieces: Floats  # scratch room for new spaces
    neighbours: Integers  # scratch room


@kernel
def rate_branches(
    arrays: LoadingArrays, loads: tuple[Load, Load], paths: Integers, branches: Integers, values: Floats
) -> None:
    """For each path: its best next blocks, or -1, and the value of the greedy load that follows each."""
    stem, twig, given = by_reference(loads[0]), by_reference(loads[1]), by_reference(arrays)
    ratings, spare = np.empty(branches.shape[1]), np.empty(1, dtype=np.int64)
    for row in range(len(paths)):
        _follow(given, stem, paths[row])
        space = _choose(given, stem, ratings, branches[row])
        for column in range(branches.shape[1]):
            if branches[row, column] >= 0:
                _copy(stem, twig)
                _place(given, twig, space, branches[row, column])
                values[row, column] = _finish(given, twig, ratings[:1], spare)


@kernel
def finish_load(arrays: LoadingArrays, load: Load, path: Integers) -> int:
    """Make the greedy load that begins with this path. Returns how many blocks it has."""
    rating, spare = np.empty(1), np.empty(1, dtype=np.int64)
    _follow(by_reference(arrays), by_reference(load), path)
    _finish(by_reference(arrays), by_reference(load), rating, spare)
    return load.tallies[_PLACED]


def new_load(arrays: LoadingArrays) -> Load:
    most_boxes, most_spaces = arrays.stock.sum(), max(LOADING.most_spaces, len(arrays.spaces))
    return Load(
        np.empty(3, dtype=np.int64),
        np.empty((most_spaces, 6)),
        np.empty((most_boxes, 6)),
        np.empty(most_boxes, dtype=np.int64),
        np.empty(len(arrays.stock), dtype=np.int64),
        np.empty(len(arrays.sizes), dtype=np.int64),
        np.empty((6 * most_spaces, 6)),
        np.empty(most_boxes, dtype=np.int64),
    )


@inlined
def _copy_row(source: Floats, row: int, target: Floats, into: int) -> None:
    for column in range(6):
        target[into, column] = source[row, column]


@routine
def _copy(source: Load, target: Load) -> None:
    for tally in range(3):
        target.tallies[tally] = source.tallies[tally]
    for space in range(source.tallies[_SPACES]):
        _copy_row(source.spaces, space, target.spaces, space)
    for box in range(source.tallies[_PLACED]):
        _copy_row(source.boxes, box, target.boxes, box)
        target.path[box] = source.path[box]
    for kind in range(len(source.stock)):
        target.stock[kind] = source.stock[kind]
    for place in range(source.tallies[_USABLE]):
        target.usable[place] = source.usable[place]


@routine
def _follow(arrays: LoadingArrays, load: Load, path: Integers) -> None:
    """Begin anew, and place the blocks of this path."""
    load.tallies[_SPACES], load.tallies[_PLACED] = len(arrays.spaces), 0
    load.tallies[_USABLE] = len(arrays.sizes)
    for space in range(len(arrays.spaces)):
        _copy_row(arrays.spaces, space, load.spaces, space)
    for kind in range(len(arrays.stock)):
        load.stock[kind] = arrays.stock[kind]
    for block in range(len(arrays.sizes)):
        load.usable[block] = block
    for block in path:
        _place(arrays, load, _next_space(arrays, load), block)


@routine
def _finish(arrays: LoadingArrays, load: Load, rating: Floats, best: Integers) -> float:
    """Returns the value of the whole load."""
    while True:
        space = _choose(arrays, load, rating, best)
        if space < 0:
            break
        _place(arrays, load, space, best[0])
    value = 0.0
    for box in range(load.tallies[_PLACED]):
        value += arrays.values[load.path[box]]
    return value


@inlined
def _room(spaces: Floats, space: int, axis: int) -> float:
    return spaces[space, axis + 3] - spaces[space, axis] + LOADING.rounding


@inlined
def _fits(sizes: Floats, block: int, room: tuple[float, float, float]) -> bool:
    return (sizes[block, 0] <= room[0]) & (sizes[block, 1] <= room[1]) & (sizes[block, 2] <= room[2])


@routine
def _next_space(arrays: LoadingArrays, load: Load) -> int:
    """The nearest to a corner that some block fits, or -1. Nearer ones are dropped."""
    spaces, walls, sizes, usable = load.spaces, arrays.walls, arrays.sizes, load.usable
    while load.tallies[_SPACES] and load.tallies[_USABLE]:
        nearest, least = 0, np.inf
        for space in range(load.tallies[_SPACES]):
            distance = 0.0
            for axis in range(3):
                distance += min(spaces[space, axis] - walls[axis], walls[axis + 3] - spaces[space, axis + 3])
                distance -= 1e-6 * _room(spaces, space, axis)  # of two as near, the larger
            if distance < least:
                nearest, least = space, distance
        room = _room(spaces, nearest, 0), _room(spaces, nearest, 1), _room(spaces, nearest, 2)
        for place in range(load.tallies[_USABLE] - 1, -1, -1):
            if _fits(sizes, usable[place], room):
                return nearest
        load.tallies[_SPACES] -= 1
        _copy_row(spaces, load.tallies[_SPACES], spaces, nearest)
    return -1


@inlined
def _span(arrays: LoadingArrays, load: Load, space: int, block: int, axis: int) -> tuple[float, float]:
    """Where a block begins and ends, at that end of the space which is nearer to a wall."""
    low, high, size = load.spaces[space, axis], load.spaces[space, axis + 3], arrays.sizes[block, axis]
    if low - arrays.walls[axis] <= arrays.walls[axis + 3] - high + LOADING.rounding:
        return low, low + size
    return high - size, high


@routine
def _choose(arrays: LoadingArrays, load: Load, ratings: Floats, best: Integers) -> int:
    """Returns the next space, and leaves the best blocks for it in `best`, followed by -1."""
    last = len(best) - 1
    for rank in range(last + 1):
        ratings[rank], best[rank] = -1.0, -1
    space = _next_space(arrays, load)
    if space < 0:
        return space
    spaces, sizes, usable = load.spaces, arrays.sizes, load.usable
    room = _room(spaces, space, 0), _room(spaces, space, 1), _room(spaces, space, 2)
    neighbour_count = _list_neighbours(load, space)
    for place in range(load.tallies[_USABLE]):
        block = usable[place]
        if not _fits(sizes, block, room):
            continue
        rating = arrays.appeals[block]
        if rating <= ratings[last]:
            break
        for axis in range(3):
            steps = min(
                int((room[axis] - sizes[block, axis]) / arrays.length_step), arrays.fillable.shape[1] - 1
            )
            rating *= min(1.0, (sizes[block, axis] + arrays.fillable[axis, steps]) / room[axis])
        if rating <= ratings[last]:
            continue
        rating *= _covered_share(arrays, load, space, block, neighbour_count) ** 4
        rank = last
        while rank >= 0 and rating > ratings[rank]:
            if rank < last:
                ratings[rank + 1], best[rank + 1] = ratings[rank], best[rank]
            ratings[rank], best[rank] = rating, block
            rank -= 1
    return space


@routine
def _list_neighbours(load: Load, space: int) -> int:
    count, spaces, boxes = variable(0), load.spaces, load.boxes
    for box in range(load.tallies[_PLACED]):
        is_near = True
        for axis in range(3):
            reach = LOADING.nearness * _room(spaces, space, axis)
            is_near &= boxes[box, axis] <= spaces[space, axis + 3] + reach
            is_near &= boxes[box, axis + 3] >= spaces[space, axis] - reach
        load.neighbours[count] = box
        count += is_near
    return count


@inlined
def _covered_share(arrays: LoadingArrays, load: Load, space: int, block: int, neighbour_count: int) -> float:
    """Of the block's surface, by the walls and by other blocks."""
    x, y = _span(arrays, load, space, block, 0), _span(arrays, load, space, block, 1)
    z, boxes, walls = _span(arrays, load, space, block, 2), load.boxes, arrays.walls
    size = x[1] - x[0], y[1] - y[0], z[1] - z[0]
    reach = LOADING.nearness * size[0], LOADING.nearness * size[1], LOADING.nearness * size[2]
    faces = size[1] * size[2], size[0] * size[2], size[0] * size[1]
    covered = 0.0
    for axis, span in enumerate((x, y, z)):
        covered += faces[axis] * (span[0] - walls[axis] <= reach[axis])
        covered += faces[axis] * (walls[axis + 3] - span[1] <= reach[axis])
    for place in range(neighbour_count):
        box = load.neighbours[place]
        along_x = min(x[1], boxes[box, 3]) - max(x[0], boxes[box, 0])
        along_y = min(y[1], boxes[box, 4]) - max(y[0], boxes[box, 1])
        along_z = min(z[1], boxes[box, 5]) - max(z[0], boxes[box, 2])
        if (along_x >= -reach[0]) & (along_y >= -reach[1]) & (along_z >= -reach[2]):
            # They are apart along one axis, so at most one of these products is more than nothing.
            along_x, along_y, along_z = max(along_x, 0.0), max(along_y, 0.0), max(along_z, 0.0)
            covered += along_x * along_y + along_x * along_z + along_y * along_z
    return min(1.0, covered / (2 * (faces[0] + faces[1] + faces[2])))


@routine
def _place(arrays: LoadingArrays, load: Load, space: int, block: int) -> None:
    box, usable = load.tallies[_PLACED], load.usable
    for axis in range(3):
        load.boxes[box, axis], load.boxes[box, axis + 3] = _span(arrays, load, space, block, axis)
    load.path[box] = block
    load.tallies[_PLACED] += 1
    load.stock[arrays.kinds[block]] -= arrays.counts[block]
    kept, thinnest = 0, (np.inf, np.inf, np.inf)
    for place in range(load.tallies[_USABLE]):
        other = usable[place]
        if arrays.counts[other] <= load.stock[arrays.kinds[other]]:
            usable[kept], size = other, arrays.sizes[other]
            thinnest = min(thinnest[0], size[0]), min(thinnest[1], size[1]), min(thinnest[2], size[2])
            kept += 1
    load.tallies[_USABLE] = kept
    _cut_spaces(load, box, thinnest)


@inlined
def _holds(outer: Floats, row: int, inner: Floats, piece: int) -> bool:
    holds = True
    for axis in range(3):
        holds &= outer[row, axis] <= inner[piece, axis] + LOADING.rounding
        holds &= outer[row, axis + 3] >= inner[piece, axis + 3] - LOADING.rounding
    return holds


@routine
def _cut_spaces(load: Load, box: int, thinnest: tuple[float, float, float]) -> None:
    """Each space that the box enters leaves up to six. Those that are too thin or within another go."""
    spaces, boxes, pieces = load.spaces, load.boxes, load.pieces
    kept = piece_count = variable(0)
    for space in range(load.tallies[_SPACES]):
        is_hit = is_usable = True
        for axis in range(3):
            is_hit &= spaces[space, axis] < boxes[box, axis + 3] - LOADING.rounding
            is_hit &= spaces[space, axis + 3] > boxes[box, axis] + LOADING.rounding
            is_usable &= _room(spaces, space, axis) >= thinnest[axis]
        if is_usable and not is_hit:
            _copy_row(spaces, space, spaces, kept)
            kept += 1
        elif is_usable:
            for side in range(6):
                _copy_row(spaces, space, pieces, piece_count)
                pieces[piece_count, side] = boxes[box, (side + 3) % 6]
                piece_count += _room(pieces, piece_count, side % 3) >= thinnest[side % 3]
    for piece in range(piece_count):
        if kept < len(spaces) and not (
            _any_holds(pieces, piece + 1, piece_count, pieces, piece)
            or _any_holds(spaces, variable(0), kept, pieces, piece)
        ):
            _copy_row(pieces, piece, spaces, kept)
            kept += 1
    load.tallies[_SPACES] = kept


@inlined
def _any_holds(outer: Floats, first: int, end: int, inner: Floats, piece: int) -> bool:
    for row in range(first, end):  # noqa: SIM110 (numba has no generator expressions)
        if _holds(outer, row, inner, piece):
            return True
    return False
