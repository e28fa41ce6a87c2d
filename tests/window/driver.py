"""Uses the real window as a person would, by mouse, keys and dialogs: for tests, soak and screenshots."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QAction, QColor, QDragEnterEvent, QDropEvent, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QFileDialog,
    QInputDialog,
    QLineEdit,
    QMenu,
    QMessageBox,
    QToolButton,
    QWidget,
)

from snugpack import Job
from snugpack_app.document import edits
from snugpack_app.document.history import Document
from snugpack_app.document.poses import middle_of
from snugpack_app.document.state import State
from snugpack_app.window.main_window import MainWindow
from snugpack_app.window.widgets.fields import TripleField

if TYPE_CHECKING:
    from snugpack_app.window.benchmarks_tab.tab import BenchmarksTab
    from snugpack_app.window.packing_tab.view.layout_view import LayoutView

PATIENCE = 400  # seconds; the first search of all compiles the kernels
LEFT, RIGHT, NO_KEY = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton, Qt.KeyboardModifier.NoModifier


class Driver:
    def __init__(self) -> None:
        self.answers: list[str | Path] = []  # for the dialogs to come: a button's text, a name, or a path
        self.asked: list[str] = []  # the text of every message box so far
        self.unexpected: list[tuple[str, object]] = []
        self._accepting = False
        self.window = MainWindow()
        self.tab = self.window.packing
        self.bench, self.runs, self.commands = self.tab.bench, self.tab.runs, self.tab.commands
        self._clerk = QTimer(self.window, interval=20)
        self._clerk.timeout.connect(self._answer)
        self._clerk.start()
        self.window.resize(1366, 720)
        self.window.show()
        self.window.activateWindow()
        assert QTest.qWaitForWindowActive(self.window, 60_000)

    @property
    def view(self) -> "LayoutView":
        assert self.tab.view is not None
        return self.tab.view

    @property
    def job(self) -> Job:
        return self.bench.job

    def begin(self, *files: Path) -> "Driver":
        self.tab.begin(list(files))
        self.wait_idle()
        return self

    def close(self) -> None:
        if self.window.isVisible():
            self.answers = ["Discard"]
            self.window.close()
        self._clerk.stop()
        self.window.deleteLater()
        self.breathe()

    def breathe(self, milliseconds: int = 10) -> None:
        loop = QEventLoop()
        QTimer.singleShot(milliseconds, loop.quit)
        loop.exec()

    def wait_until(self, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert not self.unexpected, self.unexpected
            assert time.monotonic() < deadline, f"Gave up waiting. The banner says: {self.tab.banner.text}"
            self.breathe()

    def wait_idle(self) -> None:
        """Until nothing is being read, checked or simplified."""
        lanes = (self.bench.work, self.bench.checks, self.tab.options.lane, self.runs.kernels)
        self.breathe()
        self.wait_until(lambda: not any(lane.busy for lane in lanes))

    def wait_for_run(self) -> None:
        self.wait_until(lambda: self.runs.active is None)
        self.wait_idle()

    def show(self, state: State) -> None:
        self.bench.open(Document(state))
        self.wait_idle()

    def open(self, path: Path) -> None:
        """In place of the open project, whose changes are discarded."""
        self.answers += ["Discard"] * self.bench.document.modified
        self.drop(path)

    def tick(self, label: str, column: int) -> None:
        """A box of the set-up list, in the row with this label."""
        tree = self.tab.set_up_panel.tree
        (line,) = tree.findItems(label, Qt.MatchFlag.MatchExactly | Qt.MatchFlag.MatchRecursive)
        tree.scrollToItem(line)
        cell = tree.visualRect(tree.indexFromItem(line, column))
        QTest.mouseClick(tree.viewport(), LEFT, pos=QPoint(cell.left() + 10, cell.center().y()))
        self.wait_idle()

    def set_search(self, **settings: object) -> None:
        self.bench.edit("Change the search", lambda state: edits.change_settings(state, **settings))

    def open_benchmarks(self) -> "BenchmarksTab":
        self.window.tabs.setCurrentWidget(self.window.benchmarks)
        self.wait_until(lambda: self.window.benchmarks.content and not self.window.benchmarks.content.busy)
        return self.window.benchmarks.content

    def status(self, title: str) -> str:
        return self.tab.status.values[title].text()

    def click(self, widget: QWidget) -> None:
        assert widget.isVisible()
        assert widget.isEnabled()
        QTest.mouseClick(widget, LEFT)

    def use(self, action: QAction) -> None:
        """By its toolbar button if it has one in sight, and otherwise as its menu would."""
        assert action.isEnabled(), action.text()
        buttons = [each for each in action.associatedObjects() if isinstance(each, QToolButton)]
        if buttons and buttons[0].isVisible():
            self.click(buttons[0])
        else:
            action.trigger()

    def keys(self, sequence: str) -> None:
        self.wait_until(self._take_focus)
        QTest.keySequence(self.window.windowHandle(), sequence)

    def type(self, field: QLineEdit, text: str, *, enter: bool = True) -> None:
        assert field.isVisible()
        assert field.isEnabled()
        field.setFocus()
        field.selectAll()
        QTest.keyClick(field, Qt.Key.Key_Backspace)
        field.insert(text)
        field.setModified(True)
        if enter:
            QTest.keyClick(field, Qt.Key.Key_Return)

    def type_three(self, triple: TripleField, *texts: str) -> None:
        for field, text in zip(triple.fields, texts, strict=True):
            self.type(field, text)

    def choose(self, box: QComboBox, text: str) -> None:
        assert box.isVisible()
        index = box.findText(text)
        assert index >= 0, text
        box.setCurrentIndex(index)
        box.activated.emit(index)

    def pick_from(self, menu: QMenu, start: str) -> None:
        menu.aboutToShow.emit()
        self.use(next(each for each in menu.actions() if each.text().startswith(start)))

    def unfold(self, title: str) -> None:
        self.tab.job_panel.sections[title].unfold()

    def export(self, start: str, *answers: str | Path) -> None:
        self.answers += answers
        self.pick_from(self.tab.exports.menu, start)
        self.wait_idle()

    def drop(self, *paths: Path) -> None:
        files = QMimeData()
        files.setUrls([QUrl.fromLocalFile(path) for path in paths])
        how = (QPointF(600, 300), Qt.DropAction.CopyAction, files, LEFT, NO_KEY)
        for event in (QDragEnterEvent(*how), QDropEvent(*how)):
            QApplication.sendEvent(self.window, event)
        self.wait_idle()

    def pixel_of(self, name: str) -> QPoint:
        """Where the middle of a copy is drawn, in the view."""
        self.view.grabFramebuffer()
        figure = self.view.scene.figures[name]
        return self.view.lens.pixel_of(middle_of(figure.part.mesh, figure.pose)).toPoint()

    def pixel_at(self, *point: float) -> QPoint:
        """Where a point of the container is drawn."""
        self.view.grabFramebuffer()
        return self.view.lens.pixel_of(np.array(point)).toPoint()

    def colour_at(self, pixel: QPoint) -> QColor:
        image = self.view.grabFramebuffer()
        return image.pixelColor((QPointF(pixel) * image.devicePixelRatio()).toPoint())

    # These go in at the native window, and Qt finds the widget under them.

    def press(self, pixel: QPoint, button: Qt.MouseButton = LEFT, keys: Qt.KeyboardModifier = NO_KEY) -> None:
        QTest.mousePress(self.window.windowHandle(), button, keys, self.view.mapTo(self.window, pixel))

    def move(self, pixel: QPoint) -> None:
        QTest.mouseMove(self.window.windowHandle(), self.view.mapTo(self.window, pixel))

    def release(
        self, pixel: QPoint, button: Qt.MouseButton = LEFT, keys: Qt.KeyboardModifier = NO_KEY
    ) -> None:
        QTest.mouseRelease(self.window.windowHandle(), button, keys, self.view.mapTo(self.window, pixel))

    def click_view(self, pixel: QPoint, keys: Qt.KeyboardModifier = NO_KEY) -> None:
        self.press(pixel, keys=keys)
        self.release(pixel, keys=keys)

    def click_at(self, *point: float) -> None:
        self.click_view(self.pixel_at(*point))
        self.wait_idle()

    def right_click(self, pixel: QPoint, start: str) -> None:
        """Chooses the entry that starts so from the view's menu."""
        self.press(pixel, RIGHT)
        self.release(pixel, RIGHT)
        menu = self.tab.view_menu
        assert menu.isVisible()
        menu.hide()
        next(each for each in menu.actions() if each.iconText().startswith(start)).trigger()
        self.wait_idle()

    def drag_with(self, keys: Qt.KeyboardModifier, start: QPoint, end: QPoint) -> None:
        """QTest's moves cannot hold a key down."""
        kinds = (QEvent.Type.MouseButtonPress, QEvent.Type.MouseMove, QEvent.Type.MouseButtonRelease)
        for kind, pixel in zip(kinds, (start, end, end), strict=True):
            place = QPointF(pixel), QPointF(self.view.mapToGlobal(pixel))
            QApplication.sendEvent(self.view, QMouseEvent(kind, *place, LEFT, LEFT, keys))
        self.wait_idle()

    def drag(self, start: QPoint, end: QPoint, button: Qt.MouseButton = LEFT) -> None:
        self.press(start, button)
        self.move((start + end) / 2)
        self.move(end)
        self.release(end, button)
        self.wait_idle()

    def _take_focus(self) -> bool:
        self.window.activateWindow()
        return self.window.isActiveWindow()

    def _accept(self, dialog: QFileDialog) -> None:
        self._accepting = False
        dialog.accept()

    def _answer(self) -> None:
        dialog = QApplication.activeModalWidget()
        if dialog is None or self._accepting:
            return
        if isinstance(dialog, QMessageBox):
            if dialog.textFormat() != Qt.TextFormat.PlainText and not isinstance(
                dialog.parent(), QFileDialog
            ):
                self.unexpected.append((dialog.text(), "may be read as HTML"))
            self.asked.append(dialog.text())
        answer = self.answers.pop(0) if self.answers else None
        buttons = {each.text(): each for each in dialog.buttons()} if isinstance(dialog, QMessageBox) else {}
        if isinstance(answer, str) and answer in buttons:
            buttons[answer].click()
        elif answer and isinstance(dialog, QFileDialog):
            dialog.findChildren(QLineEdit, "fileNameEdit")[0].setText(str(answer))
            # It may ask a question of its own, and a timer does not fire again while its slot runs.
            self._accepting = True
            QTimer.singleShot(0, dialog, lambda: self._accept(dialog))
        elif answer and isinstance(dialog, QInputDialog):
            dialog.setTextValue(str(answer))
            dialog.accept()
        else:
            self.unexpected.append(
                (dialog.text() if isinstance(dialog, QMessageBox) else dialog.windowTitle(), answer)
            )
            dialog.close()
