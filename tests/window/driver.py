"""Uses the real window as a person would: by mouse, keys and dialogs."""

import time

from PySide6.QtCore import QEventLoop, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QInputDialog, QLineEdit, QMessageBox, QToolButton

from snugpack_app.document.history import Document
from snugpack_app.document.poses import middle_of
from snugpack_app.window.main_window import MainWindow

PATIENCE = 150  # seconds; the first search of all compiles the kernels
LEFT, RIGHT, NO_KEY = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton, Qt.KeyboardModifier.NoModifier


class Driver:
    def __init__(self):
        self.answers = []  # for the dialogs to come: a button's text, a name, or a path
        self.asked = []  # the text of every message box so far
        self.unexpected = []
        self.window = MainWindow()
        self.tab = self.window.packing
        self.bench, self.runs, self.commands = self.tab.bench, self.tab.runs, self.tab.commands
        self._clerk = QTimer(self.window, interval=20, timeout=self._answer)
        self._clerk.start()
        self.window.resize(1366, 720)
        self.window.show()
        self.window.activateWindow()
        assert QTest.qWaitForWindowActive(self.window, 60_000)

    @property
    def view(self):
        return self.tab.view

    @property
    def job(self):
        return self.bench.job

    def begin(self, *files):
        self.tab.begin(list(files))
        self.wait_idle()
        return self

    def close(self):
        if self.window.isVisible():
            self.answers = ["Discard"]
            self.window.close()
        self._clerk.stop()
        self.window.deleteLater()
        self.breathe()

    def breathe(self, milliseconds=10):
        loop = QEventLoop()
        QTimer.singleShot(milliseconds, loop.quit)
        loop.exec()

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert not self.unexpected, self.unexpected
            assert time.monotonic() < deadline, f"Gave up waiting. The banner says: {self.tab.banner.text}"
            self.breathe()

    def wait_idle(self):
        """Until nothing is being read, checked or simplified."""
        lanes = (self.bench.work, self.bench.checks, self.tab.options.lane)
        self.breathe()
        self.wait_until(lambda: not any(lane.busy for lane in lanes))

    def wait_for_run(self):
        self.wait_until(lambda: self.runs.active is None)
        self.wait_idle()

    def show(self, state):
        self.bench.open(Document(state))
        self.wait_idle()

    def status(self, title):
        return self.tab.status.values[title].text()

    def click(self, widget):
        assert widget.isVisible()
        assert widget.isEnabled()
        QTest.mouseClick(widget, LEFT)

    def use(self, action):
        """By its toolbar button if it has one in sight, and otherwise as its menu would."""
        assert action.isEnabled(), action.text()
        buttons = [each for each in action.associatedObjects() if isinstance(each, QToolButton)]
        if buttons and buttons[0].isVisible():
            self.click(buttons[0])
        else:
            action.trigger()

    def keys(self, sequence):
        self.window.activateWindow()
        self.wait_until(self.window.isActiveWindow)
        QTest.keySequence(self.window.windowHandle(), sequence)

    def type(self, field, text, *, enter=True):
        assert field.isVisible()
        assert field.isEnabled()
        field.setFocus()
        field.selectAll()
        QTest.keyClick(field, Qt.Key.Key_Backspace)
        field.insert(text)
        field.setModified(True)
        if enter:
            QTest.keyClick(field, Qt.Key.Key_Return)

    def type_three(self, triple, *texts):
        for field, text in zip(triple.fields, texts, strict=True):
            self.type(field, text)

    def choose(self, box, text):
        assert box.isVisible()
        index = box.findText(text)
        assert index >= 0, text
        box.setCurrentIndex(index)
        box.activated.emit(index)

    def pick_from(self, menu, start):
        menu.aboutToShow.emit()
        self.use(next(each for each in menu.actions() if each.text().startswith(start)))

    def unfold(self, title):
        self.tab.job_panel.sections[title].unfold()

    def export(self, start, *answers):
        self.answers += answers
        self.pick_from(self.tab.exports.menu, start)
        self.wait_idle()

    def drop(self, *paths):
        files = QMimeData()
        files.setUrls([QUrl.fromLocalFile(path) for path in paths])
        how = (QPoint(600, 300), Qt.DropAction.CopyAction, files, LEFT, NO_KEY)
        for event in (QDragEnterEvent(*how), QDropEvent(*how)):
            QApplication.sendEvent(self.window, event)
        self.wait_idle()

    def pixel_of(self, name):
        """Where the middle of a copy is drawn, in the view."""
        self.view.grabFramebuffer()
        figure = self.view.scene.figures[name]
        return self.view.lens.pixel_of(middle_of(figure.part.mesh, figure.pose)).toPoint()

    def colour_at(self, pixel):
        image = self.view.grabFramebuffer()
        return image.pixelColor((QPointF(pixel) * image.devicePixelRatio()).toPoint())

    # These go in at the native window, and Qt finds the widget under them.

    def press(self, pixel, button=LEFT, keys=NO_KEY):
        QTest.mousePress(self.window.windowHandle(), button, keys, self.view.mapTo(self.window, pixel))

    def move(self, pixel):
        QTest.mouseMove(self.window.windowHandle(), self.view.mapTo(self.window, pixel))

    def release(self, pixel, button=LEFT, keys=NO_KEY):
        QTest.mouseRelease(self.window.windowHandle(), button, keys, self.view.mapTo(self.window, pixel))

    def click_view(self, pixel, keys=NO_KEY):
        self.press(pixel, keys=keys)
        self.release(pixel, keys=keys)

    def drag(self, start, end, button=LEFT):
        self.press(start, button)
        self.move((start + end) / 2)
        self.move(end)
        self.release(end, button)
        self.wait_idle()

    def _answer(self):
        dialog = QApplication.activeModalWidget()
        if dialog is None:
            return
        if isinstance(dialog, QMessageBox):
            assert dialog.textFormat() == Qt.TextFormat.PlainText
            self.asked.append(dialog.text())
        answer = self.answers.pop(0) if self.answers else None
        buttons = {each.text(): each for each in dialog.buttons()} if isinstance(dialog, QMessageBox) else {}
        if answer in buttons:
            buttons[answer].click()
        elif answer and isinstance(dialog, QFileDialog):
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(answer))
            dialog.accept()
        elif answer and isinstance(dialog, QInputDialog):
            dialog.setTextValue(answer)
            dialog.accept()
        else:
            self.unexpected.append((dialog.text() if buttons else dialog.windowTitle(), answer))
            dialog.close()
