"""A container's cells, a bit each, and the lowest shift at which a set of cells meets none that is taken.

That is a zero of the two grids' correlation. An FFT gives all of its values. Asking only for the first zero
tests 64 shifts with one instruction, and rules most of them out after a few of the part's cells.
"""

from typing import NamedTuple

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.jit.decorators import inlined, kernel, routine
from snugpack.jit.lanes import lowest_bit
from snugpack.jit.numba_extras import unsigned

_SIEVE = 24  # of a part's cells are tried on a whole layer at once, which vectorises; the rest row by row


class BitGrid(NamedTuple):
    words: Integers  # z × word × y, flat. A word has 64 cells along x, and each row ends with a spare one
    counts: Integers  # of cells along x, y and z
    words_per_row: int


class Turned(NamedTuple):
    """One set of cells under several quarter turns. Each turned set starts at the origin."""

    cells: Integers  # count × 3, before turning, in random order
    turns: Integers  # turns × 3 × 4
    counts: Integers  # turns × 3: of the box round the turned cells
    rises: Floats  # for each turn, what is added to the level to compare places
    floors: Integers  # for each turn, the lowest level that may still have room. `take_lowest` raises them


def bit_grid(taken: Flags) -> BitGrid:
    count_x, count_y, count_z = taken.shape
    words_per_row = count_x // 64 + 2
    rows = np.ones((count_z, count_y, 64 * words_per_row), dtype=np.bool_)
    rows[:, :, :count_x] = taken.T
    words = np.packbits(rows, axis=2, bitorder="little").view("<u8").transpose(0, 2, 1)
    return BitGrid(words.ravel(), np.array(taken.shape), words_per_row)


@inlined
def _run(words: Integers, word: int, next_word: int, bit: int) -> int:
    """The 64 cells from this bit on."""
    low, high = words[unsigned(word)], words[unsigned(next_word)]
    return (low >> unsigned(bit)) | ((high << unsigned(1)) << unsigned(63 - bit))


@inlined
def _turned_cell(part: Turned, turn: int, index: int) -> tuple[int, int, int]:
    x, y, z, turns = part.cells[index, 0], part.cells[index, 1], part.cells[index, 2], part.turns
    return (
        turns[turn, 0, 0] * x + turns[turn, 0, 1] * y + turns[turn, 0, 2] * z + turns[turn, 0, 3],
        turns[turn, 1, 0] * x + turns[turn, 1, 1] * y + turns[turn, 1, 2] * z + turns[turn, 1, 3],
        turns[turn, 2, 0] * x + turns[turn, 2, 1] * y + turns[turn, 2, 2] * z + turns[turn, 2, 3],
    )


@routine
def _first_free(
    words: Integers, start: int, count_y: int, probes: Integers, free: Integers
) -> tuple[int, int]:
    """The bit and the row of the first shift in `free` that meets nothing, or -1 twice.

    A probe is a cell of the part: 64 times its word from `start`, plus its bit.
    """
    for index in range(min(_SIEVE, len(probes))):
        word, bit = start + (probes[index] >> 6), probes[index] & 63
        for y in range(len(free)):
            free[y] &= ~_run(words, word + y, word + count_y + y, bit)
    for y in range(len(free)):
        left, index = free[y], _SIEVE
        while left and index < len(probes):
            probe = probes[index]
            word = start + (probe >> 6) + y
            still_left = left & ~_run(words, word, word + count_y, probe & 63)
            if still_left != left:  # it will probably strike in the next rows too, so it moves forward
                sooner = _SIEVE + (index - _SIEVE) // 8
                probes[index], probes[sooner] = probes[sooner], probe
            left, index = still_left, index + 1
        if left:
            return lowest_bit(np.int64(left)), y
    return -1, -1


@kernel
def take_lowest(grid: BitGrid, part: Turned) -> tuple[int, int, int, int]:
    """Take the part's lowest free place. Gives the turn, or -1 if there is no place, and the shift."""
    words, count_y, per_row = grid.words, grid.counts[1], grid.words_per_row
    probes, free = np.empty(len(part.cells), dtype=np.int64), np.empty(count_y, dtype=np.uint64)
    best, least = (-1, 0, 0, 0), np.inf
    for turn in range(len(part.turns)):
        shifts_x, shifts_y = grid.counts[0] - part.counts[turn, 0] + 1, count_y - part.counts[turn, 1] + 1
        z, last_z = part.floors[turn], grid.counts[2] - part.counts[turn, 2]
        if min(shifts_x, shifts_y) < 1 or z > last_z or z + part.rises[turn] >= least:
            continue
        for index in range(len(probes)):
            cell_x, cell_y, cell_z = _turned_cell(part, turn, index)
            probes[index] = ((cell_z * per_row + (cell_x >> 6)) * count_y + cell_y) * 64 + (cell_x & 63)
        while z <= last_z and z + part.rises[turn] < least:
            part.floors[turn] = z
            for word in range((shifts_x + 63) // 64):
                for y in range(shifts_y):
                    free[y] = ~unsigned(0) >> unsigned(max(0, 64 * (word + 1) - shifts_x))
                bit, y = _first_free(words, (z * per_row + word) * count_y, count_y, probes, free[:shifts_y])
                if bit >= 0:
                    best, least = (turn, 64 * word + bit, y, z), z + part.rises[turn]
                    break
            z += 1
    if best[0] >= 0:
        for index in range(len(probes)):
            cell_x, cell_y, cell_z = _turned_cell(part, best[0], index)
            x, y, z = best[1] + cell_x, best[2] + cell_y, best[3] + cell_z
            words[(z * per_row + (x >> 6)) * count_y + y] |= unsigned(1) << unsigned(x & 63)
    return best
