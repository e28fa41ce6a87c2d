"""From parts that are pressed into each other to parts that just touch, by letting the container give way."""

import math

from snugpack.packing.scene import Arrangement
from snugpack.packing.separation import Outcome, Separator

_RELAXING = (35, 1.0), (25, 0.15), (15, 0.0)  # descent steps, and the firmness of the pressure in them
_PATIENCE = 16  # rounds
_MOST_EXTRA_ROOM = 0.02  # as the logarithm of the height or volume


def release(separator: Separator, pressed: Arrangement, score_to_beat: float) -> Arrangement | None:
    """An arrangement without overlap, or None if there is none in sight that beats the score."""
    model, relaxed = separator.model, _relaxed(separator, pressed, score_to_beat)
    if relaxed is None:
        return None
    if relaxed.is_clear:
        return relaxed.arrangement
    # Parts are caught in each other, or jammed between walls that do not give.
    room = min(_MOST_EXTRA_ROOM, (score_to_beat - model.score(relaxed.arrangement)) / 2)
    freed = separator.separate(model.stretched(relaxed.arrangement, math.exp(room)), _PATIENCE)
    return tightened(separator, freed.arrangement) if freed.is_clear else None


def tightened(separator: Separator, clear: Arrangement) -> Arrangement:
    """With the slack pressed out, if that leaves it without overlap."""
    relaxed = _relaxed(separator, clear, separator.model.score(clear))
    return relaxed.arrangement if relaxed is not None and relaxed.is_clear else clear


def _relaxed(separator: Separator, arrangement: Arrangement, score_to_beat: float) -> Outcome | None:
    model, trial = separator.model, arrangement.copy()
    for steps, firmness in _RELAXING:
        overlaps = separator.relax(trial, steps, firmness)
        if model.score(trial) >= score_to_beat:
            return None
    if (trial.size > model.limits).any():
        return separator.ease(model.stretched(trial, 1.0))
    return Outcome(trial, overlaps)
