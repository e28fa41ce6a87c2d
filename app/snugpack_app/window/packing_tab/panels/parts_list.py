"""The job's parts, each with its copies under it. Its selection is the workbench's."""

from collections import Counter
from collections.abc import Sequence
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

from snugpack import Item
from snugpack.frontend import MOST_COPIES
from snugpack_app.document import part_edits
from snugpack_app.window.packing_tab.menus import Groups, fill
from snugpack_app.window.packing_tab.view.options import ViewOptions
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import tooltip
from snugpack_app.window.theme import icon, part_colour
from snugpack_app.window.units import size_text

NAME, QUANTITY, PLACED = range(3)


class PartsList(QTreeWidget):
    quantity_entered = Signal(int, int)

    def __init__(self, bench: Workbench, options: ViewOptions, context_actions: Groups) -> None:
        super().__init__()
        self._bench, self._options = bench, options
        self._unfolded_for_now: set[int] = set()  # rows that were unfolded only to show the selection
        self.filter = QLineEdit(placeholderText="Filter the parts", clearButtonEnabled=True, frame=False)
        self.filter.setTextMargins(0, 4, 0, 4)
        self.filter.setAccessibleName("Filter the parts")
        self.filter.addAction(icon("magnify", "muted"), QLineEdit.ActionPosition.LeadingPosition)
        self.filter.textChanged.connect(self._apply_filter)
        self._items: Sequence[Item] = ()
        self._names: list[list[str]] = []
        self._marks: object = None  # what the last column was drawn from
        self._mirroring = False
        self._icons = {
            "fault": icon("alert-circle", "bad"),
            "pin": icon("pin"),
            "hidden": icon("eye-off-outline", "muted"),
            "ghost": icon("ghost-outline", "muted"),
            "warning": icon("alert", "warning"),
            "": QIcon(),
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
        self._mirroring = True
        if self._bench.job.items != self._items:
            self._rebuild()
        self._mark()
        self._mirroring = False
        self._show_selection()

    def _rebuild(self) -> None:
        self._fold_again(set())
        unfolded = {
            item.part.name for item, row in zip(self._items, self._rows(), strict=True) if row.isExpanded()
        }
        scrolled = self.verticalScrollBar().value()
        self._items, self._names = self._bench.job.items, part_edits.copy_names(self._bench.job)
        self._marks = None
        self.clear()
        rows, namesakes = [], Counter(item.part.name for item in self._items)
        for index, (item, names) in enumerate(zip(self._items, self._names, strict=True)):
            row = QTreeWidgetItem([item.part.name if namesakes[item.part.name] == 1 else _span(names)])
            row.setData(QUANTITY, Qt.ItemDataRole.EditRole, item.count)
            row.setFlags(row.flags() | Qt.ItemFlag.ItemIsEditable)
            row.setIcon(NAME, _swatch(part_colour(index)))
            about = tooltip(
                "\n".join([item.part.name, size_text(item.part.mesh.extents), *item.part.warnings])
            )
            for each in (NAME, PLACED):
                row.setToolTip(each, about)
            if item.count > 1:
                row.addChildren([QTreeWidgetItem([name]) for name in names])
            rows.append(row)
        self.addTopLevelItems(rows)
        for item, row in zip(self._items, rows, strict=True):
            if item.part.name in unfolded:
                row.setExpanded(True)
        self._apply_filter()
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)

    def _apply_filter(self) -> None:
        words = self.filter.text().casefold().split()
        for item, row in zip(self._items, self._rows(), strict=True):
            row.setHidden(not all(word in item.part.name.casefold() for word in words))

    def _fold_again(self, still_needed: set[int]) -> None:
        for row in self._unfolded_for_now - still_needed:
            self.collapse(self.model().index(row, NAME))
        self._unfolded_for_now &= still_needed

    def _mark(self) -> None:
        bench = self._bench
        placed, fixed = set(bench.state.poses), set(bench.job.fixed)
        further = Counter(each.part.name for layout in bench.state.overflow for each in layout.placements)
        if (
            marks := (placed, fixed, further, bench.faulty, self._options.hidden, self._options.ghosts)
        ) == self._marks:
            return
        self._marks = marks

        def mark(names: Sequence[str], otherwise: str = "") -> QIcon:
            kinds = {
                "hidden": self._options.hidden,
                "ghost": self._options.ghosts,
                "fault": bench.faulty,
                "pin": fixed,
            }
            found = (kind for kind, marked in kinds.items() if not marked.isdisjoint(names))
            return self._icons[next(found, otherwise)]

        for item, names, row in zip(self._items, self._names, self._rows(), strict=True):
            count = len(placed.intersection(names)) + further[item.part.name]
            row.setText(PLACED, str(count) if placed else "")
            row.setIcon(PLACED, mark(names, "warning" if item.part.caveat else ""))
            for name, child in zip(names, _children(row), strict=False):
                child.setText(PLACED, "✓" if name in placed else "")
                child.setIcon(PLACED, mark([name]))

    def _rows(self) -> list[QTreeWidgetItem]:
        return _children(self.invisibleRootItem())

    def _selected_names(self) -> list[str]:
        names = []
        for index in self.selectionModel().selectedRows():
            parent = index.parent()
            names += (
                [self._names[parent.row()][index.row()]] if parent.isValid() else self._names[index.row()]
            )
        return names

    def _on_selection_changed(self) -> None:
        if not self._mirroring:
            self._bench.select(self._selected_names())

    def _show_selection(self) -> None:
        chosen = set(self._bench.selection)
        self._fold_again({row for row in self._unfolded_for_now if not chosen.isdisjoint(self._names[row])})
        if chosen == set(self._selected_names()):
            return
        model, selection = self.model(), QItemSelection()
        for row, names in enumerate(self._names):
            index = model.index(row, NAME)
            if chosen.issuperset(names):
                selection.select(index, index)
            elif not chosen.isdisjoint(names):
                if not self.isExpanded(index):
                    self._unfolded_for_now.add(row)
                    self.expand(index)
                for child in (
                    model.index(at, NAME, index) for at, name in enumerate(names) if name in chosen
                ):
                    selection.select(child, child)
        flag = QItemSelectionModel.SelectionFlag
        self._mirroring = True
        self.selectionModel().select(selection, flag.ClearAndSelect | flag.Rows)
        self._mirroring = False
        if not selection.isEmpty():
            self.scrollTo(selection.indexes()[0])

    def _on_item_changed(self, row: QTreeWidgetItem, column: int) -> None:
        if column == QUANTITY and not self._mirroring:
            self.quantity_entered.emit(
                self.indexOfTopLevelItem(row), row.data(QUANTITY, Qt.ItemDataRole.EditRole)
            )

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


def _span(names: Sequence[str]) -> str:
    """Such as "fan 3–5", for one of several rows of a part."""
    return names[0] + (f"–{names[-1].rpartition(' ')[2]}" if names[1:] else "")


def _children(row: QTreeWidgetItem) -> list[QTreeWidgetItem]:
    return [child for index in range(row.childCount()) if (child := row.child(index)) is not None]


@cache
def _swatch(colour: str) -> QIcon:
    square = QPixmap(11, 11)
    square.fill(QColor(colour))
    return QIcon(square)
