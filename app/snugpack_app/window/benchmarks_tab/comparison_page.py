"""Several methods from one start: their paths, their convergence and their results."""

import math

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from snugpack import InputError
from snugpack.frontend import Floats
from snugpack.optimizers.frontend import FEASIBLE, MESSAGES, Problem, default_start, parse_start, random_start
from snugpack_app.window.benchmarks_tab.convergence_plot import ConvergencePlot
from snugpack_app.window.benchmarks_tab.experiments import Comparison, Entrant, Trace
from snugpack_app.window.benchmarks_tab.landscape_panel import LandscapePanel
from snugpack_app.window.benchmarks_tab.replay_bar import ReplayBar
from snugpack_app.window.benchmarks_tab.results_table import Cell, ResultsTable, Row, figure, run_time
from snugpack_app.window.text import label, tooltip
from snugpack_app.window.widgets.buttons import tool_button
from snugpack_app.window.widgets.fields import TextField
from snugpack_app.window.widgets.frames import Splitter, column, row

_COLUMNS = {
    "Value": "The best value found. Click a row to see where.",
    "Gap": "Above the known minimum, or else above the best value found. "
    f"It can be just below zero, as a constraint counts as met within {FEASIBLE:g}.",
    "Violation": "By how much the worst constraint is broken.",
    "Evaluations": "Of the function and of its gradient, one each.",
    "Time": "",
}
_INSTANT_SECONDS = 0.7  # a quicker run is replayed, so that its paths are seen to grow


class ComparisonPage(QWidget):
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.experiment: Comparison | None = None
        self.start: Floats = np.zeros(2)
        self._problem: Problem | None = None
        self._drawn_starts = 0
        self._ended = False
        self.landscape, self.replay = LandscapePanel(), ReplayBar()
        self.convergence, self.table = ConvergencePlot(), ResultsTable(_COLUMNS)
        self.start_field = TextField()
        self.start_field.setAccessibleName("Start")
        self.start_field.setToolTip(tooltip("A number for each variable, or one for all."))
        self.start_field.setMaxLength(10**7)
        self.start_field.setFixedWidth(self.fontMetrics().averageCharWidth() * 28)
        dice = tool_button("dice-5-outline", "Draw a random start", self._draw_start)
        self.controls = row(label("Start"), self.start_field, dice)
        beside = Splitter(
            "benchmark results",
            Qt.Orientation.Vertical,
            {self.convergence: 400, column(self.table, self.table.point_bar): 220},
        )
        panes = {column(self.landscape, self.replay): 590, beside: 490}
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(Splitter("benchmark plots", Qt.Orientation.Horizontal, panes))
        self.landscape.contours.clicked.connect(self._on_click)
        self.landscape.refused.connect(self.refused)
        self.start_field.entered.connect(self._on_typed)
        self.replay.moved.connect(self._show_paths)

    def show_problem(self, problem: Problem) -> None:
        self._problem, self.experiment = problem, None
        self._remember_start(default_start(problem, 0))
        self.landscape.show_problem(problem, self.start)
        self.replay.skip_to_end()
        self.refresh()

    def begin(self, problem: Problem, entrants: list[Entrant], seed: int) -> Comparison:
        self.experiment = Comparison(problem, [Trace(entrant) for entrant in entrants], self.start, seed)
        self._ended = False
        self.replay.skip_to_end()
        return self.experiment

    def refresh(self) -> None:
        traces = self.experiment.traces if self.experiment else []
        reference = self.experiment.reference() if self.experiment else math.nan
        self.replay.set_total(max((trace.evaluations for trace in traces), default=0))
        self.convergence.display(self.experiment)
        infeasible = any(trace.best and trace.best.violation > FEASIBLE for trace in traces)
        self.table.setColumnHidden(1 + list(_COLUMNS).index("Violation"), not infeasible)
        self.table.display(
            [
                Row(
                    each.entrant,
                    _cells(each, reference, self._ended),
                    each.best.x if each.best else None,
                    _tip(each),
                )
                for each in traces
            ]
        )
        self._show_paths()

    def progress(self) -> tuple[int, int]:
        traces = self.experiment.traces if self.experiment else []
        return sum(trace.outcome is not None for trace in traces), len(traces)

    def finish(self) -> list[str]:
        """Gives what the user should know of how the runs ended."""
        assert self.experiment is not None
        self._ended = True
        self.refresh()
        traces = self.experiment.traces
        outcomes = [trace.outcome for trace in traces if trace.outcome and trace.outcome.reason != "stopped"]
        if self.experiment.problem.dimension > 2 and (best := self.experiment.best()):
            self.landscape.show_point(best.x, "the best point")
        elif len(outcomes) == len(traces) and sum(run.seconds for run in outcomes) < _INSTANT_SECONDS:
            self.replay.play()
        return [note for trace in traces if (note := _ending(trace))]

    def _show_paths(self) -> None:
        planar = self.experiment and self.experiment.problem.dimension == 2
        traces = self.experiment.traces if self.experiment and planar else []
        self.landscape.show_paths([(trace.entrant, trace.rows(self.replay.until)) for trace in traces])
        self.convergence.mark(self.replay.until)

    def _remember_start(self, point: Floats) -> None:
        self.start = point
        shown = point[:1] if len(point) > 2 and not np.ptp(point) else point
        self.start_field.display(", ".join(f"{number:.6g}" for number in shown))

    def _set_start(self, point: Floats) -> None:
        self._remember_start(point)
        self.landscape.show_point(point, "the start")

    def _on_click(self, x: float, y: float) -> None:
        if self._problem and self._problem.dimension == 2:
            self._set_start(self._problem.bounds.clip(np.array([x, y])))

    def _on_typed(self, text: str) -> None:
        try:
            if self._problem:
                self._set_start(parse_start(text, self._problem))
        except InputError as error:
            self.refused.emit(str(error))

    def _draw_start(self) -> None:
        if self._problem:
            self._drawn_starts += 1
            self._set_start(random_start(self._problem, self._drawn_starts))


def _ending(trace: Trace) -> str:
    run, method = trace.outcome, trace.entrant.label
    if run is None:
        return ""
    if run.reason == "stopped":
        return f"{method} was stopped. The table gives its best so far."
    if run.reason == "not finite":
        return f"{method}: overflow or NaN in the function or its gradient ended the run."
    return "" if run.is_valid else f"{method} found no feasible point."


def _cells(trace: Trace, reference: float, ended: bool) -> list[Cell]:
    value, violation = (trace.best.value, trace.best.violation) if trace.best else (math.nan, math.nan)
    waiting = Cell("not run" if ended else "running" if trace.best else "waiting", math.inf)
    return [
        figure(value, ".7g"),
        figure(value - reference if violation <= FEASIBLE else math.nan, ".2g"),
        figure(violation, ".2g"),
        figure(trace.evaluations, ","),
        run_time(trace.outcome.seconds) if trace.outcome else waiting,
    ]


def _tip(trace: Trace) -> str:
    return MESSAGES[trace.outcome.reason] if trace.outcome else ""
