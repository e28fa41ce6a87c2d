"""The open document with what the Packing tab's widgets share: selection, verdicts and background lanes."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, Signal

from snugpack import InputError, Job, Layout, Remedy, Report
from snugpack.frontend import Cancelled, Floats, Loading
from snugpack_app.document.history import Document
from snugpack_app.document.losses import lost_rules
from snugpack_app.document.part_edits import copy_names
from snugpack_app.document.state import State, differ_in_routes_alone
from snugpack_app.document.verdicts import checked, rerouted
from snugpack_app.window.lanes import Lane
from snugpack_app.window.text import listed

_Outcome = TypeVar("_Outcome")


class Preview(NamedTuple):
    """A layout that is shown in place of the document's, and cannot be edited."""

    job: Job
    layout: Layout
    caption: str
    show_unplaced: bool = True
    bounds: Floats | None = None  # for the camera, if it is not to follow the parts
    show_connections: bool = True
    outlined: tuple[str, ...] = ()
    is_proposal: bool = False  # for the user to accept, once they have seen its container


class Workbench(QObject):
    changed = Signal()  # the document's state, its file, or which container is shown
    replaced = Signal()  # by another document; `changed` follows
    selected = Signal()
    judged = Signal()  # `report` or `faulty`
    previewed = Signal()
    lock_changed = Signal()
    save_requested = Signal()  # before the document is left, so that a run stops changing it
    noticed = Signal(str, bool)  # a message for the user, and whether it tells of a problem

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.document = Document()
        self.unsaved_name = "Untitled"
        self.selection: tuple[str, ...] = ()  # names of copies
        self.container_index = 0
        self.preview: Preview | None = None
        self.locked = False  # while a search is moving the parts
        self.faulty: frozenset[str] = frozenset()
        self.work = Lane(self)
        self.loadings: list[Loading] = []  # on that lane, and not yet ended
        self.checks = Lane(self, newest_only=True)
        self._reports: WeakKeyDictionary[Layout, tuple[Job, Report]] = WeakKeyDictionary()

    @property
    def state(self) -> State:
        return self.document.state

    @property
    def job(self) -> Job:
        return self.document.state.job

    @property
    def name(self) -> str:
        return self.document.path.stem if self.document.path else self.unsaved_name

    @property
    def layout(self) -> Layout | None:
        """Of the container that is shown."""
        return self.state.layouts[self.container_index] if self.state.layouts else None

    @property
    def shown_job(self) -> Job:
        return self.state.containers[self.container_index][0] if self.state.layouts else self.job

    @property
    def report(self) -> Report | None:
        """None while `layout` is being checked."""
        return self.report_of(self.layout) if self.layout else None

    @property
    def movable(self) -> bool:
        """Whether the view shows the layout that edits of poses act on."""
        return not self.locked and self.preview is None and self.container_index == 0

    @property
    def selected_item(self) -> int | None:
        """The index of the one item that the selected copies belong to."""
        chosen = set(self.selection)
        owners = [index for index, names in enumerate(copy_names(self.job)) if not chosen.isdisjoint(names)]
        return owners[0] if len(owners) == 1 else None

    def report_of(self, layout: Layout) -> Report | None:
        """A report holds only for the job under which it was made."""
        job, report = self._reports.get(layout, (None, None))
        return report if job is self.job else None

    def accept_report(self, job: Job, layout: Layout, report: Report) -> None:
        """`job` is the document's, also for the layout of a further container."""
        self._reports[layout] = job, report

    def open(self, document: Document, unsaved_name: str = "Untitled") -> None:
        self.document, self.unsaved_name = document, unsaved_name
        self.selection, self.container_index = (), 0
        self.tell("")
        self.replaced.emit()
        self.publish()

    def edit(self, label: str, change: Callable[[State], State]) -> bool:
        """Make one undoable step. If the change is refused, say why and leave everything as it was."""
        try:
            state = change(self.state)
        except InputError as error:
            self.complain(error)
            self.changed.emit()  # fields go back to their values
            return False
        lost = lost_rules(self.job, state.job)
        self.document.commit(label, state)
        self.tell(
            f"That also removed {listed(lost)}. Undo brings {'them' if lost[1:] else 'it'} back."
            if lost
            else ""
        )
        self.set_preview(None)
        self.publish()
        return True

    def edit_slowly(
        self, label: str, change: Callable[[State], State], then: Callable[[], object] = lambda: None
    ) -> None:
        """An edit that is worked out in the background. `then` follows if it is made."""
        state = self.state

        def finish(changed: State) -> None:
            if self.locked or not differ_in_routes_alone(self.state, state):
                self.tell(f"The layout changed meanwhile, so “{label}” was left out.")
            elif self.edit(label, lambda _: changed):
                then()

        self.in_background(label, lambda: change(state), finish)

    def step(self, move: Callable[[Document], None]) -> None:
        """Undo or redo."""
        move(self.document)
        self.tell("")
        self.set_preview(None)
        self.publish()

    def in_background(
        self, message: str, work: Callable[[], _Outcome], done: Callable[[_Outcome], object]
    ) -> None:
        """`done` is left out if another document has been opened meanwhile."""
        document = self.document
        self.work.submit(
            work, lambda outcome: self.document is document and done(outcome), self.complain, message
        )

    def load(
        self,
        message: str,
        work: Callable[[], _Outcome],
        done: Callable[[_Outcome], object],
        refused: Callable[[InputError], object] | None = None,
    ) -> None:
        """Work on files, which tells of each by name and can be cancelled."""

        def tell_progress(name: str, finished: int, total: int) -> None:
            self.work.announce(f"Reading {name}" + (f" ({finished + 1} of {total})" if total > 1 else ""))

        def attempt() -> _Outcome:
            try:
                with loading:
                    return work()
            except Cancelled:
                raise InputError("Cancelled.") from None
            finally:
                self.loadings.remove(loading)

        def end(step: Callable[[Any], object], outcome: object) -> None:
            if loading.cancelled:
                self.tell(f"Cancelled: {message[0].lower()}{message[1:]}.")
            else:
                step(outcome)

        self.loadings.append(loading := Loading(tell_progress))
        self.work.submit(attempt, partial(end, done), partial(end, refused or self.complain), message)

    def cancel_loading(self) -> None:
        for loading in list(self.loadings):
            loading.cancel()

    def publish(self) -> None:
        """Tell the widgets that the document has changed, and have its layout checked."""
        self.container_index = min(self.container_index, len(self.state.overflow))
        self.selection = tuple(name for name in self.selection if name in self.job.copies)
        self.changed.emit()
        self.judge()

    def apply_remedy(self, remedy: Remedy) -> None:
        self.edit("Apply the change", lambda state: State(remedy.job, state.settings, remedy.layout))

    def judge(self) -> None:
        layout, report, job, own_job = self.layout, self.report, self.job, self.shown_job
        if layout is None or report is not None:
            self.mark_faulty(name for fault in (report.faults if report else ()) for name in fault.names)
            return
        self.judged.emit()
        if (state := self.state).needs_routing:
            self.checks.submit(
                lambda: rerouted(state), lambda found: self._on_routed(state, *found), self.complain
            )
            return
        self.checks.submit(
            lambda: checked(own_job, layout),
            lambda report: self._on_checked(job, layout, report),
            self.complain,
            "Checking",
        )

    def mark_faulty(self, names: Iterable[str]) -> None:
        self.faulty = frozenset(names)
        self.judged.emit()

    def select(self, names: Iterable[str]) -> None:
        selection = tuple(name for name in dict.fromkeys(names) if name in self.job.copies)
        if selection != self.selection:
            self.selection = selection
            self.selected.emit()

    def show_container(self, index: int) -> None:
        self.container_index = index
        self.publish()

    def set_preview(self, preview: Preview | None) -> None:
        if preview is not self.preview:
            self.preview = preview
            self.previewed.emit()

    def set_locked(self, locked: bool) -> None:
        self.locked = locked
        self.lock_changed.emit()
        if not locked and self.state.needs_routing:
            self.judge()

    def tell(self, text: str) -> None:
        self.noticed.emit(text, False)

    def complain(self, problem: InputError | str) -> None:
        self.noticed.emit(str(problem), True)

    def _on_routed(self, state: State, routed: State, report: Report) -> None:
        if self.state is state and routed.layout and not self.locked:
            self.document.complete(routed)
            self.accept_report(routed.job, routed.layout, report)
            self.publish()

    def _on_checked(self, job: Job, layout: Layout, report: Report) -> None:
        self.accept_report(job, layout, report)
        if layout is self.layout:
            self.judge()
