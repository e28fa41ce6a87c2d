"""From parts that are pressed into each other to parts that just touch, by letting the container give way."""

import math

from snugpack.proxy.scene import Arrangement
from snugpack.search.separator import Outcome, Separator
from snugpack.search.tuning import DECOMPRESSION


def decompressed(separator: Separator, pressed: Arrangement, score_to_beat: float) -> Arrangement | None:
    """An arrangement without overlap, or None if there is none in sight that beats the score."""
    proxy, resting = separator.proxy, _at_rest(separator, pressed, score_to_beat)
    if resting is None:
        return None
    if resting.is_clear:
        return resting.arrangement
    # Parts are caught in each other, or jammed between walls that do not give.
    room = min(DECOMPRESSION.most_extra_room, (score_to_beat - proxy.score(resting.arrangement)) / 2)
    freed = separator.separate(proxy.stretched(resting.arrangement, math.exp(room)), DECOMPRESSION.patience)
    return tightened(separator, freed.arrangement) if freed.is_clear else None


def tightened(separator: Separator, clear: Arrangement) -> Arrangement:
    """With the slack pressed out, if that leaves it without overlap."""
    resting = _at_rest(separator, clear, separator.proxy.score(clear))
    return resting.arrangement if resting is not None and resting.is_clear else clear


def _at_rest(separator: Separator, arrangement: Arrangement, score_to_beat: float) -> Outcome | None:
    proxy, trial = separator.proxy, arrangement.copy()
    for steps, firmness in DECOMPRESSION.stages:
        overlaps = separator.compress(trial, steps, firmness)
        if proxy.score(trial) >= score_to_beat:
            return None
    if (trial.size > proxy.max_size).any():
        return separator.descend(proxy.stretched(trial, 1.0))
    return Outcome(trial, overlaps)
