"""Making one arrangement's container smaller and smaller.

While the pile is loose, the container shrinks in strides and the overlap is removed each time. After
that, the parts are shaken in a container that is a little too small, and released whenever they overlap less.
"""

import math

import numpy as np

from snugpack.packing.releasing import release, tightened
from snugpack.packing.scene import Arrangement
from snugpack.packing.separation import Outcome, Separator

# How much too small, as logarithms of the height or volume.
FIRST_STRIDE, _SHORTEST_STRIDE = 0.12, 0.07
_LIGHTEST_SQUEEZE, _HARDEST_SQUEEZE = 0.025, 0.11
_STRIDE_PATIENCE = 8  # rounds
_WORTH_RELEASING = 0.85  # of the energy at the last release
_WORTH_PRESSING_ANEW = 0.002  # gain in score
_MOST_IDLE_SHAKES = 6


class Squeezer:
    """`best` has no overlap, and never gets worse."""

    def __init__(self, separator: Separator, start: Arrangement, stride: float) -> None:
        self._separator, self._model = separator, separator.model
        self.best, self._stride = start, stride
        self._pressed: Outcome | None = None
        self._reshape = False
        self._released_energy = math.inf
        self._idle_shakes = 0

    def step(self) -> None:
        score = self._model.score(self.best)
        is_loose = self._stride >= _SHORTEST_STRIDE or not self._separator.perturb
        found = self._take_stride(score) if is_loose else self._shake(score)
        gain = 0.0 if found is None else score - self._model.score(found)
        if found is not None and gain > 0:
            self.best = found
        if gain > _WORTH_PRESSING_ANEW or self._idle_shakes >= _MOST_IDLE_SHAKES:
            self._pressed = None
        if is_loose:
            longest = FIRST_STRIDE * (2 if gain > 1.3 * self._stride else 1)
            self._stride = min(longest, max(1.2 * gain, 0.6 * self._stride))

    def _take_stride(self, score: float) -> Arrangement | None:
        separator, smaller = self._separator, self._model.stretched(self.best, math.exp(-self._stride))
        outcome = separator.separate(smaller, _STRIDE_PATIENCE, reshape=self._model.is_smallest_box)
        if outcome.is_clear:
            return tightened(separator, outcome.arrangement)
        return release(separator, outcome.arrangement, score)

    def _shake(self, score: float) -> Arrangement | None:
        self._pressed = self._separator.shake(self._pressed or self._press_anew(), reshape=self._reshape)
        self._idle_shakes += 1
        if self._pressed.overlaps.energy > _WORTH_RELEASING * self._released_energy:
            return None
        self._released_energy, self._idle_shakes = self._pressed.overlaps.energy, 0
        return release(self._separator, self._pressed.arrangement, score)

    def _press_anew(self) -> Outcome:
        """How hard, and for a smallest box from which side, is left to chance: each has its dead ends."""
        model, random = self._model, self._separator.random
        squeeze = _LIGHTEST_SQUEEZE * (_HARDEST_SQUEEZE / _LIGHTEST_SQUEEZE) ** random.random()
        from_one_side = model.is_smallest_box and random.random() < 0.5
        sides = np.eye(3)[random.integers(3)] if from_one_side else None
        self._reshape = model.is_smallest_box and not from_one_side
        self._released_energy, self._idle_shakes = math.inf, 0
        return self._separator.ease(
            model.stretched(self.best, math.exp(-squeeze), sides), reshape=self._reshape
        )
