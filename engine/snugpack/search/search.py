"""One search: it keeps trying to better its arrangement, and has the gains proven by the exact stage."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Integers
from snugpack.overlap.backend import Backend
from snugpack.overlap.tables.pile import DepthTables
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import Arrangement
from snugpack.search.bounds import reason_to_end
from snugpack.search.budget import Budget, Interrupted
from snugpack.search.construct.blocks import Stock
from snugpack.search.incumbent import Incumbent, Ranked
from snugpack.search.portfolio import PORTFOLIOS
from snugpack.search.prover import Prover
from snugpack.search.release import release
from snugpack.search.separator import Separator
from snugpack.search.strategies.strategy import SearchState, Strategy
from snugpack.search.tuning import PROOF


class Setup(NamedTuple):
    """What every search of a run is given, here or on a cluster. It never changes."""

    proxy: Proxy
    placeable: Integers  # the movable bodies that may fit
    depth_tables: DepthTables | None = None
    stock: Stock | None = None  # what the constructors place
    may_end_early: bool = True  # once `reason_to_end` gives one


class Search:
    def __init__(
        self,
        setup: Setup,
        incumbent: Incumbent,
        method: str,
        backend: Backend,
        budget: Budget,
        random: np.random.Generator,
    ) -> None:
        self._proxy, self._incumbent, self._budget = setup.proxy, incumbent, budget
        self._portfolio = PORTFOLIOS[method]
        self.separator = Separator(setup.proxy, backend, budget, random, self._portfolio.perturbs)
        self._state = SearchState(self.separator, incumbent, setup.placeable, setup.stock, setup.depth_tables)
        self._strategies = [make(self._state) for make in self._portfolio.strategies]
        self._prover, self._failures = Prover(setup.proxy, incumbent, budget), 0
        incumbent.enlist()
        assert incumbent.proven is not None
        self._best = incumbent.proven
        self._may_end_early = setup.may_end_early
        self._judged: tuple[Ranked | None, bool] = None, False  # a result, and whether it is unbeatable
        budget.is_needless = self._is_unbeatable

    def run(self, start: Arrangement | None) -> None:
        """`start` may overlap."""
        with suppress(Interrupted):
            if start is not None:
                self._prover.keep_time_for_polishing()
                self._go_on_from(start)
            while self._failures < self._portfolio.patience:
                self._prover.keep_time_for_polishing()
                self._attempt()
                self._follow_leader()
                if self._prover.is_due or self._would_end_the_run(self._best):
                    self._prove_leader()
        if (leader := self._incumbent.take_leader("polish")) is not None:
            self._prover.polish(leader.arrangement)

    def _is_unbeatable(self) -> bool:
        if (proven := self._incumbent.proven) is not self._judged[0]:
            self._judged = proven, proven is not None and self._would_end_the_run(proven)
        return self._judged[1]

    def _would_end_the_run(self, ranked: Ranked) -> bool:
        placeable = self._state.placeable
        return self._may_end_early and reason_to_end(self._proxy, placeable, ranked.arrangement) is not None

    def _attempt(self) -> None:
        self._budget.check()
        before, best = self._best
        strategy = next(each for each in self._strategies if each.wants_turn(best))
        found = strategy.step(best)
        if found is not None and (rank := self._proxy.rank(found)) < before:
            self._best = Ranked(rank, found)
            self._reset_strategies(but=strategy)
        self._failures = 0 if self._best.rank < (*before[:-1], before[-1] - 1e-4) else self._failures + 1

    def _reset_strategies(self, but: Strategy | None = None) -> None:
        for strategy in self._strategies:
            if strategy is not but:
                strategy.reset()

    def _follow_leader(self) -> None:
        """A search squeezes its own pile until that stalls, but measures it against the best of all."""
        leader, own = self._incumbent.claim_lead(self._best), self._best
        is_outdone = leader.rank < own.rank if self._proxy.has_goals else leader.rank[:-1] < own.rank[:-1]
        if is_outdone or own.arrangement is self._incumbent.refuted:
            self._reset_strategies()
        self._best = leader

    def _prove_leader(self) -> None:
        """If that fails, the spheres have missed something, and some of the parts at fault are moved."""
        leader, separator = self._incumbent.take_leader("proof"), self.separator
        failure = None if leader is None else self._prover.prove(leader)
        if leader is None or failure is None:
            return
        self._incumbent.refute(leader)
        self._follow_leader()
        separator.margin = min(separator.margin + PROOF.margin_per_failed_proof, PROOF.widest_margin)
        if self._portfolio.perturbs:
            self._reset_strategies()
            mended = self._repair(leader.arrangement, failure.crossing_bodies)
            if mended is None:
                mended, culprits = leader.arrangement.copy(), failure.culprits
                movable = culprits[self._proxy.movable[culprits]]
                separator.insert(mended, separator.random.permutation(movable)[::2])
            self._go_on_from(mended)

    def _repair(self, arrangement: Arrangement, crossing_bodies: Integers) -> Arrangement | None:
        """Move only these bodies, and prove it at once. In a large pile, each move risks a new crossing."""
        proxy, proven = self._proxy, self._incumbent.proven
        assert proven is not None
        to_beat = proxy.score(proven.arrangement) - PROOF.worth_repairing
        for _ in range(PROOF.repair_tries):
            if len(crossing_bodies) == 0 or proxy.score(arrangement) >= to_beat:
                break
            moved = arrangement.copy()
            self.separator.relocate_far(moved, crossing_bodies)
            clear = release(self.separator, moved, to_beat)
            if clear is None or (failure := self._prover.prove(Ranked(proxy.rank(clear), clear))) is None:
                return clear
            arrangement, crossing_bodies = clear, failure.crossing_bodies
        return None

    def _go_on_from(self, trial: Arrangement) -> None:
        for growth in PROOF.mending_growths:
            outcome = self.separator.separate(self._proxy.stretched(trial, growth), PROOF.mending_patience)
            trial = outcome.arrangement
            if outcome.is_clear:
                self._best, self._state.is_loose = Ranked(self._proxy.rank(trial), trial), False
                self._incumbent.claim_lead(self._best)
                return
