"""The main window: its tabs, menus, title and theme."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, QTimer, QUrl
from PySide6.QtGui import (
    QActionGroup,
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QKeySequence,
)
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from PySide6.QtWidgets import QMainWindow, QMenu, QTabWidget

import snugpack
from snugpack_app.window import dialogs
from snugpack_app.window.late_tab import LateTab
from snugpack_app.window.manual import Manual
from snugpack_app.window.opengl import Graphics, probe_graphics
from snugpack_app.window.packing_tab.menus import build_menus
from snugpack_app.window.packing_tab.tab import PackingTab
from snugpack_app.window.preferences import recall_bytes, recall_text, remember
from snugpack_app.window.theme import THEME_NAMES, apply_theme, icon
from snugpack_app.window.units import UNIT_NAMES, length_unit, load_unit, prefer_unit
from snugpack_app.window.widgets.buttons import action

_PURPOSE = "Packs 3D parts densely, and checks every layout on the original triangles."
_HELP_LINKS = {"A &first packing": "first-packing.md", "Mouse and &keys": "window.md#the-3d-view"}
_FIRST_SIZE = QSize(1440, 900)
_FRAME = QSize(16, 48)  # room for the system's title bar and borders


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        graphics = probe_graphics()
        super().__init__()
        if graphics is not Graphics.NONE:
            # Without one from the start, Qt would close and reopen the window when the 3D view arrives.
            QOpenGLWidget(self).hide()
        self.setStyleSheet(apply_theme(recall_text("theme", "system")))
        self.setWindowIcon(icon("package-variant-closed", "accent"))
        self.setAcceptDrops(True)
        load_unit()
        self.manual: Manual | None = None

        self.packing = PackingTab(graphics)
        self.benchmarks = LateTab(
            self.packing.bench.work, f"{__package__}.benchmarks_tab.tab", "BenchmarksTab"
        )
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(self.packing, "Packing")
        self.tabs.addTab(self.benchmarks, "Benchmarks")
        self.tabs.currentChanged.connect(self._on_tab_changed)
        self.setCentralWidget(self.tabs)
        self._build_menus()

        self.packing.bench.changed.connect(self._update_title)
        self._update_title()
        if not self.restoreGeometry(recall_bytes("geometry")):
            room = QGuiApplication.primaryScreen().availableSize() - _FRAME
            self.resize(_FIRST_SIZE.boundedTo(room))

    def set_theme(self, name: str) -> None:
        remember("theme", name)
        self.setStyleSheet(apply_theme(name))
        self.packing.restyle()

    def set_unit(self, unit: str) -> None:
        prefer_unit(unit)
        self.packing.bench.publish()
        self.packing.restyle()

    def show_manual(self, link: str = "") -> None:
        """Without a link, at the page for the tab that is shown."""
        self.manual = self.manual or Manual(self)
        self.manual.show()
        self.manual.raise_()
        is_packing = self.tabs.currentWidget() is self.packing
        self.manual.follow(QUrl(link or ("window.md" if is_packing else "optimizers.md")))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        self.tabs.setCurrentWidget(self.packing)
        # Later, since the file manager waits for this event, and opening may ask a question.
        QTimer.singleShot(0, self, lambda: self.packing.files.open_paths(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.packing.files.may_discard(then=self.close):
            event.ignore()
            return
        remember("geometry", self.saveGeometry())
        if self.manual:
            self.manual.close()
        self.hide()  # a file that is half read may keep the threads a little longer
        self.benchmarks.shutdown()
        self.packing.shutdown()

    def _build_menus(self) -> None:
        tab = self.packing
        menus = build_menus(
            self.menuBar(), tab.commands, tab.files, tab.hands.move_actions, tab.view_menu_groups
        )
        menus["file"].addSeparator()
        menus["file"].addAction(action(self, "&Quit", self.close, keys=QKeySequence.StandardKey.Quit))
        themes = {name: name.capitalize() for name in THEME_NAMES}
        self._add_choices(
            menus["view"].addMenu("T&heme"), themes, recall_text("theme", "system"), self.set_theme
        )
        self.units_menu = menus["view"].addMenu("&Units")
        self._add_choices(self.units_menu, UNIT_NAMES, length_unit(), self.set_unit)
        help_menu = self.menuBar().addMenu("&Help")
        help_menu.addAction(action(self, "&Manual", self.show_manual, keys="F1"))
        for title, link in _HELP_LINKS.items():
            help_menu.addAction(action(self, title, partial(self.show_manual, link)))
        about = f"Snugpack {snugpack.__version__}\n\n{_PURPOSE}"
        help_menu.addAction(action(self, "&About Snugpack", lambda: dialogs.tell(self, about)))

    def _add_choices(
        self, menu: QMenu, titles: Mapping[str, str], current: str, choose: Callable[[str], None]
    ) -> None:
        group = QActionGroup(self)
        for name, title in titles.items():
            choice = action(group, title, partial(choose, name))
            choice.setCheckable(True)
            choice.setChecked(name == current)
            menu.addAction(group.addAction(choice))

    def _on_tab_changed(self) -> None:
        self.packing.commands.set_active(self.tabs.currentWidget() is self.packing)

    def _update_title(self) -> None:
        # Qt puts its mark for unsaved work at "[*]", and reads two of those as the text itself.
        self.setWindowTitle(f"{self.packing.bench.name.replace('[*]', '[*][*]')}[*] – Snugpack")
        self.setWindowModified(self.packing.bench.document.modified)
