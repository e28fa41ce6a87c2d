"""How the 3D view is to show the layout, and what the pointer does in it."""

import sys
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from snugpack import Job, Mesh
from snugpack.frontend import CONTAINER, Floats, Point
from snugpack_app.document.colours import Palette, cad_colour
from snugpack_app.window.lanes import Lane
from snugpack_app.window.packing_tab.view.cache import MeshCache
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.units import length_unit

if TYPE_CHECKING:
    from snugpack_app.document.faces import Spot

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
    "orbit": f"Drag to orbit · Shift: pan · {_CTRL}: select by a box · Right-click for more",
    "move": f"Drag a part or a handle · Shift: on the level · {_CTRL}: up and down · Arrow keys nudge",
    "turn": f"Drag a part or a handle · Shift: about Z · {_CTRL}: in steps · X, Y, Z: by 90°",
    "measure": "Click two parts, or a part and a wall behind it",
}


class FaceRequest(NamedTuple):
    prompt: str
    picked: Callable[["Spot"], object]
    owners: Collection[str]  # the copies that may be clicked, and perhaps CONTAINER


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
    nudged = Signal(object)  # by an arrow key: the shift
    menu_requested = Signal(object, object, object)  # where, the copy there if any, and what finds the `Spot`

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        self.tool = "orbit"
        self.drawing = "meshes"  # or "spheres", or "both"
        self.show_rules = True  # mounts, ports and reserved spaces
        self.cad_colours = False  # rather than one for each part
        self._palette = Palette()
        self.explode = 0.0
        self.section_axis: int | None = None
        self.section_at = 0.5  # through the container, from 0 to 1
        self.snap, self.angle_step = False, 15.0  # degrees
        self._length_steps = {"mm": 1.0, "in": 1.27}  # in mm, and round in the unit that is shown
        self.hidden: frozenset[str] = frozenset()
        self.ghosts: frozenset[str] = frozenset()
        self.face_request: FaceRequest | None = None
        self._job = bench.job
        self.lane = Lane(self)
        self.spheres = MeshCache(self.lane, _decompose)
        self.spheres.refused.connect(bench.complain)
        bench.replaced.connect(self._palette.clear)
        bench.replaced.connect(self.show_all)
        bench.changed.connect(self._on_document_changed)

    @property
    def length_step(self) -> float:
        return self._length_steps[length_unit()]

    @length_step.setter
    def length_step(self, millimetres: float) -> None:
        self._length_steps[length_unit()] = millimetres

    def set(self, name: str, value: Any) -> None:
        setattr(self, name, value)
        self.changed.emit()

    def colour_of(self, job: Job, name: str) -> str:
        """Of a copy, as #rrggbb."""
        self._palette.follow(self._bench.job)
        return (self.cad_colours and cad_colour(job, name)) or self._palette.colour_of(job.copies[name].part)

    def show_all(self) -> None:
        self.ghosts = frozenset()
        self.set("hidden", frozenset())

    def ask_for_face(self, request: FaceRequest | None) -> None:
        self.set("face_request", request)

    def answer(self, spot: "Spot | None") -> None:
        if (request := self.face_request) is None or spot is None:
            return
        if spot.owner in request.owners:
            self.ask_for_face(None)
            request.picked(spot)
        else:
            self._bench.tell(
                f"That is {'a wall' if spot.owner == CONTAINER else spot.owner}. {request.prompt}"
            )

    def _on_document_changed(self) -> None:
        before, self._job = self._job, self._bench.job
        if before is self._job:
            return
        # When a copy goes, its part's other copies are numbered anew.
        renumbered = {item.part.name for name, item in before.copies.items() if name not in self._job.copies}
        gone = {name for name, item in before.copies.items() if item.part.name in renumbered}
        self.hidden, self.ghosts = self.hidden - gone, self.ghosts - gone
        self.ask_for_face(None)
