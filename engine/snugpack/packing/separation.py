"""Removing the overlap from an arrangement: by descent alone (GD), or with steepest perturbations (SPGD)."""

import math
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Integers
from snugpack.packing.backend import Backend, Effort
from snugpack.packing.candidates import Scout
from snugpack.packing.clock import Clock
from snugpack.packing.model import Model, T
from snugpack.packing.scene import FINE, Arrangement, Forces, Overlaps

HARMLESS_DEPTH = T("tol", 4e-3)  # the exact stage removes this much with ease
_STEPS_PER_ROUND = T("steps", 10)
_MOVED_SHARE = T("share", 0.25)
_MOST_MOVED = 60  # per round, so that a round stays short
_WEIGHT_GAINS = T("g0", 1.2), T("g1", 2.0)  # for the slightest and for the worst overlap
_WEIGHT_DECAY = T("decay", 0.95)
_EFFORT = Effort(T("own", 3), HARMLESS_DEPTH, T("short", 4), T("cs", 6), T("fin", 1), T("slack", 1.0), T("fs", 6), T("lg", 0.05))
_PRESSURE_PER_PART = T("press", 0.003)  # leaves overlaps of about the harmless depth


class Outcome(NamedTuple):
    """The least overlapping arrangement that was seen."""

    arrangement: Arrangement
    loss: float
    is_clear: bool


class Separator:
    """One search's moves. `latest` and `perturbations` are there for whoever watches."""

    def __init__(self, model: Model, backend: Backend, clock: Clock, random: np.random.Generator, perturb: bool):
        self.model, self.backend, self.clock, self.random, self.perturb = model, backend, clock, random, perturb
        self.margin = 0.0
        self._scout = Scout(model, random, backend.batch_factor)
        self.latest: tuple[Arrangement, float] | None = None
        self.perturbations = 0
        self._weights = np.ones((len(model.forms),) * 2, dtype=np.float32)
        # Keeps a call short enough for Stop to feel immediate.
        self._steps_per_call = max(_STEPS_PER_ROUND, 4000 // len(model.forms))

    def separate(self, arrangement: Arrangement, patience: int, *, reshape: bool = False) -> Outcome:
        """Gives up after `patience` rounds without progress. `reshape` lets the box change at constant volume."""
        self._weights.fill(1.0)
        forces = Forces(self._weights, self.margin, 0.0, (float(reshape),) * 3, reshape)
        best, idle_rounds = Outcome(arrangement, math.inf, False), 0
        while idle_rounds < patience:
            overlaps = self._descend(arrangement, forces, _STEPS_PER_ROUND, T("dg", 0.01))
            loss = float(overlaps.losses.sum())
            if overlaps.deepest <= HARMLESS_DEPTH:
                return Outcome(arrangement, loss, True)
            idle_rounds = 0 if loss < T("prog", 0.98) * best.loss else idle_rounds + 1
            if loss < best.loss:
                best = Outcome(arrangement.copy(), loss, False)
            if self.perturb:
                self._reweigh(overlaps)
                self.perturbations += self._relocate(arrangement, forces, self._worst_placed(overlaps))
        return best

    def relax(self, arrangement: Arrangement, steps: int, firmness: float = 1.0) -> bool:
        """Let the free sides find where they rest under a light pressure. Says whether the overlap is slight."""
        self._weights.fill(1.0)
        pressure = firmness * _PRESSURE_PER_PART * arrangement.present[: self.model.part_count].sum()
        forces = Forces(self._weights, self.margin, pressure, self.model.free_sides)
        for done in range(0, steps, self._steps_per_call):
            overlaps = self._descend(arrangement, forces, min(steps - done, self._steps_per_call), 0.0)
        fits = (arrangement.size <= self.model.limits + 2 * HARMLESS_DEPTH).all()
        np.minimum(arrangement.size, self.model.limits, out=arrangement.size)
        return bool(fits and overlaps.deepest <= T("rtol", 4.0) * HARMLESS_DEPTH * firmness)

    def insert(self, arrangement: Arrangement, bodies: Integers, firmness: float = 0.0) -> None:
        """Put these bodies wherever they overlap least. `firmness` is the pull of the soft goals."""
        self._weights.fill(1.0)
        arrangement.present[bodies] = False
        forces = Forces(self._weights, self.margin, firmness * _PRESSURE_PER_PART)
        for start in range(0, len(bodies), _MOST_MOVED):
            self.clock.tick()
            self._relocate(arrangement, forces, bodies[start : start + _MOST_MOVED])

    def _descend(self, arrangement: Arrangement, forces: Forces, steps: int, least_gain: float) -> Overlaps:
        self.clock.tick()
        overlaps = self.backend.descend(arrangement, forces, FINE, steps, least_gain)
        self.latest = arrangement.copy(), float(overlaps.losses.sum()) * self.model.unit**2
        return overlaps

    def _relocate(self, arrangement: Arrangement, forces: Forces, bodies: Integers) -> int:
        accepted = 0
        for start in range(0, len(bodies), self.backend.bodies_at_once):
            batch = bodies[start : start + self.backend.bodies_at_once]
            candidates = self._scout.candidates(arrangement, batch)
            accepted += int(self.backend.relocate(arrangement, forces, batch, candidates, _EFFORT).sum())
        return accepted

    def _reweigh(self, overlaps: Overlaps) -> None:
        """Pairs that keep overlapping gain weight and the others lose it, as in sparrow (Gardeyn, 2025)."""
        first, second = overlaps.pairs.T
        severity = (overlaps.losses / overlaps.losses.max()) ** T("sev", 0.5)
        gained = self._weights[first, second] * (_WEIGHT_GAINS[0] + (_WEIGHT_GAINS[1] - _WEIGHT_GAINS[0]) * severity)
        self._weights *= _WEIGHT_DECAY
        self._weights[first, second] = self._weights[second, first] = gained
        self._weights *= min(1.0, T("cap", 1e4) / gained.max())
        np.maximum(self._weights, 1.0, out=self._weights)

    def _worst_placed(self, overlaps: Overlaps) -> Integers:
        """A draw of movable bodies, with odds that follow their weighted overlap."""
        weighted = overlaps.losses * self._weights[tuple(overlaps.pairs.T)]
        blame = np.bincount(overlaps.pairs.ravel(), weighted.repeat(2), len(self._weights)) * self.model.movable
        blamed = np.flatnonzero(blame)
        order = np.argsort(self.random.exponential(size=len(blamed)) / blame[blamed] ** T("bl", 1.0))
        return blamed[order[: min(_MOST_MOVED, max(2, round(_MOVED_SHARE * self.model.part_count)))]]
