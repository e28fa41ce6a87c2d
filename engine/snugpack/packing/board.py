"""What a run's searches share: the best valid result, and the best arrangement to search on from."""

import threading
from typing import NamedTuple

import numpy as np

from snugpack.geometry.check import check
from snugpack.packing.clock import Controls
from snugpack.packing.goals import measure_goals
from snugpack.packing.model import Model
from snugpack.packing.progress import Result
from snugpack.packing.scene import Arrangement
from snugpack.packing.turns import nearest_allowed


class Ranked(NamedTuple):
    """The arrangement is never changed again."""

    rank: tuple[float, ...]
    arrangement: Arrangement


class Verdict(NamedTuple):
    accepted: bool
    stuck: tuple[int, ...] = ()  # the bodies that do not come apart, if the job asks that they do

    def __bool__(self) -> bool:
        return self.accepted


class Board:
    def __init__(self, model: Model, controls: Controls) -> None:
        self._model, self._controls = model, controls
        self._lock = threading.Lock()
        self.result: Result | None = None
        self.proven: Ranked | None = None  # the arrangement behind `result`
        self.refuted: Arrangement | None = None
        self._leader: Ranked | None = None  # the best that any search has found, proven or not
        self._taken: dict[str, Ranked | None] = {}
        self.seconds_to_check = self.seconds_to_prove = 0.0  # the last time
        self.searches = 0
        self.notices: tuple[str, ...] = ()

    @property
    def seconds(self) -> float:
        return self._controls.seconds

    def enlist(self) -> None:
        with self._lock:
            self.searches += 1

    def notify(self, notice: str) -> None:
        with self._lock:
            self.notices += (notice,)

    def claim_lead(self, ranked: Ranked) -> Ranked:
        """Returns the leader, which is this one if it is the best."""
        with self._lock:
            if ranked.arrangement is not self.refuted and (
                self._leader is None or ranked.rank < self._leader.rank
            ):
                self._leader = ranked
            leader = self._leader or self.proven
        assert leader is not None
        return leader

    def take_leader(self, task: str) -> Ranked | None:
        """The leader, unless some search has taken it for this task before."""
        with self._lock:
            leader = self._leader or self.proven
            if self._taken.get(task) is leader:
                return None
            self._taken[task] = leader
            return leader

    def refute(self, ranked: Ranked) -> None:
        """For a leader that has failed its proof."""
        with self._lock:
            self.refuted = ranked.arrangement
            if self._leader is ranked:
                self._leader = None

    def submit(self, arrangement: Arrangement) -> Verdict:
        """The only way to become the result. One that is no better is accepted unseen, and forgotten."""
        ranked = Ranked(self._model.rank(arrangement), arrangement)
        if self.proven is not None and ranked.rank >= self.proven.rank:
            return Verdict(True)
        began = self.seconds
        result = verified(self._model, arrangement, began)
        stuck = self._stuck(result) if result is not None and self._model.job.removable else ()
        self.seconds_to_check = self.seconds - began
        if result is None or stuck:
            return Verdict(False, stuck)
        with self._lock:
            if self.proven is None or ranked.rank < self.proven.rank:
                self.result, self.proven = result, ranked
        return Verdict(True)

    def _stuck(self, result: Result) -> tuple[int, ...]:
        from snugpack.geometry.removal import removal_order

        groups = removal_order(result.layout, self._model.job.fixed).stuck
        return tuple(self._model.names.index(name) for group in groups for name in group)


def verified(model: Model, arrangement: Arrangement, seconds: float) -> Result | None:
    """The arrangement as a result, if it obeys the rotation rules and passes the exact check."""
    for body in np.flatnonzero(arrangement.present & model.movable):
        turn = arrangement.poses[body, :, :3]
        if not np.isfinite(arrangement.poses[body]).all():
            return None
        if np.abs(turn - nearest_allowed(turn, model.scene.bodies["rotation"][body])).max() > 1e-9:
            return None
    layout = model.layout(arrangement)
    report = check(layout)
    return Result(layout, report, seconds, measure_goals(model.job, layout)) if report.valid else None
