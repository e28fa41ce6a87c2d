"""Removing the overlap from an arrangement: by descent alone (GD), or with steepest perturbations (SPGD)."""

import time
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.overlap.backend import Backend, Effort
from snugpack.proxy.pair_weights import fresh_weights
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import FINE, JOINT_TURN, NO_TURN, Arrangement, Forces, Overlaps, turns_gradually
from snugpack.search.budget import Budget
from snugpack.search.sample.candidates import CandidateSampler
from snugpack.search.sample.seats import SeatSampler
from snugpack.search.tuning import SEPARATION, SLIDING_PACE, TURNING_PACE

_EFFORT = Effort(harmless_depth=SEPARATION.harmless_depth)
# Further candidate poses for some of the bodies that are about to move.
Offers = Callable[[Arrangement, Integers, np.random.Generator], Mapping[int, Floats]]


class Outcome(NamedTuple):
    """Where a descent has ended. The arrangement is not changed again."""

    arrangement: Arrangement
    overlaps: Overlaps

    @property
    def is_clear(self) -> bool:
        return self.overlaps.deepest <= SEPARATION.harmless_depth

    @property
    def loss(self) -> float:
        return float(self.overlaps.losses.sum())


class LiveState(NamedTuple):
    moment: float
    arrangement: Arrangement
    loss: float  # mm²


class Separator:
    """One search's moves. `latest` and `perturbations` are there for whoever watches.

    Where a method takes `reshape`, that lets the box change its proportions at constant volume. A descent
    drags routes along, and a perturbation drops them.
    """

    def __init__(
        self, proxy: Proxy, backend: Backend, budget: Budget, random: np.random.Generator, perturb: bool
    ):
        self.proxy, self.backend, self.budget, self.random, self.perturb = (
            proxy,
            backend,
            budget,
            random,
            perturb,
        )
        self.margin = 0.0
        self.turning = proxy.turning.copy()  # as in `Forces`
        self.chain_slacks = np.zeros(len(proxy.chains.links))  # see `Chains.limits`
        self.latest: LiveState | None = None
        self.perturbations = 0
        self.offers: Offers | None = None
        turning = turns_gradually(proxy.scene).any()
        self._pace = TURNING_PACE if turning else SLIDING_PACE
        self._sampler = CandidateSampler(proxy, random, backend.batch_factor)
        self._seats = SeatSampler(proxy, random)
        self._weights = fresh_weights(_stiffnesses(proxy))

    def separate(self, arrangement: Arrangement, patience: int, *, reshape: bool = False) -> Outcome:
        """The least overlap that it reaches. Gives up after `patience` rounds without progress."""
        trial, forces = arrangement.copy(), self._fresh_forces(reshape)
        best, idle_rounds = None, 0
        while True:
            current = Outcome(
                trial, self._run_descent(trial, forces, self._pace.steps_per_round, SEPARATION.least_gain)
            )
            idle_rounds = 0 if best is None or current.loss < 0.95 * best.loss else idle_rounds + 1
            if best is None or current.loss < best.loss or current.is_clear:
                best = current._replace(arrangement=trial.copy())
            if best.is_clear or idle_rounds >= patience:
                return best
            if self.perturb:
                self.perturbations += self._perturb(trial, forces, current.overlaps)

    def descend(self, arrangement: Arrangement, *, reshape: bool = False) -> Outcome:
        """Plain descent."""
        descended = arrangement.copy()
        return Outcome(
            descended,
            self._run_descent(
                descended, self._fresh_forces(reshape), SEPARATION.descent_steps, SEPARATION.least_gain
            ),
        )

    def hop(self, start: Outcome, *, reshape: bool = False) -> Outcome:
        """Some rounds of perturbation and descent. Returns where they lead, unless `start` is better."""
        hopped, moved = self.random_walk(start, self._pace.rounds_per_hop, reshape=reshape)
        tolerated = start.overlaps.energy * (1 + SEPARATION.tolerated_rise * self.random.exponential())
        if not hopped.is_clear and hopped.overlaps.energy >= tolerated:
            return start
        self.perturbations += moved
        return hopped

    def random_walk(self, start: Outcome, rounds: int, *, reshape: bool = False) -> tuple[Outcome, int]:
        """Where these rounds lead, better or not, and how many perturbations they accepted."""
        trial, overlaps, forces, moved = (
            start.arrangement.copy(),
            start.overlaps,
            self._fresh_forces(reshape),
            0,
        )
        for _ in range(rounds):
            if overlaps.deepest <= SEPARATION.harmless_depth:
                break
            moved += self._perturb(trial, forces, overlaps)
            overlaps = self._run_descent(trial, forces, self._pace.steps_per_round, SEPARATION.least_gain)
        return self.descend(trial, reshape=reshape), moved

    def compress(self, arrangement: Arrangement, steps: int, firmness: float) -> Overlaps:
        """Let the free sides come to rest under pressure, which may be beyond the container's limits."""
        pressure = float(
            firmness * SEPARATION.pressure_per_part * arrangement.present[: self.proxy.part_count].sum()
        )
        forces = self._fresh_forces()._replace(pressure=pressure, free_sides=self.proxy.free_sides)
        return self._run_descent(arrangement, forces, steps, 0.0)

    def insert(self, arrangement: Arrangement, bodies: Integers, firmness: float = 0.0) -> None:
        """Put these bodies wherever they overlap least. `firmness` is the pull of the soft goals."""
        bodies = bodies[np.argsort(self.proxy.depths[bodies], kind="stable")]
        arrangement.present[bodies] = False
        forces = self._fresh_forces()._replace(pressure=firmness * SEPARATION.pressure_per_part)
        for start in range(0, len(bodies), SEPARATION.most_moved):
            self.budget.tick()
            self._relocate(arrangement, forces, bodies[start : start + SEPARATION.most_moved])

    def relocate_far(self, arrangement: Arrangement, bodies: Integers) -> None:
        """Like `insert`, but away from where they are, however well the spheres fit there."""
        for body in bodies[: SEPARATION.most_moved, None]:
            self.budget.check()
            self.proxy.chains.unthread(arrangement)
            candidates = self._candidates(arrangement, body)
            distances = np.linalg.norm(candidates[0, :, :, 3] - arrangement.poses[body, :, 3], axis=1)
            far = candidates.compress(
                distances >= np.minimum(self.proxy.radii[body], distances.max(initial=0)), axis=1
            )
            arrangement.present[body] = False
            self.backend.relocate(arrangement, self._far_moving(self._fresh_forces()), body, far, _EFFORT)

    def is_clear(self, arrangement: Arrangement) -> bool:
        forces = self._fresh_forces()._replace(limits=self.proxy.rule_limits.near(arrangement))
        return self.backend.descend(arrangement, forces, FINE, 0).deepest <= SEPARATION.harmless_depth

    def show(self, arrangement: Arrangement, loss: float) -> None:
        self.latest = LiveState(time.monotonic(), arrangement.copy(), loss * self.proxy.unit**2)

    def _fresh_forces(self, reshape: bool = False) -> Forces:
        self._weights.forget()
        return Forces(self._weights, self.margin, 0.0, (float(reshape),) * 3, reshape, turning=self.turning)

    def _run_descent(
        self, arrangement: Arrangement, forces: Forces, steps: int, least_gain: float
    ) -> Overlaps:
        per_call = max(self._pace.steps_per_round, SEPARATION.body_steps_per_call // len(arrangement.present))
        self.proxy.attach(arrangement)
        chains = self.proxy.chains.limits(arrangement, self.chain_slacks) if self.proxy.chains.links else None
        for done in range(0, steps, per_call):
            self.budget.tick()
            limits = self.proxy.rule_limits.near(arrangement)
            forces = forces._replace(limits=limits if chains is None else np.concatenate([limits, chains]))
            overlaps = self.backend.descend(
                arrangement, forces, FINE, min(steps - done, per_call), least_gain
            )
            self.show(arrangement, float(overlaps.losses.sum()))
        return overlaps

    def _perturb(self, arrangement: Arrangement, forces: Forces, overlaps: Overlaps) -> int:
        self._reweigh(overlaps)
        return self._relocate(arrangement, forces, self._worst_placed(overlaps))

    def _relocate(self, arrangement: Arrangement, forces: Forces, bodies: Integers) -> int:
        proxy, accepted, forces = self.proxy, 0, self._far_moving(forces)
        proxy.attach(arrangement)
        if proxy.chains.links:
            proxy.chains.unthread(arrangement)
        at_once = 1 if proxy.is_mounted.any() else self.backend.bodies_at_once
        offered = self.offers(arrangement, bodies, self.random) if self.offers and at_once == 1 else {}
        for start in range(0, len(bodies), at_once):
            batch = bodies[start : start + at_once]
            candidates = self._candidates(arrangement, batch)
            if batch[0] in offered:
                candidates = np.concatenate([candidates, offered[batch[0]][None]], axis=1)
            if candidates.shape[1]:
                accepted += int(self.backend.relocate(arrangement, forces, batch, candidates, _EFFORT).sum())
        return accepted

    def _far_moving(self, forces: Forces) -> Forces:
        """For a move to another place, where only those limits hold. So nothing leans on the way."""
        return forces._replace(
            limits=self.proxy.rule_limits.global_limits, turning=np.minimum(self.turning, JOINT_TURN)
        )

    def _candidates(self, arrangement: Arrangement, bodies: Integers) -> Floats:
        """A mounted body comes alone."""
        proxy = self.proxy
        if proxy.is_mounted[bodies[0]]:
            return self._seats.candidates(arrangement, bodies[0], square=self.turning[bodies[0]] == NO_TURN)[
                None
            ]
        candidates = self._sampler.candidates(arrangement, bodies)
        for body, poses in zip(bodies, candidates, strict=True):
            if proxy.is_held[body]:
                poses[:] = proxy.seated(body, poses, arrangement.size)
        return candidates

    def _reweigh(self, overlaps: Overlaps) -> None:
        """Pairs that keep overlapping gain weight, as in sparrow (github.com/JeroenGar/sparrow)."""
        first, second = overlaps.pairs.T
        severity = np.sqrt(overlaps.losses / overlaps.losses.max())
        gained = self._weights.of(first, second) * np.interp(severity, (0, 1), SEPARATION.weight_gains)
        gained *= np.clip(
            SEPARATION.price_of_a_move / (gained * overlaps.losses).max(), 1, SEPARATION.most_weight_boost
        )
        self._weights.learn(first, second, np.minimum(gained, SEPARATION.heaviest_weight))

    def _worst_placed(self, overlaps: Overlaps) -> Integers:
        """A draw of movable bodies, with odds that follow their weighted overlap. Small ones go first."""
        weighted, bulks = overlaps.losses * self._weights.of(*overlaps.pairs.T), self.proxy.bulks
        blame = self.proxy.passed_to_parts(
            np.bincount(overlaps.pairs.ravel(), weighted.repeat(2), len(bulks))
        )
        blamed = np.flatnonzero(blame)
        order = np.argsort(self.random.exponential(size=len(blamed)) * np.sqrt(bulks[blamed]) / blame[blamed])
        count = int(
            np.clip(
                SEPARATION.moved_share * self.proxy.part_count, self._pace.fewest_moved, SEPARATION.most_moved
            )
        )
        chosen = blamed[order[:count]]
        return chosen[np.argsort(bulks[chosen], kind="stable")]


def _stiffnesses(proxy: Proxy) -> Floats:
    """A pair has the lesser of its two. Thin parts cannot sink deep into each other, even when they cross."""
    depths = np.maximum(proxy.scene.shapes["half_thickness"][proxy.scene.bodies["shape"]], 1e-9)
    usual = max(np.quantile(depths[: proxy.part_count], 0.75), SEPARATION.usual_half_thickness)
    return (np.clip(usual / depths, 1, 10) ** 1.5).astype(np.float32)
