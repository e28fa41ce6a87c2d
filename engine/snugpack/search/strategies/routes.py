"""Annealing on layouts with their routes.

A move shifts a part or two while only stubs stand for the tubes. The routes are then found again, and pull
the parts together as chains of beads. What counts is their true length.
"""

import math

import numpy as np

from snugpack.proxy.scene import Arrangement
from snugpack.search.routed import Routed, with_routes
from snugpack.search.strategies.goals import PursueGoals
from snugpack.search.strategies.shrink import Shrink
from snugpack.search.strategies.strategy import SearchState
from snugpack.search.tuning import ROUTES


class LayRoutes(PursueGoals):
    def __init__(self, state: SearchState) -> None:
        super().__init__(state)
        self._own: Routed | None = None
        self._record: tuple[float, ...] = (math.inf,)  # the best rank since it last followed the leader
        self._idle_moves, self._leaps, self._leap_share = 0, 0, 1.0

    def wants_turn(self, best: Arrangement) -> bool:
        return bool(self.proxy.chains.are_due(best).any())

    def step(self, best: Arrangement) -> Arrangement | None:
        own, leading = self._own, self.proxy.rank(best)
        if own is None or self._should_follow(own, leading):
            found = with_routes(self.separator, best, self.proxy.chains.routes(best), thorough=True)
            self._own, self._record = found or Routed(leading, best, []), (math.inf,)
            return self._own.arrangement
        heat = ROUTES.temperature * max(0.0, 1 - self.budget.progress / ROUTES.end_of_exploring)
        to_beat = (*own.rank[:-1], own.rank[-1] + heat * self.random.exponential())
        is_leap = not own.culprits and self.random.random() < self._leap_share
        found = self._moved(own, is_leap) if self.separator.perturb and self.random.random() < 0.9 else own
        found = None if found is None else self._pressed(found, to_beat)
        if is_leap:
            has_paid = found is not None and found.rank < (*own.rank[:-1], own.rank[-1] - ROUTES.temperature)
            self._leap_share = 1.0 if has_paid else max(0.7 * self._leap_share, ROUTES.least_leap_share)
        if found is not None and found.rank < to_beat:
            self._own = own = found
        self._idle_moves = 0 if own.rank < self._record else self._idle_moves + 1
        self._record = min(self._record, own.rank)
        return own.arrangement

    def _should_follow(self, own: Routed, leading: tuple[float, ...]) -> bool:
        if leading[:-1] < own.rank[:-1]:
            return True
        is_late = self.budget.progress > ROUTES.end_of_exploring
        behind = own.rank[-1] - leading[-1]
        return (
            behind > ROUTES.temperature
            if is_late
            else behind > ROUTES.far_behind and self._idle_moves > ROUTES.patience
        )

    def _moved(self, own: Routed, is_leap: bool) -> Routed | None:
        proxy, bare = self.proxy, own.arrangement.copy()
        proxy.chains.unthread(bare)
        if is_leap:
            moved: Arrangement | None = self._leap(bare)
        else:
            # A part without connections may still be in their way.
            odds = self.pulls(bare)
            odds = (odds + odds.mean() + 1e-9) * (proxy.movable & bare.present)
            odds[own.culprits] *= proxy.part_count
            moved = self.move(
                bare, odds, math.inf if own.culprits else proxy.score(bare) + ROUTES.worth_routing
            )
        if moved is None:
            return None
        # A route is a useful hint only while its ends are near where they were.
        before, hints = bare.poses, proxy.chains.routes(own.arrangement)
        has_moved = np.append(np.abs(moved.poses - before).max(axis=(1, 2)) > 0.5, False)
        stale = {
            link.name
            for link, ends in zip(proxy.chains.links, proxy.chains.owners, strict=True)
            if has_moved[ends].any()
        }
        return with_routes(self.separator, moved, tuple(route for route in hints if route.name not in stale))

    def _leap(self, bare: Arrangement) -> Arrangement:
        """Many moves without routes, which are far quicker and pay while the layout is loose."""
        shrink, self._leaps = Shrink(self.state), self._leaps + 1
        for _ in range(min(self._leaps * ROUTES.leap_growth, ROUTES.longest_leap)):
            if any(self.proxy.free_sides) and self.random.random() < 0.5:
                bare = shrink.step(bare)
            elif (found := self.move(bare, self.pulls(bare), self.proxy.score(bare))) is not None:
                bare = shrink.own = found
        return bare

    def _pressed(self, routed: Routed, to_beat: tuple[float, ...]) -> Routed:
        """Let the routes pull and the container press, for as long as that may beat this rank."""
        proxy, separator, random = self.proxy, self.separator, self.random
        hope, failures = ROUTES.worth_pressing, 0
        for _ in range(ROUTES.most_pressings):
            if routed.culprits or failures > 1 or routed.rank > (*to_beat[:-1], to_beat[-1] + hope):
                break
            count = len(separator.chain_slacks)
            slack = (
                math.exp(random.uniform(*np.log(ROUTES.chain_slacks))) if failures else ROUTES.chain_slacks[1]
            )
            separator.chain_slacks[:] = slack * (random.random(count) > ROUTES.rigid_share)
            trial = routed.arrangement.copy()
            separator.compress(trial, *ROUTES.pulling)
            separator.chain_slacks[:] /= 4
            for steps, firmness in ROUTES.easing:
                separator.compress(trial, steps, firmness)
            trial = proxy.stretched(trial, 1.0)
            found = with_routes(separator, trial, proxy.chains.routes(trial))
            gain = routed.rank[-1] - found.rank[-1] if found is not None and found.rank < routed.rank else 0.0
            routed, failures = (
                found if found is not None and gain else routed,
                failures + (gain < ROUTES.notable_gain),
            )
            hope = min(hope, 0.6 * hope + 2 * gain)
        return routed
