"""Runs as the window sees them: what one is asked to do, and what is kept of it for plots and replay."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from snugpack import InputError, Job, Layout, Result, Settings, Snapshot
from snugpack.frontend import has_fixed_size, without_split_ties
from snugpack_app.document.progress import Score, score_of
from snugpack_app.document.state import State

if TYPE_CHECKING:
    from snugpack import OverflowRun, Run

_MOST_SAMPLES = 2_000
_MOST_FRAMES = 400
_MOST_POSES = 30_000  # in one run's frames, at about half a kilobyte each
_ENDINGS = ("finished", "stopped")
_Kept = TypeVar("_Kept")


@dataclass(frozen=True)
class Plan:
    """`outcome` gives the document's state for a result of the run."""

    label: str
    job: Job
    outcome: Callable[[Result], State]
    start: Layout | None = None
    container_index: int = 0  # of the first that it packs; beyond 0, it goes on into further ones
    filled_item: int | None = None  # the item whose count the run is to find

    def run(self, settings: Settings) -> "Run | OverflowRun":
        from snugpack import OverflowRun, Run  # too slow to load before the window shows
        from snugpack.frontend import FillingRun

        if self.filled_item is not None:
            return FillingRun(self.job, self.filled_item, settings)
        return (OverflowRun if self.container_index else Run)(self.job, settings, self.start)


def plan_packing(state: State, *, from_layout: bool = False) -> Plan:
    return Plan(
        "Continue" if from_layout else "Run",
        state.job,
        lambda result: State(state.job, state.settings, result.layout, reasons=result.reasons),
        start=state.layout if from_layout else None,
    )


def plan_filling(state: State, index: int) -> Plan:
    """Fill the container with one item. In the outcome, its quantity is the number that went in."""
    _require_fixed_size(state.job, "To count how many fit")
    return Plan(
        "How many fit",
        state.job,
        lambda result: State(result.job or state.job, state.settings, result.layout, reasons=result.reasons),
        filled_item=index,
    )


def plan_overflow(state: State) -> Plan | None:
    """What is left over, and all that is tied to it, into further containers. None if nothing is left."""
    from snugpack import remainder

    _require_fixed_size(state.job, "To use further containers")
    if not state.containers:
        return None
    own_job, last = state.containers[-1]
    layouts = *state.layouts[:-1], without_split_ties(own_job, last)
    if (job := remainder(own_job, layouts[-1])) is None:
        return None

    def outcome(result: Result) -> State:
        further = [each.layout for each in (result, *result.overflow) if each.layout.placements]
        return State(state.job, state.settings, layouts[0], (*layouts[1:], *further)) if further else state

    return Plan("Further containers", job, outcome, container_index=len(layouts))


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
        """The proof by which the run has ended, as a sentence, if there is one."""
        ending = self.best and self.best.ending
        return f"{ending.value.capitalize()}." if ending and ending.is_proven else ""

    @property
    def count_text(self) -> str:
        """The answer of a run that fills the container."""
        part = self.plan.job.items[self.plan.filled_item or 0].part
        count = sum(each.part is part for each in self.best.layout.placements) if self.best else 0
        return f"{count:,} × {part.name} went in."

    def add(self, snapshot: Snapshot) -> None:
        ended, best = snapshot.phase in _ENDINGS, snapshot.best
        if ended or snapshot.phase == "searching":
            score, goals = (score_of(best.job or self.plan.job, best), best.goals) if best else (None, {})
            sample = Sample(snapshot.seconds, snapshot.loss, snapshot.perturbations, score, goals)
            self.samples.offer(sample, always=ended)
            layout = best.layout if ended and best else snapshot.current
            if layout and (snapshot.job is self.plan.job or not self.plan.container_index):
                self.frames.offer(Frame(snapshot.seconds, layout), always=ended)
        self.latest = snapshot
