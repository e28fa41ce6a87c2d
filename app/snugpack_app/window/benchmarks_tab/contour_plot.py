"""Filled contours with the methods' paths on top."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor

from snugpack.frontend import Floats, Records
from snugpack_app.window.benchmarks_tab.colours import band_colours, fill_colours
from snugpack_app.window.benchmarks_tab.experiments import EVENTS, Entrant
from snugpack_app.window.benchmarks_tab.figure import Figure
from snugpack_app.window.benchmarks_tab.landscape import BANDS, Landscape, Plane, Span
from snugpack_app.window.theme import current_theme

Paths = list[tuple[Entrant, Records]]
_MARKS = {
    "perturbation": ("d", "◆"),
    "local search": ("s", "▪"),
    "annealing move": ("t1", "▲"),
    "restart": ("+", "+"),
}
_MOST_MARKS = 300  # of one kind on one path
_LONG_PATH = 400  # steps; a longer one is drawn thin, or it would hide the rest


class ContourPlot(Figure):
    clicked = Signal(float, float)
    zoomed = Signal()

    def __init__(self) -> None:
        self.landscape: Landscape | None = None
        super().__init__()
        self.plot = self.add_plot(fixed=False)
        self._bar = self.add_plot(0, 1)
        self._bar.showAxes((False, False, True, False), showValues=(False, False, True, False))
        self._bar.getViewBox().setFixedWidth(12)
        axis_height = 3 * self.fontMetrics().height()
        self._bar.setContentsMargins(0, 8, 0, axis_height + 4)
        self.plot.getAxis("bottom").setHeight(axis_height)
        self._bar_image, self._image = (
            pg.ImageItem(axisOrder="row-major"),
            pg.ImageItem(axisOrder="row-major"),
        )
        self._bar.addItem(self._bar_image)
        self._bar.setRange(xRange=(0, 1), yRange=(0, BANDS), padding=0)
        self._contours, self._borders = pg.PlotCurveItem(), pg.PlotCurveItem()
        self._minima = pg.ScatterPlotItem(symbol="star", size=17)
        self._start = pg.ScatterPlotItem(symbol="o", size=12)
        for depth, item in zip(
            (0, 1, 2, 9, 9),
            (self._image, self._contours, self._borders, self._minima, self._start),
            strict=True,
        ):
            item.setZValue(depth)
            self.plot.addItem(item)
        self.curves: dict[str, Any] = {}
        self._marks: dict[str, Any] = {}
        self._paths: Paths = []
        self._plane: Plane | None = None
        self._settled = QTimer(self, singleShot=True, interval=150)
        self._settled.timeout.connect(self.zoomed)
        self.plot.getViewBox().sigRangeChangedManually.connect(lambda _: self._settled.start())
        self.scene().sigMouseClicked.connect(self._on_click)

    def frame(self, plane: Plane) -> None:
        """Show the whole of the plane, and never more."""
        self._plane = plane
        # With a margin, so that a path along a bound is seen.
        (left, right), (bottom, top) = ((a - (b - a) / 80, b + (b - a) / 80) for a, b in plane.spans())
        self.plot.setLimits(xMin=left, xMax=right, yMin=bottom, yMax=top)
        self.plot.setLimits(minXRange=1e-6 * (right - left), minYRange=1e-6 * (top - bottom))
        self.plot.setRange(xRange=(left, right), yRange=(bottom, top), padding=0)
        self.plot.setLabels(**dict(zip(("bottom", "left"), plane.names(), strict=True)))

    def visible_spans(self) -> list[Span]:
        assert self._plane is not None
        spans = []
        for seen, whole in zip(self.plot.viewRange(), self._plane.spans(), strict=True):
            low, high = max(seen[0], whole[0]), min(seen[1], whole[1])
            spans.append((low, high) if low < high else whole)
        return spans

    def show_landscape(self, landscape: Landscape | None) -> None:
        self.landscape = landscape
        self.redraw()

    def show_start(self, point: Floats | None) -> None:
        self._start.setData(pos=np.empty((0, 2)) if point is None else [point])

    def show_paths(self, paths: Paths) -> None:
        self._paths = paths
        for name in set(self.curves) - {entrant.name for entrant, _ in paths}:
            self.plot.removeItem(self.curves.pop(name))
            self.plot.removeItem(self._marks.pop(name))
        for entrant, rows in paths:
            self._draw_path(entrant, rows)
        self._describe()

    def redraw(self) -> None:
        landscape, theme = self.landscape, current_theme()
        for item in (self._image, self._contours, self._borders, self._minima, self._bar):
            item.setVisible(landscape is not None)
        self._start.setPen(theme.text, width=2)
        self._start.setBrush(theme.base)
        self.show_paths(self._paths)
        if landscape is None:
            return
        xs, ys, plane = landscape.xs, landscape.ys, landscape.plane
        self._image.setImage(fill_colours().take(landscape.fill, axis=0), levels=None, autoLevels=False)
        self._image.setRect(QRectF(xs[0], ys[0], xs[-1] - xs[0], ys[-1] - ys[0]))
        faint = QColor(theme.text)
        faint.setAlpha(36)
        self._contours.setData(*landscape.contours.T, connect="finite", pen=pg.mkPen(faint), antialias=True)
        self._borders.setData(
            *landscape.borders.T, connect="finite", pen=pg.mkPen(theme.text), antialias=True
        )
        self._minima.setData(pos=plane.minima(), pen=pg.mkPen(theme.text, width=1.3), brush=None)
        self._draw_bar(landscape.levels)

    def _draw_bar(self, levels: Floats) -> None:
        self._bar_image.setImage(band_colours()[:, None], levels=None, autoLevels=False)
        axis, texts = self._bar.getAxis("right"), _ticks(levels[::2])
        axis.setTicks([list(zip(range(0, BANDS + 1, 2), texts, strict=True))])
        width = max(map(self.fontMetrics().horizontalAdvance, [*texts, "-0.000"])) + 14
        axis.setWidth(width)  # pyqtgraph leaves out a label that does not fit
        self._bar.setFixedWidth(width + 14)

    def _draw_path(self, entrant: Entrant, rows: Records) -> None:
        if entrant.name not in self.curves:
            self.curves[entrant.name], self._marks[entrant.name] = pg.PlotCurveItem(), pg.ScatterPlotItem()
            self.curves[entrant.name].setSegmentedLineMode("on")  # one long wide polyline draws very slowly
            self.plot.addItem(self.curves[entrant.name])
            self.plot.addItem(self._marks[entrant.name])
        curve, marks, is_long = self.curves[entrant.name], self._marks[entrant.name], len(rows) > _LONG_PATH
        curve.setZValue(3 if is_long else 5)
        marks.setZValue(4 if is_long else 6)
        joined = np.roll(rows["event"] != EVENTS.index("restart"), -1)
        pen = self.pen(entrant.colour, 1 if is_long else 2)
        curve.setData(rows["x"].copy(), rows["y"].copy(), connect=joined, pen=pen, antialias=True)
        marks.setData([], [])
        style = {"brush": pg.mkBrush(entrant.colour), "pen": pg.mkPen(current_theme().base, width=0.6)}
        for event, (symbol, _) in _MARKS.items():
            at = rows[rows["event"] == EVENTS.index(event)]
            at = at[:: len(at) // _MOST_MARKS + 1]
            marks.addPoints(at["x"], at["y"], symbol=symbol, size=7 if is_long else 9, **style)
        best = rows[rows["value"] == rows["best"]][-1:]
        marks.addPoints(best["x"], best["y"], symbol="o", size=11, **style)

    def _describe(self) -> None:
        plane = self._plane
        if plane is None:
            return
        problem = plane.problem
        notes = ["○ start" if plane.is_whole else "○ the point that the slice passes through"]
        notes += ["☆ known minimum"] * (len(plane.minima()) > 0)
        notes += ["● best"] * bool(self._paths)
        seen = {EVENTS[int(code)] for _, rows in self._paths for code in np.unique(rows["event"])}
        notes += [f"{sign} {event}" for event, (_, sign) in _MARKS.items() if event in seen]
        notes += ["▨ infeasible"] * bool(problem.inequalities or problem.linear_inequalities)
        notes += ["— equality holds"] * bool(problem.linear_equalities)
        self.set_key([entrant for entrant, _ in self._paths], notes)

    def _on_click(self, event: Any) -> None:
        view = self.plot.getViewBox()
        if event.button() == Qt.MouseButton.LeftButton and view.sceneBoundingRect().contains(
            event.scenePos()
        ):
            point = view.mapSceneToView(event.scenePos())
            self.clicked.emit(point.x(), point.y())


def _short(value: float, digits: int) -> str:
    if 0.01 <= abs(value) < 1e5 or value == 0:
        return np.format_float_positional(value, digits, fractional=False, trim="-")
    return np.format_float_scientific(value, digits - 1, trim="-", exp_digits=1).replace("+", "")


def _ticks(values: Floats) -> list[str]:
    """With as few digits as tell the values apart."""
    for digits in range(3, 13):
        texts = [_short(value, digits) for value in values]
        if len(set(texts)) == len(texts):
            break
    return texts
