"""Ticking methods, and editing the parameters of the selected one."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QBrush, QColor
from PySide6.QtWidgets import QFormLayout, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from snugpack import InputError
from snugpack.optimizers.frontend import METHODS, Problem, parse_parameter
from snugpack_app.window.benchmarks_tab.colours import METHOD_COLOURS, swatch
from snugpack_app.window.benchmarks_tab.experiments import Entrant
from snugpack_app.window.text import label, tooltip
from snugpack_app.window.theme import LIGHT
from snugpack_app.window.widgets.buttons import tool_button
from snugpack_app.window.widgets.fields import ChoiceField, TextField
from snugpack_app.window.widgets.frames import row

_FIRST_TICKED = ("spgd", "agd-ngss", "gd")


class MethodsPanel(QWidget):
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._colours: dict[str, str] = {}  # of the ticked methods
        self._edited: dict[str, dict[str, Any]] = {name: {} for name in METHODS}
        self._problem: Problem | None = None
        self.fields: dict[str, TextField | ChoiceField] = {}
        self.list = QListWidget()
        self.list.setAccessibleName("Methods")
        # Fusion's empty box cannot be seen on a dark palette.
        self.list.setStyleSheet("QListView::indicator:unchecked { border: 1px solid gray; margin: 1px; }")
        self.items = {name: QListWidgetItem(swatch(None), m.label, self.list) for name, m in METHODS.items()}
        for item in self.items.values():
            item.setCheckState(Qt.CheckState.Unchecked)
        self.list.setFixedHeight(len(METHODS) * self.list.sizeHintForRow(0) + 2 * self.list.frameWidth())
        self._heading = label("", "heading")
        reset = tool_button("restore", "Reset this method's parameters", self._reset)
        self._form = QFormLayout()
        self._form.setVerticalSpacing(3)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.list)
        layout.addWidget(row(self._heading, reset, stretch=self._heading))
        layout.addLayout(self._form)
        self.list.itemChanged.connect(self._on_tick)
        self.list.currentRowChanged.connect(self._show_parameters)
        for name in _FIRST_TICKED:
            self.items[name].setCheckState(Qt.CheckState.Checked)
        self.list.setCurrentRow(0)

    def show_problem(self, problem: Problem | None) -> None:
        self._problem = problem
        for name, item in self.items.items():
            obstacle = self._obstacle(name)
            item.setText(METHODS[name].label + (" (unsuited)" if obstacle else ""))
            item.setData(
                Qt.ItemDataRole.ForegroundRole,
                QBrush(QColor(LIGHT.disabled).darker(120)) if obstacle else None,
            )
            item.setToolTip(tooltip(obstacle or METHODS[name].summary))

    def tick_a_suited_one(self) -> None:
        """If none of the ticked methods can take the problem."""
        suited = [name for name in METHODS if not self._obstacle(name)]
        if suited and self._colours and self._colours.keys().isdisjoint(suited):
            self.items[suited[0]].setCheckState(Qt.CheckState.Checked)
            self.list.setCurrentItem(self.items[suited[0]])

    def entrants(self) -> tuple[list[Entrant], list[str]]:
        """The ticked methods that can run, and why the others cannot."""
        obstacles = {name: self._obstacle(name) for name in METHODS if name in self._colours}
        able = [
            Entrant(name, METHODS[name].label, self._colours[name], dict(self._edited[name]))
            for name, obstacle in obstacles.items()
            if not obstacle
        ]
        return able, [obstacle for obstacle in obstacles.values() if obstacle]

    def _obstacle(self, name: str) -> str:
        try:
            if self._problem:
                METHODS[name].configured(self._edited[name]).check(self._problem)
        except InputError as error:
            return str(error)
        return ""

    @property
    def _selected(self) -> str:
        return list(METHODS)[self.list.currentRow()]

    def _on_tick(self, item: QListWidgetItem) -> None:
        name, ticked = list(METHODS)[self.list.row(item)], item.checkState() == Qt.CheckState.Checked
        if ticked == (name in self._colours):
            return
        if ticked:
            self._colours[name] = next(each for each in METHOD_COLOURS if each not in self._colours.values())
        else:
            del self._colours[name]
        item.setIcon(swatch(self._colours.get(name)))

    def _show_parameters(self) -> None:
        name, method = self._selected, METHODS[self._selected]
        self._heading.setText(f"Parameters of {method.label}")
        while self._form.rowCount():
            self._form.removeRow(0)
        self.fields = {}
        for key, parameter in method.parameters().items():
            field = (
                ChoiceField({each: each for each in parameter.choices}) if parameter.choices else TextField()
            )
            if isinstance(field, TextField):
                field.setPlaceholderText("automatic")
            field.setToolTip(tooltip(parameter.help))
            field.entered.connect(partial(self._enter, name, key))
            self._form.addRow(key.replace("_", " ").capitalize(), field)
            self.fields[key] = field
        self._display_values()

    def _display_values(self) -> None:
        method = METHODS[self._selected].configured(self._edited[self._selected])
        for key, field in self.fields.items():
            value = getattr(method, key)
            field.display("" if value is None else value)

    def _enter(self, name: str, key: str, text: str) -> None:
        try:
            self._edited[name][key] = parse_parameter(METHODS[name], key, text)
        except InputError as error:
            self.refused.emit(str(error))
        self._display_values()
        self.show_problem(self._problem)

    def _reset(self) -> None:
        self._edited[self._selected].clear()
        self._display_values()
        self.show_problem(self._problem)
