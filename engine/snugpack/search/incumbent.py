"""What a run's searches share: the best valid result, and the best arrangement to search on from."""

import threading
from dataclasses import replace
from typing import NamedTuple

from snugpack.model.goals import measure_goals
from snugpack.model.report import Fault
from snugpack.model.result import Result
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import Arrangement
from snugpack.rules.removable import with_stuck_parts
from snugpack.rules.validate import report_on
from snugpack.search.budget import Timer


class Ranked(NamedTuple):
    """The arrangement is never changed again."""

    rank: tuple[float, ...]
    arrangement: Arrangement


class Verdict(NamedTuple):
    accepted: bool
    faults: tuple[Fault, ...] = ()

    def __bool__(self) -> bool:
        return self.accepted


class Incumbent:
    def __init__(self, proxy: Proxy, clock: Timer) -> None:
        self._proxy, self._clock = proxy, clock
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
        return self._clock.seconds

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
        ranked = Ranked(self._proxy.rank(arrangement), arrangement)
        if self.proven is not None and ranked.rank >= self.proven.rank:
            return Verdict(True)
        began = self.seconds
        result = judged(self._proxy, arrangement, began)
        self.seconds_to_check = self.seconds - began
        if not result.report.valid:
            return Verdict(False, result.report.faults)
        with self._lock:
            if self.proven is None or ranked.rank < self.proven.rank:
                self.result, self.proven = result, ranked
        return Verdict(True)

    def conclude(self) -> None:
        """Have the last result say which of its parts are shut in or linked."""
        if (result := self.result) is not None:
            report = with_stuck_parts(result.report, result.layout, self._proxy.job)
            with self._lock:
                self.result = replace(result, report=report) if self.result is result else self.result


def judged(proxy: Proxy, arrangement: Arrangement, seconds: float) -> Result:
    """With the validator's report. Only one that is valid may be handed out."""
    layout = proxy.layout(arrangement)
    return Result(layout, report_on(proxy.job, layout), seconds, measure_goals(proxy.job, layout))
