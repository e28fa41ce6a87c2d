"""Making the container smaller.

While the pile is loose, the container shrinks in strides and the overlap is removed each time. Once that fails,
the parts are shaken in a container that stays a little too small, and released whenever they overlap less.
"""

import math

import numpy as np

from snugpack.packing.model import T
from snugpack.packing.scene import Arrangement
from snugpack.packing.separation import Outcome, Separator, Squeeze

# How much too small, as logarithms of the height or volume.
_LONGEST_STRIDE, _SHORTEST_STRIDE = T("first", 0.12), T("last", 0.07)
_EARLY_SHRINK, _LATE_SHRINK = T("d0", 0.06), T("d0", 0.06) * T("dr", 0.4)
_STRIDE_PATIENCE, _RELEASE_PATIENCE = T("spat", 8), T("rpat", 16)  # rounds
_WORTH_RELEASING = T("cash", 0.85)  # of the energy at the last release
_RELAXING = (T("relax", 35), 1.0), (T("light", 25), 0.15), (T("free", 15), 0.0)  # steps, and their firmness
_IDLE_SHAKES = T("idle", 12)  # after which it starts from the best again


class Squeezer:
    def __init__(self, separator: Separator) -> None:
        self._separator, self._model = separator, separator.model
        self._squeeze = Squeeze(0.0, self._model.is_smallest_box)
        self._stride = _LONGEST_STRIDE
        self._pressed: Outcome | None = None
        self._released_energy = math.inf
        self._idle_shakes = 0

    def forget(self) -> None:
        """The next step starts from the best arrangement that it is given."""
        self._pressed = None

    def start_from(self, arrangement: Arrangement) -> None:
        """The next shake starts from this, which may overlap."""
        self._pressed, self._released_energy = self._separator.ease(arrangement, self._squeeze), math.inf
        self._idle_shakes = 0

    def step(self, best: Arrangement) -> Arrangement | None:
        """Now and then returns an arrangement without overlap, which may be smaller than `best`."""
        if self._stride >= _SHORTEST_STRIDE or not self._separator.perturb:
            return self._take_stride(best)
        return self._shake(best)

    def release(self, arrangement: Arrangement, score_to_beat: float) -> Arrangement | None:
        """Let the container give way until the overlap is gone. None if that is no use."""
        model, relaxed = self._model, self._relaxed(arrangement, score_to_beat)
        if relaxed is None or relaxed.is_clear:
            return relaxed and relaxed.arrangement
        # Parts are caught in each other, or jammed between walls that do not give.
        room = min(T("give", 0.02), (score_to_beat - model.score(relaxed.arrangement)) / 2)
        outcome = self._separator.separate(model.stretched(relaxed.arrangement, math.exp(room)), _RELEASE_PATIENCE)
        if T("log", 0): print("   release", relaxed.arrangement.size[2] * model.unit, relaxed.overlaps.deepest, outcome.overlaps.deepest)
        return self._tightened(outcome.arrangement) if outcome.is_clear else None

    def _relaxed(self, arrangement: Arrangement, score_to_beat: float) -> Outcome | None:
        model, trial = self._model, arrangement.copy()
        for steps, firmness in _RELAXING:
            overlaps = self._separator.relax(trial, steps, firmness)
            if model.score(trial) >= score_to_beat:
                return None
        if (trial.size > model.limits).any():
            return self._separator.ease(model.stretched(trial, 1.0))
        return Outcome(trial, overlaps)

    def _tightened(self, clear: Arrangement) -> Arrangement:
        relaxed = self._relaxed(clear, self._model.score(clear))
        return relaxed.arrangement if relaxed and relaxed.is_clear else clear

    def _take_stride(self, best: Arrangement) -> Arrangement | None:
        model = self._model
        outcome = self._separator.separate(model.stretched(best, math.exp(-self._stride)), _STRIDE_PATIENCE, Squeeze(0.0, model.is_smallest_box))
        found = self._tightened(outcome.arrangement) if outcome.is_clear else self.release(outcome.arrangement, model.score(best))
        gain = 0.0 if found is None else model.log_size(best) - model.log_size(found)
        if T("log", 0): print(f"t {self._separator.clock.now:.1f} stride {self._stride:.3f} clear {outcome.is_clear} gain {gain:.3f} best {best.size[2] * model.unit:.2f}")
        self._stride = min(_LONGEST_STRIDE * (2 if gain > 1.3 * self._stride else 1), max(gain * (1.3 if outcome.is_clear else 1), 0.6 * self._stride))
        return found

    def _shake(self, best: Arrangement) -> Arrangement | None:
        separator, model = self._separator, self._model
        if self._pressed is None or self._idle_shakes > _IDLE_SHAKES:
            self._press_anew(best)
        assert self._pressed is not None
        self._pressed = separator.shake(self._pressed, self._squeeze)
        self._idle_shakes += 1
        if self._pressed.energy > _WORTH_RELEASING * self._released_energy:
            return None
        self._released_energy, self._idle_shakes = self._pressed.energy, 0
        released = self.release(self._pressed.arrangement, model.score(best))
        if T("log", 0): print(f"t {separator.clock.now:.1f} H {self._pressed.arrangement.size * model.unit} E {self._pressed.energy:.4f} d {self._pressed.overlaps.deepest:.3f} rel {released is not None and released.size[2] * model.unit:.2f} best {best.size[2] * model.unit:.2f}")
        if released is not None and model.score(best) - model.score(released) > T("sig", 0.002):
            self._pressed = None
        return released

    def _press_anew(self, best: Arrangement) -> None:
        """How hard, and for a smallest box from which side, is left to chance: any one choice has its dead ends."""
        separator, model = self._separator, self._model
        shrink = _EARLY_SHRINK * (_LATE_SHRINK / _EARLY_SHRINK) ** separator.clock.progress
        shrink *= 2 ** separator.random.uniform(-1, 1)
        from_one_side = model.is_smallest_box and separator.random.random() < 0.5
        sides = np.eye(3)[separator.random.integers(3)] if from_one_side else None
        self._squeeze = Squeeze(0.0, model.is_smallest_box and not from_one_side)
        self.start_from(model.stretched(best, math.exp(-shrink), sides))
