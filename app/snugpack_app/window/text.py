"""Putting text on the screen. Qt takes anything that looks like HTML for HTML, and "&" for a shortcut."""

import html
from collections.abc import Iterable, Sequence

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


def millimetres(length: float) -> str:
    """To about four digits, without the unit."""
    decimals = 0 if abs(length) >= 1000 else 1 if abs(length) >= 10 else 2 if abs(length) >= 0.1 else 4
    text = f"{length:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def size_text(lengths: Iterable[float]) -> str:
    return " × ".join(millimetres(length) for length in lengths) + " mm"


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_lines(lines: Sequence[str], most: int = 4) -> str:
    return "\n".join([*lines[:most], *([f"… and {len(lines) - most:,} more"] if len(lines) > most else [])])
