"""What there is to know about the layout: its faults and warnings, and how it comes apart."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from snugpack import Layout
from snugpack.frontend import CENTRE_OF_MASS, Floats, Point, warnings_of
from snugpack_app.document.part_edits import copy_names
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import counted, label, millimetres
from snugpack_app.window.theme import icon
from snugpack_app.window.widgets.buttons import push_button
from snugpack_app.window.widgets.frames import row

if TYPE_CHECKING:
    from snugpack import Removal

_MOST_FAULTS = 200
_MOST_NAMES = 8
_ICONS = {
    "fault": ("alert-circle", "bad"),
    "warning": ("alert", "warning"),
    "fact": ("information-outline", "muted"),
    "step": ("arrow-right-thin", "muted"),
}


class Line(NamedTuple):
    kind: str
    text: str
    names: Sequence[str] = ()  # of the copies that a click on it selects


class LineList(QListWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.lines: Sequence[Line] = ()
        self._icons = {kind: icon(*looks) for kind, looks in _ICONS.items()}
        self.setFrameShape(QListWidget.Shape.NoFrame)
        self.setWordWrap(True)
        self.setIconSize(QSize(16, 16))
        self.setSpacing(1)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumHeight(30)
        self.itemSelectionChanged.connect(self._select)

    def display(self, lines: Sequence[Line]) -> None:
        if lines != self.lines:
            self.blockSignals(True)
            self.clear()
            self.blockSignals(False)
            self.lines = lines
            for line in lines:
                self.addItem(QListWidgetItem(self._icons[line.kind], line.text))

    def _select(self) -> None:
        if self._bench.container_index == 0:
            self._bench.select(
                name for index in self.selectedIndexes() for name in self.lines[index.row()].names
            )


class Findings(LineList):
    counted = Signal(int)  # faults and warnings

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        bench.judged.connect(self._refresh)

    def _refresh(self) -> None:
        bench, report = self._bench, self._bench.report
        faults = report.faults if report else ()
        lines = [Line("fault", fault.message, fault.names) for fault in faults[:_MOST_FAULTS]]
        if len(faults) > _MOST_FAULTS:
            lines.append(Line("fault", f"… and {counted(len(faults) - _MOST_FAULTS, 'more fault')}."))
        if report and report.valid:
            lines += [
                Line("warning", *each) for each in zip(warnings_of(report), report.stuck or (), strict=True)
            ]
        if left := (bench.state.layouts[-1].unplaced if bench.state.layouts else ()):
            lines.append(Line("warning", f"Not placed: {_listed(left)}.", left))
        for item, names in zip(bench.job.items, copy_names(bench.job), strict=True):
            lines += [
                Line("warning", f"{item.part.name}: {warning}", names) for warning in item.part.warnings
            ]
        self.counted.emit(len(lines))
        self.display([*lines, *(Line("fact", text) for text in self._facts())])

    def _facts(self) -> list[str]:
        layout, report = self._bench.layout, self._bench.report
        if layout is None or not layout.placements:
            return ["Nothing is placed yet. Press Run."]
        facts = []
        if report and report.valid:
            facts.append("No overlaps, and every rule is kept, on the original triangles.")
            facts.append(f"Height of the pile: {millimetres(layout.pile_height)} mm")
        if report and report.smallest_wall_gap is not None:
            facts.append(f"Smallest gap to a wall or zone: {millimetres(report.smallest_wall_gap)} mm")
        for name, length in self._bench.state.goals.items():
            title = "Centre of mass, from its target" if name == CENTRE_OF_MASS else name
            facts.append(f"{title}: {millimetres(length)} mm")
        return facts


class RemovalPanel(QWidget):
    """Finds a removal order on request, and forgets it when the layout changes."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._layout: Layout | None = None
        self.button = push_button(
            "Find a removal order", self._find, "Look for an order in which straight moves take the parts out"
        )
        self.summary = label(role="muted", wrap=True)
        self.steps = LineList(bench)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(row(self.button, self.summary, stretch=self.summary, margin=4, spacing=8))
        layout.addWidget(self.steps)
        for signal in (bench.judged, bench.lock_changed):
            signal.connect(self._refresh)

    def _refresh(self) -> None:
        bench = self._bench
        is_valid = bench.report is not None and bench.report.valid
        self.button.setEnabled(is_valid and not bench.locked)
        if bench.layout is None or bench.layout is not self._layout:
            self._layout = None
            self.steps.display([])
            self.summary.setText("" if is_valid else "This needs a valid layout.")

    def _find(self) -> None:
        fixed = self._bench.shown_job.fixed
        if layout := self._bench.layout:

            def work() -> "Removal":
                from snugpack import removal_order

                return removal_order(layout, fixed=fixed)

            self._bench.in_background(
                "Looking for a removal order", work, lambda found: self._show(layout, found)
            )

    def _show(self, layout: Layout, removal: "Removal") -> None:
        if layout is not self._bench.layout:
            return
        self._layout = layout
        stuck = [Line("fault", f"No straight move frees {_listed(names)}.", names) for names in removal.stuck]
        steps = [
            Line("step", f"{number}. {_listed(step.names)}, {_direction_text(step.direction)}", step.names)
            for number, step in enumerate(removal.steps, start=1)
        ]
        self.steps.display([*stuck, *steps])
        self.summary.setText(
            f"{counted(len(stuck), 'group')} will not come apart."
            if stuck
            else "Everything comes apart, in this order."
        )


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more:,} more" if more > 0 else "")


def _direction_text(direction: Point | Floats) -> str:
    axis = int(np.abs(direction).argmax())
    if abs(direction[axis]) > 0.9999:
        return f"along {'+' if direction[axis] > 0 else '−'}{'XYZ'[axis]}"
    return f"along ({', '.join(f'{value + 0.0:.2f}' for value in direction)})"
