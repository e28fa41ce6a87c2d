"""New, open, add and save. The reading and writing happen on the workbench's lane."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from snugpack import InputError
from snugpack.frontend import PROJECT_SUFFIX
from snugpack_app.document import part_edits
from snugpack_app.document.history import Document
from snugpack_app.document.state import State
from snugpack_app.document.suffixes import PARTS_LIST_SUFFIX, STRIP_JOB_SUFFIX, holds_a_job
from snugpack_app.samples import sample_assembly, sample_jobs
from snugpack_app.window import dialogs
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.preferences import add_recent_file
from snugpack_app.window.text import counted
from snugpack_app.window.widgets.fields import finish_typing

if TYPE_CHECKING:
    from snugpack_app.document.storage import Loaded

_AS_ONE_PART, _AS_A_JOB = "Add it as one part", "Open its components as a job"

# The readers take seconds to load, so each function imports them when it runs, on the lane.


def mesh_filter() -> str:
    from snugpack.frontend import MESH_SUFFIXES

    return f"Meshes ({_patterns(sorted(MESH_SUFFIXES))})"


def _patterns(suffixes: Sequence[str]) -> str:
    return " ".join(f"*{suffix} *{suffix.upper()}" for suffix in suffixes).replace("*.stpz", "*.stpz *.stpZ")


class FileCommands(QObject):
    assembly_opened = Signal()

    def __init__(self, window: QWidget, bench: Workbench) -> None:
        super().__init__(window)
        self._window, self._bench = window, bench

    def new(self) -> None:
        if self.may_discard(then=self.new):
            self._bench.open(Document())

    def choose_project(self) -> None:
        filters = [
            f"Snugpack projects (*{PROJECT_SUFFIX})",
            f"ESICUP strip-packing jobs (*{STRIP_JOB_SUFFIX})",
        ]
        self.open_paths(dialogs.files_to_open(self._window, "Open a project", filters))

    def choose_assembly(self) -> None:
        def choose(meshes: str) -> None:
            filters = [f"STEP assemblies ({_patterns(['.step', '.stp', '.stpz'])})", meshes]
            for path in dialogs.files_to_open(self._window, "Open an assembly", filters):
                self.open_assembly(path)

        self._bench.work.submit(mesh_filter, choose)

    def choose_assembly_folder(self) -> None:
        if folder := dialogs.folder_to_use(self._window, "Open a folder of meshes as an assembly"):
            self.open_assembly(folder)

    def open_assembly(self, path: Path) -> None:
        """As a new job, with its components as parts where they stand."""

        def show(state: State) -> None:
            self._show_job(path, state, [])
            self.assembly_opened.emit()

        if self.may_discard(then=lambda: self.open_assembly(path)):
            self.read_job(path, show)

    def choose_parts(self) -> None:
        def choose(meshes: str) -> None:
            filters = [meshes, f"Parts lists ({_patterns([PARTS_LIST_SUFFIX])})"]
            self.open_paths(dialogs.files_to_open(self._window, "Add parts", filters, several=True))

        self._bench.work.submit(mesh_filter, choose)

    def choose_folder(self) -> None:
        if folder := dialogs.folder_to_use(self._window, "Add every mesh in a folder"):
            self.open_paths([folder])

    def open_paths(self, paths: Sequence[Path]) -> None:
        """A project among them replaces the document. Everything else is added to it."""
        jobs = [path for path in paths if holds_a_job(path)]
        parts = [path for path in paths if not holds_a_job(path)]
        if len(jobs) > 1:
            self._bench.complain(f"Open one project at a time: {jobs[0].name} or {jobs[1].name}.")
        elif not jobs:
            self._add(parts)
        elif self.may_discard(then=lambda: self.open_paths(paths)):
            self.read_job(jobs[0], lambda state: self._show_job(jobs[0], state, parts))

    def read_job(
        self, path: Path, done: Callable[[State], None], relink: Mapping[Path, Path] | None = None
    ) -> None:
        """Asks where any missing mesh has gone. `done` is left out if the user gives up."""

        def read() -> tuple[State, tuple[str, ...]]:
            from snugpack_app.document.storage import read_state

            return read_state(path, relink)

        def finish(outcome: tuple[State, tuple[str, ...]]) -> None:
            done(outcome[0])
            if relink:
                self._bench.document.mark_modified()
                self._bench.publish()
            self._bench.tell("\n".join(outcome[1]))

        def refused(error: InputError) -> None:
            from snugpack import MissingMeshes

            found = self._locate(error, error.paths) if isinstance(error, MissingMeshes) else {}
            if found:
                self.read_job(path, done, {**(relink or {}), **found})
            else:
                self._bench.complain(error)

        self._bench.load(f"Opening {path.name}", read, finish, refused)

    def save(self, then: Callable[[], object] = lambda: None) -> None:
        if self._bench.document.path:
            self._write(self._bench.document.path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Callable[[], object] = lambda: None) -> None:
        name = self._bench.name
        if path := dialogs.file_to_save(
            self._window, "Save the project", name, "Snugpack project", PROJECT_SUFFIX
        ):
            self._write(path, then)

    def may_discard(self, then: Callable[[], object]) -> bool:
        """If the user chooses to save first, this says no, and `then` is called once the file is written."""
        finish_typing()
        if not self._bench.document.modified:
            return True
        answer = dialogs.ask(
            self._window, f"Save the changes to {self._bench.name}?", ["Save", "Discard", "Cancel"]
        )
        if answer == "Save":
            self._bench.save_requested.emit()
            self.save(then)
        return answer == "Discard"

    def _write(self, path: Path, then: Callable[[], object]) -> None:
        document, state = self._bench.document, self._bench.state

        def write() -> None:
            from snugpack_app.document.storage import write_state

            write_state(state, path)

        def finish(_: None) -> None:
            document.mark_saved(state, path)
            add_recent_file(path)
            self._bench.publish()
            then()

        self._bench.work.submit(
            write, finish, lambda error: dialogs.tell(self._window, str(error)), f"Saving {path.name}"
        )

    def _show_job(self, path: Path, state: State, parts: Sequence[Path]) -> None:
        # Saving must never overwrite a sample, or a file of another format.
        is_sample = path.resolve() in (*sample_jobs(), sample_assembly())
        own = path.suffix.lower() == PROJECT_SUFFIX and not is_sample
        self._bench.open(Document(state, path.absolute() if own else None), path.stem)
        if not is_sample and path.is_file():
            add_recent_file(path)
        self._add(parts)

    def _add(self, paths: Sequence[Path]) -> None:
        def read() -> "Loaded":
            from snugpack_app.document.storage import read_items

            return read_items(paths)

        def finish(loaded: "Loaded") -> None:
            answer = _AS_ONE_PART
            if loaded.component_count > 1:
                text = f"{paths[0].name} is an assembly of {loaded.component_count:,} components."
                answer = dialogs.ask(self._window, text, [_AS_ONE_PART, _AS_A_JOB, "Cancel"])
            if answer == _AS_ONE_PART:
                self._show_parts(loaded)
            elif answer == _AS_A_JOB and (source := loaded.items[0].part.source):
                self.open_assembly(source.path)

        if paths:
            self._bench.load("Reading the parts", read, finish)

    def _show_parts(self, loaded: "Loaded") -> None:
        bench, before = self._bench, set(self._bench.job.copies)
        messages = list(loaded.failures)
        if loaded.items:
            try:
                state = part_edits.add_items(bench.state, loaded.items)
            except InputError as error:
                messages.insert(0, str(error))
            else:
                bench.edit(
                    f"Add {counted(sum(item.count for item in loaded.items), 'part')}", lambda _: state
                )
                bench.select([name for name in bench.job.copies if name not in before][:1])
        warnings = [f"{item.part.name}: {item.part.caveat}" for item in loaded.items if item.part.caveat]
        bench.noticed.emit("\n".join([*messages, *warnings]), bool(messages))

    def _locate(self, error: InputError, missing: Sequence[Path]) -> dict[Path, Path]:
        """Ask for the first missing mesh. The others are looked for beside it."""
        if dialogs.ask(self._window, str(error), ["Locate…", "Cancel"]) == "Cancel":
            return {}
        chosen = dialogs.files_to_open(self._window, f"Locate {missing[0].name}", [mesh_filter()])
        if not chosen:
            return {}
        beside = {path: chosen[0].with_name(path.name) for path in missing[1:]}
        return {missing[0]: chosen[0]} | {path: found for path, found in beside.items() if found.is_file()}
