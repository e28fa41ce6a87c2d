"""A memory of how far each block was from each neighbour, so that a descent measures only what may touch.

A clearance shrinks by no more than the two bodies travel. Slots are shared by hashing; losing one costs
only time.
"""

from typing import NamedTuple

from snugpack.geometry.compiled import inlined
from snugpack.geometry.numba_extras import unsigned
from snugpack.packing.cpu.lanes import Lanes, load, prefetch, spread, store
from snugpack.packing.cpu.workspace import Workspace
from snugpack.packing.scene import Scene

_LABELS_PER_PAIR = 2**26  # more than any scene has blocks
_UNKNOWN = -1e3


class Visit(NamedTuple):
    """One body's spheres against another's field."""

    pair: int  # from `pair_number`
    travel: float  # the sum of their odometers
    own_shape: int
    other_shape: int
    gap: float


@inlined
def pair_number(work: Workspace, first: int, second: int) -> int:
    return first * len(work.odometers) + second


@inlined
def _slot(work: Workspace, pair: int, block: int) -> int:
    scattered = (pair * 2_654_435_761) >> 7
    return unsigned((scattered + block) & (len(work.labels) - 1))


@inlined
def _slot_and_label(work: Workspace, visit: Visit, block: int) -> tuple[int, float]:
    return _slot(work, visit.pair, block), float(visit.pair * _LABELS_PER_PAIR + block + 2)


@inlined
def prefetch_pair(scene: Scene, work: Workspace, first: int, second: int, level: int) -> None:
    """A large pile's slots outgrow the processor's cache, and each would be waited for in turn."""
    prefetch(work.labels, _slot(work, pair_number(work, first, second), -1 - level))
    for own, other in ((first, second), (second, first)):
        tops = scene.shapes[scene.bodies[own].shape].top_blocks
        for block in range(tops[level, 0] + 1, tops[level, 1]):  # the first is the core, which has no slot
            slot = _slot(work, pair_number(work, own, other), block)
            prefetch(work.labels, slot)
            prefetch(work.clearances, slot)


@inlined
def recall(work: Workspace, visit: Visit, block: int) -> tuple[int, Lanes]:
    """A block's slot, and what its children's clearances are at least."""
    slot, label = _slot_and_label(work, visit, block)
    if work.labels[slot, 0] != label:
        return slot, spread(_UNKNOWN)
    return slot, load(work.clearances, slot, 0) - (visit.travel - work.labels[slot, 1])


@inlined
def remember(work: Workspace, visit: Visit, block: int, slot: int, clearances: Lanes) -> None:
    work.labels[slot, 0], work.labels[slot, 1] = _slot_and_label(work, visit, block)[1], visit.travel
    store(work.clearances, slot, 0, clearances)


@inlined
def amend(work: Workspace, visit: Visit, block: int, lane: int, clearance: float) -> None:
    """For a block that was remembered on this visit."""
    slot, label = _slot_and_label(work, visit, block)
    if work.labels[slot, 0] == label:
        work.clearances[slot, 0, unsigned(lane)] = clearance


@inlined
def is_surely_apart(work: Workspace, visit: Visit, level: int) -> bool:
    slot, label = _slot_and_label(work, visit, -1 - level)
    return work.labels[slot, 0] == label and visit.travel < work.labels[slot, 1]


@inlined
def note_apart(work: Workspace, visit: Visit, level: int, clearance: float) -> None:
    slot, label = _slot_and_label(work, visit, -1 - level)
    work.labels[slot, 0], work.labels[slot, 1] = label, visit.travel + clearance
