"""A run: a stream of snapshots that can be paused or stopped, and always keeps its best valid layout."""

import math
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing, suppress
from functools import partial

import numpy as np

from snugpack.geometry.layout import Layout
from snugpack.packing import warm_up
from snugpack.packing.clock import Clock, Controls, Interrupted
from snugpack.packing.cluster import Cluster
from snugpack.packing.cpu.backend import CpuBackend
from snugpack.packing.devices import BackendMaker, backend_makers
from snugpack.packing.job import Job
from snugpack.packing.lookup.tables import build_tables, suits_tables
from snugpack.packing.model import Model
from snugpack.packing.opening import Opening, build_model, open_search
from snugpack.packing.progress import Phase, Result, Snapshot
from snugpack.packing.search import Search
from snugpack.packing.separation import Glimpse, Separator
from snugpack.packing.settings import Settings

_SNAPSHOT_INTERVAL = 0.1  # seconds
_STOP_GRACE = 0.4  # seconds; a search that is deep in a long step ends on its own after the run has
_STALE_SECONDS = 1.5
_COMPILING = "Compiling the packing kernels for this computer. This happens once and takes under a minute."


class Run:
    """Iterate it, once, to do the work. `start` is a layout to continue from; it may overlap.

    `cluster` is the address of a Dask scheduler, whose workers then search beside this computer.
    """

    def __init__(
        self,
        job: Job,
        settings: Settings | None = None,
        start: Layout | None = None,
        *,
        cluster: str | None = None,
    ) -> None:
        self._job, self._settings, self._start = job, settings or Settings(), start
        self._uses_tables = self._settings.method == "spgd" and suits_tables(job)
        self._cluster_address = cluster
        self._cluster: Cluster | None = None
        self._controls = Controls()
        self._preparing = "Loading the kernels", 0.0
        self._prepared: tuple[Model, Opening] | None = None
        self._separators: dict[int, Separator] = {}

    @property
    def result(self) -> Result | None:
        """The best valid layout so far. None until the parts are prepared."""
        return None if self._prepared is None else self._prepared[1].board.result

    def stop(self) -> None:
        """Like `pause` and `resume`, this may be called from any thread or a signal handler."""
        self._controls.stopped = True

    def pause(self) -> None:
        self._controls.pause()

    def resume(self) -> None:
        self._controls.resume()

    def __iter__(self) -> Iterator[Snapshot]:
        if self._prepared is not None:
            raise RuntimeError(
                "A run can be iterated only once. Make a new one with start=run.result.layout."
            )
        makers = backend_makers(self._settings)
        if self._cluster_address is not None:
            self._cluster = Cluster(self._cluster_address)
        pool = ThreadPoolExecutor(len(makers) + 1, "snugpack")
        try:
            yield from self._compile()
            for _ in self._await([pool.submit(self._prepare, len(makers))]):
                yield Snapshot(phase="preparing", message=self._preparing[0], progress=self._preparing[1])
            if self._prepared is not None and len(self._prepared[1].placeable):
                yield self._snapshot("searching")
                work = [pool.submit(self._search, *numbered) for numbered in enumerate(makers)]
                if self._cluster is not None:
                    work += [
                        pool.submit(self._cluster.search, *self._prepared, self._controls, self._settings)
                    ]
                for _ in self._await(work):
                    yield self._snapshot("paused" if self._controls.paused else "searching")
            yield self._snapshot("stopped" if self._controls.stopped else "finished")
        finally:
            self.stop()
            pool.shutdown(wait=False)
            if self._cluster is not None:
                self._cluster.close()

    def _compile(self) -> Iterator[Snapshot]:
        if warm_up.needs_compiling(lookup=self._uses_tables):
            with closing(warm_up.compile_in_background(lookup=self._uses_tables)) as compiling:
                for tick, _ in enumerate(compiling):
                    if self._controls.stopped:
                        return
                    yield Snapshot(phase="compiling", message=_COMPILING, progress=tick / (tick + 100))

    def _await(self, work: list[Future[None]]) -> Iterator[None]:
        while wait(work, _SNAPSHOT_INTERVAL).not_done:
            if self._controls.stopped or any(job.done() and job.exception() for job in work):
                wait(work, _STOP_GRACE)
                break
            yield
        for job in work:
            if job.done():
                job.result()

    def _prepare(self, threads: int) -> None:
        def on_part(name: str, share: float) -> None:
            if self._controls.stopped:
                raise Interrupted
            self._preparing = f"Preparing {name}", share

        with suppress(Interrupted):
            on_part("the kernels", 0.0)
            warm_up.load_kernels(lookup=self._uses_tables)
            model = build_model(self._job, self._settings.spheres, on_part)
            if self._uses_tables:
                on_pairs = partial(on_part, "the pairs of parts")
                seconds = math.inf if self._settings.iterations else self._settings.time
                model.depth_tables = build_tables(model, seconds, on_pairs, threads)
            on_part("a first layout", 1.0)
            self._controls.restart()
            opening = open_search(model, self._controls, self._start)
            if not self._controls.stopped:  # the stack may have been cut short
                self._prepared = model, opening

    def _search(self, number: int, make_backend: BackendMaker) -> None:
        assert self._prepared is not None
        try:
            self._search_with(number, make_backend)
        except (RuntimeError, MemoryError, OSError) as error:  # how torch reports a failing device
            if make_backend is CpuBackend:
                raise
            cause = str(error).partition("\n")[0] or type(error).__name__
            self._prepared[1].board.notify(f"The GPU search failed ({cause}). The run goes on with the CPU.")
            if number == 0:
                self._search_with(number, CpuBackend)
            else:
                self._separators.pop(number, None)

    def _search_with(self, number: int, make_backend: BackendMaker) -> None:
        assert self._prepared is not None
        model, (board, placeable, start) = self._prepared
        backend = make_backend(model.scene)
        if backend is not None:
            random = np.random.default_rng([self._settings.seed, number])
            clock = Clock(self._controls, self._settings)
            separator = Separator(model, backend, clock, random, perturb=self._settings.method == "spgd")
            self._separators[number] = separator
            Search(separator, board, placeable).run(start)

    def _snapshot(self, phase: Phase) -> Snapshot:
        if self._prepared is None:
            return Snapshot(phase=phase, message="Stopped before the first layout")
        model, board = self._prepared[0], self._prepared[1].board
        separators = [separator for _, separator in sorted(self._separators.copy().items())]
        best, latest = board.result, _glimpse(separators)
        assert best is not None
        ended, seconds = phase in ("finished", "stopped"), self._controls.seconds
        progress = min((separator.clock.progress for separator in separators), default=0.0)
        devices = Counter(separator.backend.name for separator in separators)
        iterations = sum(separator.clock.rounds for separator in separators)
        perturbations = sum(separator.perturbations for separator in separators)
        if (cluster := self._cluster) is not None:
            devices += Counter(cluster=cluster.searches)
            iterations, perturbations = iterations + cluster.iterations, perturbations + cluster.perturbations
        return Snapshot(
            phase=phase,
            message=phase.capitalize(),
            progress=1.0 if phase == "finished" else progress,
            seconds=seconds,
            seconds_left=None
            if ended or self._settings.iterations
            else max(0.0, self._settings.time - seconds),
            iterations=iterations,
            perturbations=perturbations,
            loss=None if latest is None else latest.loss,
            current=best.layout if ended or latest is None else model.layout(latest.arrangement),
            best=best,
            device=" + ".join(name if count == 1 else f"{name} × {count}" for name, count in devices.items())
            or "CPU",
            notices=board.notices,
        )


def _glimpse(separators: list[Separator]) -> Glimpse | None:
    """Of the first search, so that the view follows one pile; of another during a long proof."""
    glimpses = [separator.latest for separator in separators if separator.latest is not None]
    newest = max((glimpse.moment for glimpse in glimpses), default=0.0)
    return next((glimpse for glimpse in glimpses if glimpse.moment > newest - _STALE_SECONDS), None)


def pack(job: Job, settings: Settings | None = None, start: Layout | None = None) -> Result:
    """Run a job to its end, and return the best valid layout."""
    run = Run(job, settings, start)
    for _ in run:
        pass
    assert run.result is not None
    return run.result
