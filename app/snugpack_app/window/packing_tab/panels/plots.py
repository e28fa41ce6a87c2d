"""The loss, what a run is improving and its goals, against search time, for one run or several."""

import html
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from snugpack.frontend import GOALS
from snugpack_app.document.progress import Measure, last_gain, measures_of, staircase
from snugpack_app.document.runs import RunRecord, Sample
from snugpack_app.window.text import duration
from snugpack_app.window.theme import current_theme
from snugpack_app.window.units import in_unit, in_volume_unit, length_unit, volume_unit

# Okabe and Ito's, without the yellow that a white ground swallows. Past these, the dashes change.
_LINE_COLOURS = ("#2b8cd6", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#8a94a3")
_DASHES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine)
_MOST_MARKS = 60
_NO_LOSS = 1e-6  # where the logarithmic axis ends
_SHORTEST_AXIS = 3.0  # seconds; with less, the labels have decimals and run together
_LEGEND_LOOKS = {"verSpacing": -4, "labelTextSize": "8pt"}
_TITLES = {
    "loss": "Loss · ○ perturbations",
    "volume": "Volume ({volume})",
    "placed": "Parts placed",
    "height": "Height ({length})",
    "length": "Connections ({length})",
    **{goal.name: f"{goal.name.capitalize()} ({{length}})" for goal in GOALS},
}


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
        self.last_gain = pg.InfiniteLine(label="", labelOpts={"anchors": [(0, 0.5), (1, 0.5)]})
        self.shown: list[str] = []
        self.restyle()

    def restyle(self) -> None:
        theme = current_theme()
        self.setBackground(theme.base)
        self.last_gain.setPen(
            pg.mkPen(theme.muted, width=self.devicePixelRatioF(), style=Qt.PenStyle.DashLine)
        )
        self.last_gain.label.setColor(theme.muted)
        for key, plot in self.plots.items():
            plot.setTitle(
                _TITLES[key].format(length=length_unit(), volume=volume_unit()), color=theme.text, size="9pt"
            )
            plot.titleLabel.setMinimumWidth(0)
            plot.legend.setLabelTextColor(theme.text)
            plot.legend.setBrush(pg.mkBrush(theme.base + "c0"))
            for side in ("left", "bottom"):
                plot.getAxis(side).setPen(theme.line)
                plot.getAxis(side).setTextPen(theme.muted)
            self._draw(key, {})  # legend entries keep the colour that they were made with

    def display(self, records: Sequence[RunRecord], chosen: RunRecord | None) -> None:
        """Curves for all `records`. The `chosen` one decides what is plotted and marked."""
        if chosen is None:
            return
        job, own = chosen.plan.job, list(chosen.samples.kept)
        measures = measures_of(job, [sample.score for sample in own if sample.score])
        series: dict[str, dict[str, Any]] = {
            key: {} for key in ("loss", *measures, *(goal.name for goal in job.all_goals))
        }
        for record in records:
            samples, pen = list(record.samples.kept), _pen(record.number - 1, 2)
            for key in series.keys() - {"loss"}:
                points = staircase(_found(samples, key), record.latest.seconds)
                name = html.escape(record.name) if len(records) > 1 and key == measures[0] else None
                series[key][record.name] = _series(points, pen=pen, name=name)
            # Qt draws a wide line with many corners slowly, so the loss is thin.
            losses = [(each.seconds, max(each.loss, _NO_LOSS)) for each in samples if each.loss is not None]
            series["loss"][record.name] = _series(losses, pen=_pen(record.number - 1, 1))
        series["loss"]["perturbations"] = _marks(own, _pen(chosen.number - 1, 1).color())
        if chosen.has_ended and not any(len(curve["x"]) for curve in series["loss"].values()):
            del series["loss"]  # the layout was constructed, and no descent followed

        if list(series) != self.shown:
            self.shown = list(series)
            self.ci.clear()
            for column, key in enumerate(series):
                self.addItem(self.plots[key], 0, column)
        seconds = max(record.latest.seconds for record in records)
        for key, curves in series.items():
            self._draw(key, curves)
            self.plots[key].setXRange(0, max(seconds, _SHORTEST_AXIS), padding=0.03)
        self._mark_last_gain(measures[-1], _found(own, measures[-1]))

    def _mark_last_gain(self, measure: Measure, found: Sequence[tuple[float, float]]) -> None:
        plot = self.plots[measure]
        if self.last_gain not in plot.items:
            for other in self.plots.values():
                other.removeItem(self.last_gain)
            plot.addItem(self.last_gain, ignoreBounds=True)
        self.last_gain.label.setPosition(0.15 if measure == "placed" else 0.9)  # clear of the curve
        self.last_gain.setVisible(bool(found))
        if found:
            self.last_gain.setValue(seconds := last_gain(found, measure))
            self.last_gain.label.setFormat(f"last gain at {duration(seconds)}")

    def _draw(self, key: str, series: dict[str, dict[str, Any]]) -> None:
        plot, curves = self.plots[key], self.curves[key]
        if list(curves) != list(series):
            for curve in curves.values():
                plot.removeItem(curve)
            curves.clear()
            curves.update({name: plot.plot(**options) for name, options in series.items()})
        else:
            for name, options in series.items():
                curves[name].setData(**options)
        plot.legend.setVisible(bool(plot.legend.items))  # an empty one would veil the curve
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


def _found(samples: Sequence[Sample], key: str) -> list[tuple[float, float]]:
    """When each best layout was found, and its value."""
    bests = {each.score: each for each in samples if each.score}
    # A layout with fewer parts is no better for being lower or having less hose.
    least = 0 if key == "placed" else max((score.placed for score in bests), default=0)
    return [
        (score.seconds, value)
        for score, sample in bests.items()
        if score.placed >= least and (value := _value(sample, key)) is not None
    ]


def _marks(samples: Sequence[Sample], colour: Any) -> dict[str, Any]:
    points = [
        (now.seconds, max(now.loss, _NO_LOSS))
        for before, now in pairwise(samples)
        if now.loss is not None and now.perturbations > before.perturbations
    ]
    spaced = points[:: len(points) // _MOST_MARKS + 1]
    return _series(spaced, pen=None, symbol="o", symbolPen=colour, symbolBrush=None)


def _value(sample: Sample, key: str) -> float | None:
    """In the unit of that plot's title."""
    if sample.score is None:
        return None
    if key == "volume":
        return in_volume_unit(sample.score.volume)
    value = getattr(sample.score, key, sample.goals.get(key))
    return value if value is None or key == "placed" else in_unit(value)
