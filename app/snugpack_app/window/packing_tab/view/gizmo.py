"""Arrows and rings round the selection, for moving along one axis or turning about it. Sizes are pixels."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from snugpack.frontend import Floats
from snugpack_app.window.packing_tab.view.camera import Camera

AXIS_COLOURS = ("#d55e00", "#009e73", "#2b8cd6")
_ARROW_FROM, _ARROW_TO, _RING_RADIUS = 26, 104, 66
_HEAD_LENGTH, _HEAD_WIDTH = 13, 5
_REACH = 7  # within which the pointer takes a handle
_LEAST_SLANT = 0.25  # an arrow that points at the eye, or a ring seen edge on, is of no use


class Handle(NamedTuple):
    kind: str  # "move" or "turn"
    axis: int


class Gizmo:
    def __init__(self, lens: Camera, pivot: Floats) -> None:
        self._lens, scale = lens, lens.millimetres_per_pixel
        self.paths: dict[Handle, Floats] = {}  # in the container's coordinates
        angles = np.linspace(0, 2 * np.pi, 121)
        for axis, (way, first, second) in enumerate(np.roll(np.eye(3), -step, axis=0) for step in range(3)):
            if abs(lens.facing[axis]) > _LEAST_SLANT:
                ring = np.outer(np.cos(angles), first) + np.outer(np.sin(angles), second)
                self.paths[Handle("turn", axis)] = pivot + _RING_RADIUS * scale * ring
            if 1 - lens.facing[axis] ** 2 > _LEAST_SLANT**2:
                lengths = np.linspace(_ARROW_FROM, _ARROW_TO, 20)
                self.paths[Handle("move", axis)] = pivot + scale * np.outer(lengths, way)

    def handle_at(self, pixel: QPointF) -> tuple[Handle, Floats] | None:
        """With the point of it that is under the pointer."""
        found = []
        for handle, path in self.paths.items():
            distances = np.linalg.norm(self._lens.pixels_of(path) - (pixel.x(), pixel.y()), axis=1)
            found.append((distances.min(), handle, int(distances.argmin())))
        distance, handle, index = min(found)
        return (handle, self.paths[handle][index]) if distance <= _REACH else None

    def paint(self, painter: QPainter, lit: Handle | None, halo: QColor) -> None:
        for handle, path in sorted(self.paths.items(), reverse=True):  # arrows over rings
            pixels, colour = self._lens.pixels_of(path), QColor(AXIS_COLOURS[handle.axis])
            width = (2.5 if handle.kind == "move" else 1.8) + 1.8 * (handle == lit)
            for pen in (QPen(halo, width + 2), QPen(colour, width)):
                pen.setCapStyle(Qt.PenCapStyle.RoundCap)
                painter.setPen(pen)
                painter.setBrush(pen.color())
                painter.drawPolyline([QPointF(*pixel) for pixel in pixels])
                if handle.kind == "move":
                    way = (pixels[-1] - pixels[0]) / np.linalg.norm(pixels[-1] - pixels[0])
                    base, side = pixels[-1] - _HEAD_LENGTH * way, _HEAD_WIDTH * way[::-1] * (1, -1)
                    painter.drawPolygon([QPointF(*each) for each in (pixels[-1], base + side, base - side)])
