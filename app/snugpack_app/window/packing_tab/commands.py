"""The Packing tab's actions, and when each may be used."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence

from snugpack.frontend import can_open, has_fixed_size
from snugpack_app.document import edits, part_edits
from snugpack_app.document.history import Document
from snugpack_app.window.packing_tab import slow_edits
from snugpack_app.window.packing_tab.export_commands import ExportCommands
from snugpack_app.window.packing_tab.file_commands import FileCommands
from snugpack_app.window.packing_tab.run_control import RunControl
from snugpack_app.window.packing_tab.set_up_control import SetUpControl
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import menu_text, subject_of
from snugpack_app.window.theme import icon
from snugpack_app.window.widgets.buttons import action

_Key = QKeySequence.StandardKey


class Commands(QObject):
    def __init__(
        self,
        bench: Workbench,
        runs: RunControl,
        files: FileCommands,
        exports: ExportCommands,
        set_up: SetUpControl,
    ) -> None:
        super().__init__(bench)
        self._bench, self._runs, self._files, self._exports = bench, runs, files, exports
        self._set_up, self._active = set_up, True
        self._conditions: dict[QAction, Callable[[], object]] = {}
        self._make_file_actions()
        self._make_edit_actions()
        self._make_pack_actions()
        for signal in (bench.changed, bench.selected, bench.judged, bench.previewed, runs.changed):
            signal.connect(self.refresh)

    def set_active(self, active: bool) -> None:
        """While another tab is shown, no menu item or shortcut may act on this one."""
        self._active = active
        self.refresh()

    def adopt(self, other: QAction) -> None:
        """An action from elsewhere in this tab, which is to rest with it."""
        self._conditions.setdefault(other, lambda: True)

    def make(
        self, text: str, effect: Callable[[], object], when: Callable[[], object] = lambda: True, **looks: Any
    ) -> QAction:
        made = action(self, text, effect, **looks)
        self._conditions[made] = when
        return made

    def _make_file_actions(self) -> None:
        add, files = self.make, self._files
        self.new = add("&New", files.new, keys=_Key.New)
        self.open = add("&Open…", files.choose_project, picture="folder-open-outline", keys=_Key.Open)
        tip = "Open a STEP assembly as a job, with its components where they stand"
        self.open_assembly = add("Open an assem&bly…", files.choose_assembly, tip=tip)
        tip = "Open a folder of meshes that were exported in place"
        self.open_folder = add("Open a fol&der as an assembly…", files.choose_assembly_folder, tip=tip)
        tip = "Add meshes, or a parts list in CSV"
        self.add = add("&Add parts…", files.choose_parts, picture="plus-box-outline", keys="Ctrl+I", tip=tip)
        self.add_folder = add("Add a &folder…", files.choose_folder)
        self.save = add("&Save", files.save, picture="content-save-outline", keys=_Key.Save)
        self.save_as = add("Sa&ve as…", files.save_as, keys="Ctrl+Shift+S")
        self.export = self._exports.menu.menuAction()
        self.export.setIcon(icon("export-variant"))
        self.export.setToolTip("Write the layout as meshes, a table, a picture or a report")
        self._conditions[self.export] = lambda: self._bench.state.placed_count

    def _make_edit_actions(self) -> None:
        add, bench = self.make, self._bench
        self.undo = add(
            "&Undo",
            lambda: bench.step(Document.undo),
            lambda: not bench.locked and bench.document.undo_label,
            picture="undo",
            keys=_Key.Undo,
        )
        self.redo = add(
            "&Redo",
            lambda: bench.step(Document.redo),
            lambda: not bench.locked and bench.document.redo_label,
            picture="redo",
            keys=_Key.Redo,
        )
        self.select_all = add("Select &all", lambda: bench.select(bench.job.copies), keys=_Key.SelectAll)

        def chosen() -> object:
            return bench.movable and bench.selection

        tip = "Fix the selected parts where they are, or free them"
        self.pin = add("&Pin", self._toggle_pins, chosen, picture="pin-outline", keys="P", tip=tip)
        take_out = partial(self._edit_selection, "Take out", edits.take_out)
        tip = "Lay the selected parts beside the container"
        self.take_out = add(
            "&Take out", take_out, lambda: chosen() and bench.layout, picture="tray-arrow-up", tip=tip
        )
        remove = partial(self._edit_selection, "Remove", part_edits.remove_copies)
        tip = "Remove the selected parts from the job"
        self.remove = add("Re&move", remove, chosen, picture="trash-can-outline", keys=_Key.Delete, tip=tip)

        def are_placed() -> object:
            return chosen() and bench.state.poses.keys() >= set(bench.selection)

        self.housing = add(
            "Use as the h&ousing…",
            lambda: self._set_up.begin(bench.selection),
            are_placed,
            picture="package-variant",
            tip="Pack the other parts into the inside of the selected ones",
        )
        self.group = add(
            "Gro&up",
            partial(slow_edits.group, bench),
            lambda: are_placed() and len(bench.selection) > 1,
            picture="group",
            keys="Ctrl+G",
            tip="Have the selected parts move as one",
        )
        self.open_up = add(
            "Op&en into its parts",
            partial(slow_edits.open_up, bench),
            lambda: chosen() and any(can_open(bench.job, name) for name in bench.selection),
            picture="ungroup",
            keys="Ctrl+Shift+G",
            tip="Let the parts of a group, a sub-assembly or a component move by themselves",
        )
        self.selection_actions = [
            self.pin,
            self.take_out,
            self.remove,
            self.group,
            self.open_up,
            self.housing,
        ]

    def _make_pack_actions(self) -> None:
        add, bench, runs = self.make, self._bench, self._runs

        def ready() -> object:
            return not bench.locked and bench.job.items

        self.run = add(
            "&Run",
            partial(self._set_up.accept, runs.run),
            ready,
            keys="F5",
            tip="Search for a layout from scratch",
        )
        self.run.setIcon(icon("play", "on_accent"))
        self.run.setIconVisibleInMenu(False)
        tip = "Hold the search at its best layout, to look at it or change it"
        self.pause = add("&Pause", runs.pause, lambda: bench.locked, picture="pause", keys="F6", tip=tip)
        self.carry_on = add(
            "&Continue",
            runs.carry_on,
            lambda: ready() and (runs.paused or bench.layout),
            picture="play-pause",
            keys="F7",
            tip="Search on from the layout as it is now",
        )
        tip = "End the search, and keep its best layout"
        self.stop = add("&Stop", runs.stop, lambda: runs.active, picture="stop", keys="F8", tip=tip)
        self.run_actions = [self.run, self.pause, self.carry_on, self.stop]
        self.set_up = add(
            "Set &up the assembly…",
            self._set_up.begin,
            lambda: bench.movable and bench.layout and bench.job.assembly,
            picture="format-list-checks",
            tip="Say which parts are the housing, and which may move",
        )
        self.settle = add(
            "Se&ttle",
            partial(slow_edits.settle, bench),
            lambda: bench.movable and bench.report and not bench.report.valid,
            picture="arrow-expand-horizontal",
            keys="F9",
            tip="Resolve overlaps with the least movement",
        )
        self.fill = add(
            "&How many fit?",
            lambda: runs.fill(bench.selected_item or 0),
            lambda: ready() and bench.selected_item is not None,
            picture="counter",
            tip="Count the copies of the selected part that a container of fixed size takes",
        )
        self.overflow = add(
            "&Overflow into further containers",
            runs.overflow,
            lambda: ready() and has_fixed_size(bench.job.container) and _left_over(bench),
            tip="Pack the parts that did not fit into as many more containers as they need",
        )

    def _toggle_pins(self) -> None:
        if self._all_pinned():
            self._edit_selection("Unpin", edits.unpin)
        else:
            self._edit_selection("Pin", edits.pin)

    def _all_pinned(self) -> bool:
        return bool(self._bench.selection) and all(
            name in self._bench.job.fixed for name in self._bench.selection
        )

    def _edit_selection(self, verb: str, change: Callable[..., Any]) -> None:
        names = self._bench.selection
        if change is part_edits.remove_copies:
            self._bench.select(())  # their names pass on to other copies
        self._bench.edit(f"{verb} {subject_of(names)}", lambda state: change(state, set(names)))

    def refresh(self) -> None:
        for each, condition in self._conditions.items():
            each.setEnabled(self._active and bool(condition()))
        document = self._bench.document
        self.undo.setText(f"&Undo: {menu_text(document.undo_label)}" if document.undo_label else "&Undo")
        self.redo.setText(f"&Redo: {menu_text(document.redo_label)}" if document.redo_label else "&Redo")
        self.pin.setText("Un&pin" if self._all_pinned() else "&Pin")


def _left_over(bench: Workbench) -> bool:
    return 0 < bench.state.placed_count < len(bench.job.copies)
