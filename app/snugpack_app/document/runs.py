"""Runs as the window sees them: what one is asked to do, and what is kept of it for plots and replay."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, TypeVar

from snugpack import InputError, Job, Layout, Result, Snapshot
from snugpack.frontend import has_fixed_size
from snugpack_app.document.part_edits import change_item, copy_names, remove_copies
from snugpack_app.document.progress import Score, score_of
from snugpack_app.document.state import State

_MOST_SAMPLES = 2_000
_MOST_FRAMES = 400
_MOST_POSES = 30_000  # in one run's frames, at about half a kilobyte each
_ENDINGS = ("finished", "stopped")
_Kept = TypeVar("_Kept")


@dataclass(frozen=True)
class Plan:
    """`outcome` gives the document's state for a layout that the run has found."""

    label: str
    job: Job
    outcome: Callable[[Layout], State]
    start: Layout | None = None
    container_index: int = 0
    filled_item: int | None = None  # the item whose count the run is to find


def plan_packing(state: State, *, from_layout: bool = False) -> Plan:
    return Plan(
        "Continue" if from_layout else "Run",
        state.job,
        lambda layout: State(state.job, state.settings, layout),
        start=state.layout if from_layout else None,
    )


def plan_filling(state: State, index: int) -> Plan:
    """Fill the container with one item. In the outcome, its quantity is the number that went in."""
    from snugpack import filling

    _require_fixed_size(state.job, "To count how many fit")
    job = filling(state.job, index)
    own = copy_names(job)[index]

    def outcome(layout: Layout) -> State:
        spare = set(own).intersection(layout.unplaced)
        if len(spare) == len(own):
            spare.remove(own[0])  # a part of which none fits stays in the list
        counted = remove_copies(State(job, state.settings, layout), spare)
        return change_item(counted, index, priority=state.job.items[index].priority)

    return Plan("How many fit", job, outcome, filled_item=index)


def plan_overflow(state: State) -> Plan | None:
    """Pack what is left over into one more container. None if nothing is left."""
    _require_fixed_size(state.job, "To use further containers")
    job = job_of_container(state, len(state.layouts))
    if job is None:
        return None

    def outcome(layout: Layout) -> State:
        return replace(state, overflow=(*state.overflow, layout)) if layout.placements else state

    return Plan(f"Container {len(state.layouts) + 1}", job, outcome, container_index=len(state.layouts))


def job_of_container(state: State, index: int) -> Job | None:
    """What the containers before `index` left over."""
    job: Job | None = state.job
    for layout in state.layouts[:index]:
        from snugpack import remainder

        job = job and remainder(job, layout)
    return job


def _require_fixed_size(job: Job, purpose: str) -> None:
    if not has_fixed_size(job.container):
        raise InputError(f"{purpose}, give the container all of its sizes.")


class Sample(NamedTuple):
    seconds: float
    loss: float | None
    perturbations: int
    score: Score | None  # of the best layout so far
    goals: Mapping[str, float]


class Frame(NamedTuple):
    seconds: float
    layout: Layout


class Thinned(Generic[_Kept]):
    """An even selection of at most `limit` values from a stream. Another thread may read `kept`."""

    def __init__(self, limit: int) -> None:
        self.kept: list[_Kept] = []
        self._limit, self._stride, self._seen = limit, 1, 0

    def offer(self, value: _Kept, *, always: bool = False) -> None:
        if always or self._seen % self._stride == 0:
            if len(self.kept) >= self._limit:
                self.kept, self._stride = self.kept[::2], self._stride * 2
            self.kept.append(value)
        self._seen += 1


class RunRecord:
    """Filled by the thread that runs the search, and read by the window."""

    def __init__(self, number: int, plan: Plan, method: str) -> None:
        self.number, self.plan = number, plan
        self.name = f"{number} · {method.upper()}"
        self.latest = Snapshot(phase="preparing", message="Starting")
        self.samples = Thinned[Sample](_MOST_SAMPLES)
        self.frames = Thinned[Frame](max(8, min(_MOST_FRAMES, _MOST_POSES // max(len(plan.job.copies), 1))))

    @property
    def best(self) -> Result | None:
        return self.latest.best

    @property
    def has_ended(self) -> bool:
        return self.latest.phase in _ENDINGS

    @property
    def early_end(self) -> str:
        """Why the run ended before its time, as a sentence, if it did."""
        reason = self.latest.message.partition("Finished: ")[2]
        return reason and f"{reason.capitalize()}."

    @property
    def count_text(self) -> str:
        """The answer of a run that fills the container."""
        part = self.plan.job.items[self.plan.filled_item or 0].part
        count = sum(each.part is part for each in self.best.layout.placements) if self.best else 0
        return f"{count:,} × {part.name} went in."

    def add(self, snapshot: Snapshot) -> None:
        ended, best = snapshot.phase in _ENDINGS, snapshot.best
        if ended or snapshot.phase == "searching":
            score, goals = (score_of(self.plan.job, best), best.goals) if best else (None, {})
            sample = Sample(snapshot.seconds, snapshot.loss, snapshot.perturbations, score, goals)
            self.samples.offer(sample, always=ended)
            if layout := (best.layout if ended and best else snapshot.current):
                self.frames.offer(Frame(snapshot.seconds, layout), always=ended)
        self.latest = snapshot
