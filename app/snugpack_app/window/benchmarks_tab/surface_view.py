"""The landscape as a surface in 3D, with the methods' paths on it."""

from typing import Any

import numpy as np
import pyvista as pv
from PySide6.QtCore import QBuffer, QEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget
from pyvistaqt import QtInteractor
from scipy.ndimage import map_coordinates

from snugpack.frontend import Floats, Records
from snugpack_app.window.benchmarks_tab.colours import surface_colours
from snugpack_app.window.benchmarks_tab.contour_plot import Paths
from snugpack_app.window.benchmarks_tab.experiments import EVENTS
from snugpack_app.window.benchmarks_tab.landscape import BANDS, Landscape, resampled
from snugpack_app.window.theme import current_theme

_SAMPLES = 140  # along a side; few enough for software rendering
_HEIGHT, _LIFT = 0.4, 0.008  # of the surface, and of a path above it; the base is the unit square


class SurfaceView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._landscape: Landscape | None = None
        self._heights: Floats = np.zeros((2, 2))  # as drawn, so that the paths lie on what is seen
        self._paths: Paths = []
        self.plotter = QtInteractor(self, auto_update=False, multi_samples=0)
        self.plotter.remove_all_lights()
        for position, intensity in (((-1, -2, 3), 0.7), ((3, 0, 1), 0.25)):
            self.plotter.add_light(pv.Light(position=position, intensity=intensity))
        self.plotter.enable_terrain_style(mouse_wheel_zooms=True)
        self.plotter.camera_position = [(1.75, -1.6, 1.95), (0.54, 0.5, 0.1), (0, 0, 1)]
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plotter)

    def show_landscape(self, landscape: Landscape | None) -> None:
        self._landscape, theme = landscape, current_theme()
        self.plotter.clear_actors()
        self.plotter.set_background(theme.base)
        if landscape is not None:
            self._heights = resampled(landscape.heights, _SAMPLES)
            self._add_surface(landscape)
            self._label_axes(landscape)
            self._mark_minima(landscape)
        self.show_paths(self._paths)

    def _add(self, mesh: pv.DataSet, **style: Any) -> None:
        self.plotter.add_mesh(mesh, reset_camera=False, render=False, **style)

    def _add_surface(self, landscape: Landscape) -> None:
        heights, undefined = np.nan_to_num(self._heights), np.isnan(self._heights)
        shares = np.linspace(0, 1, len(heights))
        surface = pv.StructuredGrid(*np.meshgrid(shares, shares), heights * _HEIGHT / BANDS)
        colours = surface_colours()[np.clip(heights, 0, BANDS - 1).astype(int)].astype(float)
        if landscape.excess is not None:
            colours[resampled(landscape.excess, _SAMPLES) > 0] *= (1.1, 0.8, 0.75)
        surface["colours"] = colours.astype(np.uint8).reshape(-1, 3, order="F")
        if undefined.any():
            surface.hide_points(undefined.ravel("F"))
        self._add(surface, scalars="colours", rgb=True, smooth_shading=True, ambient=0.3)

    def _mark_minima(self, landscape: Landscape) -> None:
        """By a pin, as a minimum lies at the bottom of a hollow."""
        for foot in self._on_surface(landscape.plane.minima()):
            if np.isfinite(foot).all():
                self._add(pv.Line(foot, (*foot[:2], _HEIGHT)), color=current_theme().text, lighting=False)
                self._write("min", (*foot[:2], _HEIGHT))

    def _write(self, text: str, position: tuple[float, ...], align: str = "center") -> None:
        label = pv.Label(text, position=position, size=13)
        label.prop.color, label.prop.justification_horizontal = current_theme().text, align
        self.plotter.add_actor(label, reset_camera=False, render=False)

    def _label_axes(self, landscape: Landscape) -> None:
        (x_name, y_name), ink = landscape.plane.names(), current_theme().text
        frame = pv.lines_from_points([(0, 0, _HEIGHT), (0, 0, 0), (1, 0, 0), (1, 1, 0)])
        self._add(frame, color=ink, lighting=False)
        labels = {
            (0.04, -0.1, 0): f"{landscape.xs[0]:.4g}",
            (0.5, -0.12, 0): x_name,
            (0.9, -0.1, 0): f"{landscape.xs[-1]:.4g}",
            (1.08, 0.08, 0): f"{landscape.ys[0]:.4g}",
            (1.1, 0.5, 0): y_name,
            (1.08, 0.96, 0): f"{landscape.ys[-1]:.4g}",
        }
        for position, text in labels.items():
            self._write(text, position)
        top = f"f = {landscape.levels[-1]:.4g}" + " (log)" * landscape.logarithmic
        self._write(top, (0, 0, _HEIGHT + 0.03), "left")

    def show_paths(self, paths: Paths) -> None:
        for entrant, _ in self._paths:
            self.plotter.remove_actor(f"path {entrant.name}", render=False)
        self._paths = paths
        for entrant, rows in paths if self._landscape else []:
            if (path := self._draped(rows)) is None:
                continue
            name = f"path {entrant.name}"
            self._add(path, name=name, color=entrant.colour, line_width=3, point_size=11, lighting=False)
        self.plotter.renderer.ResetCameraClippingRange()
        self.plotter.render()

    def _on_surface(self, points: Floats) -> Floats:
        """From the function's own coordinates. A point beyond the part that is shown gets NaN."""
        assert self._landscape is not None
        xs, ys, heights = self._landscape.xs, self._landscape.ys, self._heights
        shares = (points - (xs[0], ys[0])) / (np.ptp(xs), np.ptp(ys))
        shares[(abs(shares - 0.5) > 0.501).any(axis=1)] = np.nan
        cells = np.nan_to_num(shares).clip(0, 1).T[::-1] * (len(heights) - 1)
        return np.column_stack([shares, map_coordinates(heights, cells, order=1) * _HEIGHT / BANDS + _LIFT])

    def _draped(self, rows: Records) -> pv.PolyData | None:
        """Each move is cut into short pieces that follow the surface, or a jump would tunnel under it."""
        assert self._landscape is not None
        if not len(rows):
            return None
        corners = np.column_stack([rows["x"], rows["y"]])
        cells = (
            abs(np.diff(corners, axis=0) / (np.ptp(self._landscape.xs), np.ptp(self._landscape.ys)))
            * _SAMPLES
        )
        joined = rows["event"][1:] != EVENTS.index("restart")
        pieces = (cells.max(axis=1) * joined).clip(0, _SAMPLES).astype(int) + 1
        marks = np.append(0, pieces.cumsum())
        fine = [np.interp(np.arange(marks[-1] + 1), marks, along) for along in corners.T]
        points = self._on_surface(np.column_stack(fine))
        shown = np.asarray(np.isfinite(points).all(axis=1))
        if not shown.any():
            return None
        ends = np.flatnonzero(shown[1:] & shown[:-1] & joined.repeat(pieces))
        best = marks[rows["value"] == rows["best"]][-1:]
        dots = [[1, int(index)] for index in (0, *best) if shown[index]]
        lines = np.column_stack([np.full(len(ends), 2), ends, ends + 1])
        if not (dots or len(lines)):
            return None
        return pv.PolyData(np.nan_to_num(points), verts=dots or None, lines=lines if len(lines) else None)

    def picture(self, _suffix: str) -> bytes:
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        self.grab().save(buffer, "PNG")
        return bytes(buffer.data().data())

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._landscape:
            self.show_landscape(self._landscape)

    def shutdown(self) -> None:
        self._landscape = None
        self.plotter.close()
