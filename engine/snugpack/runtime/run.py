"""A run: a stream of snapshots that can be paused or stopped, and always keeps its best valid layout."""

import math
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial

import numpy as np

from snugpack.errors import InputError
from snugpack.model.job import Job
from snugpack.model.layout import Layout
from snugpack.model.result import Ending, Phase, Result, Snapshot
from snugpack.model.settings import Settings
from snugpack.overlap.backend import DEVICE_FAILURES
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.overlap.tables.builder import build_tables
from snugpack.proxy.build import build_proxy
from snugpack.rules.catalogue import refuse_conflicts
from snugpack.rules.removable import with_stuck_parts
from snugpack.rules.validate import validate
from snugpack.runtime import warm_up
from snugpack.runtime.assistant import Assistant, failure_notice
from snugpack.runtime.clock import Clock
from snugpack.runtime.cluster import Cluster
from snugpack.runtime.devices import BackendMaker, backend_makers
from snugpack.runtime.diagnosis import Diagnosis
from snugpack.runtime.kernel_groups import USUAL_GROUPS, groups_for
from snugpack.runtime.search_processes import SearchProcesses
from snugpack.search.bounds import reason_to_end
from snugpack.search.budget import Budget, Interrupted, deadline_of
from snugpack.search.failures import surviving
from snugpack.search.portfolio import PORTFOLIOS
from snugpack.search.search import Search, Setup
from snugpack.search.separator import LiveState, Separator
from snugpack.search.start import SearchStart, as_given, start_search
from snugpack.search.tidy import tidy
from snugpack.search.tuning import TIDY

_SNAPSHOT_INTERVAL = 0.1  # seconds
_STOP_GRACE = 0.4  # seconds; a search that is deep in a long step ends on its own after the run has
_STALE_SECONDS = 1.5
_EARLY = 0.6  # of the allowance; searches that end before this have given up
# A run is still gaining if, after this share of it, a part or this much score came.
_LATE, _FAST_GAIN = 0.75, 0.02
_EXPLAINING = "Looking for what would let the other parts in"
_LIVE_LAYOUT_SHARE = 0.05  # of the time, at most: making one holds Python's lock, long for a large pile
_COMPILING = "Compiling the packing kernels for this computer. This happens once and takes about a minute."
_COMPILING_MORE = "Compiling a few more kernels, which no earlier job has needed."


class Run:
    """Iterate it, once, to do the work. `start` is a layout to continue from; it may overlap.

    `cluster` is the address of a Dask scheduler, whose workers then search beside this computer.
    With `explain`, a run that leaves parts out then looks for the reasons.
    """

    def __init__(
        self,
        job: Job,
        settings: Settings | None = None,
        start: Layout | None = None,
        *,
        cluster: str | None = None,
        explain: bool = True,
    ) -> None:
        self._job, self._settings, self._start = job, settings or Settings(), start
        self._kernel_groups = groups_for(job, self._settings)
        self._cluster_address = cluster
        self._cluster: Cluster | None = None
        self._clock = Clock()
        self._preparing = "Loading the kernels", 0.0
        self._prepared: tuple[Setup, SearchStart] | None = None
        self._assistant: Assistant | None = None
        self._processes = SearchProcesses(self._settings, self._clock)
        self._separators: dict[int, Separator] = {}
        self._live: Layout | None = None
        self._live_until = 0.0
        self._explain = explain
        self._diagnosis: Diagnosis | None = None
        self._last: Result | None = None
        self._seconds: float | None = None  # of the search, once it has ended

    @property
    def result(self) -> Result | None:
        """The best valid layout so far. None until the parts are prepared."""
        return self._last or (None if self._prepared is None else self._prepared[1].incumbent.result)

    def stop(self) -> None:
        """Like `pause` and `resume`, this may be called from any thread or a signal handler."""
        self._clock.stopped = True

    def pause(self) -> None:
        self._clock.pause()

    def resume(self) -> None:
        self._clock.resume()

    def __iter__(self) -> Iterator[Snapshot]:
        if self._prepared is not None:
            raise RuntimeError(
                "A run can be iterated only once. Make a new one with start=run.result.layout."
            )
        makers = backend_makers(self._settings)
        if self._cluster_address is not None:
            self._cluster = Cluster(self._cluster_address, self._settings, self._clock)
        pool = ThreadPoolExecutor(len(makers) + 2, "snugpack")
        try:
            yield from self._compile()
            own_count = self._processes.start(len(makers))
            for _ in self._await([pool.submit(self._prepare, len(makers))]):
                yield Snapshot(phase="preparing", message=self._preparing[0], progress=self._preparing[1])
            if self._prepared is not None and len(self._prepared[1].placeable):
                yield self._snapshot("searching")
                work = [pool.submit(self._search, *numbered) for numbered in enumerate(makers[:own_count])]
                relays = [pool.submit(relay) for relay in self._processes.relays]
                if self._cluster is not None:
                    work += [pool.submit(self._cluster.search, *self._prepared)]
                if self._assistant is not None and self._assistant.wants_trial:
                    work += [pool.submit(self._assistant.join_if_it_pays)]
                for _ in self._await(work + relays if self._settings.iterations else work):
                    yield self._snapshot("paused" if self._clock.paused else "searching")
            self._close_remotes()
            if self._prepared is not None:
                yield from self._conclude(*self._prepared, pool)
            is_finished = self._last is not None and self._last.ending is not Ending.STOPPED
            yield self._snapshot("finished" if is_finished else "stopped")
        finally:
            self.stop()
            self._close_remotes()
            pool.shutdown(wait=False)

    def _close_remotes(self) -> None:
        self._processes.close()
        if self._cluster is not None:
            self._cluster.close()

    def _compile(self) -> Iterator[Snapshot]:
        if warm_up.needs_compiling(self._kernel_groups):
            message = _COMPILING if warm_up.needs_compiling(USUAL_GROUPS) else _COMPILING_MORE
            with closing(warm_up.compile_in_background(self._kernel_groups)) as compiling:
                for tick, _ in enumerate(compiling):
                    if self._clock.stopped:
                        return
                    yield Snapshot(phase="compiling", message=message, progress=tick / (tick + 100))

    def _conclude(self, setup: Setup, start: SearchStart, pool: ThreadPoolExecutor) -> Iterator[Snapshot]:
        incumbent, ending = start.incumbent, self._ending(setup, start)
        with surviving(incumbent.notify, "Squaring the parts up"):
            tidy(setup.proxy, incumbent, self._budget_for_tidying())
        assert incumbent.result is not None
        self._last, self._seconds = replace(incumbent.result, ending=ending), self._clock.seconds
        with surviving(incumbent.notify, "Looking for parts that are shut in"):
            self._last = replace(
                self._last, report=with_stuck_parts(self._last.report, self._last.layout, self._job)
            )
        if self._wants_reasons(self._last.layout):
            with surviving(incumbent.notify, "Looking for reasons"):
                self._diagnosis = Diagnosis(setup.proxy, start, self._clock, self._settings)
                for _ in self._await([pool.submit(self._diagnosis.work)]):
                    yield self._snapshot("explaining")
            self._last = replace(self._last, reasons=self._diagnosis.reasons if self._diagnosis else ())

    def _wants_reasons(self, layout: Layout) -> bool:
        return self._explain and bool(layout.unplaced)

    def _ending(self, setup: Setup, start: SearchStart) -> Ending:
        if self._clock.stopped:
            return Ending.STOPPED
        if proof := reason_to_end(setup.proxy, setup.placeable, start.incumbent.best):
            return proof if all(each.is_proven for each in start.misfits.values()) else Ending.NOT_FOUND
        if max((each.budget.progress for each in self._separators.values()), default=0.0) < _EARLY:
            return Ending.NOT_FOUND
        earlier = [rank for seconds, rank in start.incumbent.history if seconds < _LATE * self._clock.seconds]
        *missing, score = start.incumbent.history[-1][1]
        # While parts are missing, a lower pile is no news.
        latest = (*missing, math.inf if any(missing) else score + _FAST_GAIN)
        return Ending.STILL_GAINING if earlier and latest < earlier[-1] else Ending.OUT_OF_TIME

    def _budget_for_tidying(self) -> Budget:
        if self._settings.iterations and not self._clock.stopped:
            return Budget(Clock(), Settings(iterations=TIDY.rounds))
        seconds = 0.0 if self._clock.stopped else TIDY.time_share * self._clock.seconds
        return Budget(Clock(), Settings(time=max(seconds, TIDY.least_seconds)))

    def _await(self, work: list[Future[None]]) -> Iterator[None]:
        while wait(work, _SNAPSHOT_INTERVAL).not_done:
            if self._clock.stopped or any(job.done() and job.exception() for job in work):
                wait(work, _STOP_GRACE)
                break
            yield
        for job in work:
            if job.done():
                job.result()

    def _prepare(self, threads: int) -> None:
        def on_part(name: str, share: float) -> None:
            if self._clock.stopped:
                raise Interrupted
            self._preparing = f"Preparing {name}", share

        with suppress(Interrupted):
            on_part("the kernels", 0.0)
            warm_up.load_kernels(self._kernel_groups)
            self._refuse_conflicts()
            proxy = build_proxy(self._job, self._settings.spheres, on_part, threads)
            tables = None
            if "tables" in self._kernel_groups:
                on_pairs = partial(on_part, "the pairs of parts")
                seconds = math.inf if self._settings.iterations else self._settings.time
                tables = build_tables(proxy, seconds, on_pairs, threads)
            on_part("a first layout", 1.0)
            self._clock.restart()
            start = start_search(proxy, self._clock, self._settings, self._start)
            start.incumbent.deadline = deadline_of(self._settings)
            if not self._clock.stopped:  # the stack may have been cut short
                setup = Setup(proxy, start.placeable, tables, start.stock, start.may_end_early)
                self._assistant = Assistant(setup, start.incumbent, self._clock, self._settings)
                self._assistant.join_if_required()
                self._processes.hand_over(setup, start)
                self._prepared = setup, start

    def _refuse_conflicts(self) -> None:
        """A valid layout outweighs any argument that there is none."""
        try:
            refuse_conflicts(self._job)
        except InputError:
            given = self._start and as_given(self._job, self._start)
            if not given or given.unplaced or validate(self._job, given):
                raise

    def _search(self, number: int, make_backend: BackendMaker) -> None:
        assert self._prepared is not None
        notify = self._prepared[1].incumbent.notify
        with surviving(notify, "A search"):
            try:
                self._search_with(number, make_backend)
            except DEVICE_FAILURES as error:
                if make_backend is CpuBackend:
                    raise
                notify(failure_notice(error))
                self._search_with(number, CpuBackend)

    def _search_with(self, number: int, make_backend: BackendMaker) -> None:
        assert self._prepared is not None
        setup, (incumbent, _, start, *_) = self._prepared
        backend = make_backend(setup.proxy.scene)
        if backend is not None:
            random = np.random.default_rng([self._settings.seed, number])
            budget = Budget(self._clock, self._settings)
            search = Search(setup, incumbent, PORTFOLIOS[self._settings.method], backend, budget, random)
            search.separator.offers = self._assistant.offers if self._assistant else None
            self._separators[number] = search.separator
            search.run(start)

    def _snapshot(self, phase: Phase) -> Snapshot:
        if self._prepared is None:
            return Snapshot(phase=phase, message="Stopped before the first layout")
        incumbent = self._prepared[1].incumbent
        separators = [separator for _, separator in sorted(self._separators.copy().items())]
        best, latest = self.result, _live_state(separators)
        assert best is not None
        ended, seconds = phase in ("explaining", "finished", "stopped"), self._seconds or self._clock.seconds
        progress = min((separator.budget.progress for separator in separators), default=0.0)
        progress = self._diagnosis.budget.progress if self._diagnosis else progress
        devices = Counter(separator.backend.name for separator in separators)
        iterations = sum(separator.budget.rounds for separator in separators)
        perturbations = sum(separator.perturbations for separator in separators)
        for name, others in ((CpuBackend.name, self._processes), ("cluster", self._cluster)):
            if others is not None:
                devices += Counter({name: others.searches})
                iterations += others.iterations
                perturbations += others.perturbations
        device = " + ".join(name if count == 1 else f"{name} × {count}" for name, count in devices.items())
        return Snapshot(
            phase=phase,
            message=_message(phase, best.ending),
            progress=1.0 if phase == "finished" else progress,
            seconds=seconds,
            seconds_left=None
            if ended or self._settings.iterations
            else max(0.0, self._settings.time - seconds),
            iterations=iterations,
            perturbations=perturbations,
            loss=None if latest is None else latest.loss,
            current=best.layout if ended or latest is None else self._live_layout(latest),
            best=best,
            device=(device or "CPU") + (self._assistant.remark if self._assistant else ""),
            notices=incumbent.notices,
        )

    def _live_layout(self, latest: LiveState) -> Layout:
        assert self._prepared is not None
        if self._live is None or time.monotonic() >= self._live_until:
            began = time.thread_time()
            self._live = self._prepared[0].proxy.layout(latest.arrangement)
            self._live_until = time.monotonic() + (time.thread_time() - began) / _LIVE_LAYOUT_SHARE
        return self._live


def _message(phase: Phase, ending: Ending | None) -> str:
    if phase == "finished" and ending is not None and ending is not Ending.OUT_OF_TIME:
        return f"Finished: {ending.value}"
    return _EXPLAINING if phase == "explaining" else phase.capitalize()


def _live_state(separators: list[Separator]) -> LiveState | None:
    """Of the first search, so that the view follows one pile; of another during a long proof."""
    live_states = [separator.latest for separator in separators if separator.latest is not None]
    newest = max((live_state.moment for live_state in live_states), default=0.0)
    return next(
        (live_state for live_state in live_states if live_state.moment > newest - _STALE_SECONDS), None
    )


def pack(job: Job, settings: Settings | None = None, start: Layout | None = None) -> Result:
    """Run a job to its end, and return the best valid layout."""
    run = Run(job, settings, start)
    for _ in run:
        pass
    assert run.result is not None
    return run.result
