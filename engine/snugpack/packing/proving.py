"""When one search stops to turn its best arrangement into a result, and what comes of it."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Integers
from snugpack.packing.board import Board, Ranked
from snugpack.packing.clock import Clock, Interrupted
from snugpack.packing.exact_stage import ExactStage
from snugpack.packing.model import Model
from snugpack.packing.scene import Arrangement

# These are shares of the allowance.
_PROVING_SHARE = 0.06
_LEAST_FOR_POLISHING, _MOST_FOR_POLISHING = 0.015, 0.35
_PROOFS_PER_POLISHING = 3


class Failure(NamedTuple):
    """See the exact stage's properties of these names."""

    culprits: Integers
    tangled: Integers


class Prover:
    def __init__(self, model: Model, board: Board, clock: Clock) -> None:
        self._model, self._board, self._clock = model, board, clock
        self._next_proof = 0.0

    @property
    def is_due(self) -> bool:
        return self._clock.now >= self._next_proof

    def keep_time_for_polishing(self) -> None:
        """End the search early enough, going by what the last proof took."""
        seconds, allowance = (
            max(self._board.seconds_to_prove, self._board.seconds_to_check),
            self._clock.allowance,
        )
        share = (_PROOFS_PER_POLISHING * seconds + 0.1) / allowance
        self._clock.keep_seconds(allowance * min(max(share, _LEAST_FOR_POLISHING), _MOST_FOR_POLISHING))

    def prove(self, ranked: Ranked) -> Failure | None:
        """None if it leads to a valid layout; otherwise the bodies at fault, as far as they are known."""
        if ranked is self._board.proven:
            return None
        clock, began, began_seconds = self._clock, self._clock.now, self._board.seconds
        clock.keep_seconds(self._board.seconds_to_check)  # a proof under way is worth more than the polishing
        stage = self._stage(ranked.arrangement)
        exact = next(iter(stage), None)
        verdict = None if exact is None else self._board.submit(exact)
        cost = clock.now - began
        # Early on, the results that the user sees should keep up with the search.
        self._next_proof = clock.now + min(cost / _PROVING_SHARE, max(3 * cost, clock.now / 2))
        if verdict:
            self._board.seconds_to_prove = self._board.seconds - began_seconds
            return None
        if verdict is None:
            return Failure(stage.culprits, stage.tangled)
        return Failure(np.array(verdict.stuck, dtype=np.int64), np.zeros(0, dtype=np.int64))

    def polish(self, arrangement: Arrangement) -> None:
        """Spend what time is left on narrowing the gaps; failing that, those of the result."""
        board = self._board
        self._clock.keep_seconds(board.seconds_to_check)
        if self._clock.counts_rounds:
            self._clock.deadline = math.inf
        assert board.proven is not None
        if not self._narrow(arrangement) and board.proven.arrangement is not arrangement:
            self._narrow(board.proven.arrangement)

    def _narrow(self, start: Arrangement) -> bool:
        found: list[Arrangement] = []
        with suppress(Interrupted):
            found.extend(self._stage(start))
        return bool(found and self._board.submit(found[-1]))

    def _stage(self, arrangement: Arrangement) -> ExactStage:
        return ExactStage(self._model, arrangement, self._clock, threads=self._board.searches)
