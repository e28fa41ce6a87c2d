"""A table with a row for each method, which sorts by number and not by text."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QFrame,
    QHeaderView,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
)

from snugpack.frontend import Floats
from snugpack_app.window.benchmarks_tab.colours import swatch
from snugpack_app.window.benchmarks_tab.experiments import Entrant
from snugpack_app.window.text import label, tooltip
from snugpack_app.window.widgets.buttons import tool_button
from snugpack_app.window.widgets.frames import row

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Cell(NamedTuple):
    text: str
    order: float | str


class Row(NamedTuple):
    entrant: Entrant
    cells: Sequence[Cell]
    best: Floats | None  # its best point
    tip: str = ""


def figure(number: float, form: str, unit: str = "") -> Cell:
    return Cell(f"{number:{form}}{unit}", number) if math.isfinite(number) else Cell("–", math.inf)


def run_time(seconds: float) -> Cell:
    if seconds >= 1:
        return Cell(f"{seconds:,.1f} s", seconds)
    return Cell(f"{1000 * seconds:.0f} ms" if seconds >= 0.01 else f"{1000 * seconds:.1f} ms", seconds)


class _Item(QTableWidgetItem):
    def __init__(self, cell: Cell, tip: str) -> None:
        super().__init__(cell.text)
        self.order = cell.order
        self.setToolTip(tooltip(tip))
        if not isinstance(cell.order, str):
            self.setTextAlignment(_RIGHT)

    def __lt__(self, other: QTableWidgetItem) -> bool:
        return self.order < other.order  # type: ignore[attr-defined]


class ResultsTable(QTableWidget):
    def __init__(self, columns: dict[str, str]) -> None:
        """`columns` maps each heading after "Method" to its explanation."""
        super().__init__(0, len(columns) + 1)
        for index, (heading, tip) in enumerate({"Method": "", **columns}.items()):
            item = QTableWidgetItem(heading)
            item.setToolTip(tooltip(tip))
            item.setTextAlignment(_RIGHT if index else _LEFT)
            self.setHorizontalHeaderItem(index, item)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)

        self._points: dict[str, Floats | None] = {}
        self._point_title, self.point = label("Best point"), QLineEdit(readOnly=True, maxLength=10**7)
        self.point.setToolTip(tooltip("Click a method for its own"))
        self.copy_button = tool_button(
            "content-copy", "Copy the point", lambda: QGuiApplication.clipboard().setText(self.point.text())
        )
        self.point_bar = row(self._point_title, self.point, self.copy_button, stretch=self.point, margin=4)
        self.itemSelectionChanged.connect(self._show_point)

    def display(self, rows: Sequence[Row]) -> None:
        self.setSortingEnabled(False)
        self.setRowCount(len(rows))
        for index, (entrant, cells, _, tip) in enumerate(rows):
            items = [_Item(cell, tip) for cell in (Cell(entrant.label, entrant.label), *cells)]
            items[0].setIcon(swatch(entrant.colour))
            for column, item in enumerate(items):
                self.setItem(index, column, item)
        self._points = {each.entrant.label: each.best for each in rows}
        self.setSortingEnabled(True)
        self._share_width()
        self._show_point()

    def _show_point(self) -> None:
        """Of the selected method, or else of the first."""
        item = next(iter(self.selectedItems()), self.item(0, 0))
        method = item.text() if item else ""
        point = self._points.get(method)
        self._point_title.setText(f"Best point of {method}" if point is not None else "Best point")
        text = "" if point is None else ", ".join(f"{number + 0.0:.10g}" for number in point)
        if text != self.point.text():
            self.point.setText(text)
            self.point.setCursorPosition(0)
        self.copy_button.setEnabled(point is not None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def _share_width(self) -> None:
        """Each column gets what it needs, and an equal part of the rest."""
        needed = {
            column: max(self.sizeHintForColumn(column), self.horizontalHeader().sectionSizeHint(column))
            for column in range(self.columnCount())
            if not self.isColumnHidden(column)
        }
        spare = max(0, self.viewport().width() - sum(needed.values())) // len(needed)
        for column, width in needed.items():
            self.setColumnWidth(column, width + spare)
