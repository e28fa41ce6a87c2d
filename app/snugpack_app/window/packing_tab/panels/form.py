"""Rows of fields that mirror the document. Each says how to read its value and how to edit it."""

from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from snugpack.frontend import UNITS
from snugpack_app.document.state import State
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import label, tooltip
from snugpack_app.window.units import length_unit
from snugpack_app.window.widgets.fields import ChoiceField, FlagField, MenuField, TextField, TripleField
from snugpack_app.window.widgets.frames import row

Field = TextField | TripleField | ChoiceField | FlagField
Condition = Callable[[], object]
_Widget = TypeVar("_Widget", bound=QWidget)

ROTATION_NAMES = {"free": "Free", "quarter": "Quarter turns", "z": "About Z only", "none": "None"}


UNIT_TIP = "The unit that the file's coordinates are in."
WEIGHT_TIP = "How much this counts against a tight packing. At 0 it is only measured."


def unit_field() -> ChoiceField:
    return ChoiceField({unit: unit for unit in UNITS})


def always() -> bool:
    return True


class Form(QWidget):
    """Shown while `when` holds, and disabled while a search runs. `fields` has each field by its title."""

    def __init__(self, bench: Workbench, when: Condition = always) -> None:
        super().__init__()
        self.bench = bench
        self.fields: dict[str, Any] = {}
        self._when = when
        self._rows: list[tuple[list[QWidget], Condition, Callable[[], object]]] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 2)
        self._grid.setSpacing(4)
        self._grid.setColumnStretch(1, 1)
        self._grid.setColumnMinimumWidth(0, self.fontMetrics().horizontalAdvance("Extra clearance "))
        bench.changed.connect(self.refresh)
        bench.lock_changed.connect(self.refresh)

    def bind(
        self,
        title: str,
        field: Field,
        read: Callable[[], Any],
        edit: Callable[[State, Any], State],
        tip: str = "",
        when: Condition = always,
        beside: QWidget | None = None,
    ) -> None:
        """A field whose value is entered by one undoable edit."""
        undo_label = f"Change {title[0].lower()}{title[1:]}"
        self.add(
            title,
            field,
            read,
            lambda value: self.bench.edit(undo_label, lambda state: edit(state, value)),
            tip,
            when,
            beside,
        )

    def add(
        self,
        title: str,
        field: Field,
        read: Callable[[], Any],
        enter: Callable[[Any], object],
        tip: str = "",
        when: Condition = always,
        beside: QWidget | None = None,
    ) -> None:
        self.fields[title] = field
        field.entered.connect(enter)
        if isinstance(field, TextField | TripleField):
            field.refused.connect(self.bench.complain)
        field.setAccessibleName(title)
        caption = None if isinstance(field, FlagField) else label(title)
        widgets = self._place(
            caption,
            row(field, beside, stretch=field, spacing=2) if beside else field,
            stacked=isinstance(field, TripleField),
        )
        for widget in widgets:
            widget.setToolTip(tooltip(tip))

        def update() -> None:
            field.display(read())
            if caption and isinstance(field, TripleField):
                caption.setText(f"{title} ({'°' if field.angles else length_unit()})")

        self._rows.append((widgets, when, update))

    def add_menu(self, title: str, field: MenuField, read: Callable[[], str], tip: str) -> None:
        self.fields[title] = field
        field.setAccessibleName(title)
        widgets = self._place(label(title), field)
        for widget in widgets:
            widget.setToolTip(tooltip(tip))
        self._rows.append((widgets, always, lambda: field.display(read())))

    def add_text(
        self, title: str, read: Callable[[], str], role: str = "", when: Condition = always
    ) -> QLabel:
        """A line that only tells. It is hidden while it is empty."""
        text = self.fields[title] = label(role=role, wrap=True)
        text.setMinimumWidth(1)
        widgets = self._place(label(title) if title and not role else None, text)
        self._rows.append((widgets, lambda: when() and read(), lambda: text.setText(read())))
        return text

    def add_widget(
        self, widget: _Widget, when: Condition = always, update: Callable[[], object] = always
    ) -> _Widget:
        self._rows.append((self._place(None, widget), when, update))
        return widget

    def refresh(self) -> None:
        shown = bool(self._when())
        if self._when is not always:  # otherwise a section may have folded it away
            self.setVisible(shown)
        if shown:
            self.setEnabled(not self.bench.locked)
            for widgets, when, update in self._rows:
                if wanted := bool(when()):
                    update()
                for widget in widgets:
                    widget.setVisible(wanted)

    def _place(self, caption: QLabel | None, widget: QWidget, *, stacked: bool = False) -> list[QWidget]:
        line = self._grid.rowCount()
        if caption is None:
            self._grid.addWidget(widget, line, 0, 1, 2)
            return [widget]
        self._grid.addWidget(caption, line, 0, 1, 2 if stacked else 1)
        self._grid.addWidget(widget, *((line + 1, 0, 1, 2) if stacked else (line, 1, 1, 1)))
        return [caption, widget]
