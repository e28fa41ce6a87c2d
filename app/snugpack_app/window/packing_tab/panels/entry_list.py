"""Forms for lists, such as the job's connections: one entry is chosen, and the fields under it edit that."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Generic, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QWidget

from snugpack_app.document import edits
from snugpack_app.document.state import State
from snugpack_app.window.packing_tab.panels.form import Condition, Field, Form, always
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.widgets.buttons import tool_button
from snugpack_app.window.widgets.frames import button_row

_MOST_ROWS = 5
_Entry = TypeVar("_Entry")


class ListForm(Form, Generic[_Entry]):
    """A subclass says where its entries are kept, and calls `add_list` before it binds their fields."""

    def __init__(self, bench: Workbench, noun: str, when: Condition = always) -> None:
        super().__init__(bench, when)
        self.entries = EntryList()
        self.entries.chosen.connect(self.refresh)
        self.remove = tool_button(
            "trash-can-outline",
            f"Remove this {noun}",
            lambda: bench.edit(f"Remove a {noun}", lambda state: self.with_entry(state, None)),
        )

    def all_entries(self) -> Sequence[_Entry]:
        raise NotImplementedError

    def with_entries(self, state: State, entries: Sequence[_Entry]) -> State:
        raise NotImplementedError

    def title_of(self, entry: _Entry) -> str:
        raise NotImplementedError

    @property
    def entry(self) -> _Entry:
        return self.all_entries()[self.entries.currentRow()]

    def with_entry(self, state: State, entry: _Entry | None) -> State:
        return self.with_entries(state, edits.replaced(self.all_entries(), self.entries.currentRow(), entry))

    def add_list(self, *buttons: QWidget) -> None:
        self.add_widget(button_row(*buttons, right=self.remove), update=self.list_entries)
        self.add_widget(self.entries, self.all_entries)

    def list_entries(self) -> None:
        self.entries.display([self.title_of(entry) for entry in self.all_entries()])
        self.remove.setEnabled(bool(self.all_entries()))

    def bind_entry(
        self,
        title: str,
        field: Field,
        read: Callable[[], Any],
        changed: Callable[[Any], _Entry],
        tip: str = "",
        when: Condition = always,
    ) -> None:
        def edit(state: State, value: Any) -> State:
            return self.with_entry(state, changed(value))

        self.bind(title, field, read, edit, tip, lambda: self.all_entries() and when())

    def bind_named(
        self, title: str, name: str, field: Field, tip: str = "", when: Condition = always
    ) -> None:
        """To the entry's field of this name."""

        def changed(value: Any) -> Any:
            entry: Any = self.entry
            return replace(entry, **{name: value})

        self.bind_entry(title, field, lambda: getattr(self.entry, name), changed, tip, when)


class EntryList(QListWidget):
    chosen = Signal()  # by the user

    def __init__(self) -> None:
        super().__init__()
        self._texts: Sequence[str] = ()
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.currentRowChanged.connect(self.chosen)

    def display(self, texts: Sequence[str]) -> None:
        """A new last entry becomes the current one. There is always one, unless the list is empty."""
        if texts == self._texts:
            return
        grew_by_one = len(texts) == len(self._texts) + 1
        current = len(texts) - 1 if grew_by_one else min(max(self.currentRow(), 0), len(texts) - 1)
        self._texts = texts
        self.blockSignals(True)
        self.clear()
        self.addItems(texts)
        self.setCurrentRow(current)
        self.blockSignals(False)
        self.setFixedHeight(
            max(self.sizeHintForRow(0), 0) * min(len(texts), _MOST_ROWS) + 2 * self.frameWidth() + 2
        )
