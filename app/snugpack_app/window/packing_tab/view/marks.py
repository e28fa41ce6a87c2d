"""A clear sheet over the 3D view, for the gizmo, the selection box and figures. It is cheap to paint."""

from PySide6.QtCore import QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from snugpack_app.window.packing_tab.view.pointer import Pointer, Viewport
from snugpack_app.window.theme import current_theme
from snugpack_app.window.units import length_text

_BESIDE = QPointF(14, -14)  # from a point to its label


class Marks(QWidget):
    def __init__(self, parent: QWidget, view: Viewport, pointer: Pointer) -> None:
        super().__init__(parent)
        self._view, self._pointer = view, pointer
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        pointer.marks_changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        view, pointer, theme = self._view, self._pointer, current_theme()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if gizmo := view.gizmo():
                gizmo.paint(painter, pointer.handle, _faint(theme.base, 150))
            if pointer.box is not None:
                painter.setPen(QPen(QColor(theme.accent), 1))
                painter.setBrush(_faint(theme.accent, 40))
                painter.drawRect(pointer.box)
            if pointer.drag and pointer.drag.readout:
                self._label(painter, pointer.position, pointer.drag.readout)
            if gap := view.ruler.gap:
                first, second = (view.lens.pixel_of(end) for end in gap.ends)
                for colour, width in ((theme.base, 4.5), (theme.text, 2)):
                    painter.setPen(QPen(QColor(colour), width))
                    painter.setBrush(QColor(colour))
                    painter.drawLine(first, second)
                    for end in (first, second):
                        painter.drawEllipse(end, 2.5, 2.5)
                self._label(painter, max(first, second, key=QPointF.x), length_text(gap.length))

    def _label(self, painter: QPainter, point: QPointF, text: str) -> None:
        theme = current_theme()
        box = QRectF(self.fontMetrics().boundingRect(text)).translated(point + _BESIDE) + QMarginsF(
            6, 3, 6, 3
        )
        painter.setPen(QColor(theme.line))
        painter.setBrush(QColor(theme.base))
        painter.drawRoundedRect(box, 4, 4)
        painter.setPen(QColor(theme.text))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def _faint(colour: str, alpha: int) -> QColor:
    faint = QColor(colour)
    faint.setAlpha(alpha)
    return faint
