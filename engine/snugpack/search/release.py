"""From parts that are pressed into each other to parts that just touch, by letting the container give way."""

import math

from snugpack.proxy.scene import Arrangement
from snugpack.search.separator import Outcome, Separator
from snugpack.search.tuning import RELEASE


def release(separator: Separator, pressed: Arrangement, score_to_beat: float) -> Arrangement | None:
    """An arrangement without overlap, or None if there is none in sight that beats the score."""
    proxy, relaxed = separator.proxy, _relaxed(separator, pressed, score_to_beat)
    if relaxed is None:
        return None
    if relaxed.is_clear:
        return relaxed.arrangement
    # Parts are caught in each other, or jammed between walls that do not give.
    room = min(RELEASE.most_extra_room, (score_to_beat - proxy.score(relaxed.arrangement)) / 2)
    freed = separator.separate(proxy.stretched(relaxed.arrangement, math.exp(room)), RELEASE.patience)
    return tightened(separator, freed.arrangement) if freed.is_clear else None


def tightened(separator: Separator, clear: Arrangement) -> Arrangement:
    """With the slack pressed out, if that leaves it without overlap."""
    relaxed = _relaxed(separator, clear, separator.proxy.score(clear))
    return relaxed.arrangement if relaxed is not None and relaxed.is_clear else clear


def _relaxed(separator: Separator, arrangement: Arrangement, score_to_beat: float) -> Outcome | None:
    proxy, trial = separator.proxy, arrangement.copy()
    for steps, firmness in RELEASE.stages:
        overlaps = separator.relax(trial, steps, firmness)
        if proxy.score(trial) >= score_to_beat:
            return None
    if (trial.size > proxy.limits).any():
        return separator.ease(proxy.stretched(trial, 1.0))
    return Outcome(trial, overlaps)
