"""One search: it keeps trying to better its arrangement, and has the gains proven by the exact stage."""

import math
from contextlib import AbstractContextManager, suppress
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
from snugpack.search.decompress import decompressed
from snugpack.search.failures import surviving
from snugpack.search.incumbent import Incumbent, Ranked
from snugpack.search.portfolio import Portfolio
from snugpack.search.prover import Failure, Prover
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
    only_places: bool = False  # it ends once those bodies are in, however well


class Search:
    def __init__(
        self,
        setup: Setup,
        incumbent: Incumbent,
        portfolio: Portfolio,
        backend: Backend,
        budget: Budget,
        random: np.random.Generator,
    ) -> None:
        self._proxy, self._incumbent, self._budget = setup.proxy, incumbent, budget
        self._portfolio = portfolio
        self.separator = Separator(setup.proxy, backend, budget, random, self._portfolio.perturbs)
        self._state = SearchState(self.separator, incumbent, setup.placeable, setup.stock, setup.depth_tables)
        self._strategies: list[Strategy] = []
        for make in portfolio.strategies:
            with self._surviving(make):
                self._strategies.append(make(self._state))
        self._prover, self._failures = Prover(setup.proxy, incumbent, budget), 0
        incumbent.enlist()
        assert incumbent.proven is not None
        self._best = incumbent.proven
        self._setup = setup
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
                if not self._attempt():
                    break
                self._follow_leader()
                if self._prover.is_due or self._would_end_the_run(self._best.arrangement):
                    self._prove_leader()
        if (leader := self._incumbent.take_leader("polish")) is not None:
            with suppress(Interrupted):
                self._prover.polish(leader.arrangement)

    def run_for_all(self, overtime: float) -> None:
        """Only an arrangement that would end the run is proven, with this much more allowance."""
        with suppress(Interrupted):
            while self._attempt():
                if self._would_end_the_run(self._incumbent.claim_lead(self._best).arrangement):
                    self._budget.allowance, overtime = self._budget.allowance + overtime, 0.0
                    self._prove_leader()

    def _is_unbeatable(self) -> bool:
        if (proven := self._incumbent.proven) is not self._judged[0]:
            self._judged = proven, proven is not None and self._would_end_the_run(proven.arrangement)
        return self._judged[1]

    def _would_end_the_run(self, arrangement: Arrangement) -> bool:
        proxy, placeable = self._proxy, self._setup.placeable
        if self._setup.only_places:
            return bool(arrangement.present[placeable].all()) and not proxy.chains.count_missing(arrangement)
        return self._setup.may_end_early and reason_to_end(proxy, placeable, arrangement) is not None

    def _surviving(self, strategy: type[Strategy]) -> AbstractContextManager[None]:
        """A device's failure is left to the run, which has the CPU take over."""
        return surviving(
            self._incumbent.notify, f"The strategy {strategy.__name__}", self.separator.backend.failures
        )

    def _attempt(self) -> bool:
        """False if no strategy wants a turn. One that fails is retired."""
        self._budget.check()
        for strategy in list(self._strategies):
            with self._surviving(type(strategy)):
                if not strategy.wants_turn(self._best.arrangement):
                    continue
                self._take(strategy.step(self._best.arrangement), strategy)
                return True
            self._strategies.remove(strategy)
        return False

    def _take(self, found: Arrangement | None, finder: Strategy) -> None:
        before = self._best.rank
        if found is not None and (rank := self._proxy.rank(found)) < before:
            self._best = Ranked(rank, found)
            self._reset_strategies(but=finder)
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
            mended = self._repair(leader.arrangement, failure)
            if mended is None:
                mended, culprits = leader.arrangement.copy(), failure.culprits
                movable = culprits[self._proxy.movable[culprits]]
                separator.insert(mended, separator.random.permutation(movable)[::2])
            self._go_on_from(mended)

    def _repair(self, arrangement: Arrangement, failure: Failure) -> Arrangement | None:
        """Move only the bodies at fault, and prove it at once. In a large pile, each move risks another."""
        proxy, proven = self._proxy, self._incumbent.proven_with_result()[0]
        has_more = proxy.rank(arrangement)[:-1] < proven.rank[:-1]
        to_beat = math.inf if has_more else proven.rank[-1] - PROOF.worth_repairing
        fewest, tries = math.inf, 0
        while len(failure.to_move) and proxy.score(arrangement) < to_beat:
            tries = 0 if len(failure.to_move) < fewest else tries + 1
            fewest = min(fewest, len(failure.to_move))
            if tries >= PROOF.repair_tries:
                break
            moved = arrangement.copy()
            self.separator.relocate_far(moved, failure.to_move)
            if has_more:  # pressing would shift the others too
                outcome = self.separator.separate(moved, PROOF.mending_patience)
                clear = outcome.arrangement if outcome.is_clear else None
            else:
                clear = decompressed(self.separator, moved, to_beat)
            if clear is None or (again := self._prover.prove(Ranked(proxy.rank(clear), clear))) is None:
                return clear
            arrangement, failure = clear, again
        return None

    def _go_on_from(self, trial: Arrangement) -> None:
        for growth in PROOF.mending_growths:
            outcome = self.separator.separate(self._proxy.stretched(trial, growth), PROOF.mending_patience)
            trial = outcome.arrangement
            if outcome.is_clear:
                self._best, self._state.is_loose = Ranked(self._proxy.rank(trial), trial), False
                self._incumbent.claim_lead(self._best)
                return
