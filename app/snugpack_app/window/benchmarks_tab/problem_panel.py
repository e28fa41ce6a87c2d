"""Choosing a problem, or typing one."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from snugpack import InputError
from snugpack.optimizers.frontend import (
    CATALOGUE,
    FUNCTIONS,
    FormulaError,
    Problem,
    formula_problem,
    named_problem,
    parse_ranges,
)
from snugpack_app.window import dialogs
from snugpack_app.window.text import label, tooltip
from snugpack_app.window.widgets.buttons import push_button
from snugpack_app.window.widgets.fields import NumberField

OWN_FORMULA = "Your own formula"


class ProblemPanel(QWidget):
    changed = Signal()
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._dimension = 2
        self._folder: Path | None = None
        self.choice = QComboBox(maxVisibleItems=28)
        self.choice.setAccessibleName("Problem")
        self.choice.setModel(_grouped_names(self))
        self.choice.setCurrentText("peaks")
        self.dimension = NumberField("The dimension", whole=True)
        self.formula = QLineEdit("(x^2 + y - 11)^2 + (x + y^2 - 7)^2")
        self.formula.setCursorPosition(0)
        variables = "x, y, z or x1, x2, x3 and so on"
        self.formula.setToolTip(tooltip(f"Use {variables}, pi, e, + - * / ^ and {', '.join(FUNCTIONS)}."))
        self.bounds = QLineEdit("-5:5")
        self.bounds.setToolTip(tooltip("One range for all variables, or one for each: -5:5, 0:2.5"))
        self.constraints = QLineEdit(placeholderText="x + y <= 1; x*y = 2")
        self.constraints.setToolTip(tooltip("With <=, >= or =. RPCGB takes linear ones, and NSGSP any."))
        self._data = push_button(
            "Use MNIST files…", self._choose_folder, "The folder with train-images-idx3-ubyte"
        )
        self.note = label("", "muted", wrap=True)
        self.note.setMinimumWidth(1)
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 4)
        self._form.addRow(self.choice)
        self._form.addRow("Variables", self.dimension)
        self._form.addRow(self.formula)
        self._form.addRow("Bounds", self.bounds)
        self._form.addRow("Subject to", self.constraints)
        self._form.addRow(self._data)
        self._form.addRow(self.note)
        self.choice.currentTextChanged.connect(self._on_choice)
        self.dimension.entered.connect(self._on_dimension)
        self.dimension.refused.connect(self.refused)
        for field in (self.formula, self.bounds, self.constraints):
            field.editingFinished.connect(partial(self._on_typed, field))
        self._on_choice()

    def builder(self) -> Callable[[], Problem]:
        """What builds the chosen problem, on any thread."""
        name = self.choice.currentText()
        if name == OWN_FORMULA:
            return partial(_named_formula, self.formula.text(), self.bounds.text(), self.constraints.text())
        entry = CATALOGUE[name]
        dimension = self._dimension if entry.scalable else None
        return partial(named_problem, name, dimension, data=self._folder if entry.takes_data else None)

    def describe(self, problem: Problem) -> None:
        facts = ["Minimum not known" if problem.minimum is None else f"Minimum {problem.minimum:.9g}"]
        if problem.dimension > 2 and self.dimension.isHidden():
            facts.append(f"{problem.dimension:,} variables")
        if problem.constrained:
            facts.append("nonlinear constraints" if problem.inequalities else "linear constraints")
        if not self._data.isHidden():
            facts.append(f"MNIST from {self._folder.name}" if self._folder else "1,797 small digits")
        self.say("; ".join(facts))

    def point_at(self, error: InputError) -> None:
        self.say(error.cause if isinstance(error, FormulaError) else str(error), "bad")
        if isinstance(error, FormulaError):
            field = self.formula if error.subject == "Formula" else self.constraints
            field.setFocus()
            field.setCursorPosition(error.start)
            field.cursorForward(True, error.end - error.start)

    def say(self, text: str, role: str = "muted") -> None:
        self.note.setText(text)
        self.note.setProperty("role", role)
        self.note.style().polish(self.note)

    def _on_choice(self) -> None:
        entry = CATALOGUE.get(self.choice.currentText())
        self._form.setRowVisible(self.dimension, bool(entry and entry.scalable))
        self._form.setRowVisible(self._data, bool(entry and entry.takes_data))
        for widget in (self.formula, self.bounds, self.constraints):
            self._form.setRowVisible(widget, entry is None)
        self._on_dimension(entry.dimension if entry else 2)

    def _on_dimension(self, dimension: int) -> None:
        self._dimension = dimension
        self.dimension.display(dimension)
        self.changed.emit()

    def _on_typed(self, field: QLineEdit) -> None:
        if field.isModified():
            field.setModified(False)
            self.changed.emit()

    def _choose_folder(self) -> None:
        if self._folder:
            self._folder = None
        elif folder := dialogs.folder_to_use(self, "Folder of MNIST files"):
            self._folder = folder
        else:
            return
        self._data.setText("Use the small digits" if self._folder else "Use MNIST files…")
        self.changed.emit()


def _named_formula(text: str, bounds: str, constraints: str) -> Problem:
    """Plots and CSV files then tell which formula it was. With "f =" first, no spreadsheet computes it."""
    name = f"f = {text}" + (f", subject to {constraints}" if constraints.strip() else "")
    return replace(
        formula_problem(text, parse_ranges(bounds), constraints=constraints), name=" ".join(name.split())
    )


def _grouped_names(parent: QWidget) -> QStandardItemModel:
    model = QStandardItemModel(parent)
    model.appendRow(QStandardItem(OWN_FORMULA))
    bold = parent.font()
    bold.setBold(True)
    for group in dict.fromkeys(entry.group for entry in CATALOGUE.values()):
        heading = QStandardItem(group)
        heading.setEnabled(False)
        heading.setFont(bold)
        model.appendRow(heading)
        for name, entry in CATALOGUE.items():
            if entry.group == group:
                model.appendRow(QStandardItem(name))
    return model
