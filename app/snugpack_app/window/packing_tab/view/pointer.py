"""What the mouse does in the 3D view. Whether a drag moves the camera or a part is settled when it begins."""

from typing import Protocol

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QWidget

from snugpack.frontend import transform_points
from snugpack_app.document.grip import Grip
from snugpack_app.document.poses import as_point
from snugpack_app.document.scene import Scene
from snugpack_app.window.packing_tab.view.camera import Camera
from snugpack_app.window.packing_tab.view.options import ViewOptions
from snugpack_app.window.packing_tab.view.part_drag import PartDrag
from snugpack_app.window.packing_tab.view.parts_drawing import Hit
from snugpack_app.window.packing_tab.workbench import Workbench

_ZOOM_PER_NOTCH = 1.2
_NOTCH = 120
_Button, _Key = Qt.MouseButton, Qt.KeyboardModifier
_KEPT_FROM_VTK = (QEvent.Type.KeyPress, QEvent.Type.KeyRelease)  # it has keys of its own, such as Q for quit


class Viewport(Protocol):
    """What the pointer needs of the view that it works in."""

    lens: Camera

    @property
    def scene(self) -> Scene: ...

    @property
    def can_drag_parts(self) -> bool: ...

    @property
    def shows_job_names(self) -> bool: ...

    def pick(self, pixel: QPointF) -> Hit | None: ...

    def redraw(self) -> None: ...

    def keep_camera(self) -> None: ...

    def turned(self) -> None: ...


class Pointer(QObject):
    def __init__(self, widget: QWidget, view: Viewport, bench: Workbench, options: ViewOptions) -> None:
        super().__init__(widget)
        self._view, self._bench, self._options = view, bench, options
        self.drag: PartDrag | None = None
        self._button = _Button.NoButton
        self._pressed_at = self._last = QPointF()
        self._travelled = False
        widget.installEventFilter(self)
        options.cancelled.connect(self._cancel)
        for signal in (bench.lock_changed, bench.changed):
            signal.connect(lambda: self.drag and self._cancel())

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
                self._press(event)
        else:
            return event.type() in _KEPT_FROM_VTK and not _is_tab(event)
        return True

    def _press(self, event: QMouseEvent) -> None:
        self._button, self._travelled = event.button(), False
        self._pressed_at = self._last = event.position()

    def _move(self, event: QMouseEvent) -> None:
        if self._button == _Button.NoButton:
            return
        position, view = event.position(), self._view
        if not self._travelled:
            if (position - self._pressed_at).manhattanLength() < QApplication.startDragDistance() / 2:
                return
            self._travelled = True
            self.drag = self._take_hold()
        if self.drag:
            self.drag.follow(view.lens.ray_through(position), event.modifiers())
            view.keep_camera()
            view.redraw()
        elif self._button == _Button.MiddleButton or event.modifiers() & _Key.ShiftModifier:
            view.lens.pan(position - self._last)
            view.keep_camera()
        else:
            view.lens.orbit(position - self._last)
            view.turned()
        self._last = position

    def _release(self, event: QMouseEvent) -> None:
        if event.button() != self._button:
            return
        drag, self.drag, self._button = self.drag, None, _Button.NoButton
        if drag:
            drag.drop()
            self._view.redraw()
        elif not self._travelled and event.button() == _Button.LeftButton:
            self._click(event)

    def _cancel(self) -> None:
        drag, self.drag, self._button = self.drag, None, _Button.NoButton
        if drag:
            drag.cancel()
            self._view.redraw()

    def _take_hold(self) -> PartDrag | None:
        options, view = self._options, self._view
        if self._button != _Button.LeftButton or not view.can_drag_parts:
            return None
        hit = view.pick(self._pressed_at)
        if hit is None:
            return None
        figure = view.scene.figures[hit.name]
        self._bench.select([hit.name])
        return PartDrag(
            self._bench,
            hit.name,
            Grip(figure.part.mesh, figure.pose, hit.point, view.lens.facing),
            options.tool,
        )

    def _click(self, event: QMouseEvent) -> None:
        bench, request = self._bench, self._options.point_request
        hit = self._view.pick(event.position()) if self._view.shows_job_names else None
        if request:
            if hit:
                self._options.ask_for_point(None)
                to_mesh = np.linalg.inv(self._view.scene.figures[hit.name].pose)
                request.picked(hit.name, as_point(transform_points(to_mesh, hit.point).round(3)))
        elif event.modifiers() & _Key.ControlModifier:
            if hit:
                others = [name for name in bench.selection if name != hit.name]
                bench.select(others if hit.name in bench.selection else [*others, hit.name])
        else:
            bench.select([hit.name] if hit else [])


def _is_tab(event: QEvent) -> bool:
    return isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab)
