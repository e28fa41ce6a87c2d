"""The 3D view. A change only marks it stale; the scene is built when Qt next paints, so the newest wins."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QBuffer, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QVBoxLayout
from pyvistaqt import QtInteractor
from vtkmodules.vtkCommonDataModel import vtkPlane
from vtkmodules.vtkRenderingCore import vtkRenderer

from snugpack.frontend import CONTAINER, transform_points, walls_of
from snugpack_app.document.faces import Spot, spot_on
from snugpack_app.document.grip import Ray
from snugpack_app.document.moves import pivot_of
from snugpack_app.document.poses import middle_of
from snugpack_app.document.scene import Scene, stage
from snugpack_app.document.state import State
from snugpack_app.window.opengl import Graphics
from snugpack_app.window.packing_tab.view.cache import MeshCache
from snugpack_app.window.packing_tab.view.camera import Camera
from snugpack_app.window.packing_tab.view.fittings import Fittings
from snugpack_app.window.packing_tab.view.gizmo import AXIS_COLOURS, Gizmo
from snugpack_app.window.packing_tab.view.looks import Looks, colours_of, rgb
from snugpack_app.window.packing_tab.view.marks import Marks
from snugpack_app.window.packing_tab.view.options import STANDARD_VIEWS, TOOL_HINTS, ViewOptions
from snugpack_app.window.packing_tab.view.parts_drawing import Budget, Hit, PartsDrawing
from snugpack_app.window.packing_tab.view.pointer import Pointer
from snugpack_app.window.packing_tab.view.ruler import Ruler
from snugpack_app.window.packing_tab.view.shapes import Shape
from snugpack_app.window.packing_tab.view.simplifier import Simplifier
from snugpack_app.window.packing_tab.view.surroundings import Surroundings
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import label
from snugpack_app.window.theme import SELECTION_COLOUR, current_theme, set_role
from snugpack_app.window.units import length_text

_BUDGETS = {
    Graphics.SOFTWARE: Budget(100_000, 12_000, 8_000),
    Graphics.HARDWARE: Budget(3_000_000, 300_000, 1_000_000),
}
_REFIT_TOLERANCE = 0.1  # of the view; a camera that followed every small change would tremble
_CATCH_UP_MS = 30
_ROUTE_SAMPLES = 32  # along each side of a centre line, for the pointer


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
        colours: dict[str, Any] = {
            f"{axis}_color": colour for axis, colour in zip("xyz", AXIS_COLOURS, strict=True)
        }
        self._axes = self.add_axes(interactive=False, viewport=(0, 0, 0.14, 0.22), **colours)
        self.lens = Camera(self.renderer.GetActiveCamera(), self, STANDARD_VIEWS["Isometric"])
        self._simplifier = simplifier = Simplifier()
        shapes = MeshCache(options.lane, partial(Shape, simplify=simplifier))
        options.lane.activity_changed.connect(lambda: None if options.lane.busy else simplifier.rest())
        scale = self.devicePixelRatioF()
        self._parts = PartsDrawing(
            (self.renderer, overlay), shapes, options.spheres, _BUDGETS[graphics], scale
        )
        self._surroundings = Surroundings(self.renderer, overlay, scale)
        self._fittings = Fittings(self.renderer, overlay, scale)
        self._looks = Looks({}, (), {})
        self.ruler = Ruler(bench, options)
        self.pointer = Pointer(self, self, bench, options)
        self._marks = Marks(self, self, self.pointer)
        self.caption = label(role="muted", wrap=True)
        self.caption.setMargin(4)
        heading = QVBoxLayout(self._marks)
        heading.setContentsMargins(4, 2, 4, 0)
        heading.addWidget(self.caption, alignment=Qt.AlignmentFlag.AlignTop)
        sheet = QVBoxLayout(self)
        sheet.setContentsMargins(0, 0, 0, 0)
        sheet.addWidget(self._marks)

        for signal in (bench.changed, bench.previewed, bench.lock_changed, options.changed):
            signal.connect(self._restage)
        for signal in (bench.selected, bench.judged, shapes.ready, options.spheres.ready):
            signal.connect(self.redraw)
        bench.replaced.connect(lambda: self._look("Isometric"))
        bench.lock_changed.connect(self._follow_run)
        self.ruler.measured.connect(self._show_caption)
        options.look_requested.connect(self._look)
        self.restyle()

    @property
    def scene(self) -> Scene:
        """What is on the screen, or is about to be."""
        if self._scene is None:
            self._staged = scene = self._staged or self._stage()
            if drag := self.pointer.drag:
                scene = scene.with_poses(drag.poses)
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
            options.tool in ("move", "turn")
            and self._bench.movable
            and not options.explode
            and not options.face_request
        )

    def gizmo(self) -> Gizmo | None:
        if not self.can_drag_parts:
            return None
        scene, job = self._aimed_scene(), self._bench.job
        names = [name for name in self._bench.selection if name in scene.figures and name not in job.fixed]
        return (
            Gizmo(self.lens, pivot_of(job, {name: scene.figures[name].pose for name in names}))
            if names
            else None
        )

    def pick(self, pixel: QPointF) -> Hit | None:
        """A click goes through a ghost, unless nothing is behind it."""
        scene, ray, looks = self._aimed_scene(), self.lens.ray_through(pixel), self._looks
        hits = (
            self._parts.pick(
                scene,
                [name for name in looks.colours if (name in looks.ghosts) == is_ghost],
                ray,
                self._plane,
            )
            for is_ghost in (False, True)
        )
        return next(filter(None, hits), None)

    def spot_finder(self, pixel: QPointF) -> Callable[[], Spot | None]:
        """Finds what is there on the original triangles, of a part or else of a wall. That can be slow."""
        hit, ray, scene = self.pick(pixel), self.lens.ray_through(pixel), self.scene
        if hit is None:
            return lambda: spot_on(CONTAINER, walls_of(scene.container), ray) if scene.container else None
        figure = scene.figures[hit.name]
        origin, near = transform_points(np.linalg.inv(figure.pose), np.array([ray.origin, hit.point]))
        return partial(
            spot_on, hit.name, figure.part.mesh, Ray(origin, ray.direction @ figure.pose[:3, :3]), near
        )

    def names_in(self, box: QRectF) -> list[str]:
        """The copies on show whose middles are in it."""
        figures = self._aimed_scene().figures
        middles = {
            name: middle_of(figures[name].part.mesh, figures[name].pose) for name in self._looks.colours
        }
        return [name for name, middle in middles.items() if box.contains(self.lens.pixel_of(middle))]

    def name_at(self, pixel: QPointF) -> str:
        """Of the part or route that is in front."""
        hit, (origin, way) = self.pick(pixel), self.lens.ray_through(pixel)
        found = (
            [((hit.point - origin) @ way, hit.name + " · pinned" * (hit.name in self.scene.job.fixed))]
            if hit
            else []
        )
        for name, route in self.scene.routes.items():
            offsets = np.linspace(route.points[:-1], route.points[1:], _ROUTE_SAMPLES).reshape(-1, 3) - origin
            met = offsets[np.linalg.norm(np.cross(offsets, way), axis=1) < route.diameter / 2]
            found += [((met @ way).min(), f"{name} · {length_text(route.length)}")] if len(met) else []
        return min(found)[1] if found else ""

    def redraw(self) -> None:
        self._scene = None
        self.update()
        self._marks.update()

    def keep_camera(self) -> None:
        """The user has framed the view, so it no longer follows the scene."""
        self._fit_tolerance = None
        self.update()
        self._marks.update()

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
            job = state.containers[container_index][0]
            self._scene = stage(job, state.layouts[container_index], show_unplaced=False)
            self._build(self._scene, plain=True)
        image = self.grabFramebuffer()
        self._scene = None
        QTimer.singleShot(_CATCH_UP_MS, self, self.redraw)  # not at once, or two frames would make one freeze
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        image.convertToFormat(QImage.Format.Format_RGB32).save(buffer, "PNG")
        return bytes(buffer.data().data())

    def shutdown(self) -> None:
        """After the options' lane has been closed."""
        self._simplifier.rest()
        self.close()

    def paintGL(self) -> None:
        if not self._closed:
            self._aimed_scene()
        super().paintGL()

    def _restage(self) -> None:
        self._staged = None
        self._show_caption()
        self.setCursor(
            Qt.CursorShape.CrossCursor if self._options.face_request else Qt.CursorShape.ArrowCursor
        )
        self.redraw()

    def _stage(self) -> Scene:
        bench, explode = self._bench, self._options.explode
        if preview := bench.preview:
            scene = stage(preview.job, preview.layout, explode=explode, show_unplaced=preview.show_unplaced)
            return scene if preview.show_connections else replace(scene, connections=())
        is_last = bench.container_index == len(bench.state.overflow)
        return stage(bench.shown_job, bench.layout, explode=explode, show_unplaced=is_last)

    def _build(self, scene: Scene, *, plain: bool = False) -> None:
        """`plain` shows every part, and leaves out the selection and the section."""
        bench, options, theme = self._bench, self._options, current_theme()
        own_names = self.shows_job_names and not plain
        selection, hidden, ghosts = (
            (set(bench.selection), options.hidden, options.ghosts) if own_names else (set(), (), ())
        )
        colours = colours_of(
            scene, options.colour_of, selection, () if bench.preview else bench.faulty, hidden
        )
        stands_out = len(selection) < len(scene.figures)
        outlined = dict.fromkeys(selection if stands_out else (), rgb(SELECTION_COLOUR))
        preview = None if plain else bench.preview
        outlined |= dict.fromkeys(preview.outlined if preview else (), rgb(SELECTION_COLOUR))
        self._looks = Looks(colours, ghosts, outlined, is_fleeting=bench.locked and not plain)
        self._plane = None if plain else self._section_plane(scene)
        if not self._parts.draw_meshes(scene, self._looks, options.drawing, self._plane, at_once=plain):
            QTimer.singleShot(_CATCH_UP_MS, self, self.redraw)
        count = None if options.drawing == "meshes" else bench.state.settings.spheres
        self._parts.draw_spheres(scene, colours, count, self._plane)
        self._surroundings.draw(scene, theme, stands_out=bool(preview and preview.is_proposal))
        faults = bench.report.faults if bench.report and not (bench.preview or self.pointer.drag) else ()
        blocked = [name for fault in faults for name in fault.routes if name in scene.routes]
        self._fittings.draw_routes(scene, blocked, theme, self._plane)
        self._fittings.draw_rules(
            scene, selection, {CONTAINER, *colours} if options.show_rules else (), self._plane
        )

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

    def _aimed_scene(self) -> Scene:
        scene, preview = self.scene, self._bench.preview
        focus = bounds = None if preview is None else preview.bounds
        if focus is None or bounds is None:
            focus, bounds = scene.focus, scene.bounds
        if self._fit_tolerance is not None:
            self.lens.fit(focus, tolerance=self._fit_tolerance)
            self._fit_tolerance = _REFIT_TOLERANCE
        self.lens.aim(bounds)
        self._parts.lifts.aim(-self.lens.facing * self.lens.millimetres_per_pixel)
        return scene

    def _follow_run(self) -> None:
        if self._bench.locked and self._bench.layout is None:
            self._look("")

    def _look(self, standard_view: str) -> None:
        if standard_view:
            self.lens.look_from(STANDARD_VIEWS[standard_view])
        self._fit_tolerance = 0.0
        self.redraw()

    def _show_caption(self) -> None:
        self.caption.setText(self._caption())
        set_role(self.caption, "prompt" if self._options.face_request or self.ruler.gap else "muted")
        self._marks.update()

    def _caption(self) -> str:
        bench, options = self._bench, self._options
        if options.face_request:
            return f"{options.face_request.prompt} The right button orbits, and Escape ends this."
        if bench.preview:
            return bench.preview.caption
        if self.ruler.gap:
            return self.ruler.gap.text
        if options.tool == "orbit" or (bench.movable and not options.explode):
            hidden = f" · {len(options.hidden):,} hidden" if options.hidden else ""
            return TOOL_HINTS[options.tool] + hidden
        verb = "measure" if options.tool == "measure" else "move a part"
        if bench.locked:
            return f"Pause the run to {verb}."
        return f"Turn Explode off to {verb}." if options.explode else f"Show the first container to {verb}."
