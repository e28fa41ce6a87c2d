"""Why parts were left out: what stands in their way, and a change that was seen to let them in.

A part is put where it overlaps least, and the validator says what is wrong there. The rules then offer
looser jobs, and a short search tries each. What can be loosened by degrees is narrowed by bisection.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from snugpack.errors import InputError
from snugpack.model.job import HIGHEST_PRIORITY, Job, host_of, routed, with_item
from snugpack.model.layout import Layout
from snugpack.model.relations import Connection, Spacing
from snugpack.model.report import Fault
from snugpack.model.result import Reason, Remedy
from snugpack.model.settings import Settings
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.proxy.build import build_proxy
from snugpack.proxy.proxy import Proxy
from snugpack.rules.catalogue import RULES, refuse_conflicts
from snugpack.rules.rule import Relaxation
from snugpack.rules.validate import report_on, validate
from snugpack.search.budget import Budget, Interrupted, Timer
from snugpack.search.incumbent import judged
from snugpack.search.search import Setup
from snugpack.search.separator import Separator
from snugpack.search.start import SearchStart, as_given, placing_search, start_search

_TIME_SHARE, _LEAST_SECONDS = 0.2, 0.5  # of the run's allowance, and in addition to it
_TRIAL_SHARE, _FEWEST_ROUNDS = 0.1, 6  # of that, for one short search
_SHORTEST_TRIAL = 0.3  # seconds
_SHARE_FOR_CAUSES, _SHARE_FOR_OWN_RULES = 0.2, 0.25  # likewise, until which these are looked for
_PRECISION = 0.05  # of an amount
_MOST_FAULTS = 2  # in one cause
_LONGER_SEARCH = "as the job is, with a longer search"
_ROOM_LEFT = "Room is left, which a longer search may use"
_NO_PLACE = "No place was found before the search ended"


@dataclass(eq=False)
class _Case:
    """Copies that were left out, and are alike in all their rules; then what is mounted on them."""

    names: list[str]
    cause: str = _NO_PLACE
    faults: Sequence[Fault] = ()
    remedy: Remedy | None = None


class _Stopwatch:
    """The run's clock, from now on."""

    def __init__(self, clock: Timer) -> None:
        self._clock, self._zero = clock, clock.seconds
        self.wait_while_paused = clock.wait_while_paused

    @property
    def stopped(self) -> bool:
        return self._clock.stopped

    @property
    def seconds(self) -> float:
        return self._clock.seconds - self._zero


class Diagnosis:
    """`reasons` may be read at any time, also while `work` is under way."""

    def __init__(self, proxy: Proxy, start: SearchStart, clock: Timer, settings: Settings) -> None:
        self._proxy, self._clock, self._settings, self._misfits = proxy, clock, settings, start.misfits
        proven, result = start.incumbent.proven_with_result()
        assert result is not None
        self._best, self._layout, self._blockages = (
            proven.arrangement,
            result.layout,
            start.incumbent.blockages,
        )
        rounds = settings.iterations and math.ceil(_TIME_SHARE * settings.iterations)
        seconds = max(_TIME_SHARE * settings.time, _LEAST_SECONDS)
        self.budget = Budget(_Stopwatch(clock), replace(settings, time=seconds, iterations=rounds))
        self._cases = _cases_of(proxy.job, self._layout.unplaced)
        self._bisections: list[Iterator[None]] = []
        for case in self._cases:
            if misfit := self._misfits.get(proxy.numbers[case.names[0]]):
                case.cause = misfit.text.removesuffix(".")

    @property
    def reasons(self) -> tuple[Reason, ...]:
        """Copies that one remedy lets in together still have a reason each, if their causes differ."""
        alike: defaultdict[tuple[str, Remedy | None], list[str]] = defaultdict(list)
        for case in self._cases:
            alike[case.cause, case.remedy] += case.names
        return tuple(Reason(tuple(names), *key) for key, names in alike.items())

    def work(self) -> None:
        with suppress(Interrupted):
            self._find_causes()
            self._try_own_rules(_SHARE_FOR_OWN_RULES)
            if waiting := self._waiting():
                self._try(waiting, [each for each in self._relaxations(waiting[0]) if each.is_general])
            self._bisect(until=0.8 if self._waiting() else 1.0)
            for case in self._waiting():
                self._try([case], self._relaxations(case))
                self._try_in_place_of_others(case)
            self._bisect(until=1.0)

    def _waiting(self) -> list[_Case]:
        return [case for case in self._cases if case.remedy is None and case.cause != _ROOM_LEFT]

    def _find_causes(self) -> None:
        proxy, random = self._proxy, np.random.default_rng(self._settings.seed)
        endless = Budget(_Stopwatch(self._clock), Settings(time=1e9))
        separator = Separator(proxy, CpuBackend(proxy.scene), endless, random, perturb=True)
        for case in self._cases:
            self.budget.check()
            if self.budget.progress > _SHARE_FOR_CAUSES:
                return
            name = case.names[0]
            body = proxy.numbers[name]
            trial = proxy.resized(
                self._best, np.minimum(self._best.size + 4 * proxy.radii[body], proxy.max_size)
            )
            separator.insert(trial, np.array([body]))
            if not trial.present[body]:
                continue
            proxy.attach(trial)
            case.faults = report_on(proxy.job, replace(proxy.layout(trial), routes=()), only=name).faults
            blockages = [fault for fault in self._blockages if name in fault.names]
            if not case.faults and not blockages:
                result, blocked = judged(proxy, trial, 0.0, self.budget.check)
                blockages = list(blocked or result.report.faults)
                if not blockages and len(case.names) == 1:
                    case.cause = _ROOM_LEFT
            if body not in self._misfits and (faults := blockages or case.faults):
                worst = sorted(faults, key=lambda fault: -fault.amount)[:_MOST_FAULTS]
                case.cause = ("" if blockages else "Where it fits best: ") + "; ".join(
                    fault.message for fault in worst
                )
            case.faults = [*blockages, *case.faults]

    def _relaxations(self, case: _Case, *, only_broken: bool = False) -> list[Relaxation]:
        """Those of the rules that it breaks come first, and then those that go by degrees."""
        broken, job = {fault.rule for fault in case.faults}, self._proxy.job
        offers = [
            (rule.name, each) for rule in RULES for each in rule.relaxations(job, case.names[0], case.faults)
        ]
        offers.sort(key=lambda offer: (offer[1].is_last_resort, offer[0] not in broken, not offer[1].most))
        return [each for rule, each in offers if rule in broken or not only_broken]

    def _try_own_rules(self, until: float) -> None:
        """Those that a part breaks; and for one that is too large by itself, all."""
        for case in self._waiting():
            is_misfit = self._proxy.numbers[case.names[0]] in self._misfits
            for each in self._relaxations(case, only_broken=not is_misfit):
                if not (each.is_general or each.is_last_resort) and self.budget.progress < until:
                    self._try([case], [each])

    def _try(self, cases: Sequence[_Case], relaxations: Sequence[Relaxation]) -> None:
        for relaxation in relaxations:
            if cases[0].remedy is None and self._lets_in(cases, *relaxation.at(relaxation.most)):
                self._bisections.append(self._bisection(cases, relaxation))

    def _try_in_place_of_others(self, case: _Case) -> None:
        job, item = self._proxy.job, self._proxy.job.copies[case.names[0]]
        named = dict.fromkeys(name for fault in case.faults for name in fault.names)
        others = [name for name in named if name not in job.fixed and job.copies[name] is not item]
        if case.remedy is None and others:
            priority = min(max(job.copies[name].priority for name in others) + 1, HIGHEST_PRIORITY)
            raised = with_item(job, case.names[0], priority=priority)
            self._lets_in([case], f"in place of {', '.join(others)}", raised, others)

    def _bisection(self, cases: Sequence[_Case], relaxation: Relaxation) -> Iterator[None]:
        """A fault's amount is often just what is missing, so that is tried first."""
        low, high = 0.0, relaxation.most
        guess = max((fault.amount for case in cases for fault in case.faults), default=0.0)
        while True:
            halfway = max(high / 4, (low + high) / 2) if low else high / 4
            amount = _rounded_up(guess if low < guess < high else halfway)
            if not low < amount < high:
                return
            is_guess = guess > 0
            if self._lets_in(cases, *relaxation.at(amount)):
                high, guess = amount, 0.9 * amount * is_guess
            else:
                low, guess = amount, 2 * amount * is_guess
            if high - low <= _PRECISION * high:
                return
            yield

    def _bisect(self, until: float) -> None:
        while self._bisections and self.budget.progress < until:
            with suppress(StopIteration):
                next(bisection := self._bisections.pop(0))
                self._bisections.append(bisection)

    def _lets_in(self, cases: Sequence[_Case], text: str, job: Job, leaving: Sequence[str] = ()) -> bool:
        """If so, that becomes their remedy."""
        self.budget.tick()
        staying = tuple(each for each in self._layout.placements if each.name not in leaving)
        wanted = {*(each.name for each in staying), *(name for case in cases for name in case.names)}
        layout = None
        with suppress(InputError, Interrupted):
            layout = self._short_search(job, replace(self._layout, placements=staying), wanted)
        if layout is None or wanted.intersection(layout.unplaced):
            return False
        if not leaving and not validate(self._proxy.job, unchanged := as_given(self._proxy.job, layout)):
            text, job, layout = _LONGER_SEARCH, self._proxy.job, unchanged
        remedy = Remedy(text, job, layout)
        for case in cases:
            case.remedy = remedy
        return True

    def _short_search(self, job: Job, layout: Layout, wanted: set[str]) -> Layout | None:
        refuse_conflicts(job)
        proxy = build_proxy(job, self._settings.spheres, lambda *_: self.budget.check(), known=self._proxy)
        clock, length = _Stopwatch(self._clock), _TRIAL_SHARE * self.budget.allowance
        if self.budget.counts_rounds:
            settings = replace(self._settings, iterations=max(_FEWEST_ROUNDS, int(length)))
        else:
            settings = replace(
                self._settings,
                time=max(min(max(length, _SHORTEST_TRIAL), self.budget.allowance - self.budget.now), 1e-3),
            )
        start = start_search(proxy, clock, settings, layout, wanted)
        if len(start.placeable) + len(job.fixed) < len(wanted):
            return None
        budget = Budget(_Stopwatch(self._clock), settings)
        left = self.budget.allowance - self.budget.now
        start.incumbent.deadline = math.inf if budget.counts_rounds else clock.seconds + left
        search = placing_search(
            Setup(proxy, start.placeable, stock=start.stock), start.incumbent, budget, settings.seed
        )
        search.run_for_all(overtime=max(0.0, left - budget.allowance))
        self.budget.rounds += budget.rounds
        return start.incumbent.result.layout if start.incumbent.result else None


def _cases_of(job: Job, unplaced: Sequence[str]) -> list[_Case]:
    pairs: list[Spacing | Connection] = [*job.spacings, *routed(job)]
    related = {name for each in pairs for name in (each.first, each.second)}
    hosts: Mapping[str, str | None] = {name: host_of(job.copies[name]) for name in unplaced}
    groups: defaultdict[object, list[str]] = defaultdict(list)
    for name in sorted(unplaced, key=lambda name: hosts[name] in hosts):
        lowest = name
        while (host := hosts[lowest]) in hosts:
            lowest = str(host)
        groups[lowest if lowest in related else id(job.copies[lowest])].append(name)
    return [_Case(names) for names in groups.values()]


def _rounded_up(length: float) -> float:
    """To two digits, and to a tenth of a millimetre at least."""
    step = max(10.0 ** (math.floor(math.log10(max(length, 0.1))) - 1), 0.1)
    return round(math.ceil(length / step - 1e-4) * step, 1)
