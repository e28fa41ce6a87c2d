"""Autosaving unsaved work, and offering it again after a crash or a kill."""

from pathlib import Path

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget

from snugpack import InputError
from snugpack_app.document.autosave import Autosave
from snugpack_app.document.history import Document
from snugpack_app.document.state import State
from snugpack_app.window import dialogs
from snugpack_app.window.lanes import Lane
from snugpack_app.window.packing_tab.file_commands import FileCommands
from snugpack_app.window.packing_tab.workbench import Workbench

_DELAY_MS = 2_000  # the most that a kill can lose, apart from the time to write


class Recovery(QObject):
    def __init__(self, window: QWidget, bench: Workbench, files: FileCommands) -> None:
        super().__init__(window)
        self._window, self._bench, self._files = window, bench, files
        self._autosave = Autosave()
        self._written: State | None = None
        self._complained = False
        self._lane = Lane(self, newest_only=True)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self.save_now)
        bench.changed.connect(self._on_changed)

    def offer(self) -> bool:
        """Ask about work that a window left unsaved. Returns whether it is being restored."""
        found = Autosave.claim_abandoned()
        if found is None:
            return False
        origin = found.origin
        text = (
            f"Snugpack ended before {origin.name if origin else 'your last project'} was saved. "
            "Restore it, with its last best layout?"
        )
        answer = dialogs.ask(self._window, text, ["Restore", "Discard", "Ask next time"])
        if answer == "Restore":
            self._files.read_job(found.path, lambda state: self._restore(found, origin, state))
        elif answer == "Discard":
            found.discard()
        else:
            found.release()
        return answer == "Restore"

    def save_now(self) -> None:
        document, state, autosave = self._bench.document, self._bench.state, self._autosave
        if document.modified and state is not self._written:
            self._written, origin = state, document.path
            self._lane.submit(lambda: autosave.write(state, origin), refused=self._on_refused)

    def shutdown(self) -> None:
        """The user has saved the work or chosen to discard it."""
        self._timer.stop()
        self._lane.close()
        self._autosave.discard()

    def _on_changed(self) -> None:
        if self._bench.document.modified:
            if not self._timer.isActive():
                self._timer.start()
        elif self._written:
            self._written = None
            self._lane.submit(self._autosave.discard)

    def _restore(self, found: Autosave, origin: Path | None, state: State) -> None:
        self._lane.submit(self._autosave.discard)
        self._autosave, self._written = found, state  # so that the work is on the disk at every moment
        document = Document(state, origin)
        document.mark_modified()
        self._bench.open(document, "Restored")

    def _on_refused(self, error: InputError) -> None:
        if not self._complained:
            self._complained = True
            self._bench.complain(f"Autosave is not working. {error}")
