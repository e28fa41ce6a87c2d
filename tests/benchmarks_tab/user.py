"""Uses the Benchmarks tab by mouse and keys."""

import time

from PySide6.QtCore import QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtTest import QTest

from snugpack_app.window.benchmarks_tab.tab import BenchmarksTab
from snugpack_app.window.theme import apply_theme

PATIENCE = 150  # seconds
LEFT = Qt.MouseButton.LeftButton


class User:
    def __init__(self, tab=None):
        self.tab = tab or BenchmarksTab()
        if tab is None:
            self.tab.setStyleSheet(apply_theme("light"))
            self.tab.resize(1366, 680)
            self.tab.show()
            assert QTest.qWaitForWindowExposed(self.tab, 1000 * PATIENCE)
        self.page = self.tab.comparison
        self.contours = self.page.landscape.contours
        self.wait_idle()

    def breathe(self):
        loop = QEventLoop()
        QTimer.singleShot(15, loop.quit)
        loop.exec()

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, f"Gave up waiting. The banner says: {self.tab.banner.text}"
            self.breathe()

    def wait_idle(self):
        self.breathe()
        self.wait_until(lambda: not self.tab.busy)

    def choose(self, problem):
        self.tab.problem_panel.choice.setCurrentText(problem)
        self.wait_idle()

    def tick(self, *methods):
        for name, item in self.tab.methods.items.items():
            item.setCheckState(Qt.CheckState.Checked if name in methods else Qt.CheckState.Unchecked)

    def type_in(self, field, text):
        field.selectAll()
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)

    def set_parameter(self, method, name, text):
        self.tab.methods.list.setCurrentItem(self.tab.methods.items[method])
        self.type_in(self.tab.methods.fields[name], text)

    def click(self, button):
        assert button.isVisible()
        QTest.mouseClick(button, LEFT)

    def click_plot(self, x, y):
        at = self.contours.mapFromScene(self.contours.plot.getViewBox().mapViewToScene(QPointF(x, y)))
        QTest.mouseClick(self.contours.viewport(), LEFT, pos=at)

    def run(self):
        self.click(self.tab.run_button)
        self.wait_idle()
        self.page.replay.skip_to_end()

    def sort_by(self, column):
        header = self.tab.page.table.horizontalHeader()
        middle = header.sectionViewportPosition(column) + header.sectionSize(column) // 2
        QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(middle, header.height() // 2))

    def table(self):
        """Each method's row, by heading."""
        table = self.tab.page.table
        columns = [column for column in range(1, table.columnCount()) if not table.isColumnHidden(column)]
        return {
            table.item(row, 0).text(): {
                table.horizontalHeaderItem(column).text(): table.item(row, column).text()
                for column in columns
            }
            for row in range(table.rowCount())
        }
