"""How near each method has come, against the evaluations it has spent."""

import math

import numpy as np
import pyqtgraph as pg

from snugpack_app.window.benchmarks_tab.experiments import Comparison, Trace
from snugpack_app.window.benchmarks_tab.figure import SMALLEST_GAP, Figure, PowersAxis
from snugpack_app.window.theme import current_theme


class ConvergencePlot(Figure):
    def __init__(self) -> None:
        self._comparison: Comparison | None = None
        super().__init__()
        self.plot = self.add_plot(axisItems={side: PowersAxis(side) for side in ("left", "bottom")})
        self.plot.showGrid(x=True, y=True, alpha=0.25)
        self._cursor = pg.InfiniteLine()
        self.display(None)

    def display(self, comparison: Comparison | None) -> None:
        self._comparison = comparison
        self.redraw()

    def mark(self, evaluations: float) -> None:
        self._cursor.setVisible(math.isfinite(evaluations))
        if math.isfinite(evaluations):
            self._cursor.setPos(math.log10(evaluations))

    def redraw(self) -> None:
        comparison = self._comparison
        known = comparison is None or comparison.problem.minimum is not None
        self.set_title("Convergence")
        self.plot.setLabels(bottom="Evaluations", left=f"Gap to the {'minimum' if known else 'best found'}")
        self.plot.clear()
        self._cursor.setPen(current_theme().muted)
        self.plot.addItem(self._cursor, ignoreBounds=True)
        traces = comparison.traces if comparison else []
        notes = [] if comparison else ["Tick methods and press Run."]
        notes += ["Feasible points only"] * bool(comparison and comparison.problem.constrained)
        self.set_key([trace.entrant for trace in traces], notes)
        if comparison is None:
            self._cursor.hide()
            self.plot.setRange(xRange=(0, 4), yRange=(-8, 2))
            return
        reference = comparison.reference()
        powers = [power for trace in traces for power in self._draw(trace, reference)] or [-8, 2]
        spent = max(10, *(trace.evaluations for trace in traces))
        # At least two powers of ten, so that a level curve still has a scale.
        self.plot.setRange(xRange=(0, math.log10(spent)), yRange=(min(powers), max(*powers, min(powers) + 2)))

    def _draw(self, trace: Trace, reference: float) -> list[float]:
        """Gives the powers of ten of the curve's first and last gap, if there is a curve."""
        rows, colour = trace.rows(), trace.entrant.colour
        rows = rows[np.isfinite(rows["best"] - reference)]
        if not len(rows):
            return []
        rows = rows[np.append(True, np.diff(rows["best"]) < 0)]
        gaps = np.log10(np.maximum(rows["best"] - reference, SMALLEST_GAP))
        spent = np.log10(np.append(rows["evaluations"], max(trace.evaluations, rows["evaluations"][-1])))
        curve = pg.PlotCurveItem(spent.repeat(2)[1:-1], gaps.repeat(2), antialias=True)
        curve.setPen(self.pen(colour, 2))
        curve.setSegmentedLineMode("on")
        self.plot.addItem(curve)
        self.plot.addItem(pg.ScatterPlotItem(spent[-1:], gaps[-1:], brush=colour, pen=None))
        return [gaps[0], gaps[-1]]
