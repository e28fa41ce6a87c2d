"""Starting, pausing and stopping runs. The document holds a packing run's best layout as it goes."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from snugpack import Box, Ending, InputError, Result
from snugpack.frontend import warnings_of
from snugpack_app.document.runs import Plan, RunRecord, plan_filling, plan_overflow, plan_packing
from snugpack_app.document.state import State
from snugpack_app.window.packing_tab.kernels import KernelLoader
from snugpack_app.window.packing_tab.pacer import Pacer
from snugpack_app.window.packing_tab.search_thread import SearchThread
from snugpack_app.window.packing_tab.workbench import Preview, Workbench
from snugpack_app.window.text import counted, first_lines

MOST_RECORDS = 12
_LIVE_CAPTION = "Searching: parts overlap here. The figures below are of the best valid layout."
_STILL_GAINING = "The search was still gaining when its time was up: Continue goes on from here."
_NO_HOUSING = (
    "No housing is set, so the free parts may end up outside the product. See Pack ▸ Set up the assembly."
)


class RunControl(QObject):
    changed = Signal()  # started, paused, resumed or ended
    progressed = Signal()  # paced
    explained = Signal()  # a run has ended with reasons, which the document now holds
    counted = Signal(object)  # the record of a run that has found how many fit; the document is unchanged

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.records: list[RunRecord] = []
        self.paused = False
        self.show_search = True  # rather than the best layout so far
        self.kernels = KernelLoader(self)
        self._bench = bench
        self._thread: SearchThread | None = None
        self._count = 0
        self._expected: State | None = None  # any other state is the user's doing
        self._adopted: Result | None = None
        self._has_step = False  # whether this run is in the undo history yet
        self._notices: tuple[str, ...] = ()
        self.pacer = Pacer(self, self._draw)
        bench.changed.connect(self._on_document_changed)
        bench.replaced.connect(self._forget_runs)
        bench.save_requested.connect(self.pause)

    @property
    def active(self) -> RunRecord | None:
        return self._thread.record if self._thread else None

    def run(self) -> None:
        self._start(plan_packing)

    def carry_on(self) -> None:
        """Resume a paused run, or start one from the layout as it is now."""
        if self._thread:
            self._thread.search.resume()
            self._set_paused(False)
        else:
            self._start(lambda state: plan_packing(state, from_layout=True))

    def fill(self, item_index: int) -> None:
        self._start(lambda state: plan_filling(state, item_index))

    def overflow(self) -> None:
        self._start(plan_overflow)

    def pause(self) -> None:
        if self._thread:
            self._thread.search.pause()
            self._adopt(self._thread.record)
            self._set_paused(True)

    def stop(self) -> None:
        if self._thread:
            self._thread.stop()

    def restore(self, record: RunRecord, label: str = "") -> None:
        """Bring back an earlier run's job, settings and best layout."""
        if best := record.best:
            self._bench.edit(label or f"Restore run {record.name}", lambda _: record.plan.outcome(best))

    def shutdown(self) -> None:
        self._abandon()
        for thread in self.findChildren(SearchThread):
            thread.wait()
        self.kernels.close()

    def _start(self, make_plan: Callable[[State], Plan | None]) -> None:
        self._abandon()
        state = self._bench.state
        try:
            plan = make_plan(state)
            if plan is None:
                return
            record = RunRecord(self._count + 1, plan, state.settings.method)
            self._thread = SearchThread(self, record, state.settings, self.kernels.idle)
        except InputError as error:
            self._bench.complain(error)
            return
        self._count += 1
        self.records = [*self.records, record][-MOST_RECORDS:]
        self._expected, self._adopted, self._notices = state, None, ()
        self._has_step = False
        is_unhoused = state.job.assembly and state.job.fixed and state.job.container == Box()
        self._bench.tell(_NO_HOUSING if is_unhoused else "")
        self._thread.finished.connect(self._on_finished)
        self._thread.start()
        self._set_paused(False)

    def _set_paused(self, paused: bool) -> None:
        self.paused = paused
        moving = self._thread is not None and not paused
        if moving:
            self.pacer.start()
        else:
            self.pacer.stop()
        self._bench.set_preview(_count_preview(self.active))
        self._bench.set_locked(moving)
        self.changed.emit()

    def _draw(self) -> None:
        if record := self.active:
            self._adopt(record)
            layout = record.latest.current if self.show_search else None
            plan = record.plan
            preview = (
                Preview(record.latest.job or plan.job, layout, _LIVE_CAPTION)
                if layout and plan.filled_item is None
                else _count_preview(record)
            )
            self._bench.set_preview(preview)
            self.progressed.emit()

    def _adopt(self, record: RunRecord) -> None:
        bench, snapshot = self._bench, record.latest
        if snapshot.notices != self._notices:
            self._notices = snapshot.notices
            bench.complain("\n".join(snapshot.notices))
        if snapshot.best is None or snapshot.best is self._adopted or record.plan.filled_item is not None:
            return
        self._adopted = best = snapshot.best
        self._expected = state = record.plan.outcome(best)
        for result in (best, *best.overflow):
            bench.accept_report(state.job, result.layout, result.report)
        if self._has_step:
            bench.document.amend(state)
        else:
            bench.document.commit(record.plan.label, state)
        self._has_step = True
        bench.show_container(record.plan.container_index + len(best.overflow))

    def _on_document_changed(self) -> None:
        if self._thread and self._bench.state is not self._expected:
            self._abandon()

    def _abandon(self) -> None:
        """End the run in hand without taking anything more from it."""
        if self._thread:
            self._thread.stop()
            self._thread = None
            self._set_paused(False)

    def _forget_runs(self) -> None:
        self._abandon()
        self.records, self._count = [], 0
        self._set_paused(False)

    def _on_finished(self) -> None:
        thread = self.sender()
        assert isinstance(thread, SearchThread)
        thread.wait()
        thread.deleteLater()
        if thread is not self._thread:
            return
        self._adopt(thread.record)
        self._thread = None
        if thread.record.best is None:
            self.records.remove(thread.record)
        self._set_paused(False)
        if isinstance(thread.error, InputError):
            self._bench.complain(thread.error)
        elif thread.error:
            raise thread.error
        elif thread.record.best and thread.record.plan.filled_item is not None:
            self._bench.set_preview(_count_preview(thread.record))
            self.counted.emit(thread.record)
        elif thread.record.best:
            self._conclude(thread.record, thread.record.best)

    def _conclude(self, record: RunRecord, best: Result) -> None:
        plan, left = record.plan, len((best, *best.overflow)[-1].layout.unplaced)
        gaining = f" {_STILL_GAINING}" if best.ending is Ending.STILL_GAINING else ""
        if self._bench.state.reasons:
            self.explained.emit()
        if left and not self._notices:
            advice = (
                "" if plan.container_index else " Findings says why. Pack ▸ Overflow uses further containers."
            )
            self._bench.tell(
                f"{counted(left, 'part')} left out. {record.early_end}".strip() + gaining + advice
            )
        elif warnings := warnings_of(best.report):
            self._bench.complain(
                f"{first_lines(warnings, 3)}\nTo rule that out, switch on “Must come apart”."
            )
        elif gaining and not self._notices:
            self._bench.tell(_STILL_GAINING)
        elif record.early_end and not plan.container_index and not self._notices:
            self._bench.tell(f"{record.early_end} Continue would go on to lower the pile.")


def _count_preview(record: RunRecord | None) -> Preview | None:
    if record is None or record.best is None or record.plan.filled_item is None:
        return None
    return Preview(
        record.best.job or record.plan.job, record.best.layout, record.count_text, show_unplaced=False
    )
