"""Input fields. Each has `display(value)`, and a signal `entered` that only the user sets off."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QApplication, QCheckBox, QComboBox, QHBoxLayout, QLineEdit, QMenu, QWidget

from snugpack import InputError
from snugpack.frontend import parse_number
from snugpack_app.window.text import label, tooltip
from snugpack_app.window.units import in_unit, length_unit, parse_length

_HISTORY_KEYS = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)


def finish_typing() -> None:
    """A shortcut or a toolbar button leaves the focus where it is, and so a typed value unentered."""
    if isinstance(field := QApplication.focusWidget(), QLineEdit):
        field.editingFinished.emit()


class TextField(QLineEdit):
    entered = Signal(object)
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._shown = ""
        self.editingFinished.connect(self._finish)

    def display(self, value: Any) -> None:
        self._shown = self._format(value)
        if not self.isModified():
            self._revert()

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("-000.00"), super().sizeHint().height())

    def event(self, event: QEvent) -> bool:
        # Once a value is entered, Undo belongs to the document and not to this field.
        offered = event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent)
        if offered and not self.isModified() and any(map(cast(QKeyEvent, event).matches, _HISTORY_KEYS)):
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._revert()
        super().keyPressEvent(event)

    def _format(self, value: Any) -> str:
        return str(value)

    def _parse(self, text: str) -> Any:
        return text

    def _revert(self) -> None:
        self.setText(self._shown)
        self.setCursorPosition(0)

    def _finish(self) -> None:
        if not self.isModified():
            return
        text = self.text()
        self._revert()  # an accepted value comes back through `display`
        try:
            if text != self._shown:
                self.entered.emit(self._parse(text))
        except InputError as error:
            self.refused.emit(str(error))


class NumberField(TextField):
    """Takes a decimal point or comma. With `blank`, it may be left empty, which gives None."""

    def __init__(
        self, name: str, unit: str = "", *, whole: bool = False, blank: str = "", decimals: int = 3
    ) -> None:
        super().__init__()
        self._decimals = decimals
        self._name, self._unit, self._whole, self._optional = name, unit, whole, bool(blank)
        self.setPlaceholderText(blank)
        self.setAccessibleName(name)
        if unit:
            self._suffix = label(role="muted")
            inside = QHBoxLayout(self)
            inside.setContentsMargins(0, 0, 5, 0)
            inside.addWidget(self._suffix, alignment=Qt.AlignmentFlag.AlignRight)
            self._show_unit(unit)

    def _show_unit(self, unit: str) -> None:
        self._suffix.setText(unit)
        self.setTextMargins(0, 0, self._suffix.sizeHint().width() + 4, 0)

    def _format(self, value: float | None) -> str:
        if value is None:
            return ""
        return str(value) if self._whole else f"{round(value, self._decimals) + 0.0:.10g}"

    def _parse(self, text: str) -> float | None:
        text = text.strip().removesuffix(self._unit).strip()
        if not text and self._optional:
            return None
        if self._whole and text.isdecimal() and len(text) < 20:
            return int(text)  # a float would round a large seed
        number = parse_number(text, self._name)
        if self._whole and not number.is_integer():
            raise InputError(f"{self._name} must be a whole number, not {text}.")
        return int(number) if self._whole else number


class LengthField(NumberField):
    """Its value is in mm. It shows the preferred unit, and takes any other that is typed with the number."""

    def __init__(self, name: str, *, blank: str = "", bare: bool = False) -> None:
        """A `bare` one is narrow: it leaves its unit to a caption, and shows a decimal less."""
        super().__init__(name, "" if bare else length_unit(), blank=blank)
        self._bare = bare

    def display(self, value: float | None) -> None:
        if not self._bare:
            self._show_unit(length_unit())
        self._decimals = 3 - self._bare + (length_unit() == "in")
        super().display(None if value is None else in_unit(value))

    def _parse(self, text: str) -> float | None:
        return None if self._optional and not text.strip() else parse_length(text, self._name)


class TripleField(QWidget):
    """X, Y and Z: lengths, or else angles. The two that were not typed keep all their digits."""

    entered = Signal(object)
    refused = Signal(str)

    def __init__(self, name: str, *, angles: bool = False) -> None:
        super().__init__()
        self._values = [0.0, 0.0, 0.0]
        self.angles = angles
        self.fields = [
            NumberField(f"{name} {axis}", decimals=2) if angles else LengthField(f"{name} {axis}", bare=True)
            for axis in "XYZ"
        ]
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(3)
        for axis, field in enumerate(self.fields):
            field.setToolTip(tooltip(f"{name}: {'XYZ'[axis]}"))
            field.entered.connect(lambda value, axis=axis: self._enter(axis, value))
            field.refused.connect(self.refused)
            row.addWidget(label("XYZ"[axis], "muted"))
            row.addWidget(field, 1)

    def display(self, values: Sequence[float]) -> None:
        self._values = [float(value) for value in values]
        for field, value in zip(self.fields, self._values, strict=True):
            field.display(value)

    def _enter(self, axis: int, value: float) -> None:
        self.entered.emit(tuple(value if index == axis else old for index, old in enumerate(self._values)))


class ChoiceField(QComboBox):
    entered = Signal(object)

    def __init__(self, choices: Mapping[Any, str]) -> None:
        super().__init__()
        self._values: list[Any] = []
        self._choices: Mapping[Any, str] = {}
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(5)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.offer(choices)
        self.activated.connect(lambda index: self.entered.emit(self._values[index]))

    def offer(self, choices: Mapping[Any, str]) -> None:
        if choices != self._choices:
            self._choices, self._values = choices, list(choices)
            self.clear()
            self.addItems(list(choices.values()))

    def display(self, value: Any) -> None:
        self.setCurrentIndex(self._values.index(value) if value in self._values else -1)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling past a field must not change it


class MenuField(ChoiceField):
    """Looks like a choice, but tells its value in words and offers a menu's commands to change it."""

    def __init__(self, menu: QMenu) -> None:
        super().__init__({})
        self._menu = menu

    def display(self, value: str) -> None:
        self.offer({value: value})

    def showPopup(self) -> None:
        self._menu.popup(self.mapToGlobal(self.rect().bottomLeft()))
        self.hidePopup()  # or it would stay pressed


class FlagField(QCheckBox):
    entered = Signal(object)

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.clicked.connect(lambda checked: self.entered.emit(checked))

    def display(self, value: bool) -> None:
        self.setChecked(value)
