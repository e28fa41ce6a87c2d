"""Removing the overlap from an arrangement: by descent alone (GD), or with steepest perturbations (SPGD)."""

from typing import NamedTuple

import numpy as np

from snugpack.arrays import Integers
from snugpack.packing.backend import Backend, Effort
from snugpack.packing.candidates import Scout
from snugpack.packing.clock import Clock
from snugpack.packing.model import Model, T
from snugpack.packing.scene import FINE, Arrangement, Forces, Overlaps

HARMLESS_DEPTH = T("tol", 3e-3)  # about the fields' error
_ROUNDS_PER_SHAKE = T("R", 8)
_STEPS_PER_ROUND, _STEPS_TO_EASE = T("steps", 8), T("ease", 30)
_FEWEST_MOVED, _MOVED_SHARE, _MOST_MOVED = T("moved", 6), T("share", 0.18), 60  # per round
_WEIGHT_GAINS = T("g0", 1.2), T("g1", 2.0)  # for the slightest and for the worst overlap
_TOLERATED_RISE = T("thr", 0.05)  # of the energy, on average, for a shake to be kept
_EFFORT = Effort(T("own", 2), HARMLESS_DEPTH, T("short", 4), T("cs", 6), T("fin", 1), T("slack", 1.0), T("fs", 5), T("lg", 0.05))
_PRESSURE_PER_PART = T("press", 0.003)  # firm enough to make parts slide
_LIGHT_PRESSURE = 0.2  # of that; leaves overlaps of about the harmless depth


class Squeeze(NamedTuple):
    """How the parts are pressed together, besides by the container."""

    padding: float = 0.0  # added to every clearance between bodies
    reshape: bool = False  # the box may change its proportions at constant volume


_PLAIN = Squeeze()


class Outcome(NamedTuple):
    """An arrangement at rest, which is not changed again."""

    arrangement: Arrangement
    overlaps: Overlaps

    @property
    def is_clear(self) -> bool:
        return self.overlaps.deepest <= HARMLESS_DEPTH

    @property
    def loss(self) -> float:
        return float(self.overlaps.losses.sum())

    @property
    def energy(self) -> float:
        return self.overlaps.energy


class Separator:
    """One search's moves. `latest` and `perturbations` are there for whoever watches."""

    def __init__(self, model: Model, backend: Backend, clock: Clock, random: np.random.Generator, perturb: bool):
        self.model, self.backend, self.clock, self.random, self.perturb = model, backend, clock, random, perturb
        self.margin = 0.0
        self.latest: tuple[Arrangement, float] | None = None
        self.perturbations = 0
        self._scout = Scout(model, random, backend.batch_factor)
        self._weights = np.ones((len(model.forms),) * 2, dtype=np.float32)
        ht = model.scene.shapes["half_thickness"][model.scene.bodies["shape"]]
        self._stiff = np.clip((np.quantile(ht, 0.75) / np.maximum(ht, 1e-9)), 1, 10) ** T("alpha", 1.5)
        # Keeps a call short enough for Stop to feel immediate.
        self._steps_per_call = max(_STEPS_PER_ROUND, 6000 // len(model.forms))

    def separate(self, arrangement: Arrangement, patience: int, squeeze: Squeeze = _PLAIN) -> Outcome:
        """The least overlap that it reaches. Gives up after `patience` rounds without progress."""
        trial, forces = arrangement.copy(), self._even_forces(squeeze)
        best, idle_rounds = None, 0
        while idle_rounds < patience:
            current = Outcome(trial, self._descend(trial, forces, T("gsteps", 10), T("dg", 0.01)))
            if current.is_clear:
                return current
            idle_rounds = 0 if best is None or current.loss < T("sprog", 0.95) * best.loss else idle_rounds + 1
            if best is None or current.loss < best.loss:
                best = current._replace(arrangement=trial.copy())
            if self.perturb:
                self._reweigh(current.overlaps)
                self.perturbations += self._relocate(trial, forces, self._worst_placed(current.overlaps))
        assert best is not None
        return best

    def is_clear(self, arrangement: Arrangement) -> bool:
        return self.backend.descend(arrangement, self._even_forces(_PLAIN), FINE, 0).deepest <= HARMLESS_DEPTH

    def ease(self, arrangement: Arrangement, squeeze: Squeeze = _PLAIN) -> Outcome:
        """Plain descent."""
        eased = arrangement.copy()
        return Outcome(eased, self._descend(eased, self._even_forces(squeeze), _STEPS_TO_EASE, T("eg", 0.01)))

    def shake(self, start: Outcome, squeeze: Squeeze = _PLAIN) -> Outcome:
        """Some rounds of perturbation and descent. Returns where they lead, or `start` if that is much better."""
        trial, overlaps, forces = start.arrangement.copy(), start.overlaps, self._even_forces(squeeze)
        moved = 0
        for _ in range(_ROUNDS_PER_SHAKE):
            if overlaps.deepest <= HARMLESS_DEPTH:
                break
            self._reweigh(overlaps)
            moved += self._relocate(trial, forces, self._worst_placed(overlaps))
            overlaps = self._descend(trial, forces, _STEPS_PER_ROUND, T("dg", 0.01))
        shaken = self.ease(trial, squeeze)
        if shaken.is_clear or shaken.energy < start.energy * (1 + _TOLERATED_RISE * self.random.exponential()):
            self.perturbations += moved
            return shaken
        return start

    def relax(self, arrangement: Arrangement, steps: int, firmness: float = 1.0) -> Overlaps:
        """Let the free sides find where they rest under pressure, which may be beyond the container's limits."""
        pressure = firmness * _PRESSURE_PER_PART * arrangement.present[: self.model.part_count].sum()
        forces = self._even_forces(_PLAIN)._replace(pressure=pressure, free_sides=self.model.free_sides)
        return self._descend(arrangement, forces, steps, 0.0)

    def insert(self, arrangement: Arrangement, bodies: Integers, firmness: float = 0.0) -> None:
        """Put these bodies wherever they overlap least. `firmness` is the pull of the soft goals."""
        arrangement.present[bodies] = False
        forces = self._even_forces(_PLAIN)._replace(pressure=firmness * _PRESSURE_PER_PART)
        for start in range(0, len(bodies), _MOST_MOVED):
            self.clock.tick()
            self._relocate(arrangement, forces, bodies[start : start + _MOST_MOVED])

    def _even_forces(self, squeeze: Squeeze) -> Forces:
        self._weights.fill(1.0)
        if T("alpha", 1.5): np.minimum.outer(self._stiff, self._stiff, out=self._weights); np.fill_diagonal(self._weights, 1)
        return Forces(self._weights, self.margin + squeeze.padding, 0.0, (float(squeeze.reshape),) * 3, squeeze.reshape)

    def _descend(self, arrangement: Arrangement, forces: Forces, steps: int, least_gain: float) -> Overlaps:
        for done in range(0, steps, self._steps_per_call):
            self.clock.tick()
            overlaps = self.backend.descend(arrangement, forces, FINE, min(steps - done, self._steps_per_call), least_gain)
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
        """Pairs that keep overlapping gain weight, as in sparrow (Gardeyn, 2025)."""
        first, second = overlaps.pairs.T
        severity = (overlaps.losses / overlaps.losses.max()) ** T("sev", 0.5)
        gained = self._weights[first, second] * np.interp(severity, (0, 1), _WEIGHT_GAINS)
        # Overlaps much slighter than any fresh place's would otherwise take many rounds to move a body.
        gained *= np.clip(T("heat", 0.03) / (gained * overlaps.losses).max(), 1, T("hmax", 8.0))
        self._weights[first, second] = self._weights[second, first] = np.minimum(gained, 1e4)

    def _worst_placed(self, overlaps: Overlaps) -> Integers:
        """A draw of movable bodies, with odds that follow their weighted overlap."""
        weighted = overlaps.losses * self._weights[tuple(overlaps.pairs.T)]
        blame = np.bincount(overlaps.pairs.ravel(), weighted.repeat(2), len(self._weights)) * self.model.movable
        blamed = np.flatnonzero(blame)
        order = np.argsort(self.random.exponential(size=len(blamed)) / blame[blamed] ** T("bl", 1.0) * self.model.bulks[blamed] ** T("bb", 0.5))
        chosen = blamed[order[: int(np.clip(_MOVED_SHARE * self.model.part_count, _FEWEST_MOVED, _MOST_MOVED))]]
        return chosen[np.argsort(T("ord", 1) * self.model.bulks[chosen], kind="stable")]
