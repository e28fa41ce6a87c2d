"""Runs for a container of a fixed size: as many copies as fit, and further containers for the rest."""

from collections.abc import Iterator
from dataclasses import replace

from snugpack.model.job import Job
from snugpack.model.layout import Layout
from snugpack.model.overflow import filling, remainder, split_faults, without_split_ties, without_surplus
from snugpack.model.result import Ending, Phase, Result, Snapshot
from snugpack.model.settings import Settings
from snugpack.runtime.run import Run
from snugpack.search.incumbent import result_of


class _ContainerRun(Run):
    """It expects parts to be left over, and so looks for reasons only if none went in."""

    def _wants_reasons(self, layout: Layout) -> bool:
        return _has_only_fixed(self._job, layout)


class FillingRun(_ContainerRun):
    """Counts the copies of one item that fit. Each result has the `job` with that quantity."""

    def __init__(
        self,
        job: Job,
        item_index: int,
        settings: Settings,
        start: Layout | None = None,
        *,
        cluster: str | None = None,
    ) -> None:
        super().__init__(filling(job, item_index), settings, start, cluster=cluster)
        self._index, self._priority = item_index, job.items[item_index].priority
        self._counted: tuple[Result, Result] | None = None  # the last result, with and without the surplus

    @property
    def result(self) -> Result | None:
        if (full := super().result) is None:
            return None
        if self._counted is None or self._counted[0] is not full:
            self._counted = full, without_surplus(self._job, self._index, self._priority, full)
        return self._counted[1]

    def _snapshot(self, phase: Phase) -> Snapshot:
        snapshot = super()._snapshot(phase)
        return replace(snapshot, current=best.layout, job=best.job) if (best := snapshot.best) else snapshot


class OverflowRun:
    """Like a `Run`, but what one container leaves goes into another like it. Each gets the whole time.

    The result is the first container's, with the others as its `overflow`. Parts that are tied stay together.
    """

    def __init__(
        self,
        job: Job,
        settings: Settings | None = None,
        start: Layout | None = None,
        *,
        cluster: str | None = None,
    ) -> None:
        self._job, self._settings, self._cluster = job, settings, cluster
        self._run, self._is_stopped = _ContainerRun(job, settings, start, cluster=cluster), False
        self.result: Result | None = None

    def stop(self) -> None:
        self._is_stopped = True
        self._run.stop()

    def pause(self) -> None:
        self._run.pause()

    def resume(self) -> None:
        self._run.resume()

    def __iter__(self) -> Iterator[Snapshot]:
        job, done, before = self._job, list[Result](), Snapshot(phase="preparing", message="")
        while True:
            seen, own = None, None
            for snapshot in self._run:
                if snapshot.best is not None and snapshot.best is not seen:
                    seen, own = snapshot.best, _tied_together(job, snapshot.best)
                    self.result = _joined(done, own)
                last = self._numbered(snapshot, before, job, len(done) + 1)
                if snapshot.phase not in ("finished", "stopped"):
                    yield last
            if own is None or _has_only_fixed(job, own.layout) or not own.layout.unplaced or self._is_stopped:
                break
            if faults := split_faults(job, own.layout, with_routes=True):  # what it is tied to is fixed
                last = replace(last, notices=(*last.notices, f"{faults[0]}."))
                break
            job, before = remainder(job, own.layout) or job, last
            done.append(own)
            self._run = _ContainerRun(job, self._settings, cluster=self._cluster)
            if self._is_stopped:
                self._run.stop()
        yield last

    def _numbered(self, snapshot: Snapshot, before: Snapshot, job: Job, number: int) -> Snapshot:
        return replace(
            snapshot,
            message=snapshot.message if number == 1 else f"Container {number}: {snapshot.message}",
            seconds=before.seconds + snapshot.seconds,
            iterations=before.iterations + snapshot.iterations,
            perturbations=before.perturbations + snapshot.perturbations,
            job=job,
            best=self.result,
            notices=tuple(dict.fromkeys((*before.notices, *snapshot.notices))),
        )


def _has_only_fixed(job: Job, layout: Layout) -> bool:
    return bool(layout.unplaced) and len(layout.placements) == len(job.fixed)


def _tied_together(job: Job, result: Result) -> Result:
    if (layout := without_split_ties(job, result.layout)) is not result.layout:
        result = replace(result_of(job, layout, result.seconds), ending=result.ending and Ending.NOT_FOUND)
    return replace(result, job=job)


def _joined(done: list[Result], latest: Result) -> Result:
    """A further container that holds nothing is left out, but its ending and its reasons count."""
    first, *further = [*done, latest] if latest.layout.placements or not done else done
    reasons = tuple(
        replace(each, names=_as_named_before(done, latest, each.names)) for each in latest.reasons
    )
    return replace(first, overflow=tuple(further), ending=latest.ending, reasons=reasons)


def _as_named_before(done: list[Result], latest: Result, names: tuple[str, ...]) -> tuple[str, ...]:
    if not done or latest.job is None:
        return names
    before = dict(zip(latest.job.copies, done[-1].layout.unplaced, strict=True))
    return tuple(before[name] for name in names)
