"""When one search stops to turn its best arrangement into a result, and what comes of it."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Integers
from snugpack.exact.stage import ExactStage
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import Arrangement
from snugpack.search.budget import Budget, Interrupted
from snugpack.search.incumbent import Incumbent, Ranked, least_wanted
from snugpack.search.tuning import PROOF


class Failure(NamedTuple):
    culprits: Integers  # all bodies at fault
    to_move: Integers  # of each pair that crosses, or of each fault, the one that is best moved


class Prover:
    def __init__(self, proxy: Proxy, incumbent: Incumbent, budget: Budget) -> None:
        self._proxy, self._incumbent, self._budget = proxy, incumbent, budget
        self._next_proof = 0.0

    @property
    def is_due(self) -> bool:
        return self._budget.now >= self._next_proof

    def keep_time_for_polishing(self) -> None:
        """End the search early enough, going by what the last proof took."""
        seconds, allowance = (
            max(self._incumbent.seconds_to_prove, self._incumbent.seconds_to_check),
            self._budget.allowance,
        )
        share = (PROOF.proofs_per_polishing * seconds + 0.1) / allowance
        self._budget.keep_seconds(
            allowance * min(max(share, PROOF.least_for_polishing), PROOF.most_for_polishing)
        )

    def prove(self, ranked: Ranked) -> Failure | None:
        """None if it leads to a valid layout; otherwise the bodies at fault, as far as they are known."""
        if self._incumbent.proven is not None and ranked.arrangement is self._incumbent.proven.arrangement:
            return None
        budget, began, began_seconds = self._budget, self._budget.now, self._incumbent.seconds
        budget.keep_seconds(
            self._incumbent.seconds_to_check
        )  # a proof under way is worth more than the polishing
        stage = self._stage(ranked.arrangement)
        exact = self._first_worth_checking(stage, ranked)
        verdict = None if exact is None else self._incumbent.submit(exact)
        cost = budget.now - began
        # Early on, the results that the user sees should keep up with the search.
        self._next_proof = budget.now + min(cost / PROOF.time_share, max(3 * cost, budget.now / 2))
        if verdict:
            self._incumbent.seconds_to_prove = self._incumbent.seconds - began_seconds
            return None
        if verdict is None:
            return Failure(stage.culprits, stage.crossing_bodies)
        at_fault = [name for fault in verdict.faults for name in fault.names]
        # A route's faults have their own strategy.
        unrouted = tuple(fault for fault in verdict.faults if not fault.routes)
        return Failure(
            np.flatnonzero(np.isin(self._proxy.names, at_fault)), least_wanted(self._proxy, unrouted)
        )

    def _first_worth_checking(self, stage: ExactStage, ranked: Ranked) -> Arrangement | None:
        """Opening one crossing can take up a whole gain. A large gain is then pressed for again."""
        assert self._incumbent.proven is not None
        to_beat, exact = self._incumbent.proven.rank, None
        is_large = to_beat[-1] - ranked.rank[-1] > PROOF.worth_pressing_for
        for exact in stage:
            if not is_large or self._proxy.rank(exact) < to_beat:
                break
        return exact

    def polish(self, arrangement: Arrangement) -> None:
        """Spend what time is left on narrowing the gaps; failing that, those of the result."""
        incumbent = self._incumbent
        self._budget.keep_seconds(incumbent.seconds_to_check)
        if self._budget.counts_rounds:
            self._budget.deadline = math.inf
        assert incumbent.proven is not None
        if not self._narrow(arrangement) and incumbent.proven.arrangement is not arrangement:
            self._narrow(incumbent.proven.arrangement)

    def _narrow(self, start: Arrangement) -> bool:
        found: list[Arrangement] = []
        with suppress(Interrupted):
            found.extend(self._stage(start))
        return bool(found and self._incumbent.submit(found[-1]))

    def _stage(self, arrangement: Arrangement) -> ExactStage:
        return ExactStage(self._proxy, arrangement, self._budget, threads=self._incumbent.searches)
