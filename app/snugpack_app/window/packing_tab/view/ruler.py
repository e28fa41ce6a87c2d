"""The Measure tool: the gap between two selected parts, or one and a wall, on the original triangles."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, Signal

from snugpack import Mesh
from snugpack.frontend import Floats, PosedMesh
from snugpack_app.document.faces import Spot
from snugpack_app.window.packing_tab.view.options import ViewOptions
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.units import length_text, size_text


class Gap(NamedTuple):
    between: str
    ends: Floats  # the two nearest points

    @property
    def length(self) -> float:
        return float(np.linalg.norm(self.ends[1] - self.ends[0]))

    @property
    def text(self) -> str:
        first, second = (size_text(end, ", ") for end in self.ends)
        return f"{self.between}: {length_text(self.length)}, from ({first}) to ({second})"


class Ruler(QObject):
    measured = Signal()

    def __init__(self, bench: Workbench, options: ViewOptions) -> None:
        super().__init__(options)
        self._bench, self._options = bench, options
        self._wall: Spot | None = None
        self._subject: object = None
        self.gap: Gap | None = None
        bench.changed.connect(lambda: self.choose_wall(None))
        for signal in (bench.selected, bench.previewed, options.changed):
            signal.connect(self._measure)

    def choose_part(self, name: str) -> None:
        """It pairs with the last choice, unless that has a partner already."""
        others = [other for other in self._bench.selection if other != name]
        self._bench.select([*others, name] if len(self._bench.selection) == 1 and not self._wall else [name])
        self.choose_wall(None)

    def choose_wall(self, wall: Spot | None) -> None:
        self._wall = wall
        if wall:
            self._bench.select(self._bench.selection[-1:])
        self._measure()

    def _measure(self) -> None:
        bench, options, wall = self._bench, self._options, self._wall
        names, poses = bench.selection, bench.state.poses
        is_wanted = options.tool == "measure" and bench.movable and not options.explode
        is_pair = len(names) == 2 or (len(names) == 1 and wall is not None)
        subject = (bench.state, names, wall) if is_wanted and is_pair and poses.keys() >= set(names) else None
        if subject == self._subject:
            return
        self._subject = subject
        self._show(subject, None)
        if subject is None:
            return
        solids = [PosedMesh(bench.job.copies[name].part.mesh, poses[name]) for name in names]

        def work() -> Gap:
            from snugpack.frontend import nearest_points  # too slow to load before the window shows

            if len(names) == 1 and wall:
                solids.append(PosedMesh(Mesh(wall.mesh.vertices, wall.mesh.faces[wall.face]), np.eye(4)))
            return Gap(" to ".join([*names, "the wall"][:2]), nearest_points(*solids))

        bench.in_background("Measuring", work, lambda gap: self._show(subject, gap))

    def _show(self, subject: object, gap: Gap | None) -> None:
        if subject == self._subject:
            self.gap = gap
            self.measured.emit()
