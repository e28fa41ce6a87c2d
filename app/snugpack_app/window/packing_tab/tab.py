"""The Packing tab: parts on the left, the job's rules on the right, the layout and its progress between."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QStackedWidget, QTabWidget, QVBoxLayout, QWidget

from snugpack import Box
from snugpack_app.document.runs import RunRecord
from snugpack_app.document.state import State
from snugpack_app.window import dialogs
from snugpack_app.window.opengl import NEEDED_VERSION, Graphics
from snugpack_app.window.packing_tab.commands import Commands
from snugpack_app.window.packing_tab.export_commands import ExportCommands
from snugpack_app.window.packing_tab.face_picks import FacePicks
from snugpack_app.window.packing_tab.file_commands import FileCommands
from snugpack_app.window.packing_tab.hand_commands import HandCommands
from snugpack_app.window.packing_tab.menus import build_toolbar
from snugpack_app.window.packing_tab.panels.assembly_panel import AssemblyPanel
from snugpack_app.window.packing_tab.panels.findings import Findings
from snugpack_app.window.packing_tab.panels.job_panel import JobPanel
from snugpack_app.window.packing_tab.panels.part_editor import PartEditor
from snugpack_app.window.packing_tab.panels.parts_list import PartsList
from snugpack_app.window.packing_tab.panels.set_up_panel import SetUpPanel
from snugpack_app.window.packing_tab.recovery import Recovery
from snugpack_app.window.packing_tab.run_control import RunControl
from snugpack_app.window.packing_tab.set_up_control import SetUpControl
from snugpack_app.window.packing_tab.status_strip import StatusStrip
from snugpack_app.window.packing_tab.view.bar import ViewBar
from snugpack_app.window.packing_tab.view.options import ViewOptions
from snugpack_app.window.packing_tab.view_menu import ViewMenu
from snugpack_app.window.packing_tab.welcome import Welcome
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import label
from snugpack_app.window.widgets.banner import Banner
from snugpack_app.window.widgets.buttons import remembered_toggle
from snugpack_app.window.widgets.frames import Page, Splitter, column, row, rule, scrolling

if TYPE_CHECKING:
    from snugpack_app.window.packing_tab.panels.progress import ProgressPanel
    from snugpack_app.window.packing_tab.view.layout_view import LayoutView

# Loaded on the lane once the window shows. Parts arrive by the same lane, and so never before these.
_SLOW_MODULES = (
    "scipy.spatial.transform",
    "snugpack_app.document.storage",
    "snugpack_app.document.exports",
    "snugpack.runtime.run",
    f"{__package__}.panels.progress",
)
_VIEW_MODULE = f"{__package__}.view.layout_view"
_NO_OPENGL = (
    f"The 3D view needs OpenGL {NEEDED_VERSION[0]}.{NEEDED_VERSION[1]}, which this display does not offer.\n"
    "Update the graphics driver, or install Mesa's software renderer.\n\n"
    "Packing, checking and exporting work without the view."
)


class PackingTab(QWidget):
    def __init__(self, graphics: Graphics) -> None:
        super().__init__()
        self._graphics = graphics
        self.view: LayoutView | None = None
        self.progress: ProgressPanel | None = None
        self.bench = bench = Workbench(self)
        self.runs = RunControl(bench)
        self.options = ViewOptions(bench)
        self.files = FileCommands(self, bench)
        self.exports = ExportCommands(self, bench, self._take_picture)
        self.recovery = Recovery(self, bench, self.files)
        self.set_up = SetUpControl(bench)
        self.commands = Commands(bench, self.runs, self.files, self.exports, self.set_up)

        picks = FacePicks(bench, self.options)
        self.hands = hands = HandCommands(self, bench, self.options, self.commands, picks)
        on_selection = [hands.sight_actions, self.commands.selection_actions]
        self.view_menu = ViewMenu(self, bench, picks, [*on_selection, [hands.drop]])

        self.banner = Banner()
        self.parts = PartsList(bench, self.options, on_selection)
        self.part_editor = PartEditor(bench, self.options, picks, self.commands.fill)
        self.job_panel = JobPanel(bench, picks)
        self.set_up_panel = SetUpPanel(self.set_up)
        self.view_bar = ViewBar(bench, self.runs, self.options, hands)
        self.welcome = Welcome(self.files)
        self.findings, self.assembly = Findings(bench), AssemblyPanel(bench)
        self.status = StatusStrip(bench, self.runs)
        self._arrange()

        bench.noticed.connect(self.banner.say)
        bench.changed.connect(self._choose_page)
        self.files.assembly_opened.connect(self.set_up.begin)
        self.set_up.changed.connect(self._show_set_up)
        self.options.changed.connect(self.commands.refresh)
        self.options.menu_requested.connect(self.view_menu.offer)
        self.runs.counted.connect(self._offer_count, Qt.ConnectionType.QueuedConnection)
        self.runs.explained.connect(lambda: self.results.setCurrentWidget(self.findings))
        self.findings.counted.connect(self._count_findings)
        if graphics is Graphics.NONE:
            bench.complain(_NO_OPENGL.replace("\n\n", " ").replace("\n", " "))
        bench.publish()

    def begin(self, files: list[Path]) -> None:
        """Load the slow modules behind the window, then open `files` or offer unsaved work."""
        modules = _SLOW_MODULES if self._graphics is Graphics.NONE else (*_SLOW_MODULES, _VIEW_MODULE)
        self.bench.work.submit(
            lambda: [import_module(name) for name in modules], self._finish_building, message="Starting"
        )
        if not self.recovery.offer():
            self.files.open_paths(files)

    def restyle(self) -> None:
        self.parts.restyle()
        for widget in (self.view, self.progress):
            if widget:
                widget.restyle()

    def shutdown(self) -> None:
        for splitter in self._splitters:
            splitter.remember()
        self.runs.shutdown()
        self.bench.cancel_loading()
        self.bench.work.close()
        self.bench.checks.close()
        self.options.lane.close()
        self.recovery.shutdown()
        if self.view:
            self.view.shutdown()

    def _arrange(self) -> None:
        stand_in = Page(
            label(
                _NO_OPENGL if self._graphics is Graphics.NONE else "Starting the 3D view…", "muted", wrap=True
            )
        )
        self._pages = QStackedWidget()
        self._pages.addWidget(stand_in)
        self.results = QTabWidget(documentMode=True)
        self.results.addTab(self.findings, "Findings")
        self.results.addTab(self.assembly, "Assembly")
        vertical, horizontal = Qt.Orientation.Vertical, Qt.Orientation.Horizontal
        left = Splitter(
            "parts", vertical, {column(self.parts.filter, self.parts): 240, scrolling(self.part_editor): 400}
        )
        stage = column(self.view_bar, self._pages)
        self._workspace = Splitter("middle", vertical, {stage: 600, self.results: 200})
        self._middle = QStackedWidget()
        self._middle.addWidget(self.welcome)
        self._middle.addWidget(self._workspace)
        middle = row(self.set_up_panel, column(self.banner, self._middle), spacing=0)
        across = Splitter("across", horizontal, {left: 280, middle: 800, self.job_panel: 280})
        self.set_up_panel.hide()
        self._splitters = (left, self._workspace, across)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(build_toolbar(self.commands))
        layout.addWidget(rule())
        layout.addWidget(across, 1)
        layout.addWidget(self.status)
        panels = {"Parts panel": left, "Job panel": self.job_panel, "Results panel": self.results}
        self._toggles = {panel: self._toggle_for(title, panel) for title, panel in panels.items()}
        toggles = list(self._toggles.values())
        self.view_menu_groups = [*self.view_bar.menu_groups, self.hands.sight_actions, toggles]

    def _toggle_for(self, title: str, panel: QWidget) -> QAction:
        made = remembered_toggle(self, title, f"shown/{title}", True)
        made.toggled.connect(panel.setVisible)
        if not made.isChecked():
            panel.hide()
        return made

    def _show_set_up(self) -> None:
        """It has the window to itself and the view, since nothing else can be edited meanwhile."""
        if self.set_up.is_open == self.set_up_panel.isHidden():
            self.set_up_panel.setVisible(self.set_up.is_open)
            for panel, toggle in self._toggles.items():
                panel.setVisible(toggle.isChecked() and not self.set_up.is_open)

    def _finish_building(self, _: object) -> None:
        from snugpack_app.window.packing_tab.panels.progress import ProgressPanel

        self.runs.kernels.load()
        self.progress = ProgressPanel(self.bench, self.runs)
        self.results.insertTab(0, self.progress, "Progress")
        self.results.setCurrentIndex(0)
        if self._graphics is not Graphics.NONE:
            from snugpack_app.window.packing_tab.view.layout_view import LayoutView

            self.view = LayoutView(self.bench, self.options, self._graphics)
            self._pages.setCurrentIndex(self._pages.addWidget(self.view))

    def _choose_page(self) -> None:
        job = self.bench.job
        is_empty = not job.items and not job.keep_outs and job.container == Box()
        page = self.welcome if is_empty else self._workspace
        if page is not self._middle.currentWidget():
            self._middle.setFocus()  # or it would pass from the hidden page to some button of the other
            self._middle.setCurrentWidget(page)

    def _offer_count(self, record: RunRecord) -> None:
        text = f"{record.count_text} {record.early_end or 'A longer search may find room for more.'}"
        if dialogs.ask(self, text, ["Use this quantity and layout", "Leave the job as it is"]).startswith(
            "Use"
        ):
            self.runs.restore(record, "How many fit")
        self.bench.set_preview(None)

    def _count_findings(self, count: int) -> None:
        self.results.setTabText(
            self.results.indexOf(self.findings), f"Findings ({count:,})" if count else "Findings"
        )

    def _take_picture(self, state: State, container_index: int | None) -> bytes | None:
        return self.view.picture(state, container_index) if self.view else None
