"""The 3D view. A change only marks it stale; the scene is built when Qt next paints, so the newest wins."""

from functools import cache

import numpy as np
from PySide6.QtCore import QBuffer, QPointF, Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QVBoxLayout
from pyvistaqt import QtInteractor
from vtkmodules.vtkCommonDataModel import vtkPlane
from vtkmodules.vtkRenderingCore import vtkRenderer

from snugpack_app.document.runs import job_of_container
from snugpack_app.document.scene import Scene, stage
from snugpack_app.document.state import State
from snugpack_app.window.opengl import Graphics
from snugpack_app.window.packing_tab.view.cache import MeshCache
from snugpack_app.window.packing_tab.view.camera import Camera
from snugpack_app.window.packing_tab.view.options import STANDARD_VIEWS, TOOL_HINTS, ViewOptions
from snugpack_app.window.packing_tab.view.parts_drawing import Budget, Colour, Hit, PartsDrawing
from snugpack_app.window.packing_tab.view.pointer import Pointer
from snugpack_app.window.packing_tab.view.shapes import Shape
from snugpack_app.window.packing_tab.view.surroundings import Surroundings
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import label
from snugpack_app.window.theme import FAULT_COLOUR, current_theme, part_colour

_BUDGETS = {Graphics.SOFTWARE: Budget(100_000, 12_000), Graphics.HARDWARE: Budget(3_000_000, 300_000)}
_REFIT_TOLERANCE = 0.1  # of the view; a camera that followed every small change would tremble
_AXIS_COLOURS = {"x_color": "#d55e00", "y_color": "#009e73", "z_color": "#2b8cd6"}


class LayoutView(QtInteractor):
    def __init__(self, bench: Workbench, options: ViewOptions, graphics: Graphics) -> None:
        super().__init__(multi_samples=4 if graphics is Graphics.HARDWARE else 0, auto_update=False)
        self._bench, self._options = bench, options
        self._scene: Scene | None = None  # None while stale
        self._staged: Scene | None = None  # the same without the drag, which changes far more often
        self._plane: vtkPlane | None = None
        self._fit_tolerance: float | None = 0.0  # None once the user has taken the camera
        self.setAcceptDrops(False)  # the window takes them
        self.setMinimumSize(200, 120)
        self.renderer.SetUseOIT(False)
        self.renderer.SetDitherGradient(False)  # its noise would swell every exported picture
        overlay = vtkRenderer()
        overlay.SetLayer(1)
        overlay.InteractiveOff()  # or the axes would attach themselves to it
        overlay.SetActiveCamera(self.renderer.GetActiveCamera())
        self.GetRenderWindow().SetNumberOfLayers(2)
        self.GetRenderWindow().AddRenderer(overlay)
        self._axes = self.add_axes(interactive=False, viewport=(0, 0, 0.14, 0.22), **_AXIS_COLOURS)
        self.lens = Camera(self.renderer.GetActiveCamera(), self, STANDARD_VIEWS["Isometric"])
        shapes = MeshCache(options.lane, Shape)
        self._parts = PartsDrawing(self.renderer, shapes, options.spheres, _BUDGETS[graphics])
        self._surroundings = Surroundings(self.renderer, overlay, self.devicePixelRatioF())
        self.pointer = Pointer(self, self, bench, options)
        self.caption = label(role="muted", wrap=True)
        self.caption.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        QVBoxLayout(self).addWidget(self.caption, alignment=Qt.AlignmentFlag.AlignTop)

        for signal in (bench.changed, bench.previewed, bench.lock_changed, options.changed):
            signal.connect(self._restage)
        for signal in (bench.selected, bench.judged, shapes.ready, options.spheres.ready):
            signal.connect(self.redraw)
        bench.replaced.connect(lambda: self._look("Isometric"))
        bench.lock_changed.connect(self._follow_run)
        options.look_requested.connect(self._look)
        self.restyle()

    @property
    def scene(self) -> Scene:
        """What is on the screen, or is about to be."""
        if self._scene is None:
            self._staged = scene = self._staged or self._stage()
            if drag := self.pointer.drag:
                scene = scene.with_pose(drag.name, drag.pose)
            self._build(scene)
            self._scene = scene
        return self._scene

    @property
    def shows_job_names(self) -> bool:
        """A further container numbers its copies anew, so a name there is not the list's."""
        preview = self._bench.preview
        return preview.job is self._bench.job if preview else self._bench.container_index == 0

    @property
    def can_drag_parts(self) -> bool:
        options = self._options
        return (
            options.tool != "orbit"
            and self._bench.movable
            and not options.explode
            and not options.point_request
        )

    def pick(self, pixel: QPointF) -> Hit | None:
        self._aim(self.scene)
        return self._parts.pick(self.scene, self.lens.ray_through(pixel), self._plane)

    def redraw(self) -> None:
        self._scene = None
        self.update()

    def keep_camera(self) -> None:
        """The user has framed the view, so it no longer follows the scene."""
        self._fit_tolerance = None
        self.update()

    def turned(self) -> None:
        self.keep_camera()
        if self._plane:
            self.redraw()  # the side of the section that faces the camera is the one cut away

    def restyle(self) -> None:
        theme = current_theme()
        self.set_background(theme.view_bottom, top=theme.view_top)
        # Recoloured in place: axes that are replaced can leave VTK with an observer that has been freed.
        ink = QColor(theme.muted)
        for axis in "XYZ":
            caption = getattr(self._axes, f"Get{axis}AxisCaptionActor2D")()
            caption.GetCaptionTextProperty().SetColor(ink.redF(), ink.greenF(), ink.blueF())
        self._restage()

    def picture(self, state: State, container_index: int | None) -> bytes:
        """A PNG of one of the state's containers, or for None of the view as it is."""
        if container_index is not None:
            job = job_of_container(state, container_index) or state.job
            self._scene = stage(job, state.layouts[container_index], show_unplaced=False)
            self._build(self._scene, plain=True)
        image = self.grabFramebuffer()
        self.redraw()
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        image.convertToFormat(QImage.Format.Format_RGB32).save(buffer, "PNG")
        return bytes(buffer.data().data())

    def paintGL(self) -> None:
        if not self._closed:
            self._aim(self.scene)
        super().paintGL()

    def _restage(self) -> None:
        self._staged = None
        self.caption.setText(self._caption())
        self.setCursor(
            Qt.CursorShape.CrossCursor if self._options.point_request else Qt.CursorShape.ArrowCursor
        )
        self.redraw()

    def _stage(self) -> Scene:
        bench, explode = self._bench, self._options.explode
        if preview := bench.preview:
            return stage(preview.job, preview.layout, explode=explode, show_unplaced=preview.show_unplaced)
        is_last = bench.container_index == len(bench.state.overflow)
        return stage(bench.shown_job, bench.layout, explode=explode, show_unplaced=is_last)

    def _build(self, scene: Scene, *, plain: bool = False) -> None:
        """`plain` leaves out the selection and the section."""
        bench, options = self._bench, self._options
        selection = set(bench.selection) if self.shows_job_names and not plain else set()
        faulty = () if bench.preview else bench.faulty
        listed = {item.part.name: part_colour(index) for index, item in enumerate(bench.job.items)}
        colours = {
            name: _tint(
                FAULT_COLOUR if name in faulty else listed.get(figure.part.name, part_colour(-1)),
                is_selected=name in selection,
                is_waiting=not figure.placed and bench.layout is not None,
            )
            for name, figure in scene.figures.items()
        }
        self._plane = None if plain else self._section_plane(scene)
        self._parts.draw_meshes(scene, colours, options.drawing, self._plane)
        count = None if options.drawing == "meshes" else bench.state.settings.spheres
        self._parts.draw_spheres(scene, colours, count, self._plane)
        self._surroundings.draw(scene, selection, current_theme())

    def _section_plane(self, scene: Scene) -> vtkPlane | None:
        axis = self._options.section_axis
        if axis is None:
            return None
        lowest, highest = (
            scene.container.bounds if scene.container and not self._options.explode else scene.bounds
        )
        plane = vtkPlane()
        plane.SetOrigin(*(lowest + self._options.section_at * (highest - lowest)))
        plane.SetNormal(*np.eye(3)[axis] * (1 if self.lens.facing[axis] >= 0 else -1))
        return plane

    def _aim(self, scene: Scene) -> None:
        if self._fit_tolerance is not None:
            self.lens.fit(scene.bounds, tolerance=self._fit_tolerance)
            self._fit_tolerance = _REFIT_TOLERANCE
        self.lens.aim(scene.bounds)

    def _follow_run(self) -> None:
        if self._bench.locked and self._bench.layout is None:
            self._look("")

    def _look(self, standard_view: str) -> None:
        if standard_view:
            self.lens.look_from(STANDARD_VIEWS[standard_view])
        self._fit_tolerance = 0.0
        self.redraw()

    def _caption(self) -> str:
        bench, options = self._bench, self._options
        if options.point_request:
            return options.point_request.prompt
        if bench.preview:
            return bench.preview.caption
        if options.tool == "orbit" or self.can_drag_parts:
            return TOOL_HINTS[options.tool]
        if bench.locked:
            return "Pause the run to move a part."
        if options.explode:
            return "Turn Explode off to move a part."
        return "Parts can be moved in the first container only."


@cache
def _tint(colour: str, *, is_selected: bool, is_waiting: bool) -> Colour:
    mixed = np.array(list(bytes.fromhex(colour[1:])), dtype=np.float64)
    if is_waiting:
        mixed += 0.45 * (160 - mixed)
    if is_selected and colour != FAULT_COLOUR:
        mixed += 0.3 * (255 - mixed)
    red, green, blue = mixed.round().astype(int).tolist()
    return red, green, blue
