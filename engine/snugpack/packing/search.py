"""One search: it keeps trying to better its arrangement, and has the gains proven by the exact stage."""

import math
from contextlib import suppress

from snugpack.arrays import Integers
from snugpack.packing.board import Board, Ranked
from snugpack.packing.clock import Interrupted
from snugpack.packing.exploring import Explorer
from snugpack.packing.filling import Filler
from snugpack.packing.lookup.relay import Relay
from snugpack.packing.proving import Prover
from snugpack.packing.pursuing import pursue_goals
from snugpack.packing.releasing import release
from snugpack.packing.scene import Arrangement
from snugpack.packing.separation import HARMLESS_DEPTH, Separator

_FILLING_SHARE = 0.85  # of the allowance; parts that are still out then stay out, and the pile is lowered
_GOAL_SHARE = 0.7  # of the attempts, in a job with soft goals
_FAILURES_ENDING_GD = 6
_MENDING_PATIENCE, _MENDING_GROWTHS = 20, (1.0, 1.02, 1.04, 1.08, *[1.15] * 6)
_SALVAGING_TRIES, _WORTH_SALVAGING = 3, 0.02  # gain in score
_MARGIN_PER_FAILED_PROOF, _WIDEST_MARGIN = HARMLESS_DEPTH / 3, 3 * HARMLESS_DEPTH


class Search:
    def __init__(self, separator: Separator, board: Board, placeable: Integers) -> None:
        self._separator, self._board, self._placeable = separator, board, placeable
        self._model, self._clock = separator.model, separator.clock
        board.enlist()
        assert board.proven is not None
        self._best = board.proven
        self._filler, self._prover = Filler(separator), Prover(self._model, board, self._clock)
        self._explorer: Explorer | Relay | None = None
        self._is_loose, self._failures = True, 0

    def run(self, start: Arrangement | None) -> None:
        """`start` may overlap."""
        with suppress(Interrupted):
            if start is not None:
                self._prover.keep_time_for_polishing()
                self._go_on_from(start)
            while not self._is_finished():
                self._prover.keep_time_for_polishing()
                self._attempt()
                self._follow_leader()
                if self._prover.is_due:
                    self._prove_leader()
        if (leader := self._board.take_leader("polish")) is not None:
            self._prover.polish(leader.arrangement)

    def _is_finished(self) -> bool:
        model, proven = self._model, self._board.proven
        assert proven is not None
        is_solid = math.isclose(model.volumes.sum(), proven.arrangement.size.prod())
        if is_solid and proven.arrangement.present.all() and not model.has_goals:
            return True
        return not self._separator.perturb and self._failures >= _FAILURES_ENDING_GD

    def _attempt(self) -> None:
        self._clock.check()
        separator, best, before = self._separator, self._best.arrangement, self._best.rank
        absent = self._placeable[~best.present[self._placeable]]
        if len(absent) and (self._clock.progress < _FILLING_SHARE or math.isinf(self._model.capacity)):
            found, self._explorer = self._filler.step(best, absent), None
        elif self._model.has_goals and separator.perturb and separator.random.random() < _GOAL_SHARE:
            found = pursue_goals(separator, best)
            self._explorer = self._explorer if found is None else None
            self._is_loose &= found is None
        else:
            self._explorer = self._explorer or self._new_explorer()
            found = self._explorer.step(best)
        if found is not None and (rank := self._model.rank(found)) < before:
            self._best = Ranked(rank, found)
        self._failures = 0 if self._best.rank < (*before[:-1], before[-1] - 1e-4) else self._failures + 1

    def _new_explorer(self) -> Explorer | Relay:
        best, tables = self._best.arrangement, self._model.depth_tables
        if tables is not None and (best.present & self._model.movable).any():
            return Relay(self._separator, tables)
        return Explorer(self._separator, best, loose=self._is_loose)

    def _follow_leader(self) -> None:
        """A search squeezes its own pile until that stalls, but measures it against the best of all."""
        leader, own = self._board.claim_lead(self._best), self._best
        is_outdone = leader.rank < own.rank if self._model.has_goals else leader.rank[:-1] < own.rank[:-1]
        if is_outdone or own.arrangement is self._board.refuted:
            self._explorer = None
        self._best = leader

    def _prove_leader(self) -> None:
        """If that fails, the spheres have missed something, and some of the parts at fault are moved."""
        leader, separator = self._board.take_leader("proof"), self._separator
        failure = None if leader is None else self._prover.prove(leader)
        if leader is None or failure is None:
            return
        self._board.refute(leader)
        self._follow_leader()
        separator.margin = min(separator.margin + _MARGIN_PER_FAILED_PROOF, _WIDEST_MARGIN)
        if separator.perturb:
            mended, self._explorer = self._salvage(leader.arrangement, failure.tangled), None
            if mended is None:
                mended, culprits = leader.arrangement.copy(), failure.culprits
                movable = culprits[self._model.movable[culprits]]
                separator.insert(mended, separator.random.permutation(movable)[::2])
            self._go_on_from(mended)

    def _salvage(self, arrangement: Arrangement, tangled: Integers) -> Arrangement | None:
        """Move only these bodies, and prove it at once. In a large pile, more moves would tangle others."""
        model, proven = self._model, self._board.proven
        assert proven is not None
        to_beat = model.score(proven.arrangement) - _WORTH_SALVAGING
        for _ in range(_SALVAGING_TRIES):
            if len(tangled) == 0 or model.score(arrangement) >= to_beat:
                break
            moved = arrangement.copy()
            self._separator.banish(moved, tangled)
            clear = release(self._separator, moved, to_beat)
            if clear is None or (failure := self._prover.prove(Ranked(model.rank(clear), clear))) is None:
                return clear
            arrangement, tangled = clear, failure.tangled
        return None

    def _go_on_from(self, trial: Arrangement) -> None:
        for growth in _MENDING_GROWTHS:
            outcome = self._separator.separate(self._model.stretched(trial, growth), _MENDING_PATIENCE)
            trial = outcome.arrangement
            if outcome.is_clear:
                self._best, self._is_loose = Ranked(self._model.rank(trial), trial), False
                self._board.claim_lead(self._best)
                return
