"""What the strategies share that build a layout from nothing: how they earn their turns."""

import math

import numpy as np

from snugpack.proxy.scene import Arrangement
from snugpack.rules.term_kinds import TermKind
from snugpack.search.construct.blocks import Stock
from snugpack.search.strategies.strategy import SearchState, Strategy
from snugpack.search.tuning import CONSTRUCTORS


class Constructor(Strategy):
    """It has a trial period. Then it gets much of the time while it keeps up with the best, else little.

    It places the stock, whose bodies have only the terms that it honours. Goals and routes concern the
    whole layout, so with those it stands back.
    """

    trial_share = 0.0  # of the allowance
    leading_share = 0.0  # of the time so far

    def __init__(self, state: SearchState) -> None:
        super().__init__(state)
        self.stock = state.stock or Stock(self.proxy, {})
        self.is_barred = (
            bool(self.proxy.term_kinds & (TermKind.GOAL | TermKind.ROUTE)) or not self.stock.kinds
        )
        self._spent = self._spent_at_gain = 0.0
        self._refusals = 0
        self._own: Arrangement | None = None  # the best that it has built

    def can_beat(self, best: Arrangement) -> bool:
        return True

    def build(self, best: Arrangement) -> Arrangement | None:
        """A short piece of work."""
        raise NotImplementedError

    def is_on_trial(self) -> bool:
        return self._spent <= self.trial_share * self.budget.allowance

    def wants_turn(self, best: Arrangement) -> bool:
        if self.is_barred or self._refusals >= CONSTRUCTORS.most_refusals or not self.can_beat(best):
            return False
        if self.is_on_trial():
            return True
        share = CONSTRUCTORS.trailing_share
        if self._keeps_up_with(best):
            is_stalled = self._spent > CONSTRUCTORS.stalled_after * self._spent_at_gain
            share = self.leading_share * (CONSTRUCTORS.stalled_factor if is_stalled else 1)
        return self._spent <= share * self.budget.now

    def step(self, best: Arrangement) -> Arrangement | None:
        began = self.budget.now
        self.budget.tick()
        found, rank = self.build(best), self.proxy.rank
        if found is not None and rank(found) < rank(best) and not self.is_accepted(found):
            found, self._refusals = None, self._refusals + 1
        self._spent += self.budget.now - began
        if found is not None and (self._own is None or rank(found) < rank(self._own)):
            self._own, self._spent_at_gain = found, self._spent
            self.separator.show(found, 0.0)
        return found

    def is_accepted(self, found: Arrangement) -> bool:
        """What it builds is exact already, so it goes straight to the validator."""
        return bool(self.state.incumbent.submit(found))

    def _keeps_up_with(self, best: Arrangement) -> bool:
        if self._own is None:
            return False
        proxy, pair = self.proxy, (self._own, best)
        own, leader = (proxy.volumes @ each.present[: proxy.part_count] for each in pair)
        if np.array_equal(self._own.present, best.present) and best.present[self.state.placeable].all():
            return proxy.score(self._own) - proxy.score(best) < CONSTRUCTORS.near_behind
        return bool(own >= leader * math.exp(-CONSTRUCTORS.near_behind))
