"""The open document: its states for undo and redo, and the file that it belongs to."""

from pathlib import Path
from typing import NamedTuple

from snugpack_app.document.state import State

MOST_STEPS = 200


class _Step(NamedTuple):
    label: str  # of the edit that led here, such as "Move gear 1"
    state: State


class Document:
    def __init__(self, state: State | None = None, path: Path | None = None) -> None:
        self.path = path
        self._steps = [_Step("", state or State())]
        self._position = 0
        self._saved: State | None = self.state

    @property
    def state(self) -> State:
        return self._steps[self._position].state

    @property
    def modified(self) -> bool:
        return self.state is not self._saved

    @property
    def undo_label(self) -> str | None:
        return self._steps[self._position].label if self._position > 0 else None

    @property
    def redo_label(self) -> str | None:
        return self._steps[self._position + 1].label if self._position + 1 < len(self._steps) else None

    def commit(self, label: str, state: State) -> None:
        self._steps = [*self._steps[: self._position + 1], _Step(label, state)][-MOST_STEPS:]
        self._position = len(self._steps) - 1

    def amend(self, state: State) -> None:
        """Replace the newest step, so that a run's many improvements are undone as one."""
        self._steps[self._position :] = [self._steps[self._position]._replace(state=state)]

    def complete(self, state: State) -> None:
        """Replace the present state by one that was worked out from it, and keep the steps ahead."""
        if self._saved is self.state:
            self._saved = state
        self._steps[self._position] = self._steps[self._position]._replace(state=state)

    def undo(self) -> None:
        self._position = max(self._position - 1, 0)

    def redo(self) -> None:
        self._position = min(self._position + 1, len(self._steps) - 1)

    def mark_saved(self, state: State, path: Path) -> None:
        """`state` is what was written: the user may have gone on editing since."""
        self._saved, self.path = state, path

    def mark_modified(self) -> None:
        self._saved = None
