"""A turntable camera with Z up, in parallel projection as in a CAD program. Positions are widget pixels."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QWidget
from vtkmodules.vtkRenderingCore import vtkCamera

from snugpack.frontend import Floats, Point
from snugpack_app.document.grip import UP, Ray

_RADIANS_PER_PIXEL = 0.008
_STEEPEST = np.pi / 2 - 1e-4
_LEVEL = 0.3  # sine of the camera's tilt, under which the floor is hardly seen
_MARGIN = 1.06
_HEADROOM = 0.06  # of the height, for the caption
_ZOOM_LIMITS = (1e-3, 1e2)  # half the view's height, over the scene's radius


class Camera:
    def __init__(self, camera: vtkCamera, widget: QWidget, towards_eye: Point) -> None:
        self._camera, self._widget = camera, widget
        self._focus = np.zeros(3)
        self._half_height = self._radius = 1.0
        self._azimuth = self._elevation = 0.0
        self._middle = np.zeros(3)
        camera.ParallelProjectionOn()
        self.look_from(towards_eye)

    @property
    def facing(self) -> Floats:
        level = np.cos(self._elevation)
        return -np.array(
            [level * np.cos(self._azimuth), level * np.sin(self._azimuth), np.sin(self._elevation)]
        )

    @property
    def millimetres_per_pixel(self) -> float:
        return 2 * self._half_height / max(self._widget.height(), 1)

    def look_from(self, towards_eye: Point) -> None:
        x, y, z = towards_eye
        self._azimuth, self._elevation = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))

    def fit(self, bounds: Floats, *, tolerance: float = 0.0) -> None:
        """Keep still if the fit would change by less than `tolerance` of the view."""
        reach = np.abs(self._screen_axes()) @ np.ptp(bounds, axis=0) / 2
        aspect = max(self._widget.width(), 1) / max(self._widget.height(), 1)
        half_height = max(_MARGIN * max(reach[0] / aspect, reach[1] / (1 - _HEADROOM)), 1e-6)
        focus = bounds.mean(axis=0) + _HEADROOM * half_height * self._screen_axes()[1]
        change = np.linalg.norm(focus - self._focus) + abs(half_height - self._half_height)
        if change >= tolerance * half_height:
            self._focus, self._half_height = focus, half_height

    def orbit(self, pixels: QPointF) -> None:
        self._azimuth -= pixels.x() * _RADIANS_PER_PIXEL
        self._elevation = float(
            np.clip(self._elevation + pixels.y() * _RADIANS_PER_PIXEL, -_STEEPEST, _STEEPEST)
        )

    def pan(self, pixels: QPointF) -> None:
        self._focus = self._focus - self._offset(pixels)

    def zoom(self, factor: float, towards: QPointF) -> None:
        before = self._offset(towards - self._centre())
        self._half_height = float(
            np.clip(self._half_height / factor, *np.multiply(_ZOOM_LIMITS, self._radius))
        )
        self._focus = self._focus + before - self._offset(towards - self._centre())

    def ray_through(self, pixel: QPointF) -> Ray:
        return Ray(self._eye() + self._offset(pixel - self._centre()), self.facing)

    def pixel_of(self, point: Floats) -> QPointF:
        return QPointF(*self.pixels_of(point))

    def pixels_of(self, points: Floats) -> Floats:
        offsets = (points - self._focus) @ self._screen_axes().T / self.millimetres_per_pixel
        return offsets * (1, -1) + (self._centre().x(), self._centre().y())

    def nudging_axes(self) -> Floats:
        """The container's axes nearest to right, to up or away, and the third: as three rows."""
        right = self._screen_axes()[0]
        across = int(np.abs(right).argmax())
        sideways = np.eye(3)[across] * np.sign(right[across])
        away = np.cross(UP, sideways)
        return np.array(
            [sideways, UP, away]
            if abs(self.facing[2]) < _LEVEL
            else [sideways, away * np.sign(-self.facing[2]), UP]
        )

    def aim(self, bounds: Floats) -> None:
        """Hand all this to VTK, with the eye outside `bounds`."""
        self._middle, self._radius = (
            bounds.mean(axis=0),
            max(float(np.linalg.norm(np.ptp(bounds, axis=0))) / 2, 1e-6),
        )
        eye = self._eye()
        self._camera.SetPosition(*eye)
        self._camera.SetFocalPoint(*(eye + 3 * self._radius * self.facing))
        self._camera.SetViewUp(*self._screen_axes()[1])
        self._camera.SetParallelScale(self._half_height)
        self._camera.SetClippingRange(0.1 * self._radius, 6 * self._radius)

    def _eye(self) -> Floats:
        return self._focus + self.facing * ((self._middle - self._focus) @ self.facing - 3 * self._radius)

    def _screen_axes(self) -> Floats:
        """Right and up, as two rows."""
        right = np.cross(self.facing, UP)
        right /= np.linalg.norm(right)
        return np.array([right, np.cross(right, self.facing)])

    def _centre(self) -> QPointF:
        return QPointF(self._widget.width() / 2, self._widget.height() / 2)

    def _offset(self, pixels: QPointF) -> Floats:
        return np.array([pixels.x(), -pixels.y()]) @ self._screen_axes() * self.millimetres_per_pixel
