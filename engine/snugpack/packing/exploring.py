"""Choosing which arrangement to squeeze.

Squeezing gains most within seconds, and where it ends is largely luck. So when it stalls, it begins
again: from the loose pile, or from the best arrangement stirred up. The last of the time goes to the best.
"""

import math

from snugpack.packing.releasing import release
from snugpack.packing.scene import Arrangement
from snugpack.packing.separation import Separator
from snugpack.packing.squeezing import FIRST_STRIDE, Squeezer

_END_OF_FRESH_STARTS, _END_OF_EXPLORING = 0.35, 0.85  # shares of the allowance
_NOTABLE_GAIN, _FAR_BEHIND = 0.003, 0.02  # in score
# Rounds without a notable gain, for each ten parts: when far behind the best, when near it, and in the lead.
_PATIENCES = 15, 35, 70
_STIRRING_SQUEEZE, _MOST_STIRRING_ROUNDS, _WORST_STIRRED = 0.08, 20, 0.15


class Explorer:
    """`start` has no overlap. If it is `loose`, fresh starts go back to it."""

    def __init__(self, separator: Separator, start: Arrangement, *, loose: bool) -> None:
        self._separator, self._model, self._clock = separator, separator.model, separator.clock
        self._loose = start if loose else None
        self._squeezer = Squeezer(separator, start, FIRST_STRIDE)
        self._notable_score, self._notable_round = math.inf, self._clock.rounds

    def step(self, best: Arrangement) -> Arrangement:
        """An arrangement without overlap, which may be better than `best`."""
        score = self._model.score(self._squeezer.best)
        behind = score - self._model.score(best)
        if score < self._notable_score - _NOTABLE_GAIN:
            self._notable_score, self._notable_round = score, self._clock.rounds
        patience = _PATIENCES[(behind < _FAR_BEHIND) + (behind <= 0)] * max(2.0, self._model.part_count / 10)
        if self._clock.progress >= _END_OF_EXPLORING:
            if behind > 0:
                self._begin(best, 0.0)
        elif self._separator.perturb and self._clock.rounds - self._notable_round > patience:
            self._begin_again(best)
        self._squeezer.step()
        return self._squeezer.best

    def _begin(self, start: Arrangement, stride: float) -> None:
        self._squeezer = Squeezer(self._separator, start, stride)
        self._notable_score, self._notable_round = math.inf, self._clock.rounds

    def _begin_again(self, best: Arrangement) -> None:
        separator, model = self._separator, self._model
        if self._loose is not None and self._clock.progress < _END_OF_FRESH_STARTS:
            self._begin(self._loose, FIRST_STRIDE)
            return
        pressed = separator.ease(model.stretched(best, math.exp(-_STIRRING_SQUEEZE)))
        rounds = int(separator.random.integers(_MOST_STIRRING_ROUNDS // 2, _MOST_STIRRING_ROUNDS))
        stirred = separator.stir(pressed, rounds, reshape=model.is_smallest_box)[0]
        for _ in range(3):
            stirred = separator.shake(stirred, reshape=model.is_smallest_box)
        self._begin(release(separator, stirred.arrangement, model.score(best) + _WORST_STIRRED) or best, 0.0)
