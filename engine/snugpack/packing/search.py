"""One search: it keeps trying to better its arrangement, and has the gains proven by the exact stage."""

import math
from contextlib import suppress

import numpy as np

from snugpack.arrays import Integers
from snugpack.packing.board import Board, Ranked, Verdict
from snugpack.packing.clock import Interrupted
from snugpack.packing.exact_stage import ExactStage
from snugpack.packing.filling import Filler
from snugpack.packing.model import T
from snugpack.packing.scene import Arrangement
from snugpack.packing.separation import HARMLESS_DEPTH, Separator
from snugpack.packing.squeezing import Squeezer

_PATIENCE = 20
_GOAL_STEPS = 50
_PROVING_SHARE = 0.06  # of the allowance
_FIRST_MEETING, _MEETING_INTERVAL = T("meet0", 0.4), T("meet", 0.15)  # likewise
_NEAR_LEADER = 0.004  # in score; the exact stage seldom makes up more
_WIDEST_MARGIN = 3 * HARMLESS_DEPTH
_FILLING_SHARE = 0.85  # after this, parts that are still out stay out, and the pile is lowered
_FAILURES_ENDING_GD = 6


class Search:
    def __init__(self, separator: Separator, board: Board, placeable: Integers) -> None:
        self.separator, self._board, self._placeable = separator, board, placeable
        self._model, self._clock, self._random = separator.model, separator.clock, separator.random
        board.enlist()
        assert board.proven is not None
        self._best = self._last_proven = board.proven
        self._next_proof, self._next_meeting = 0.0, _FIRST_MEETING
        self._squeezer, self._filler, self._failures = Squeezer(separator), Filler(separator), 0
        self._has_goals = bool(self._model.scene.links["weight"].any() or self._model.scene.rules.balance_weight)

    def run(self, start: Arrangement | None) -> None:
        """`start` may overlap."""
        with suppress(Interrupted):
            if start is not None:
                self._continue_from(start.copy())
            while not self._is_finished():
                self._attempt()
                if self._clock.now >= self._next_proof and self._best is self._board.leader:
                    self._prove()
                self._follow_leader()
        self._clock.deadline = math.inf if self._clock.counts_rounds else self._clock.allowance - self._board.seconds_to_check
        self._polish()

    def _is_finished(self) -> bool:
        model, best = self._model, self._best.arrangement
        is_solid = model.volumes.sum() >= best.size.prod() * (1 - 1e-9) and best.present.all()
        if is_solid and self._best is self._board.proven and not self._has_goals:
            return True
        return not self.separator.perturb and self._failures >= _FAILURES_ENDING_GD

    def _follow_leader(self) -> None:
        """Searches go their own ways for a while, and then all go on from the best."""
        leader = self._board.leader
        if self._clock.progress >= self._next_meeting and not self._clock.counts_rounds:
            self._next_meeting += _MEETING_INTERVAL
            if leader is not None and leader.rank < self._best.rank:
                self._best = leader
                self._squeezer.forget()

    def _attempt(self) -> None:
        self._clock.check()
        best = self._best.arrangement
        absent = self._placeable[~best.present[self._placeable]]
        if len(absent) and (self._clock.progress < _FILLING_SHARE or math.isinf(self._model.capacity)):
            found = self._filler.step(best, absent)
            self._squeezer.forget()
        elif self._has_goals and self.separator.perturb and self._random.random() < 0.7:
            found = self._pursue_goals(best)
            self._squeezer.forget()
        else:
            found = self._squeezer.step(best)
        before = self._best.rank
        if found is not None and (rank := self._model.rank(found)) < before:
            self._best = Ranked(rank, found)
        self._board.claim_lead(self._best)
        gained = self._best.rank < (*before[:-1], before[-1] - 1e-4)
        self._failures = 0 if gained else self._failures + 1

    def _continue_from(self, trial: Arrangement) -> None:
        for _ in range(10):
            outcome = self.separator.separate(trial, _PATIENCE)
            if outcome.is_clear:
                self._best = Ranked(self._model.rank(outcome.arrangement), outcome.arrangement)
                return
            trial = self._model.stretched(outcome.arrangement, 1.1)

    def _pursue_goals(self, best: Arrangement) -> Arrangement | None:
        """Move a part or two to where the goals want them, and let the others make room."""
        scene, trial = self._model.scene, self._model.stretched(best, 1 + 0.1 * self._random.random())
        pulled = scene.bodies["mass_share"] * scene.rules.balance_weight
        np.add.at(pulled, scene.links["bodies"], scene.links["weight"][:, None])
        pulled *= self._model.movable & trial.present
        if pulled.any():
            bodies = np.unique(self._random.choice(len(pulled), 2, p=pulled / pulled.sum()))
            self.separator.insert(trial, self._random.permutation(bodies), 10 ** self._random.uniform(0.5, 2.5))
            trial = self.separator.separate(trial, _PATIENCE // 3).arrangement.copy()
        self.separator.relax(trial, _GOAL_STEPS, firmness=10.0)
        return self._squeezer.release(trial, self._best.rank[-1])

    def _prove(self) -> None:
        """Turn the best arrangement into a result, or give it up."""
        if self._best is self._last_proven:
            return
        clock, began = self._clock, self._clock.now
        stage = ExactStage(self._model, self._best.arrangement, clock, threads=self._board.searches)
        exact = next(iter(stage), None)
        if T("log", 0): print("proof", exact is not None and exact.size[2] * self._model.unit, clock.now - began)
        if exact is None and T("dump", 0):
            import pickle; open(f"/tmp/lead/fail_{self._model.part_count}_{self._clock.rounds}.pk", "wb").write(pickle.dumps(self._best.arrangement))
        verdict = Verdict(False) if exact is None else self._board.submit(exact)
        if verdict:
            self._last_proven = self._best
        else:
            self._give_up_best(self._random.permutation(stage.culprits if exact is None else np.array(verdict.stuck, dtype=np.int64))[::2])
        cost = clock.now - began
        self._next_proof = clock.now + min(cost / _PROVING_SHARE, max(3 * cost, clock.now))
        if exact is not None and not clock.counts_rounds:
            clock.deadline = clock.allowance - min(0.3 * clock.allowance, max(3 * cost + 0.1, 0.02 * clock.allowance))

    def _give_up_best(self, culprits: Integers) -> None:
        """The spheres have missed something. Move the parts at fault, and search on from there."""
        failed = self._best.arrangement.copy()
        self._board.withdraw(self._best)
        self._best = self._last_proven
        self.separator.margin = min(self.separator.margin + HARMLESS_DEPTH / 3 * bool(len(culprits)), _WIDEST_MARGIN)
        if self.separator.perturb:
            self.separator.insert(failed, np.unique(culprits[self._model.movable[culprits]]))
        self._squeezer.start_from(failed)

    def _polish(self) -> None:
        """Spend what time is left on narrowing the gaps."""
        leader = self._board.leader
        if leader is not None and (*self._best.rank[:-1], self._best.rank[-1] - _NEAR_LEADER) > leader.rank:
            return
        for start in (self._best, self._board.proven):
            assert start is not None
            polished = None
            with suppress(Interrupted):
                for polished in ExactStage(self._model, start.arrangement, self._clock, threads=self._board.searches):  # noqa: B007
                    pass
            if T("log", 0): print("polish", polished is not None and polished.size[2] * self._model.unit, self._clock.now)
            if polished is not None and self._board.submit(polished):
                return
