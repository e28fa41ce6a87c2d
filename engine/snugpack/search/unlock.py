"""Freeing parts that hold each other, as soon as a gain has locked them.

A proof finds such parts too. But a large pile has few proofs, and gathers more locks between them than
can be mended.
"""

import math

import numpy as np

from snugpack.arrays import Integers
from snugpack.proxy.scene import Arrangement
from snugpack.rules.removable import removal_within
from snugpack.search.budget import Interrupted
from snugpack.search.decompress import decompressed
from snugpack.search.separator import Separator
from snugpack.search.tuning import UNLOCK


def unlocked(separator: Separator, clear: Arrangement, score_to_beat: float) -> Arrangement | None:
    """`clear` itself if it will do, else one with a few parts elsewhere, or None if that gains nothing."""
    proxy = separator.proxy
    # Without a clearance the triangles may still cross, and would pass for locked.
    is_apart = proxy.scene.constants.clearance >= UNLOCK.least_clearance and not proxy.is_mounted.any()
    if not (proxy.job.removable and is_apart):
        return clear
    tries = 0
    while len(held := _held_bodies(separator, clear)):
        if (tries := tries + 1) > UNLOCK.most_tries:
            return None
        moved = clear.copy()
        separator.relocate_far(moved, held)
        if (freed := decompressed(separator, moved, score_to_beat)) is None:
            return None
        clear = freed
    return clear


def _held_bodies(separator: Separator, arrangement: Arrangement) -> Integers:
    """The smaller half of each group that does not come apart. The walls are left to the proof."""
    proxy, budget = separator.proxy, separator.budget
    seconds = math.inf if budget.counts_rounds else budget.deadline - budget.now
    try:
        groups = removal_within(seconds, proxy.layout(arrangement), proxy.job.fixed, None).stuck
    except TimeoutError:
        raise Interrupted from None
    held: list[int] = []
    for group in groups:
        bodies = sorted((proxy.numbers[name] for name in group), key=proxy.bulks.__getitem__)
        held += bodies[: max(1, len(bodies) // 2)]
    return np.array(held, dtype=np.int64)
