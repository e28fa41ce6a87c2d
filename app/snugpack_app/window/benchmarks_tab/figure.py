"""What every plot of the tab shares: a title, a key, the theme's colours, and export."""

import html
from collections.abc import Iterable
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QEvent, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsTextItem

from snugpack_app.window.benchmarks_tab.experiments import Entrant
from snugpack_app.window.theme import current_theme

SMALLEST_GAP = 1e-12  # a log scale has no zero, so smaller gaps are drawn here
_LONGEST_TITLE = 120


def _unbroken(text: str) -> str:
    return html.escape(text).replace(" ", "&nbsp;").replace("-", "-&#8288;")


class Caption(pg.GraphicsWidget):
    """Centred rich text that wraps, where pyqtgraph's label would widen the plot."""

    def __init__(self) -> None:
        super().__init__()
        self.text = QGraphicsTextItem(self)
        self.text.document().setDocumentMargin(0)

    def display(self, markup: str) -> None:
        self.text.setHtml(f"<center>{markup}</center>")
        self.resizeEvent(None)

    def resizeEvent(self, _event: object) -> None:
        self.text.setTextWidth(max(self.size().width(), 200))
        self.setFixedHeight(self.text.boundingRect().height())


class PowersAxis(pg.AxisItem):
    """For data that are already logarithms: ticks at whole powers of ten."""

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        room = 58 if self.orientation == "bottom" else 28
        return [(max(1, -(-(high - low) * room // max(size, 1))), 0)]

    def tickStrings(self, values: list[float], *_: object) -> list[str]:
        texts = [f"{10.0**value:g}" if -2 <= value <= 3 else f"1e{value:.0f}" for value in values]
        return [f"≤ {text}" if text == f"{SMALLEST_GAP:g}" else text for text in texts]


class Figure(pg.GraphicsView):
    def __init__(self) -> None:
        self._plots: list[Any] = []
        super().__init__()
        self._title, self._key, self.grid = Caption(), Caption(), pg.GraphicsLayout()
        page = pg.GraphicsLayout()
        page.setContentsMargins(4, 6, 8, 4)
        page.setSpacing(2)
        self.grid.setContentsMargins(0, 0, 0, 0)
        for row, item in enumerate((self._title, self.grid, self._key)):
            page.addItem(item, row, 0)
        self.setCentralItem(page)
        self.setMinimumSize(260, 170)

    def add_plot(self, row: int = 0, column: int = 0, *, fixed: bool = True, **options: Any) -> Any:
        plot = self.grid.addPlot(row, column, enableMenu=False, **options)
        plot.hideButtons()
        plot.setMouseEnabled(not fixed, not fixed)
        for side in ("left", "bottom", "right"):
            plot.getAxis(side).enableAutoSIPrefix(False)
            plot.getAxis(side).setStyle(maxTextLevel=0, maxTickLevel=0, tickLength=4)
        self._plots.append(plot)
        self._recolour()
        return plot

    def remove_plots(self) -> None:
        self.grid.clear()
        self._plots.clear()

    def pen(self, colour: str, width: float) -> QPen:
        """pyqtgraph counts widths in the screen's own pixels, which would halve them on a fine one."""
        return pg.mkPen(colour, width=width * self.devicePixelRatioF())

    def set_title(self, text: str) -> None:
        shown = text if len(text) <= _LONGEST_TITLE else text[:_LONGEST_TITLE] + "…"
        self._title.display(f"<b>{html.escape(shown)}</b>")

    def set_key(self, entrants: Iterable[Entrant] = (), notes: Iterable[str] = ()) -> None:
        items = [
            f'<span style="color:{each.colour}">■</span>&nbsp;{_unbroken(each.label)}' for each in entrants
        ]
        self._key.display("&nbsp;&nbsp; ".join([*items, *map(_unbroken, notes)]))

    def redraw(self) -> None:
        """Draw the data again, in the present theme."""

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._plots:
            self._recolour()
            self.redraw()

    def _recolour(self) -> None:
        theme = current_theme()
        self.setBackground(theme.base)
        for caption in (self._title, self._key):
            caption.text.setDefaultTextColor(QColor(theme.text))
        for plot in self._plots:
            for side in ("left", "bottom", "right"):
                plot.getAxis(side).setPen(theme.disabled)
                plot.getAxis(side).setTextPen(theme.text)

    def picture(self, suffix: str) -> bytes:
        """The bytes of an .svg file, or of a .png file at twice the size on screen."""
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        if suffix == ".svg":
            drawing = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the first version that clips
            drawing.setOutputDevice(buffer)
            drawing.setResolution(self.logicalDpiX())
            drawing.setSize(self.size())
            drawing.setViewBox(self.rect())
            self._paint_on(drawing, 1)
        else:
            image = QImage(self.size() * 2, QImage.Format.Format_RGB32)
            self._paint_on(image, 2)
            image.save(buffer, "PNG")  # type: ignore[call-overload]
        return bytes(buffer.data().data())

    def _paint_on(self, device: QImage | QSvgGenerator, scale: int) -> None:
        area = QRectF(0, 0, scale * self.width(), scale * self.height())
        # In export mode, markers are drawn as shapes and not copied from a bitmap.
        items = [item for item in self.scene().items() if hasattr(item, "setExportMode")]
        for item in items:
            item.setExportMode(True, {"antialias": True, "resolutionScale": scale})
        with QPainter(device) as painter:
            painter.fillRect(area, QColor(current_theme().base))
            self.scene().render(painter, area, QRectF(self.rect()), Qt.AspectRatioMode.IgnoreAspectRatio)
        for item in items:
            item.setExportMode(False)
