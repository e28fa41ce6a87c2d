"""Actions and buttons, made in one line."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QPushButton, QToolButton

from snugpack_app.window.preferences import recall_text, remember
from snugpack_app.window.text import tooltip
from snugpack_app.window.theme import icon
from snugpack_app.window.widgets.fields import finish_typing

Keys = str | QKeySequence.StandardKey


def action(
    parent: QObject,
    text: str,
    effect: Callable[[], object],
    *,
    picture: str = "",
    keys: Keys = "",
    tip: str = "",
) -> QAction:
    made = QAction(text, parent)
    if picture:
        made.setIcon(icon(picture))
    if isinstance(keys, str):
        made.setShortcut(QKeySequence(keys))
    else:
        made.setShortcuts(keys)
    shortcut = made.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    made.setToolTip(tooltip((tip or made.iconText()) + (f" ({shortcut})" if shortcut else "")))
    made.triggered.connect(lambda: _after_typing(effect))
    return made


def remembered_toggle(parent: QObject, text: str, key: str, at_first: bool) -> QAction:
    """It is as the user left it, also at the next launch."""
    toggle: QAction = action(parent, text, lambda: remember(key, str(toggle.isChecked())))
    toggle.setCheckable(True)
    toggle.setChecked(recall_text(key, str(at_first)) == "True")
    return toggle


def push_button(text: str, effect: Callable[[], object], tip: str = "", role: str = "") -> QPushButton:
    button = QPushButton(text)
    button.setToolTip(tooltip(tip))
    button.setProperty("role", role)
    button.clicked.connect(lambda: _after_typing(effect))
    return button


def tool_button(picture: str, tip: str, effect: Callable[[], object] | QMenu, text: str = "") -> QToolButton:
    button = QToolButton()
    button.setIcon(icon(picture))
    button.setToolTip(tooltip(tip))
    button.setAccessibleName(text or tip)
    if text:
        button.setText(text)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    if isinstance(effect, QMenu):
        button.setMenu(effect)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    else:
        button.clicked.connect(lambda: _after_typing(effect))
    return button


def _after_typing(effect: Callable[[], object]) -> None:
    finish_typing()
    effect()
