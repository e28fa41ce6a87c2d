"""Making the container smaller: the parts are shaken in one that is a little too small, and then let go."""

import math

import numpy as np

from snugpack.packing.model import T
from snugpack.packing.scene import Arrangement, Overlaps
from snugpack.packing.separation import HARMLESS_DEPTH, Outcome, Separator, Squeeze

# How much too small, as logarithms of the height or volume.
_LONGEST_STRIDE = T("first", 0.25)  # while the pile is still loose
_EARLY_SHRINK, _LATE_SHRINK = T("d0", 0.01), T("d0", 0.01) * T("dr", 0.5)
_WORTH_RELEASING = T("cash", 0.85)  # of the energy at the last release
_FIRM_STEPS, _LIGHT_STEPS, _LIGHT_FIRMNESS = T("relax", 50), T("light", 25), T("lf", 0.2)
_FREE_STEPS = T("free", 40)
_CAUGHT_DEPTH = HARMLESS_DEPTH
_SHAKES_BEFORE_RESCUE = T("rescue", 6)


class Squeezer:
    def __init__(self, separator: Separator) -> None:
        self._separator, self._model = separator, separator.model
        self._squeeze = Squeeze(0.0, self._model.is_smallest_box)
        self._pressed: Outcome | None = None
        self._released_energy = math.inf
        self._reached = math.inf  # the size at the last release, even if parts were caught in each other
        self._stride = _LONGEST_STRIDE
        self._shakes_since_rescue = _SHAKES_BEFORE_RESCUE
        self._idle, self._last_best = 0, None
        self._fresh = T("fresh", 2)

    def forget(self) -> None:
        """The next step starts from the best arrangement that it is given."""
        self._pressed, self._reached = None, math.inf

    def start_from(self, arrangement: Arrangement) -> None:
        """The next step starts from this, which may overlap."""
        self._press(arrangement)
        self._reached, self._stride = self._model.log_size(arrangement), 0.0

    def step(self, best: Arrangement) -> Arrangement | None:
        """Now and then returns an arrangement without overlap, which may be smaller than `best`."""
        separator, model = self._separator, self._model
        shrink = _EARLY_SHRINK * (_LATE_SHRINK / _EARLY_SHRINK) ** separator.clock.progress
        shrink *= T("boxf", 1.3) if self._squeeze.reshape else 1
        padding = T("p0", 0.015) * T("pr", 0.5) ** round(separator.clock.progress, 1)
        is_loose, reached = self._stride > shrink + 0.03, min(model.log_size(best), self._reached)
        start = best if self._pressed is None else self._pressed.arrangement
        change = reached - (self._stride if is_loose else shrink) - model.log_size(start)
        if self._pressed is None or abs(change) > T("dead", 0.006) or padding != self._squeeze.padding:
            self._squeeze = self._squeeze._replace(padding=padding)
            start = model.stretched(start, math.exp(change))
            if separator.perturb and self._fresh and self._stride > T("fstride", 0.1):
                bodies = np.flatnonzero(start.present & model.movable)
                separator.insert(start, bodies[np.argsort(-model.bulks[bodies], kind="stable")])
            self._press(start)
        assert self._pressed is not None
        if separator.perturb:
            self._pressed = separator.shake(self._pressed, self._squeeze)
        self._shakes_since_rescue += 1
        self._idle = 0 if best is not self._last_best else self._idle + 1
        self._last_best = best
        self._released_energy *= T("creep", 1.02)
        if not is_loose and self._pressed.energy > _WORTH_RELEASING * self._released_energy:
            return None
        self._released_energy = self._pressed.energy
        released = self.release(self._pressed.arrangement, model.score(best))
        if T("opt", 0):
            self._stride = min(_LONGEST_STRIDE, T("sg", 1.0) * (reached - self._reached))
        else:
            self._reached = math.inf
            gain = 0.0 if released is None else model.log_size(best) - model.log_size(released)
            self._stride = min(_LONGEST_STRIDE, max(gain, 0.55 * self._stride))
            if is_loose:
                self._pressed = None
        if T("log", 0): print(f"t {separator.clock.now:.1f} H {self._pressed.arrangement.size[2] * model.unit:.2f} E {self._pressed.energy:.4f} d {self._pressed.overlaps.deepest:.3f} reached {math.exp(self._reached) * model.unit:.2f} rel {released is not None and released.size[2] * model.unit:.2f} best {best.size[2] * model.unit:.2f}")
        if not separator.perturb or (T("opt", 0) and self._reached > model.log_size(best) + T("home", 0.06)) or self._idle > T("idle", 30):
            self._idle = 0
            self._pressed = None
        return released

    def release(self, arrangement: Arrangement, score_to_beat: float) -> Arrangement | None:
        """Let the container give way until the overlap is gone. None if that is no use."""
        separator, model, trial = self._separator, self._model, arrangement.copy()
        for steps, firmness in ((_FIRM_STEPS, 1.0), (_LIGHT_STEPS, _LIGHT_FIRMNESS)):
            overlaps = separator.relax(trial, steps, firmness)
            self._reached = model.log_size(trial)
            if model.score(trial) >= score_to_beat:
                return None
        overlaps = separator.relax(trial, _FREE_STEPS, 0.0)
        if self._is_free(trial, overlaps):
            return trial
        if T("log", 0): print("   caught", overlaps.deepest, (overlaps.losses > _CAUGHT_DEPTH**2).sum())
        if self._pressed is not None and separator.perturb:
            separator.resent(overlaps, T("gshare", 0.3) * self._pressed.loss)
            self._pressed = separator.ease(self._pressed.arrangement, self._squeeze)
            self._released_energy = self._pressed.energy
        if self._shakes_since_rescue < _SHAKES_BEFORE_RESCUE and separator.perturb and (T("opt", 0) or self._stride < 0.05):
            return None
        return self._rescue(trial, score_to_beat)

    def _press(self, arrangement: Arrangement) -> None:
        self._pressed, self._released_energy = self._separator.ease(arrangement, self._squeeze), math.inf

    def _rescue(self, trial: Arrangement, score_to_beat: float) -> Arrangement | None:
        """Free the parts that are caught in each other, giving them more and more room."""
        separator, model, growth = self._separator, self._model, T("give", 0.01)
        self._shakes_since_rescue = 0
        while model.score(trial) + growth < score_to_beat and growth < 1:
            outcome = separator.separate(model.stretched(trial, math.exp(growth)), 1)
            trial, growth = outcome.arrangement, 2 * growth
            self._shakes_since_rescue -= _SHAKES_BEFORE_RESCUE // 2
            if self._is_free(trial, outcome.overlaps):
                settled = trial.copy()
                separator.relax(settled, _FIRM_STEPS, _LIGHT_FIRMNESS)
                overlaps = separator.relax(settled, _FREE_STEPS, 0.0)
                return settled if self._is_free(settled, overlaps) else trial
        return None

    def _is_free(self, trial: Arrangement, overlaps: Overlaps) -> bool:
        return overlaps.deepest <= _CAUGHT_DEPTH and bool((trial.size <= self._model.limits).all())
