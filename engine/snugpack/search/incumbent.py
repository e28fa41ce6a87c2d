"""What a run's searches share: the best valid result, and the best arrangement to search on from."""

import threading
from dataclasses import replace
from typing import NamedTuple

from snugpack.model.goals.catalogue import measure_goals
from snugpack.model.layout import Layout
from snugpack.model.report import Fault
from snugpack.model.result import Result
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import Arrangement
from snugpack.routing.router import routed_exactly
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
        self._blockages: list[str] = []  # why routes were missing from the last arrangement that lacked some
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

    def submit(self, arrangement: Arrangement, allowance: float = 0.0) -> Verdict:
        """The only way to become the result. One that is no better is accepted unseen, and forgotten.

        It may be worse by `allowance`, in score. If routes are blocked, it is tried without their parts.
        """
        proxy, began = self._proxy, self.seconds

        def is_better(rank: tuple[float, ...]) -> bool:
            return self.proven is None or (*rank[:-1], rank[-1] - allowance) < self.proven.rank

        if not is_better(proxy.rank(arrangement)):
            return Verdict(True)
        is_promised = proxy.chains.count_missing(arrangement) == 0
        arrangement, layout, blocked = _with_exact_routes(proxy, arrangement)
        if blocked:
            self._blockages, rest = [fault.message for fault in blocked], arrangement.copy()
            for fault in blocked:
                ends = [body for name in fault.names if proxy.movable[body := proxy.numbers[name]]]
                if ends:
                    proxy.take_out(
                        rest, min(ends, key=lambda body: (-proxy.priority_levels[body], proxy.volumes[body]))
                    )
            has_shed = (rest.present != arrangement.present)[: proxy.part_count].any()
            return Verdict(bool(has_shed and self.submit(rest) and not is_promised), blocked)
        result, ranked = _result_of(proxy, layout, began), Ranked(proxy.rank(arrangement), arrangement)
        self.seconds_to_check = self.seconds - began
        if not result.report.valid:
            return Verdict(False, result.report.faults)
        with self._lock:
            if is_better(ranked.rank):
                self.result, self.proven = result, ranked
        return Verdict(True)

    def proven_with_result(self) -> tuple[Ranked, Result | None]:
        with self._lock:
            assert self.proven is not None
            return self.proven, self.result

    def adopt(self, proven: Ranked, result: Result | None) -> None:
        """Take over what `submit` has accepted in another of this run's processes, if it is better."""
        with self._lock:
            if self.proven is None or proven.rank < self.proven.rank:
                self.result, self.proven = result, proven

    def conclude(self) -> None:
        """Have the last result say which of its parts are shut in or linked, and which routes are blocked."""
        if (result := self.result) is not None:
            for blockage in self._blockages if result.layout.unplaced else ():
                self.notify(f"{blockage}. Its parts cannot both be placed.")
            report = with_stuck_parts(result.report, result.layout, self._proxy.job)
            with self._lock:
                self.result = replace(result, report=report) if self.result is result else self.result


def judged(proxy: Proxy, arrangement: Arrangement, seconds: float) -> Result:
    """With the validator's report. Only one that is valid may be handed out."""
    return _result_of(proxy, _with_exact_routes(proxy, arrangement)[1], seconds)


def _result_of(proxy: Proxy, layout: Layout, seconds: float) -> Result:
    return Result(layout, report_on(proxy.job, layout), seconds, measure_goals(proxy.job, layout))


def _with_exact_routes(
    proxy: Proxy, arrangement: Arrangement
) -> tuple[Arrangement, Layout, tuple[Fault, ...]]:
    """Each fault is a blocked route. It names the route's ends, and what is in its way."""
    layout = proxy.layout(arrangement)
    if not proxy.chains.are_due(arrangement).any():
        return arrangement, layout, ()
    router = routed_exactly(proxy.job, layout)
    layout = router.layout()
    arrangement = arrangement._replace(
        size=layout.size / proxy.unit if any(proxy.free_sides) else arrangement.size
    ).copy()
    proxy.chains.thread(arrangement, {route.name: route.points for route in layout.routes})
    return arrangement, layout, tuple(map(router.blockage, router.blocked))
