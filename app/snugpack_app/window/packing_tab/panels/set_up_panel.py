"""One list in which the user confirms or corrects the housing, what moves, and the riders and mounts."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHeaderView, QSizePolicy, QTreeWidget, QTreeWidgetItem, QVBoxLayout

from snugpack import InputError
from snugpack_app.document.parts_tree import Row
from snugpack_app.window.packing_tab.set_up_control import SetUpControl
from snugpack_app.window.text import counted, label, tooltip
from snugpack_app.window.theme import set_role
from snugpack_app.window.widgets.buttons import push_button
from snugpack_app.window.widgets.frames import button_row, children_of

if TYPE_CHECKING:
    from snugpack.frontend import Name

NAME, HOUSING, MOVES, FITTING = range(4)
_ON, _OFF = Qt.CheckState.Checked, Qt.CheckState.Unchecked
_WIDTH = 88  # letters
_HEADINGS = {
    "Part": "",
    "Housing": "The parts that enclose the space to pack into",
    "Moves": "The parts that are placed anew. All others are pinned where they are",
    "Keeps": "What it moves with, or how it is mounted, as far as the drawing shows. Untick what is wrong",
}


class SetUpPanel(QFrame):
    def __init__(self, control: SetUpControl) -> None:
        super().__init__()
        self._control, self._is_mirroring = control, False
        self.lines: dict[Name, QTreeWidgetItem] = {}
        self._keys: dict[QTreeWidgetItem, Name] = {}
        self.tree = tree = QTreeWidget()
        tree.setUniformRowHeights(True)
        tree.setIndentation(14)
        tree.setAccessibleName("The assembly's parts")
        tree.setHeaderLabels(list(_HEADINGS))
        for column, tip in enumerate(_HEADINGS.values()):
            tree.headerItem().setToolTip(column, tooltip(tip))
            is_text = column in (NAME, FITTING)
            mode = QHeaderView.ResizeMode.Stretch if is_text else QHeaderView.ResizeMode.ResizeToContents
            tree.header().setSectionResizeMode(column, mode)
        self.summary = label(wrap=True)
        self.accept_button = push_button("Accept", control.accept, "Run accepts it too", role="primary")
        self.cancel_button = push_button("Cancel", control.close, "Leave the job as it is")
        self.setMaximumWidth(self.fontMetrics().averageCharWidth() * _WIDTH)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        layout = QVBoxLayout(self)
        layout.addWidget(label("Set up the assembly", "heading"))
        layout.addWidget(
            label(
                "Check the housing, and tick what may move. The rest stays where it is.", "muted", wrap=True
            )
        )
        layout.addWidget(tree, 1)
        layout.addWidget(self.summary)
        layout.addWidget(button_row(self.accept_button, self.cancel_button))
        tree.itemChanged.connect(self._on_item_changed)
        tree.itemSelectionChanged.connect(
            lambda: control.show([self._keys[each] for each in tree.selectedItems()])
        )
        control.begun.connect(self._fill)
        control.changed.connect(self._show_outcome)

    def _fill(self) -> None:
        choices, self._is_mirroring = self._control.choices, True
        assert choices is not None
        for row in self._control.rows:
            self._add(self.tree.invisibleRootItem(), row)
        for column, keys in ((HOUSING, choices.housing), (MOVES, choices.moving or ())):
            for line in filter(None, map(self.lines.get, keys)):
                _tick(line, column, _ON)
        for line in self.lines.values():
            line.setExpanded(
                Qt.CheckState.PartiallyChecked in (line.checkState(HOUSING), line.checkState(MOVES))
            )
        self._is_mirroring = False

    def _add(self, parent: QTreeWidgetItem, row: Row) -> None:
        if row.kind != "gone":
            self.lines[row.key] = line = QTreeWidgetItem(parent, [row.label])
            self._keys[line] = row.key
            line.setToolTip(NAME, tooltip(row.label))
            for column in (HOUSING, MOVES):
                line.setCheckState(column, _OFF)
            for child in row.children:
                self._add(line, child)

    def _on_item_changed(self, line: QTreeWidgetItem, column: int) -> None:
        if self._is_mirroring:
            return
        if column != FITTING:
            self._is_mirroring, state = True, line.checkState(column)
            _tick(line, column, state)
            if state == _ON:  # what houses does not move
                _tick(line, HOUSING + MOVES - column, _OFF)
            self._is_mirroring = False
        self._choose()

    def _choose(self) -> None:
        if choices := self._control.choices:
            declined = [
                key
                for key, line in self.lines.items()
                if line.text(FITTING) and line.checkState(FITTING) == _OFF
            ]
            top = self.tree.invisibleRootItem()
            housing, moving = self._ticked(top, HOUSING), self._ticked(top, MOVES)
            self._control.choose(choices._replace(housing=housing, moving=moving, declined=declined))

    def _ticked(self, parent: QTreeWidgetItem, column: int) -> list["Name"]:
        """The highest nodes that are wholly ticked, and single copies."""
        keys: list[Name] = []
        for line in children_of(parent):
            is_whole = line.childCount() == 0 or not isinstance(self._keys[line], str)
            keys += (
                [self._keys[line]]
                if is_whole and line.checkState(column) == _ON
                else self._ticked(line, column)
            )
        return keys

    def _show_outcome(self) -> None:
        control, outcome = self._control, self._control.outcome
        if not control.rows:
            self.lines, self._keys = {}, {}
            self.tree.clear()
        self.accept_button.setEnabled(not isinstance(outcome, InputError))
        if outcome is None or isinstance(outcome, InputError):
            self._say(str(outcome or "Working it out…"), "bad" if outcome else "muted")
            return
        assert control.choices is not None
        self._show_fittings(dict(outcome.fittings), control.choices.declined)
        job, notices = outcome.project.job, outcome.project.notices
        inside = (
            f"The inside holds {job.container.volume / 1000:,.0f} cm³."
            if control.choices.housing
            else "No housing is ticked."
        )
        free = len(job.copies) - len(job.fixed)
        moves = f"{counted(free, 'part')} will move." if free else "Nothing moves yet."
        self._say(" ".join([inside, moves, *notices]), "warning" if notices else "")

    def _show_fittings(self, texts: dict["Name", str], declined: Collection["Name"]) -> None:
        self._is_mirroring = True
        for key, line in self.lines.items():
            line.setText(FITTING, text := texts.get(key, ""))
            line.setToolTip(FITTING, tooltip(text))
            state = (_OFF if key in declined else _ON) if text else None
            line.setData(FITTING, Qt.ItemDataRole.CheckStateRole, state)
        self._is_mirroring = False

    def _say(self, text: str, role: str) -> None:
        self.summary.setText(text)
        set_role(self.summary, role)


def _tick(line: QTreeWidgetItem, column: int, state: Qt.CheckState) -> None:
    """With all below it. The lines above then show whether all, some or none of theirs are ticked."""
    below = [line]
    for each in below:
        each.setCheckState(column, state)
        below += children_of(each)
    while above := line.parent():
        line = above
        states = {child.checkState(column) for child in children_of(line)}
        line.setCheckState(column, states.pop() if len(states) == 1 else Qt.CheckState.PartiallyChecked)
