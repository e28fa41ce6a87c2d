"""A table with a row for each method, which sorts by number and not by text."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QFrame, QHeaderView, QTableWidget, QTableWidgetItem

from snugpack_app.window.benchmarks_tab.colours import swatch
from snugpack_app.window.benchmarks_tab.experiments import Entrant
from snugpack_app.window.text import tooltip


class Cell(NamedTuple):
    text: str
    order: float | str


def figure(number: float, form: str, unit: str = "") -> Cell:
    return Cell(f"{number:{form}}{unit}", number) if math.isfinite(number) else Cell("–", math.inf)


def milliseconds(seconds: float) -> Cell:
    return Cell(f"{1000 * seconds:,.0f} ms" if seconds >= 0.01 else f"{1000 * seconds:.1f} ms", seconds)


class _Item(QTableWidgetItem):
    def __init__(self, cell: Cell, tip: str) -> None:
        super().__init__(cell.text)
        self.order = cell.order
        self.setToolTip(tooltip(tip))
        if not isinstance(cell.order, str):
            self.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)

    def __lt__(self, other: QTableWidgetItem) -> bool:
        return self.order < other.order  # type: ignore[attr-defined]


class ResultsTable(QTableWidget):
    def __init__(self, columns: dict[str, str]) -> None:
        """`columns` maps each heading after "Method" to its explanation."""
        super().__init__(0, len(columns) + 1)
        for index, (heading, tip) in enumerate({"Method": "", **columns}.items()):
            item = QTableWidgetItem(heading)
            item.setToolTip(tooltip(tip))
            self.setHorizontalHeaderItem(index, item)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)

    def display(self, rows: Sequence[tuple[Entrant, Sequence[Cell], str]]) -> None:
        """Each row is a method, its cells and a tooltip."""
        self.setSortingEnabled(False)
        self.setRowCount(len(rows))
        for index, (entrant, cells, tip) in enumerate(rows):
            items = [_Item(cell, tip) for cell in (Cell(entrant.label, entrant.label), *cells)]
            items[0].setIcon(swatch(entrant.colour))
            for column, item in enumerate(items):
                self.setItem(index, column, item)
        self.setSortingEnabled(True)
