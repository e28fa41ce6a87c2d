"""The landscape as contours or in 3D, with the choices of levels and of the slice."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSpinBox, QStackedWidget, QVBoxLayout, QWidget

from snugpack.frontend import Floats
from snugpack.optimizers.frontend import Problem
from snugpack_app.window.benchmarks_tab.contour_plot import ContourPlot, Paths
from snugpack_app.window.benchmarks_tab.landscape import Landscape, Plane, sample_landscape
from snugpack_app.window.lanes import Lane
from snugpack_app.window.opengl import Graphics, probe_graphics
from snugpack_app.window.text import label
from snugpack_app.window.widgets.buttons import tool_button
from snugpack_app.window.widgets.fields import ChoiceField
from snugpack_app.window.widgets.frames import row

if TYPE_CHECKING:
    from snugpack_app.window.benchmarks_tab.surface_view import SurfaceView


class LandscapePanel(QWidget):
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.lane = Lane(self, newest_only=True)
        self.contours = ContourPlot()
        self.surface: SurfaceView | None = None
        self._plane: Plane | None = None
        self._logarithmic: bool | None = None  # until the user chooses
        self._paths: Paths = []
        self._subject = ""
        self.view = ChoiceField({False: "Contours", True: "3D surface"})
        self.levels = ChoiceField({False: "Linear levels", True: "Log levels"})
        for choice in (self.view, self.levels):
            choice.setMinimumContentsLength(9)
        self.axes = [QSpinBox(prefix="x", minimum=1) for _ in range(2)]
        self._slice = row(label("Slice"), *self.axes)
        self._hint = label("", "muted")
        self._hint.setMinimumWidth(1)
        self._views = QStackedWidget()
        self._views.addWidget(self.contours)
        whole = tool_button("fit-to-screen-outline", "Show the whole of the bounds", self._reframe)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(
            row(self.view, self.levels, whole, self._slice, self._hint, stretch=self._hint, margin=4)
        )
        layout.addWidget(self._views, 1)
        self.view.entered.connect(self.show_in_3d)
        self.levels.entered.connect(self._set_levels)
        self.contours.zoomed.connect(self._sample)
        for spin in self.axes:
            spin.setKeyboardTracking(False)
            spin.valueChanged.connect(self._on_axes)

    @property
    def in_3d(self) -> bool:
        return self._views.currentWidget() is not self.contours

    def show_problem(self, problem: Problem, start: Floats) -> None:
        self._plane, self._logarithmic = None, None
        for axis, spin in enumerate(self.axes, 1):
            spin.setMaximum(problem.dimension)
            spin.setValue(axis)
        self._slice.setVisible(problem.dimension > 2)
        self.show_paths([])
        self._show(None)
        self._plane, self._subject = Plane(problem, start), "the start"
        self._show_hint()
        self._reframe()

    def show_point(self, point: Floats, subject: str) -> None:
        """Mark the start, or in more than two dimensions slice through this point."""
        if self._plane is None:
            return
        self._plane, self._subject = Plane(self._plane.problem, point, self._plane.axes), subject
        if self._plane.is_whole:
            self.contours.show_start(point)
        else:
            self._reframe()

    def show_paths(self, paths: Paths) -> None:
        self._paths = paths
        (self.surface if self.surface and self.in_3d else self.contours).show_paths(paths)

    def show_in_3d(self, wanted: bool) -> None:
        if wanted and self.surface is None and probe_graphics() is Graphics.NONE:
            self.refused.emit("The 3D view needs OpenGL 3.2, which this display does not offer.")
            wanted = False
        if wanted and self.surface is None:
            from snugpack_app.window.benchmarks_tab.surface_view import SurfaceView  # loads VTK

            self.surface = SurfaceView()
            self._views.addWidget(self.surface)
        self.view.display(wanted)
        self._views.setCurrentIndex(int(wanted))
        self._show_hint()
        self._show(self.contours.landscape)
        self.show_paths(self._paths)

    def contour_picture(self, suffix: str) -> bytes:
        self.contours.show_paths(self._paths)
        return self.contours.picture(suffix)

    def shutdown(self) -> None:
        self.lane.close()
        if self.surface:
            self.surface.shutdown()

    def _show_hint(self) -> None:
        clickable = self._plane and self._plane.is_whole
        flat = "Click to set the start. Scroll to zoom." if clickable else ""
        self._hint.setText("Drag to turn. Scroll to zoom." if self.in_3d else flat)

    def _on_axes(self) -> None:
        if self._plane is None:
            return
        first, second = (spin.value() - 1 for spin in self.axes)
        if first == second:  # the two change places
            kept = self._plane.axes.index(first)
            self.axes[kept].setValue(self._plane.axes[1 - kept] + 1)
        else:
            self._plane = Plane(self._plane.problem, self._plane.anchor, (first, second))
            self._reframe()

    def _set_levels(self, logarithmic: bool) -> None:
        self._logarithmic = logarithmic
        self._sample()

    def _reframe(self) -> None:
        if plane := self._plane:
            sliced = f", {plane.problem.dimension:,} variables: slice through {self._subject}"
            self.contours.set_title(plane.problem.name + ("" if plane.is_whole else sliced))
            self.contours.frame(plane)
            self.contours.show_start(plane.anchor[list(plane.axes)])
            self._sample()

    def _sample(self) -> None:
        if plane := self._plane:
            spans, logarithmic = self.contours.visible_spans(), self._logarithmic
            self.lane.submit(lambda: sample_landscape(plane, spans, logarithmic), self._on_sampled)

    def _on_sampled(self, landscape: Landscape) -> None:
        if not self.lane.busy:  # or a newer one is on its way
            self._logarithmic = landscape.logarithmic
            self.levels.display(landscape.logarithmic)
            self._show(landscape)

    def _show(self, landscape: Landscape | None) -> None:
        self.contours.show_landscape(landscape)
        if self.surface and self.in_3d:
            self.surface.show_landscape(landscape)
