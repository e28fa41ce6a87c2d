"""One drag of the selection, checked for collisions as it goes. The document changes at its end."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import Qt

from snugpack import Fault
from snugpack.frontend import Floats, Matrix, unit_rows
from snugpack_app.document import moves
from snugpack_app.document.grip import UP, Grip, Ray, snapped
from snugpack_app.document.poses import shift_by, turn_around
from snugpack_app.document.state import differ_in_routes_alone
from snugpack_app.document.verdicts import glanced_at
from snugpack_app.window.packing_tab.view.gizmo import Handle
from snugpack_app.window.packing_tab.view.options import ViewOptions
from snugpack_app.window.packing_tab.workbench import Workbench
from snugpack_app.window.text import subject_of
from snugpack_app.window.units import length_text

_Key = Qt.KeyboardModifier
_MOST_CHECKED_ALONE = 4  # for more copies, one check of the whole layout is quicker


class PartDrag:
    def __init__(
        self,
        bench: Workbench,
        options: ViewOptions,
        start: Mapping[str, Matrix],
        grip: Grip,
        handle: Handle | None,
    ) -> None:
        """`start` has the dragged copies, with the one that was grabbed first."""
        self._bench, self._options, self._start, self._grip, self._handle = (
            bench,
            options,
            start,
            grip,
            handle,
        )
        self._state, self._ended = bench.state, False
        self._kind = handle.kind if handle else options.tool
        self._wanted: Mapping[str, Matrix] = {}
        self.poses: Mapping[str, Matrix] = {}  # of the dragged copies and of what they carry
        self.readout = ""
        self._faults = bench.report.faults if bench.report else ()

        name, pose = next(iter(start.items()))
        item, job = bench.job.copies[name], bench.job
        # The normal of the face on which it slides and spins, if it is held.
        self._seat: Floats | None = UP if job.support else None
        if item.mount and name in self._state.poses:
            self._seat = pose[:3, :3] @ unit_rows(np.array(item.mount.normal))
        self._is_upright = (item.rotation or job.rotation) == "z" or (bool(item.up) and not item.tilt)

    @property
    def is_outdated(self) -> bool:
        """New routes may arrive during a drag, but any other change ends it."""
        return self._bench.locked or not differ_in_routes_alone(self._bench.state, self._state)

    def follow(self, ray: Ray, keys: Qt.KeyboardModifier) -> None:
        motion = self._shift(ray, keys) if self._kind == "move" else self._turn(ray, keys)
        state = self._state
        self._wanted = wanted = moves.moved_together(state.job, self._start, motion)
        self.poses = poses = moves.settled(state, wanted)

        def check() -> list[Fault]:
            moved = moves.place(state, wanted)
            assert moved.layout is not None
            subjects = list(poses) if len(poses) <= _MOST_CHECKED_ALONE else [None]
            reports = (glanced_at(moved.job, moved.layout, name) for name in subjects)
            return [fault for report in reports for fault in report.faults]

        self._bench.checks.submit(check, self._show_collisions, self._bench.complain)

    def drop(self) -> None:
        before = self._state.poses
        is_still = all(
            name in before and np.allclose(pose, before[name], rtol=0, atol=1e-9)
            for name, pose in self.poses.items()
        )
        if is_still or self.is_outdated:
            self.cancel()
            if self._kind == "turn" and self.readout != "0°":
                self._bench.tell(f"The rules of {subject_of(self._start)} allow no such turn.")
        else:
            self._ended = True
            label = f"{self._kind.capitalize()} {subject_of(self._start)}"
            self._bench.edit(label, lambda state: moves.place(state, self._wanted))

    def cancel(self) -> None:
        self._ended = True
        self._bench.judge()

    def _shift(self, ray: Ray, keys: Qt.KeyboardModifier) -> Matrix:
        if self._handle or keys & _Key.ControlModifier:
            shift = self._grip.moved_along(ray, np.eye(3)[self._handle.axis] if self._handle else UP)
        else:
            shift = self._grip.moved(ray, UP if keys & _Key.ShiftModifier else self._seat)
        shift = snapped(shift, self._options.length_step if self._options.snap else None)
        self.readout = length_text(shift[self._handle.axis] if self._handle else float(np.linalg.norm(shift)))
        return shift_by(shift)

    def _turn(self, ray: Ray, keys: Qt.KeyboardModifier) -> Matrix:
        axis = UP if keys & _Key.ShiftModifier or (self._is_upright and self._seat is None) else self._seat
        axis = np.eye(3)[self._handle.axis] if self._handle else axis
        axis, degrees = self._grip.rolled(ray) if axis is None else (axis, self._grip.spun(ray, axis))
        is_snapping = self._options.snap or keys & _Key.ControlModifier
        degrees = float(snapped(degrees, self._options.angle_step if is_snapping else None))
        self.readout = f"{round(degrees, 1) + 0.0:g}°"
        return turn_around(self._grip.pivot, axis, degrees)

    def _show_collisions(self, faults: list[Fault]) -> None:
        if not self._ended:
            elsewhere = [fault for fault in self._faults if self.poses.keys().isdisjoint(fault.names)]
            self._bench.mark_faulty(name for fault in (*elsewhere, *faults) for name in fault.names)
