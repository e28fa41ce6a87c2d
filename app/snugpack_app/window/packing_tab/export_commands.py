"""Exporting: warn of a layout that is not valid, choose the file, take the pictures, write."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from snugpack import Report
from snugpack.frontend import FORMATS
from snugpack_app.document.state import State
from snugpack_app.document.verdicts import checked
from snugpack_app.window import dialogs
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import first_lines
from snugpack_app.window.widgets.buttons import action, remembered_toggle

Camera = Callable[[State, int | None], bytes | None]
"""A PNG of one of the state's containers, or for None of the view as it is. None without a 3D view."""


class ExportCommands(QObject):
    def __init__(self, window: QWidget, bench: Workbench, camera: Camera) -> None:
        super().__init__(window)
        self._window, self._bench, self._camera = window, bench, camera
        self.menu = QMenu("&Export", window)
        self.extras: dict[tuple[str, str], QAction] = {}  # by format and word
        for kind, entry in FORMATS.items():
            self.menu.addAction(action(self.menu, f"{entry.label}…", partial(self.export, kind)))
            if entry.extras:
                extras = self.menu.addMenu(f"    With {entry.label.split()[0]}, include")
                for word, title in entry.extras.items():
                    self.extras[kind, word] = remembered_toggle(extras, title, f"export/{kind}/{word}", False)
                    extras.addAction(self.extras[kind, word])

    def export(self, kind: str) -> None:
        bench, state = self._bench, self._bench.state
        known = [bench.report_of(layout) for layout in state.layouts]
        bench.in_background(
            "Checking",
            lambda: [report or checked(*each) for each, report in zip(state.containers, known, strict=True)],
            lambda reports: self._confirm(state, kind, reports),
        )

    def _confirm(self, state: State, kind: str, reports: list[Report]) -> None:
        if faults := [fault.message for report in reports for fault in report.faults]:
            text = f"This layout is not valid.\n\n{first_lines(faults)}\n\nSettle can move the parts apart."
            if dialogs.ask(self._window, text, ["Cancel", "Export anyway"], escape="Cancel") == "Cancel":
                return
        if path := self._choose_path(state, kind):
            self._write(state, path, kind, reports)

    def _choose_path(self, state: State, kind: str) -> Path | None:
        from snugpack_app.document.exports import export_paths

        entry, name = FORMATS[kind], f"{self._bench.name}-packed"
        if entry.suffix:
            path = dialogs.file_to_save(self._window, "Export", name, entry.label, entry.suffix)
        else:
            folder = dialogs.folder_to_use(self._window, f"Export into a folder called {name}, inside")
            path = folder and folder / name
        if path is None:
            return None
        # The file dialog has asked about the one file that it knows of.
        unasked = [each for each in export_paths(state, path, kind) if each != path or not entry.suffix]
        return path if dialogs.may_replace(self._window, unasked) else None

    def _write(self, state: State, path: Path, kind: str, reports: list[Report]) -> None:
        from snugpack_app.document.exports import export_paths, export_state

        paths = export_paths(state, path, kind)
        pictures = [
            self._camera(state, None if kind == "png" else index) if kind in ("png", "html") else None
            for index in range(len(paths))
        ]
        include = [word for word in FORMATS[kind].extras if self.extras[kind, word].isChecked()]
        summary = f"Exported {', '.join(each.name for each in paths)} to {path.parent}"
        self._bench.work.submit(
            lambda: export_state(state, path, kind, reports, pictures, include),
            lambda notices: self._bench.tell("\n".join([summary, *notices])),
            lambda error: dialogs.tell(self._window, str(error)),
            f"Exporting {path.name}",
        )
