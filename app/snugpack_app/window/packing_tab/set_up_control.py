"""Setting an assembly up. Each choice is worked out in the background, and shown before any is accepted.

The library's readers take seconds to load, so each function imports them when it runs.
"""

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from snugpack import InputError
from snugpack.frontend import addresses_of
from snugpack_app.document.parts_tree import Row, rows_of
from snugpack_app.document.state import State, differ_in_routes_alone
from snugpack_app.window.packing_tab.workbench import Preview, Workbench

if TYPE_CHECKING:
    from snugpack import Job, Project
    from snugpack.frontend import Choices, Name, SetUp


class SetUpControl(QObject):
    changed = Signal()  # it has begun or ended, or has an outcome
    begun = Signal()  # `rows` and `choices` are new

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.rows: Sequence[Row] = ()
        self.choices: Choices | None = None
        self.outcome: SetUp | InputError | None = None  # of the present choices, once it is known
        self._bench = bench
        self._before: State | None = None
        self._project: Project | None = None  # with the housing's parts among the others
        self._is_working = False
        self._shown: Sequence[Name] = ()
        self._once_accepted: Callable[[], object] | None = None
        bench.changed.connect(self._on_document_changed)
        bench.previewed.connect(self._on_previewed)

    @property
    def is_open(self) -> bool:
        return self._before is not None

    def begin(self, housing: Collection[str] = ()) -> None:
        """With these copies in the housing, or else with the housing as it is or as it is proposed."""
        self.close()
        self._before = state = self._bench.state
        self.changed.emit()

        def finish(found: tuple["Project", "Choices"]) -> None:
            if self._before is state:
                self._project, self.choices = found
                self.rows = rows_of(self._project.job)
                self.begun.emit()
                self.choose(self.choices)

        self._bench.in_background("Looking for the housing", lambda: _first_choices(state, housing), finish)

    def choose(self, choices: "Choices") -> None:
        self.choices, self.outcome = choices, None
        self.changed.emit()
        self._work()

    def show(self, keys: Sequence["Name"]) -> None:
        """Outline these rows' parts in the view."""
        self._shown = keys
        self._preview()

    def accept(self, then: Callable[[], object] = lambda: None) -> None:
        """As soon as the outcome is known. `then` follows, and at once if nothing is being set up."""
        if not self.is_open:
            then()
        elif self.outcome is None:
            self._once_accepted = then
        elif not isinstance(self.outcome, InputError):
            from snugpack_app.document.storage import edited_state

            state, notices = edited_state(self.outcome.project)
            self.close()
            self._bench.select(())
            self._bench.edit("Set up the assembly", lambda _: state)
            self._bench.tell("\n".join(notices))
            then()

    def close(self) -> None:
        if self.is_open:
            self._before = self._project = self.choices = self.outcome = self._once_accepted = None
            self.rows = self._shown = ()
            self._bench.set_preview(None)
            self.changed.emit()

    def _work(self) -> None:
        """One at a time, so that a run of clicks is answered once."""
        project, choices = self._project, self.choices
        if self._is_working or project is None or choices is None:
            return

        def work() -> "SetUp | InputError":
            from snugpack.frontend import set_up

            try:
                return set_up(project, choices)
            except InputError as error:
                return error

        def finish(outcome: "SetUp | InputError") -> None:
            self._is_working = False
            if self.choices is not choices:
                self._work()
                return
            self.outcome, then, self._once_accepted = outcome, self._once_accepted, None
            self._preview()
            self.changed.emit()
            if then:
                self.accept(then)

        self._is_working = True
        self._bench.work.submit(work, finish, message="Setting up")

    def _preview(self) -> None:
        if self.outcome is None or self._project is None:
            return
        project = self._project if isinstance(self.outcome, InputError) else self.outcome.project
        job, has_inside = (
            project.job,
            project is not self._project and bool(self.choices and self.choices.housing),
        )
        outlined = tuple(name for name in job.copies if any(_meets(job, name, key) for key in self._shown))
        caption = (
            "The tinted space is the housing's inside. Nothing that moves will leave it."
            if has_inside
            else ""
        )
        if project.layout:
            self._bench.set_preview(
                Preview(job, project.layout, caption, outlined=outlined, is_proposal=True)
            )

    def _on_document_changed(self) -> None:
        if self._before is not None and not differ_in_routes_alone(self._before, self._bench.state):
            self.close()

    def _on_previewed(self) -> None:
        if self._bench.preview is None:  # by the Escape key
            self.close()


def _first_choices(state: State, selected: Collection[str]) -> tuple["Project", "Choices"]:
    from snugpack.frontend import Choices, proposed_housing, unhoused
    from snugpack_app.document.storage import project_of

    project, walls = unhoused(project_of(state))
    job, walls = project.job, [*walls, *selected]

    def keys_of(names: Collection[str]) -> list["Name"]:
        own: list[Sequence[Name]] = [addresses_of(job, name) for name in names]
        return [key for name, keys in zip(names, own, strict=True) for key in keys or [name]]

    # In an assembly that has just been opened nothing is pinned, and yet most of it is to stay.
    free = (
        [name for name in job.copies if name not in job.fixed and name not in walls]
        if job.fixed or selected
        else []
    )
    return project, Choices(
        keys_of(walls) or proposed_housing(project), keys_of(free), job.assembly is not None
    )


def _meets(job: "Job", name: str, key: "Name") -> bool:
    """Whether the copy is the row's, lies within it, or holds it."""
    if isinstance(key, str):
        return key == name
    return any(
        all(one == other for one, other in zip(key, own, strict=False)) for own in addresses_of(job, name)
    )
