"""Putting text on the screen. Qt takes anything that looks like HTML for HTML, and "&" for a shortcut."""

import html
from collections.abc import Collection, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """A label that shows its text as typed. `role` selects a style of the theme."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    return widget


def tooltip(text: str) -> str:
    """Always HTML, which also makes Qt wrap long lines."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def menu_text(text: str) -> str:
    return text.replace("&", "&&")


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def side_text(side: str) -> str:
    return side.upper().replace("-", "−")


def listed(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def subject_of(names: Collection[str]) -> str:
    return next(iter(names)) if len(names) == 1 else counted(len(names), "part")


def first_lines(lines: Sequence[str], most: int = 4) -> str:
    return "\n".join([*lines[:most], *([f"… and {len(lines) - most:,} more"] if len(lines) > most else [])])
