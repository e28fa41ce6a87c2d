"""Loss, best density and goals against search time, for one run or several."""

import html
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QSizePolicy

from snugpack_app.document.runs import RunRecord, Sample
from snugpack_app.window.theme import current_theme

# Okabe and Ito's, without the yellow that a white ground swallows. Past these, the dashes change.
_LINE_COLOURS = ("#2b8cd6", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#8a94a3")
_DASHES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine)
_MOST_MARKS = 60
_MOST_GOALS = 6  # in the legend
_LONGEST_NAME = 16
_NO_LOSS = 1e-6  # where the logarithmic axis ends
_SHORTEST_AXIS = 1.0  # seconds
_LEGEND_LOOKS = {"verSpacing": -4, "labelTextSize": "8pt"}
_TITLES = {"loss": "Loss · ○ perturbations", "density": "Best density (%)", "goals": "Goals (mm)"}


class _SecondsAxis(pg.AxisItem):
    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [f"{value + 0.0:g} s" for value in values]


class _DecadesAxis(pg.AxisItem):
    """In log mode it has no minor ticks, which on so low a plot run together into a bar."""

    def logTickValues(self, lowest: float, highest: float, size: float, ticks: list[Any]) -> list[Any]:
        return ticks[:1]


class Plots(pg.GraphicsLayoutWidget):
    """`curves` holds what is drawn, by plot and then by name."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumHeight(70)
        self.ci.setContentsMargins(2, 0, 10, 2)
        self.setToolTip("Against seconds of search. The loss is the overlap; ○ marks accepted perturbations.")
        self.plots = {key: _empty_plot() for key in _TITLES}
        self.curves: dict[str, dict[str, pg.PlotDataItem]] = {key: {} for key in _TITLES}
        self.plots["loss"].setLogMode(y=True)
        self.plots["density"].legend.anchor((1, 1), (1, 1), (-2, -2))
        # Goals lie anywhere on their plot, so their legend stands beside it.
        self._goal_legend = self.plots["goals"].legend = pg.LegendItem(**_LEGEND_LOOKS)
        self._goal_legend.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.addItem(self.plots["loss"], 0, 0)
        self.addItem(self.plots["density"], 0, 1)
        self.restyle()

    def restyle(self) -> None:
        theme = current_theme()
        self.setBackground(theme.base)
        for key, plot in self.plots.items():
            plot.setTitle(_TITLES[key], color=theme.text, size="9pt")
            plot.titleLabel.setMinimumWidth(0)
            plot.legend.setLabelTextColor(theme.text)
            plot.legend.setBrush(pg.mkBrush(theme.base + "c0"))
            for side in ("left", "bottom"):
                plot.getAxis(side).setPen(theme.line)
                plot.getAxis(side).setTextPen(theme.muted)
            self._draw(key, {})  # legend entries keep the colour that they were made with

    def display(self, records: Sequence[RunRecord], chosen: RunRecord | None) -> None:
        """Curves for all `records`; perturbations and goals for the `chosen` one."""
        losses, densities, goals = {}, {}, {}
        for record in records:
            # Qt draws a wide line with many corners slowly, so the loss is thin.
            samples, pen = list(record.samples.kept), _pen(record.number - 1, 1)
            name = html.escape(record.name) if len(records) > 1 else None
            losses[record.name] = _series(
                [(s.seconds, max(s.loss, _NO_LOSS)) for s in samples if s.loss is not None], pen=pen
            )
            percents = [(s.seconds, 100 * s.density) for s in samples if s.density is not None]
            densities[record.name] = _series(_corners(percents), pen=_pen(record.number - 1, 2), name=name)
            if record is chosen:
                losses["perturbations"] = _marks(samples, pen.color())
                goals = _goal_series(samples)
        if bool(goals) != (self.plots["goals"] in self.ci.items):
            for column, item in enumerate((self.plots["goals"], self._goal_legend), start=2):
                if goals:
                    self.addItem(item, 0, column)
                else:
                    self.removeItem(item)
            if goals:
                self.ci.layout.setAlignment(self._goal_legend, Qt.AlignmentFlag.AlignVCenter)
        seconds = max((record.latest.seconds for record in records), default=0.0)
        for key, series in (("loss", losses), ("density", densities), ("goals", goals)):
            self._draw(key, series)
            self.plots[key].setXRange(0, max(seconds, _SHORTEST_AXIS), padding=0.03)

    def _draw(self, key: str, series: dict[str, dict[str, Any]]) -> None:
        plot, curves = self.plots[key], self.curves[key]
        if list(curves) != list(series):
            plot.clear()
            curves.clear()
            curves.update({name: plot.plot(**options) for name, options in series.items()})
        else:
            for name, options in series.items():
                curves[name].setData(**options)
        for side in ("left", "bottom"):
            plot.getAxis(side).setStyle(showValues=any(len(options["x"]) for options in series.values()))


def _empty_plot() -> pg.PlotItem:
    axes: dict[str, pg.AxisItem] = {"left": _DecadesAxis("left"), "bottom": _SecondsAxis("bottom")}
    plot = pg.PlotItem(enableMenu=False, axisItems=axes)
    plot.setMouseEnabled(False, False)
    plot.hideButtons()
    plot.addLegend(offset=(-2, 2), **_LEGEND_LOOKS)
    for axis in axes.values():
        axis.setStyle(maxTickLevel=0)
        axis.enableAutoSIPrefix(False)
    return plot


def _pen(index: int, width: float) -> Any:
    turn, colour = divmod(index, len(_LINE_COLOURS))
    width *= QGuiApplication.primaryScreen().devicePixelRatio()
    return pg.mkPen(_LINE_COLOURS[colour], width=width, style=_DASHES[turn % len(_DASHES)])


def _series(points: Sequence[tuple[float, float]], **looks: Any) -> dict[str, Any]:
    x, y = np.reshape(points, (-1, 2)).T
    dot = {"symbol": "o" if len(x) == 1 else None, "symbolSize": 5}  # a line needs two points
    return {"x": x, "y": y, "antialias": True, **dot, **looks}


def _corners(points: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """The same line, without the points inside its level stretches."""
    return [
        point
        for at, point in enumerate(points)
        if at in (0, len(points) - 1) or not points[at - 1][1] == point[1] == points[at + 1][1]
    ]


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _marks(samples: Sequence[Sample], colour: Any) -> dict[str, Any]:
    points = [
        (now.seconds, max(now.loss, _NO_LOSS))
        for before, now in pairwise(samples)
        if now.loss is not None and now.perturbations > before.perturbations
    ]
    spaced = points[:: len(points) // _MOST_MARKS + 1]
    return _series(spaced, pen=None, symbol="o", symbolPen=colour, symbolBrush=None)


def _goal_series(samples: Sequence[Sample]) -> dict[str, dict[str, Any]]:
    names = list(dict.fromkeys(name for sample in samples for name in sample.goals))
    return {
        name: _series(
            _corners([(sample.seconds, sample.goals[name]) for sample in samples if name in sample.goals]),
            pen=_pen(index, 2),
            name=html.escape(_shortened(name)) if index < _MOST_GOALS else None,
        )
        for index, name in enumerate(names)
    }
