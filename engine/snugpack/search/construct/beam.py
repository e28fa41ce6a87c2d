"""A beam search over the loader's paths, after Araya and Riff (2014). A greedy load rates each path."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.search.construct.loader import LoadingArrays, finish_load, new_load, rate_branches
from snugpack.search.tuning import BLOCKS


class Loaded(NamedTuple):
    blocks: Integers
    boxes: Floats  # rows of a low and a high corner
    value: float
    is_complete: bool


def beam_search(
    arrays: LoadingArrays, width: int, random: np.random.Generator
) -> Iterator[tuple[Loaded, int]]:
    """After each short piece of work: the best load so far, and about how many blocks that piece placed.

    It ends once a load is complete. A width of 1 gives the greedy load alone.
    """
    loads = new_load(arrays), new_load(arrays)

    def loaded(path: Integers) -> Loaded:
        count = finish_load(arrays, loads[0], path)
        blocks, boxes = loads[0].path[:count].copy(), loads[0].boxes[:count].copy()
        return Loaded(blocks, boxes, float(arrays.values[blocks].sum()), not loads[0].stock.any())

    paths = np.empty((1, 0), dtype=np.int64)
    best = loaded(paths[0])
    yield best, len(best.blocks)
    while width > 1 and len(paths) and not best.is_complete:
        branching = min(width * width // len(paths), len(arrays.sizes))
        branches = np.empty((len(paths), branching), dtype=np.int64)
        values = np.full(branches.shape, -1.0)
        cost = max(1, len(best.blocks) - paths.shape[1]) * branching
        per_call = max(1, BLOCKS.placements_per_step // cost)
        for start in range(0, len(paths), per_call):
            rows = slice(start, start + per_call)
            rate_branches(arrays, loads, paths[rows], branches[rows], values[rows])
            row, column = divmod(int(values[rows].argmax()), branching)
            if values[start + row, column] > best.value * (1 + 1e-12):
                best = loaded(np.append(paths[start + row], branches[start + row, column]))
            yield best, cost * len(values[rows])
            if best.is_complete:
                return
        stems, columns = np.divmod(_most_promising(values.ravel(), width, random), branching)
        paths = np.column_stack([paths[stems], branches[stems, columns]])


def _most_promising(values: Floats, count: int, random: np.random.Generator) -> Integers:
    """Paths that lead to the same value mostly lead to the same load, so those come last."""
    shuffled = random.permutation(np.flatnonzero(values > 0))
    losses = -values.astype(np.float32)
    ranked = shuffled[np.argsort(losses[shuffled], kind="stable")]
    is_repeat = np.diff(losses[ranked], prepend=1) == 0
    return ranked[np.argsort(is_repeat, kind="stable")[:count]]
