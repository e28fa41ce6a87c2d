"""The plots of a multi-start study."""

import math
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from snugpack.frontend import Floats, Integers
from snugpack_app.window.benchmarks_tab.experiments import Study
from snugpack_app.window.benchmarks_tab.figure import SMALLEST_GAP, Figure, PowersAxis
from snugpack_app.window.benchmarks_tab.landscape import Plane
from snugpack_app.window.theme import current_theme

_MAP_PIXELS = 300


@dataclass(frozen=True)
class Standings:
    """A study at one moment."""

    study: Study
    starts: Floats
    gaps: Floats  # [method, start]; infinite where a run found nothing feasible
    tolerance: float


class _StudyFigure(Figure):
    standings: Standings | None = None

    def display(self, standings: Standings | None) -> None:
        self.standings = standings
        self.redraw()


class BoxPlot(_StudyFigure):
    def __init__(self) -> None:
        super().__init__()
        self.plot = self.add_plot(axisItems={"bottom": PowersAxis("bottom")})
        self.plot.invertY()
        self.plot.showGrid(x=True, alpha=0.25)
        self.redraw()

    def redraw(self) -> None:
        standings, ink = self.standings, current_theme().text
        entrants = standings.study.entrants if standings else []
        known = standings is None or standings.study.problem.minimum is not None
        self.set_title("Spread of the results")
        self.set_key(notes=["Box: quartiles and median", "Whiskers: best and worst", "Dashed: tolerance"])
        self.plot.clear()
        self.plot.setLabels(bottom=f"Gap to the {'minimum' if known else 'best found'}")
        self.plot.getAxis("left").setTicks([[(row, entrant.label) for row, entrant in enumerate(entrants)]])
        self.plot.setYRange(-0.6, max(len(entrants), 1) - 0.4, padding=0)
        if standings is None:
            self.plot.setXRange(-8, 2)
            return
        limit = math.log10(max(standings.tolerance, SMALLEST_GAP))
        self.plot.addItem(pg.InfiniteLine(limit, pen=pg.mkPen(ink, dash=(4, 4))))
        left, right = limit, limit
        for row, (entrant, gaps) in enumerate(zip(entrants, standings.gaps, strict=True)):
            if not np.isfinite(gaps).any():
                continue
            quartiles = np.percentile(gaps[np.isfinite(gaps)], [0, 25, 50, 75, 100])
            best, lower, median, upper, worst = np.log10(np.maximum(quartiles, SMALLEST_GAP))
            whiskers = (
                [best, worst, best, best, worst, worst],
                row + np.array([0, 0, -0.12, 0.12, -0.12, 0.12]),
            )
            self.plot.plot(*whiskers, connect="pairs", pen=self.pen(entrant.colour, 2))
            box = {"x0": [lower], "x1": [upper], "y": [row], "height": 0.5}
            self.plot.addItem(pg.BarGraphItem(**box, brush=entrant.colour, pen=self.pen(entrant.colour, 4)))
            self.plot.plot([median] * 2, [row - 0.25, row + 0.25], pen=self.pen(ink, 2))
            left, right = min(left, best), max(right, worst)
        self.plot.setXRange(left - 0.5, right + 0.5)


class StartMaps(_StudyFigure):
    """For each method, the cells of the grid of starts from which it reached the minimum."""

    def __init__(self) -> None:
        super().__init__()
        self.images: list[pg.ImageItem] = []
        self._minima: list[pg.ScatterPlotItem] = []
        self._framed: Study | None = None
        self.add_plot().hide()
        self.redraw()

    def redraw(self) -> None:
        standings, theme = self.standings, current_theme()
        study = standings.study if standings and standings.study.problem.dimension == 2 else None
        self.set_title("Which starts reach the minimum")
        if study is not self._framed:
            self._frame(study)
        if standings is None or study is None:
            self.set_key(
                notes=["The map needs two variables." if standings else "Tick methods and press Run."]
            )
            return
        notes = ["Each cell is a start", "Coloured: reached", "Grey: missed"]
        notes += ["Blank: not run"] * (len(standings.starts) < study.count)
        self.set_key(notes=notes + ["☆ known minimum"] * (len(study.problem.minimisers) > 0))
        region, side = study.problem.region, math.isqrt(study.count)
        columns, rows = ((standings.starts.reshape(-1, 2) - region.lower) / region.width * side).astype(int).T
        for entrant, gaps, image in zip(study.entrants, standings.gaps, self.images, strict=True):
            cells = np.full((side, side, 4), QColor(theme.base).getRgb(), np.uint8)
            reached, missed = QColor(entrant.colour).getRgb(), QColor(theme.line).getRgb()
            cells[rows, columns] = np.where((gaps <= standings.tolerance)[:, None], reached, missed)  # type: ignore[call-overload]
            image.setImage(_tiled(cells), levels=None, autoLevels=False)
            image.setRect(QRectF(*region.lower, *region.width))
        for stars in self._minima:
            stars.setPen(theme.text, width=1.3)
            stars.setBrush(theme.base)
        for plot, entrant in zip(self._plots, study.entrants, strict=True):
            plot.setTitle(entrant.label, color=theme.text, size=f"{self.font().pointSize()}pt")

    def _frame(self, study: Study | None) -> None:
        self._framed, self.images, self._minima = study, [], []
        self.remove_plots()
        if study is None:
            self.add_plot().hide()
            return
        region, across = study.problem.region, math.ceil(math.sqrt(len(study.entrants)))
        for index in range(len(study.entrants)):
            plot = self.add_plot(*divmod(index, across))
            plot.titleLabel.updateMin = lambda: None  # or a long name would widen its map
            plot.setRange(QRectF(*region.lower, *region.width), padding=0)
            self.images.append(pg.ImageItem(axisOrder="row-major"))
            minima = Plane(study.problem, region.lower).minima()
            self._minima.append(pg.ScatterPlotItem(pos=minima, symbol="star", size=14))
            plot.addItem(self.images[-1])
            plot.addItem(self._minima[-1])


def _tiled(cells: Integers) -> Integers:
    """Enlarged, as SVG viewers blur a small image, and with a joint between cells that have room for one."""
    pixels = _MAP_PIXELS // len(cells)
    image = cells.repeat(pixels, 0).repeat(pixels, 1)
    if pixels >= 15:
        joints = np.arange(len(image)) % pixels < 2
        image[joints, :, 3] = image[:, joints, 3] = 90
    return image
