"""How the 3D view is to show the layout, and what the pointer does in it."""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from snugpack import Mesh
from snugpack.frontend import Floats, Point
from snugpack_app.window.lanes import Lane
from snugpack_app.window.packing_tab.view.cache import MeshCache
from snugpack_app.window.packing_tab.workbench import Workbench

# From the scene towards the camera. The top view leans a hair, so that Z can stay "up".
STANDARD_VIEWS: dict[str, Point] = {
    "Isometric": (0.75, -1.0, 0.7),
    "Front": (0, -1, 0),
    "Right": (1, 0, 0),
    "Top": (0, -1e-4, 1),
    "Back": (0, 1, 0),
    "Left": (-1, 0, 0),
    "Bottom": (0, -1e-4, -1),
}
_CTRL = "⌘" if sys.platform == "darwin" else "Ctrl"
TOOL_HINTS = {
    "orbit": "Drag to orbit · Shift-drag to pan · Scroll to zoom · Click to select",
    "move": f"Drag a part to move it · Shift: on the level · {_CTRL}: up and down",
    "turn": f"Drag a part to turn it · Shift: about Z · {_CTRL}: in steps of 15°",
}
MOUSE_HELP = "\n\n".join(
    [
        f"Orbit tool (O)\n{TOOL_HINTS['orbit']}",
        f"Move tool (M)\n{TOOL_HINTS['move']}",
        f"Turn tool (T)\n{TOOL_HINTS['turn']}",
        "With any tool\nThe right button orbits and the middle one pans; neither moves a part. "
        f"{_CTRL}-click adds to the selection. Escape cancels a drag.",
        "F fits the view, and 1 to 7 are the standard views. The menus show the other keys.",
    ]
)


class PointRequest(NamedTuple):
    prompt: str
    picked: Callable[[str, Point], None]  # the copy's name, and the point in its mesh's coordinates


class Spheres(NamedTuple):
    inner: Floats  # x, y, z, radius; the largest first
    fill: float


def _decompose(mesh: Mesh, count: int) -> Spheres:
    from snugpack.frontend import prepare  # too slow to load before the window shows

    prepared = prepare(mesh, count)
    return Spheres(prepared.inner, prepared.fill)


class ViewOptions(QObject):
    changed = Signal()
    cancelled = Signal()  # by the Escape key
    look_requested = Signal(str)  # one of STANDARD_VIEWS, or "" to fit without turning

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.tool = "orbit"
        self.drawing = "meshes"  # or "spheres", or "both"
        self.explode = 0.0
        self.section_axis: int | None = None
        self.section_at = 0.5  # through the container, from 0 to 1
        self.point_request: PointRequest | None = None
        self.lane = Lane(self)
        self.spheres = MeshCache(self.lane, _decompose)
        self.spheres.refused.connect(bench.complain)
        bench.changed.connect(lambda: self.point_request and self.ask_for_point(None))

    def set(self, name: str, value: Any) -> None:
        setattr(self, name, value)
        self.changed.emit()

    def ask_for_point(self, request: PointRequest | None) -> None:
        self.set("point_request", request)
