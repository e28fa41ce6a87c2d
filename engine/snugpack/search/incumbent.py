"""What a run's searches share: the best valid result, and the best arrangement to search on from."""

import math
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Integers
from snugpack.model.goals.catalogue import measure_goals
from snugpack.model.job import Job
from snugpack.model.layout import Layout
from snugpack.model.report import Fault
from snugpack.model.result import Result
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import Arrangement
from snugpack.routing.router import routed_exactly
from snugpack.rules.validate import report_on
from snugpack.search.budget import Interrupted, Timer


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
        self.blockages: tuple[Fault, ...] = ()  # of the last arrangement that lacked some routes
        self.deadline = math.inf  # on the clock; routing that is not done by then is given up
        self.history: list[tuple[float, tuple[float, ...]]] = []  # when each result came, and its rank
        self._given: tuple[float, ...] | None = None  # the rank of a valid layout that the user brought
        self.notices: tuple[str, ...] = ()

    @property
    def seconds(self) -> float:
        return self._clock.seconds

    @property
    def best(self) -> Arrangement:
        return self.proven_with_result()[0].arrangement

    def keep_given(self, given: Ranked, result: Result) -> None:
        """No later result will be worse."""
        self._given = given.rank
        self.adopt(given, result)

    def enlist(self) -> None:
        with self._lock:
            self.searches += 1

    def notify(self, notice: str) -> None:
        with self._lock:
            self.notices += (notice,) * (notice not in self.notices)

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

        It may be worse by `allowance`, in score. If it has faults, it is tried without a part for each.
        """
        proxy, began = self._proxy, self.seconds

        def is_better(rank: tuple[float, ...]) -> bool:
            if self._given is not None and (*rank[:-1], rank[-1] - 1e-9) > self._given:
                return False
            return self.proven is None or (*rank[:-1], rank[-1] - allowance) < self.proven.rank

        if not is_better(proxy.rank(arrangement)):
            return Verdict(True)
        is_promised = proxy.chains.count_missing(arrangement) == 0
        arrangement, layout, blocked = _with_exact_routes(proxy, arrangement, self._check)
        if blocked:
            self.blockages = blocked
            return Verdict(self._submit_without(arrangement, blocked) and not is_promised, blocked)
        result, ranked = result_of(proxy.job, layout, began), Ranked(proxy.rank(arrangement), arrangement)
        self.seconds_to_check = self.seconds - began
        if not result.report.valid:
            self._submit_without(arrangement, result.report.faults)
            return Verdict(False, result.report.faults)
        with self._lock:
            if is_better(ranked.rank):
                self._take(ranked, result)
        return Verdict(True)

    def _submit_without(self, arrangement: Arrangement, faults: tuple[Fault, ...]) -> bool:
        rest, culprits = arrangement.copy(), least_wanted(self._proxy, faults)
        for body in culprits:
            self._proxy.take_out(rest, body)
        return bool(arrangement.present[culprits].any() and self.submit(rest))

    def _check(self) -> None:
        if self._clock.stopped or self.seconds > self.deadline:
            raise Interrupted

    def _take(self, proven: Ranked, result: Result | None) -> None:
        self.result, self.proven = result, proven
        self.history.append((self.seconds, proven.rank))

    def proven_with_result(self) -> tuple[Ranked, Result | None]:
        with self._lock:
            assert self.proven is not None
            return self.proven, self.result

    def adopt(self, proven: Ranked, result: Result | None) -> None:
        """Take over what `submit` has accepted in another of this run's processes, if it is better."""
        with self._lock:
            if self.proven is None or proven.rank < self.proven.rank:
                self._take(proven, result)


def least_wanted(proxy: Proxy, faults: tuple[Fault, ...]) -> Integers:
    """A movable body for each fault that names any."""
    chosen: set[int] = set()
    for fault in faults:
        bodies = [body for name in fault.names if proxy.movable[body := proxy.numbers[name]]]
        if bodies and chosen.isdisjoint(bodies):
            chosen.add(min(bodies, key=lambda body: (-proxy.priority_levels[body], proxy.volumes[body])))
    return np.array(sorted(chosen), dtype=np.int64)


def judged(
    proxy: Proxy, arrangement: Arrangement, seconds: float, check: Callable[[], None] = lambda: None
) -> tuple[Result, tuple[Fault, ...]]:
    """With the validator's report; and what blocks its routes. Only one that is valid may be handed out."""
    _, layout, blocked = _with_exact_routes(proxy, arrangement, check)
    return result_of(proxy.job, layout, seconds), blocked


def result_of(job: Job, layout: Layout, seconds: float) -> Result:
    return Result(layout, report_on(job, layout), seconds, measure_goals(job, layout))


def _with_exact_routes(
    proxy: Proxy, arrangement: Arrangement, check: Callable[[], None]
) -> tuple[Arrangement, Layout, tuple[Fault, ...]]:
    """Each fault is a blocked route. It names the route's ends, and what is in its way."""
    layout = proxy.layout(arrangement)
    if not proxy.chains.are_due(arrangement).any():
        return arrangement, layout, ()
    router = routed_exactly(proxy.job, layout, check)
    layout = router.layout()
    arrangement = arrangement._replace(
        size=layout.size / proxy.unit if any(proxy.free_sides) else arrangement.size
    ).copy()
    proxy.chains.thread(arrangement, {route.name: route.points for route in layout.routes})
    return arrangement, layout, tuple(map(router.blockage, router.blocked))
