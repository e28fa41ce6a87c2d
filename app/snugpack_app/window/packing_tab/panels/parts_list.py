"""The job's parts with their copies, or its assembly's tree. Its selection is the workbench's."""

from collections import Counter
from functools import cache

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QIcon, QPixmap
from PySide6.QtWidgets import (
    QHeaderView,
    QLineEdit,
    QMenu,
    QSpinBox,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from snugpack.frontend import MOST_COPIES, housing_of
from snugpack_app.document import part_edits
from snugpack_app.document.parts_tree import Row, rows_of
from snugpack_app.window.packing_tab import slow_edits
from snugpack_app.window.packing_tab.menus import Groups, fill
from snugpack_app.window.packing_tab.view.options import ViewOptions
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import tooltip
from snugpack_app.window.theme import current_theme, icon
from snugpack_app.window.units import size_text
from snugpack_app.window.widgets.frames import children_of

NAME, QUANTITY, PLACED = range(3)
_ABOUT = {
    "within": "It moves with other things. Double-click to make it a part of its own.",
    "housing": "Part of the housing",
    "gone": "Removed from the job",
}


class PartsList(QTreeWidget):
    quantity_entered = Signal(int, int)

    def __init__(self, bench: Workbench, options: ViewOptions, context_actions: Groups) -> None:
        super().__init__()
        self._bench, self._options = bench, options
        self._unfolded_for_now: list[QTreeWidgetItem] = []  # only to show the selection
        self.filter = QLineEdit(placeholderText="Filter the parts", clearButtonEnabled=True, frame=False)
        self.filter.setTextMargins(0, 4, 0, 4)
        self.filter.setAccessibleName("Filter the parts")
        self.filter.addAction(icon("magnify", "muted"), QLineEdit.ActionPosition.LeadingPosition)
        self.filter.textChanged.connect(self._apply_filter)
        self._rows: dict[QTreeWidgetItem, Row] = {}
        self._subject: object = None  # what the rows were made from
        self._marks: object = None  # what the last column was drawn from
        self._mirroring = False
        self._icons = {
            "fault": icon("alert-circle", "bad"),
            "pin": icon("pin"),
            "hidden": icon("eye-off-outline", "muted"),
            "ghost": icon("ghost-outline", "muted"),
            "warning": icon("alert", "warning"),
            "housing": icon("package-variant", "muted"),
        }
        self.setHeaderLabels(["Part", "Qty", "Placed"])
        self.headerItem().setToolTip(QUANTITY, "Double-click a quantity to change it")
        self.setFrameShape(QTreeWidget.Shape.NoFrame)
        self.setUniformRowHeights(True)
        self.setIndentation(14)
        self.setExpandsOnDoubleClick(False)
        self.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.setEditTriggers(QTreeWidget.EditTrigger.DoubleClicked | QTreeWidget.EditTrigger.SelectedClicked)
        self.setItemDelegate(_Cells(self))
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # copies differ at the end
        self.menu = QMenu(self)
        fill(self.menu, context_actions)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)
        self.setColumnWidth(QUANTITY, self.fontMetrics().horizontalAdvance("000000"))
        self.setColumnWidth(PLACED, self.fontMetrics().horizontalAdvance("00000000"))
        self.itemSelectionChanged.connect(self._on_selection_changed)
        # Queued: the edit rebuilds the rows, which the editor that is closing still refers to.
        self.quantity_entered.connect(self._on_quantity_entered, Qt.ConnectionType.QueuedConnection)
        self.itemChanged.connect(self._on_item_changed)
        self.itemDoubleClicked.connect(self._on_double_click)
        for signal in (bench.changed, bench.judged, options.changed):
            signal.connect(self._refresh)
        bench.selected.connect(self._show_selection)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu.popup(event.globalPos())

    def restyle(self) -> None:
        self._mirroring = True
        self._rebuild()
        self._refresh()

    def _refresh(self) -> None:
        self._mirroring, job = True, self._bench.job
        if (
            subject := (job.items, job.assembly, housing_of(job.container), self._options.cad_colours)
        ) != self._subject:
            self._subject = subject
            self._rebuild()
        self._mark()
        self._mirroring = False
        self._show_selection()

    def _rebuild(self) -> None:
        self._fold_again(set())
        unfolded = {row.key for line, row in self._rows.items() if line.isExpanded()}
        scrolled, job = self.verticalScrollBar().value(), self._bench.job
        self._rows, self._marks = {}, None
        self.clear()
        self.addTopLevelItems([self._line_for(row) for row in rows_of(job)])
        # A tree has a line for each instance, so its names get the room.
        self.setColumnHidden(QUANTITY, all(row.item is None for row in self._rows.values()))
        for line, row in self._rows.items():
            if row.key in unfolded:
                line.setExpanded(True)
        self._apply_filter()
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)

    def _line_for(self, row: Row) -> QTreeWidgetItem:
        job, line = self._bench.job, QTreeWidgetItem([row.label])
        self._rows[line] = row
        if row.item is not None:
            line.setData(QUANTITY, Qt.ItemDataRole.EditRole, job.items[row.item].count)
            line.setFlags(line.flags() | Qt.ItemFlag.ItemIsEditable)
        about = _ABOUT.get(row.kind, "")
        if row.kind == "part":
            part = job.copies[row.copies[0]].part
            line.setIcon(NAME, _swatch(self._options.colour_of(job, row.copies[0])))
            about = "\n".join(
                [
                    row.copies[0] if row.item is None else part.name,
                    size_text(part.mesh.extents),
                    *part.warnings,
                ]
            )
        elif row.kind in ("within", "housing", "gone"):
            line.setForeground(NAME, QColor(current_theme().muted))
        for column in (NAME, PLACED):
            line.setToolTip(column, tooltip(about))
        line.addChildren([self._line_for(child) for child in row.children])
        return line

    def _apply_filter(self) -> None:
        words = self.filter.text().casefold().split()

        def show(line: QTreeWidgetItem, is_wanted: bool) -> bool:
            row = self._rows[line]
            is_wanted = is_wanted or (
                row.kind != "copy" and all(word in row.label.casefold() for word in words)
            )
            leads_on = any([show(child, is_wanted) for child in children_of(line)])  # noqa: C419 - visits all
            line.setHidden(not (is_wanted or leads_on))
            if leads_on and not is_wanted:
                line.setExpanded(True)
            return is_wanted or leads_on

        for line in children_of(self.invisibleRootItem()):
            show(line, False)

    def _fold_again(self, chosen: set[str]) -> None:
        for line in [each for each in self._unfolded_for_now if chosen.isdisjoint(self._rows[each].copies)]:
            line.setExpanded(False)
            self._unfolded_for_now.remove(line)

    def _mark(self) -> None:
        bench = self._bench
        placed, fixed = set(bench.state.poses), set(bench.job.fixed)
        further = Counter(each.part.name for layout in bench.state.overflow for each in layout.placements)
        kinds = {
            "hidden": self._options.hidden,
            "ghost": self._options.ghosts,
            "fault": bench.faulty,
            "pin": fixed,
        }
        if (marks := (placed, further, kinds)) == self._marks:
            return
        self._marks = marks
        for line, row in self._rows.items():
            names = row.copies if row.kind in ("part", "copy") else ()
            part = bench.job.copies[names[0]].part if names else None
            found = (kind for kind, marked in kinds.items() if not marked.isdisjoint(names))
            otherwise = "warning" if part and part.caveat and row.kind == "part" else row.kind
            line.setIcon(PLACED, self._icons.get(next(found, otherwise), QIcon()))
            count = len(placed.intersection(names))
            if row.item is not None and part:
                line.setText(PLACED, str(count + further[part.name]) if placed else "")
            else:
                line.setText(PLACED, "✓" if count else "")

    def _selected_names(self) -> list[str]:
        return [name for line in self.selectedItems() for name in self._rows[line].copies]

    def _on_selection_changed(self) -> None:
        if not self._mirroring:
            self._bench.select(self._selected_names())

    def _show_selection(self) -> None:
        chosen = set(self._bench.selection)
        self._fold_again(chosen)
        if chosen == set(self._selected_names()):
            return
        selection, waiting = QItemSelection(), children_of(self.invisibleRootItem())
        for line in waiting:
            row = self._rows[line]
            if chosen.isdisjoint(row.copies):
                continue
            if row.kind != "branch" and chosen.issuperset(row.copies):
                selection.select(self.indexFromItem(line), self.indexFromItem(line))
                continue
            waiting += children_of(line)
            if not line.isExpanded():
                self._unfolded_for_now.append(line)
                line.setExpanded(True)
        flag = QItemSelectionModel.SelectionFlag
        self._mirroring = True
        self.selectionModel().select(selection, flag.ClearAndSelect | flag.Rows)
        self._mirroring = False
        if not selection.isEmpty():
            self.scrollTo(selection.indexes()[0])

    def _on_double_click(self, line: QTreeWidgetItem) -> None:
        if (
            (row := self._rows[line]).kind == "within"
            and self._bench.movable
            and not isinstance(row.key, str)
        ):
            slow_edits.open_to(self._bench, row.key)

    def _on_item_changed(self, line: QTreeWidgetItem, column: int) -> None:
        if column == QUANTITY and not self._mirroring:
            self.quantity_entered.emit(self._rows[line].item, line.data(QUANTITY, Qt.ItemDataRole.EditRole))

    def _on_quantity_entered(self, index: int, count: int) -> None:
        if not self._bench.edit(
            "Change quantity", lambda state: part_edits.change_item(state, index, count=count)
        ):
            self.restyle()


class _Cells(QStyledItemDelegate):
    """Only quantities are edited. A mark stands after its count, so that the counts line up."""

    def initStyleOption(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().initStyleOption(option, index)
        if index.column() == PLACED:
            option.decorationPosition = QStyleOptionViewItem.Position.Right

    def createEditor(  # type: ignore[override]
        self, parent: QWidget, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QWidget | None:
        if index.column() != QUANTITY:
            return None
        editor = QSpinBox(parent, minimum=1, maximum=MOST_COPIES)
        editor.setButtonSymbols(QSpinBox.ButtonSymbols.NoButtons)
        return editor


@cache
def _swatch(colour: str) -> QIcon:
    square = QPixmap(11, 11)
    square.fill(QColor(colour))
    return QIcon(square)
