"""What the mouse does in the 3D view. Whether a drag moves the camera or parts is settled when it begins."""

from collections.abc import Callable
from typing import Protocol

from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from snugpack import InputError
from snugpack_app.document import moves
from snugpack_app.document.faces import Spot
from snugpack_app.document.grip import Grip
from snugpack_app.document.scene import Scene
from snugpack_app.window.packing_tab.view.camera import Camera
from snugpack_app.window.packing_tab.view.gizmo import Gizmo, Handle
from snugpack_app.window.packing_tab.view.options import ViewOptions
from snugpack_app.window.packing_tab.view.part_drag import PartDrag
from snugpack_app.window.packing_tab.view.parts_drawing import Hit
from snugpack_app.window.packing_tab.view.ruler import Ruler
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import tooltip

_ZOOM_PER_NOTCH = 1.2
_NOTCH = 120
_Button, _Key = Qt.MouseButton, Qt.KeyboardModifier
# For each: which of the camera's nudging axes, and which way.
_ARROWS = {
    Qt.Key.Key_Right: (0, 1),
    Qt.Key.Key_Left: (0, -1),
    Qt.Key.Key_Up: (1, 1),
    Qt.Key.Key_Down: (1, -1),
    Qt.Key.Key_PageUp: (2, 1),
    Qt.Key.Key_PageDown: (2, -1),
}
_LONG_NUDGE = 10  # steps, with Shift


class Viewport(Protocol):
    """What the pointer needs of the view that it works in."""

    lens: Camera
    ruler: Ruler

    @property
    def scene(self) -> Scene: ...
    @property
    def can_drag_parts(self) -> bool: ...
    @property
    def shows_job_names(self) -> bool: ...
    def gizmo(self) -> Gizmo | None: ...
    def pick(self, pixel: QPointF) -> Hit | None: ...
    def spot_finder(self, pixel: QPointF) -> Callable[[], Spot | None]: ...
    def names_in(self, box: QRectF) -> list[str]: ...
    def name_at(self, pixel: QPointF) -> str: ...
    def redraw(self) -> None: ...
    def keep_camera(self) -> None: ...
    def turned(self) -> None: ...


class Pointer(QObject):
    marks_changed = Signal()  # `handle` or `box`

    def __init__(self, widget: QWidget, view: Viewport, bench: Workbench, options: ViewOptions) -> None:
        super().__init__(widget)
        self._widget, self._view, self._bench, self._options = widget, view, bench, options
        self.drag: PartDrag | None = None
        self.handle: Handle | None = None  # of the gizmo, under the pointer
        self.box: QRectF | None = None
        self._button = _Button.NoButton
        self._pressed_at = self.position = QPointF()
        self._travelled = False
        widget.installEventFilter(self)
        options.cancelled.connect(self._cancel)
        for signal in (bench.lock_changed, bench.changed):
            signal.connect(lambda: self.drag and self.drag.is_outdated and self._cancel())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QWheelEvent):
            self._view.lens.zoom(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / _NOTCH), event.position())
            self._view.keep_camera()
        elif isinstance(event, QMouseEvent):
            if event.type() == QEvent.Type.MouseMove:
                self._move(event)
            elif event.type() == QEvent.Type.MouseButtonRelease:
                self._release(event)
            elif self._button == _Button.NoButton or not event.buttons() & self._button:
                self._button, self._travelled = event.button(), False
                self._pressed_at = self.position = event.position()
        elif isinstance(event, QHelpEvent):
            QToolTip.showText(
                event.globalPos(), tooltip(self._view.name_at(QPointF(event.pos()))), self._widget
            )
        elif isinstance(event, QKeyEvent) and event.type() != QEvent.Type.ShortcutOverride:
            if event.type() == QEvent.Type.KeyPress:
                self._nudge(event)
            return event.key() not in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab)  # VTK has its own keys, such as Q
        else:
            return False
        return True

    def _nudge(self, event: QKeyEvent) -> None:
        if (arrow := _ARROWS.get(Qt.Key(event.key()))) and not self.drag:
            steps = arrow[1] * (_LONG_NUDGE if event.modifiers() & _Key.ShiftModifier else 1)
            self._view.keep_camera()
            self._options.nudged.emit(
                steps * self._options.length_step * self._view.lens.nudging_axes()[arrow[0]]
            )

    def _move(self, event: QMouseEvent) -> None:
        position, view = event.position(), self._view
        if self._button == _Button.NoButton:
            self._hover(position)
            return
        if not self._travelled:
            if (position - self._pressed_at).manhattanLength() < QApplication.startDragDistance() / 2:
                return
            self._travelled = True
            if not self._begin(event.modifiers()):
                self._button = _Button.NoButton
                return
        if self.drag:
            self.drag.follow(view.lens.ray_through(position), event.modifiers())
            view.keep_camera()
            view.redraw()
        elif self.box is not None:
            self.box = QRectF(self._pressed_at, position).normalized()
            self.marks_changed.emit()
        elif self._button == _Button.MiddleButton or event.modifiers() & _Key.ShiftModifier:
            view.lens.pan(position - self.position)
            view.keep_camera()
        else:
            view.lens.orbit(position - self.position)
            view.turned()
        self.position = position

    def _hover(self, position: QPointF) -> None:
        gizmo = self._view.gizmo()
        held = gizmo.handle_at(position) if gizmo else None
        if (handle := held[0] if held else None) != self.handle:
            self.handle = handle
            self.marks_changed.emit()
        if QToolTip.isVisible():
            QToolTip.hideText()

    def _release(self, event: QMouseEvent) -> None:
        if event.button() != self._button:
            return
        drag, box, self.drag = self.drag, self.box, None
        self._cancel()
        if drag:
            drag.drop()
            self._view.redraw()
        elif box is not None:
            self._bench.select([*self._bench.selection, *self._view.names_in(box)])
        elif not self._travelled and self._view.shows_job_names:
            self._click(event)

    def _cancel(self) -> None:
        drag, self.drag, self.box, self._button = self.drag, None, None, _Button.NoButton
        self.marks_changed.emit()
        if drag:
            drag.cancel()
            self._view.redraw()

    def _begin(self, keys: Qt.KeyboardModifier) -> bool:
        """Returns whether the drag may go on."""
        if self._button == _Button.LeftButton:
            try:
                self.drag = self._take_hold() if self._view.can_drag_parts else None
            except InputError as error:
                self._bench.tell(str(error))
                return False
            if not self.drag and keys & _Key.ControlModifier and self._view.shows_job_names:
                self.box = QRectF()
        return True

    def _take_hold(self) -> PartDrag | None:
        bench, view, gizmo = self._bench, self._view, self._view.gizmo()
        if held := gizmo.handle_at(self._pressed_at) if gizmo else None:
            (self.handle, point), names = held, list(bench.selection)
        elif hit := view.pick(self._pressed_at):
            if hit.name not in bench.selection:
                bench.select([hit.name])
            self.handle, point, names = (
                None,
                hit.point,
                [*moves.free_among(bench.job, [hit.name]), *bench.selection],
            )
        else:
            return None
        start = {
            name: view.scene.figures[name].pose
            for name in moves.free_among(bench.job, names)
            if name in view.scene.figures
        }
        grip = Grip(moves.pivot_of(bench.job, start), point, view.lens.facing)
        return PartDrag(bench, self._options, start, grip, self.handle)

    def _click(self, event: QMouseEvent) -> None:
        bench, options, view, position = self._bench, self._options, self._view, event.position()
        hit = view.pick(position)
        if event.button() == _Button.RightButton:
            options.menu_requested.emit(
                event.globalPosition().toPoint(), hit and hit.name, view.spot_finder(position)
            )
        elif event.button() != _Button.LeftButton:
            return
        elif options.face_request:
            bench.in_background("", view.spot_finder(position), options.answer)
        elif options.tool == "measure" and hit:
            view.ruler.choose_part(hit.name)
        elif options.tool == "measure":
            bench.in_background("", view.spot_finder(position), view.ruler.choose_wall)
        elif not event.modifiers() & _Key.ControlModifier:
            bench.select([hit.name] if hit else [])
        elif hit:
            others = [name for name in bench.selection if name != hit.name]
            bench.select(others if hit.name in bench.selection else [*others, hit.name])
