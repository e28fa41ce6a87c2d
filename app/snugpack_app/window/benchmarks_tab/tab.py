"""The tab itself: it builds the chosen problem, and starts and stops the runs."""

import time
from threading import Event

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QShowEvent
from PySide6.QtWidgets import QProgressBar, QStackedWidget, QTabBar, QVBoxLayout, QWidget

from snugpack import InputError
from snugpack.optimizers.frontend import LARGEST_SEED, Problem
from snugpack_app.window.benchmarks_tab.comparison_page import ComparisonPage
from snugpack_app.window.benchmarks_tab.export_menu import ExportMenu, Page
from snugpack_app.window.benchmarks_tab.methods_panel import MethodsPanel
from snugpack_app.window.benchmarks_tab.problem_panel import ProblemPanel
from snugpack_app.window.benchmarks_tab.study_page import StudyPage
from snugpack_app.window.lanes import Lane
from snugpack_app.window.text import label
from snugpack_app.window.widgets.banner import Banner
from snugpack_app.window.widgets.buttons import action, push_button, tool_button
from snugpack_app.window.widgets.fields import NumberField
from snugpack_app.window.widgets.frames import Splitter, column, row, scrolling

_REFRESH_MS = 150


class BenchmarksTab(QWidget):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.problem: Problem | None = None  # None while it loads, or if it is faulty
        self._seed = 0
        self._running: Page | None = None
        self._run_when_ready = self._opened = False
        self._stop = Event()
        self._loads, self._runs = Lane(self, newest_only=True), Lane(self)
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self.problem_panel, self.methods, self.banner = ProblemPanel(), MethodsPanel(), Banner()
        self.comparison, self.study = ComparisonPage(), StudyPage()
        self._pages: tuple[Page, ...] = self.comparison, self.study
        self.export_menu = ExportMenu(self, lambda: self.page)
        self._lay_out()
        self._timer.timeout.connect(self._tick)
        self.problem_panel.changed.connect(self._load)
        self.export_menu.said.connect(self.banner.say)
        self.seed.entered.connect(self._set_seed)
        self.mode.currentChanged.connect(self._show_page)
        for source in (self.problem_panel, self.methods, self.seed, *self._pages):
            source.refused.connect(self._complain)
        self.addActions(
            [action(self, "Run", self.run, keys="F5"), action(self, "Stop", self.stop, keys="F8")]
        )
        self._show_page(0)
        self._show_running(None)

    def _lay_out(self) -> None:
        self.mode = QTabBar(drawBase=False)
        self._stack = QStackedWidget()
        for page, title in zip(self._pages, ("One start", "Many starts"), strict=True):
            self.mode.addTab(title)
            self._stack.addWidget(page)
        self.seed = NumberField("The seed", whole=True)
        self.seed.display(self._seed)
        self.seed.setFixedWidth(self.fontMetrics().averageCharWidth() * 9)
        self.run_button = push_button("Run", self.run, "Run the ticked methods (F5)", "primary")
        self.stop_button = push_button("Stop", self.stop, "Stop, and keep the results so far (F8)")
        self.progress = QProgressBar(format="%v of %m runs")
        spare = row(self.progress, margin=4)
        export = tool_button("export", "Save plots or results", self.export_menu, "Export")
        controls = [self.comparison.controls, self.study.controls, row(label("Seed"), self.seed)]
        buttons = [self.run_button, self.stop_button]
        bar = row(self.mode, *controls, *buttons, spare, export, stretch=spare, margin=4, spacing=10)
        side = scrolling(
            label("Problem", "heading"), self.problem_panel, label("Methods", "heading"), self.methods
        )
        panes = {side: 262, column(bar, self.banner, self._stack): 1100}
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(Splitter("benchmarks", Qt.Orientation.Horizontal, panes))

    @property
    def page(self) -> Page:
        return self._pages[self.mode.currentIndex()]

    @property
    def busy(self) -> bool:
        return any(lane.busy for lane in (self._loads, self._runs, self.comparison.landscape.lane))

    def run(self) -> None:
        if self._loads.busy:
            self._run_when_ready = True
        elif self.problem is None:
            self._complain(self.problem_panel.note.text())
        elif self._running is None:
            self._begin(self.problem, self.page)

    def stop(self) -> None:
        self._stop.set()

    def shutdown(self) -> None:
        """Stop and join every thread. The tab cannot be used after this."""
        self.stop()
        self._timer.stop()
        self.comparison.replay.pause()
        self._runs.close()
        self._loads.close()
        self.export_menu.lane.close(finish=True)
        self.comparison.landscape.shutdown()
        if self._opened:
            for splitter in self.findChildren(Splitter):
                splitter.remember()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not self._opened:  # a tab that is never opened computes nothing
            self._opened = True
            self._load()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.shutdown()
        super().closeEvent(event)

    def _load(self) -> None:
        self.stop()
        self._show_running(None)
        self.problem, self._run_when_ready = None, False
        self.problem_panel.say("Loading…")
        self.banner.say("")
        self._loads.submit(self.problem_panel.builder(), self._on_loaded, self._on_faulty)

    def _on_loaded(self, problem: Problem) -> None:
        if self._loads.busy:  # another has been chosen since
            return
        self.problem = problem
        self.problem_panel.describe(problem)
        self.methods.show_problem(problem)
        self.methods.tick_a_suited_one()
        self._stack.setEnabled(True)
        for page in self._pages:
            page.show_problem(problem)
        if self._run_when_ready:
            self.run()

    def _on_faulty(self, error: InputError) -> None:
        if not self._loads.busy:
            self.problem_panel.point_at(error)
            self._stack.setEnabled(False)

    def _begin(self, problem: Problem, page: Page) -> None:
        entrants, obstacles = self.methods.entrants()
        if not entrants:
            self._complain("\n".join(obstacles) or "Tick at least one method.")
            return
        self.banner.say("\n".join(obstacles))
        experiment = page.begin(problem, entrants, self._seed)
        self._stop = stop = Event()

        def finish(_: object) -> None:
            if self._running is page and page.experiment is experiment:
                self._refresh()
                self._show_running(None)
                self.banner.say("\n".join([*obstacles, *page.finish()]))

        self._runs.submit(
            lambda: experiment.run(stop.is_set), finish, lambda error: self._complain(str(error))
        )
        self._show_running(page)
        self._refresh()

    def _tick(self) -> None:
        if self._runs.busy:
            self._refresh()
        else:  # a crash delivers no outcome
            self._show_running(None)

    def _refresh(self) -> None:
        if self._running is None:
            return
        began = time.monotonic()
        self._running.refresh()
        done, total = self._running.progress()
        self.progress.setRange(0, total)
        self.progress.setValue(done)
        # Drawing and searching share Python's lock, so slow drawing must not starve the search.
        self._timer.setInterval(min(2000, max(_REFRESH_MS, int(8000 * (time.monotonic() - began)))))

    def _show_running(self, page: Page | None) -> None:
        self._running = page
        self.run_button.setVisible(page is None)
        self.stop_button.setVisible(page is not None)
        self.progress.setVisible(page is not None)
        if page is None:
            self._timer.stop()
        else:
            self._timer.start()

    def _show_page(self, index: int) -> None:
        self._stack.setCurrentIndex(index)
        for page in self._pages:
            page.controls.setVisible(page is self.page)

    def _set_seed(self, seed: int) -> None:
        if 0 <= seed <= LARGEST_SEED:
            self._seed = seed
            self.seed.display(seed)
        else:
            self._complain(f"The seed must be from 0 to {LARGEST_SEED:,}, not {seed}.")

    def _complain(self, text: str) -> None:
        self.banner.say(text, True)
