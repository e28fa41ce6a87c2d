"""Several methods from many starts: success rates, box plots and the map of starts."""

import math

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from snugpack.frontend import Floats
from snugpack.optimizers.frontend import Outcome, Problem, rank
from snugpack_app.window.benchmarks_tab.experiments import Entrant, Study
from snugpack_app.window.benchmarks_tab.number_field import ExactNumberField
from snugpack_app.window.benchmarks_tab.results_table import Cell, ResultsTable, Row, figure, run_time
from snugpack_app.window.benchmarks_tab.study_plots import BoxPlot, Standings, StartMaps
from snugpack_app.window.text import counted, label, tooltip
from snugpack_app.window.widgets.fields import ChoiceField
from snugpack_app.window.widgets.frames import Splitter, column, row

# In two variables the starts form a grid. An odd one would start at the centre, often the minimum itself.
_COUNTS = (16, 36, 100, 400, 900, 2500)
_COLUMNS = {
    "Success": "Feasible runs within the tolerance of the known minimum, or else of the best value found.",
    "Median gap": "",
    "Evaluations": "Mean of a run.",
    "Time": "Mean of a run.",
}


class StudyPage(QWidget):
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.experiment: Study | None = None
        self._tolerance = 1e-2
        self._shown_rounds = -1
        self.count = ChoiceField({count: f"{count:,}" for count in _COUNTS})
        self.count.display(100)
        self.count.setToolTip(tooltip("On a grid for two variables, and at random for more."))
        self.tolerance = ExactNumberField("The tolerance")
        self.tolerance.display(self._tolerance)
        self.tolerance.setFixedWidth(self.fontMetrics().averageCharWidth() * 11)
        self.tolerance.setToolTip(tooltip("A run succeeds if it ends this near to the minimum's value."))
        self.controls = row(label("Starts"), self.count, label(" Tolerance"), self.tolerance)
        self.maps, self.boxes, self.table = StartMaps(), BoxPlot(), ResultsTable(_COLUMNS)
        beside = Splitter(
            "study results",
            Qt.Orientation.Vertical,
            {self.boxes: 400, column(self.table, self.table.point_bar): 220},
        )
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(Splitter("study plots", Qt.Orientation.Horizontal, {self.maps: 560, beside: 520}))
        self.tolerance.entered.connect(self._set_tolerance)
        self.tolerance.refused.connect(self.refused)

    def show_problem(self, problem: Problem) -> None:
        self.experiment = None
        self.maps.setVisible(problem.dimension == 2)
        self._display()

    def begin(self, problem: Problem, entrants: list[Entrant], seed: int) -> Study:
        self.experiment = Study(problem, entrants, _COUNTS[self.count.currentIndex()], seed)
        self._display()
        return self.experiment

    def refresh(self) -> None:
        if self.experiment and len(self.experiment.rounds) != self._shown_rounds:
            self._display()

    def progress(self) -> tuple[int, int]:
        study = self.experiment
        return (study.runs_done, study.count * len(study.entrants)) if study else (0, 0)

    def finish(self) -> list[str]:
        assert self.experiment is not None
        done, count = len(self.experiment.rounds), self.experiment.count
        notes = [f"Stopped after {done:,} of {count:,} starts."] if done < count else []
        for index, entrant in enumerate(self.experiment.entrants):
            runs = [outcomes[index] for _, outcomes in self.experiment.rounds]
            if undefined := sum(run.reason == "not finite" for run in runs):
                notes.append(f"{entrant.label}: overflow or NaN ended {counted(undefined, 'run')}.")
            if invalid := sum(not run.is_valid for run in runs):
                notes.append(
                    f"{entrant.label}: the box plot omits {counted(invalid, 'run')} with no valid point."
                )
        return notes

    def _set_tolerance(self, tolerance: float) -> None:
        if tolerance < 0:
            self.refused.emit(f"The tolerance must be 0 or more, not {tolerance:g}.")
            return
        self._tolerance = tolerance
        self.tolerance.display(tolerance)
        self._display()

    def _display(self) -> None:
        study, standings, rows = self.experiment, None, []
        if study:
            rounds, reference = study.rounds[:], study.reference()
            runs = [[outcomes[index] for _, outcomes in rounds] for index in range(len(study.entrants))]
            gaps = np.array(
                [[run.value - reference if run.is_valid else math.inf for run in own] for own in runs]
            )
            standings = Standings(study, np.array([start for start, _ in rounds]), gaps, self._tolerance)
            rows = [
                Row(
                    each,
                    self._cells(runs[i], gaps[i]),
                    min(runs[i], key=lambda run: rank(run.value, run.violation)).x,
                )
                for i, each in enumerate(study.entrants)
                if rounds
            ]
            self._shown_rounds = len(rounds)
        self.maps.display(standings)
        self.boxes.display(standings)
        self.table.display(rows)

    def _cells(self, runs: list[Outcome], gaps: Floats) -> list[Cell]:
        reached = int((gaps <= self._tolerance).sum())
        return [
            Cell(f"{100 * reached / len(runs):.3g} % ({reached}/{len(runs)})", reached),
            figure(float(np.median(gaps)), ".2g"),
            figure(sum(run.evaluations for run in runs) / len(runs), ",.0f"),
            run_time(sum(run.seconds for run in runs) / len(runs)),
        ]
