"""Removing the overlap from an arrangement: by descent alone (GD), or with steepest perturbations (SPGD)."""

import time
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.packing.backend import Backend, Effort
from snugpack.packing.candidates import Scout
from snugpack.packing.clock import Clock
from snugpack.packing.model import Model
from snugpack.packing.scene import ABOUT_Z, FINE, FREE, Arrangement, Forces, Overlaps

HARMLESS_DEPTH = 3e-3  # the exact stage removes this much with ease
_EFFORT = Effort(harmless_depth=HARMLESS_DEPTH)
_STEPS_TO_EASE, _LEAST_GAIN = 30, 0.01
_BODY_STEPS_PER_CALL = 6000  # keeps a call short enough for Stop to feel immediate
_TOLERATED_RISE = 0.05  # of the energy, on average, for a shake to be kept
_MOVED_SHARE, _MOST_MOVED = 0.18, 60  # bodies per round
_WEIGHT_GAINS, _HEAVIEST = (1.2, 2.0), 1e4  # the gains are for the slightest and for the worst overlap
# A fresh place usually costs about this energy. Weights gain faster until they are worth a move.
_PRICE_OF_A_MOVE, _HASTE = 0.03, 8.0
_PRESSURE_PER_PART = 0.003  # firm enough to make parts slide
_USUAL_HALF_THICKNESS = 0.2  # at least; for jobs whose parts are all thin


class _Pace(NamedTuple):
    steps_per_round: int
    fewest_moved: int
    rounds_per_shake: int


# Parts that can only slide gain less from descent, and need longer chains of moves.
_TURNING_PACE, _SLIDING_PACE = _Pace(9, 6, 8), _Pace(5, 10, 20)


class Outcome(NamedTuple):
    """Where a descent has ended. The arrangement is not changed again."""

    arrangement: Arrangement
    overlaps: Overlaps

    @property
    def is_clear(self) -> bool:
        return self.overlaps.deepest <= HARMLESS_DEPTH

    @property
    def loss(self) -> float:
        return float(self.overlaps.losses.sum())


class Glimpse(NamedTuple):
    moment: float
    arrangement: Arrangement
    loss: float  # mm²


class Separator:
    """One search's moves. `latest` and `perturbations` are there for whoever watches.

    Where a method takes `reshape`, that lets the box change its proportions at constant volume.
    """

    def __init__(
        self, model: Model, backend: Backend, clock: Clock, random: np.random.Generator, perturb: bool
    ):
        self.model, self.backend, self.clock, self.random, self.perturb = (
            model,
            backend,
            clock,
            random,
            perturb,
        )
        self.margin = 0.0
        self.latest: Glimpse | None = None
        self.perturbations = 0
        turning = np.isin(model.scene.bodies["rotation"][model.movable], (FREE, ABOUT_Z)).any()
        self._pace = _TURNING_PACE if turning else _SLIDING_PACE
        self._scout = Scout(model, random, backend.batch_factor)
        self._weights = np.ones((len(model.forms),) * 2, dtype=np.float32)
        self._stiffnesses = _stiffnesses(model)

    def separate(self, arrangement: Arrangement, patience: int, *, reshape: bool = False) -> Outcome:
        """The least overlap that it reaches. Gives up after `patience` rounds without progress."""
        trial, forces = arrangement.copy(), self._fresh_forces(reshape)
        best, idle_rounds = None, 0
        while True:
            current = Outcome(trial, self._descend(trial, forces, self._pace.steps_per_round, _LEAST_GAIN))
            idle_rounds = 0 if best is None or current.loss < 0.95 * best.loss else idle_rounds + 1
            if best is None or current.loss < best.loss or current.is_clear:
                best = current._replace(arrangement=trial.copy())
            if best.is_clear or idle_rounds >= patience:
                return best
            if self.perturb:
                self.perturbations += self._perturb(trial, forces, current.overlaps)

    def ease(self, arrangement: Arrangement, *, reshape: bool = False) -> Outcome:
        """Plain descent."""
        eased = arrangement.copy()
        return Outcome(eased, self._descend(eased, self._fresh_forces(reshape), _STEPS_TO_EASE, _LEAST_GAIN))

    def shake(self, start: Outcome, *, reshape: bool = False) -> Outcome:
        """Some rounds of perturbation and descent. Returns where they lead, unless `start` is better."""
        shaken, moved = self.stir(start, self._pace.rounds_per_shake, reshape=reshape)
        tolerated = start.overlaps.energy * (1 + _TOLERATED_RISE * self.random.exponential())
        if not shaken.is_clear and shaken.overlaps.energy >= tolerated:
            return start
        self.perturbations += moved
        return shaken

    def stir(self, start: Outcome, rounds: int, *, reshape: bool = False) -> tuple[Outcome, int]:
        """Where these rounds lead, better or not, and how many perturbations they accepted."""
        trial, overlaps, forces, moved = (
            start.arrangement.copy(),
            start.overlaps,
            self._fresh_forces(reshape),
            0,
        )
        for _ in range(rounds):
            if overlaps.deepest <= HARMLESS_DEPTH:
                break
            moved += self._perturb(trial, forces, overlaps)
            overlaps = self._descend(trial, forces, self._pace.steps_per_round, _LEAST_GAIN)
        return self.ease(trial, reshape=reshape), moved

    def relax(self, arrangement: Arrangement, steps: int, firmness: float) -> Overlaps:
        """Let the free sides come to rest under pressure, which may be beyond the container's limits."""
        pressure = float(firmness * _PRESSURE_PER_PART * arrangement.present[: self.model.part_count].sum())
        forces = self._fresh_forces()._replace(pressure=pressure, free_sides=self.model.free_sides)
        return self._descend(arrangement, forces, steps, 0.0)

    def insert(self, arrangement: Arrangement, bodies: Integers, firmness: float = 0.0) -> None:
        """Put these bodies wherever they overlap least. `firmness` is the pull of the soft goals."""
        arrangement.present[bodies] = False
        forces = self._fresh_forces()._replace(pressure=firmness * _PRESSURE_PER_PART)
        for start in range(0, len(bodies), _MOST_MOVED):
            self.clock.tick()
            self._relocate(arrangement, forces, bodies[start : start + _MOST_MOVED])

    def banish(self, arrangement: Arrangement, bodies: Integers) -> None:
        """Like `insert`, but away from where they are, however well the spheres fit there."""
        for body in bodies[:_MOST_MOVED, None]:
            self.clock.check()
            candidates = self._scout.candidates(arrangement, body)
            distances = np.linalg.norm(candidates[0, :, :, 3] - arrangement.poses[body, :, 3], axis=1)
            far = candidates.compress(
                distances >= np.minimum(self.model.radii[body], distances.max()), axis=1
            )
            arrangement.present[body] = False
            self.backend.relocate(arrangement, self._fresh_forces(), body, far, _EFFORT)

    def is_clear(self, arrangement: Arrangement) -> bool:
        return self.backend.descend(arrangement, self._fresh_forces(), FINE, 0).deepest <= HARMLESS_DEPTH

    def show(self, arrangement: Arrangement, loss: float) -> None:
        self.latest = Glimpse(time.monotonic(), arrangement.copy(), loss * self.model.unit**2)

    def _fresh_forces(self, reshape: bool = False) -> Forces:
        np.minimum.outer(self._stiffnesses, self._stiffnesses, out=self._weights)
        np.fill_diagonal(self._weights, 1.0)
        return Forces(self._weights, self.margin, 0.0, (float(reshape),) * 3, reshape)

    def _descend(self, arrangement: Arrangement, forces: Forces, steps: int, least_gain: float) -> Overlaps:
        per_call = max(self._pace.steps_per_round, _BODY_STEPS_PER_CALL // len(self._weights))
        for done in range(0, steps, per_call):
            self.clock.tick()
            overlaps = self.backend.descend(
                arrangement, forces, FINE, min(steps - done, per_call), least_gain
            )
            self.show(arrangement, float(overlaps.losses.sum()))
        return overlaps

    def _perturb(self, arrangement: Arrangement, forces: Forces, overlaps: Overlaps) -> int:
        self._reweigh(overlaps)
        return self._relocate(arrangement, forces, self._worst_placed(overlaps))

    def _relocate(self, arrangement: Arrangement, forces: Forces, bodies: Integers) -> int:
        accepted = 0
        for start in range(0, len(bodies), self.backend.bodies_at_once):
            batch = bodies[start : start + self.backend.bodies_at_once]
            candidates = self._scout.candidates(arrangement, batch)
            accepted += int(self.backend.relocate(arrangement, forces, batch, candidates, _EFFORT).sum())
        return accepted

    def _reweigh(self, overlaps: Overlaps) -> None:
        """Pairs that keep overlapping gain weight, as in sparrow (github.com/JeroenGar/sparrow)."""
        first, second = overlaps.pairs.T
        severity = np.sqrt(overlaps.losses / overlaps.losses.max())
        gained = self._weights[first, second] * np.interp(severity, (0, 1), _WEIGHT_GAINS)
        gained *= np.clip(_PRICE_OF_A_MOVE / (gained * overlaps.losses).max(), 1, _HASTE)
        self._weights[first, second] = self._weights[second, first] = np.minimum(gained, _HEAVIEST)

    def _worst_placed(self, overlaps: Overlaps) -> Integers:
        """A draw of movable bodies, with odds that follow their weighted overlap. Small ones go first."""
        weighted, bulks = overlaps.losses * self._weights[tuple(overlaps.pairs.T)], self.model.bulks
        blame = np.bincount(overlaps.pairs.ravel(), weighted.repeat(2), len(bulks)) * self.model.movable
        blamed = np.flatnonzero(blame)
        order = np.argsort(self.random.exponential(size=len(blamed)) * np.sqrt(bulks[blamed]) / blame[blamed])
        count = int(np.clip(_MOVED_SHARE * self.model.part_count, self._pace.fewest_moved, _MOST_MOVED))
        chosen = blamed[order[:count]]
        return chosen[np.argsort(bulks[chosen], kind="stable")]


def _stiffnesses(model: Model) -> Floats:
    """A pair has the lesser of its two. Thin parts cannot sink deep into each other, even when they cross."""
    depths = np.maximum(model.scene.shapes["half_thickness"][model.scene.bodies["shape"]], 1e-9)
    usual = max(np.quantile(depths[: model.part_count], 0.75), _USUAL_HALF_THICKNESS)
    return (np.clip(usual / depths, 1, 10) ** 1.5).astype(np.float32)
