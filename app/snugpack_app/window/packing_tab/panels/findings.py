"""What there is to know about the layout: its faults, warnings and figures."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from snugpack import Balance, Reason, Remedy
from snugpack.frontend import as_designed_text, warnings_of
from snugpack_app.document.part_edits import copy_names
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import counted, listed
from snugpack_app.window.theme import icon
from snugpack_app.window.units import length_text
from snugpack_app.window.widgets.buttons import push_button
from snugpack_app.window.widgets.frames import button_row

_MOST_FAULTS = 200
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
    remedy: Remedy | None = None  # that a button under it applies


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
                self.addItem(item := QListWidgetItem(self._icons[line.kind], line.text))
                item.setData(Qt.ItemDataRole.UserRole, list(line.names))
                if line.remedy:
                    self._add_button(line.remedy)

    def _add_button(self, remedy: Remedy) -> None:
        text, tip = (
            f"Apply: fits {remedy.text}".replace("&", "&&"),
            "Change the job so, and take the layout that was found",
        )
        # Later, since the change removes this button.
        button = push_button(
            text, lambda: QTimer.singleShot(0, self, lambda: self._bench.apply_remedy(remedy)), tip
        )
        self.addItem(item := QListWidgetItem())
        self.setItemWidget(item, holder := button_row(button))
        item.setSizeHint(holder.sizeHint())

    def _select(self) -> None:
        if self._bench.container_index == 0:
            self._bench.select(
                name
                for index in self.selectedIndexes()
                for name in index.data(Qt.ItemDataRole.UserRole) or ()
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
        lines += _reason_lines(bench.state.reasons)
        if not bench.state.reasons and (
            left := bench.state.layouts[-1].unplaced if bench.state.layouts else ()
        ):
            lines.append(Line("warning", f"Not placed: {listed(left)}.", left))
        for item, names in zip(bench.job.items, copy_names(bench.job), strict=True):
            if item.part.caveat:
                lines.append(Line("warning", f"{item.part.name}: {item.part.caveat}", names))
        self.counted.emit(len(lines))
        self.display([*lines, *(Line("fact", text) for text in self._facts())])

    def _facts(self) -> list[str]:
        layout, report = self._bench.layout, self._bench.report
        if layout is None or not layout.placements:
            return ["Nothing is placed yet. Press Run."]
        facts = []
        if report and report.valid:
            facts.append("No overlaps, and every rule is kept, on the original triangles.")
            facts.append(f"Height of the pile: {length_text(layout.pile_height)}")
        if report and report.as_designed:
            facts.append(f"As designed: {as_designed_text(report)}.")
        if report and report.smallest_wall_gap is not None:
            facts.append(f"Smallest gap to a wall or zone: {length_text(report.smallest_wall_gap)}")
        for name, length in self._bench.state.goals.items():
            title = "Centre of mass, from its target" if name == Balance.name else name
            facts.append(f"{title}: {length_text(length)}")
        return facts


def _reason_lines(reasons: Sequence[Reason]) -> list[Line]:
    """Those that share a remedy have one button, under the last."""
    last = {each.remedy: each for each in reasons}
    return [
        Line("warning", each.text, each.names, each.remedy if last[each.remedy] is each else None)
        for each in reasons
    ]
