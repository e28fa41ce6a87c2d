"""One drag of one part, checked for collisions as it goes. The document changes only when it is dropped."""

from PySide6.QtCore import Qt

from snugpack import Report
from snugpack.frontend import Matrix
from snugpack_app.document import edits
from snugpack_app.document.grip import Grip, Guide, Ray
from snugpack_app.window.packing_tab.workbench import Workbench, checked

_STEP_DEGREES = 15


class PartDrag:
    def __init__(self, bench: Workbench, name: str, grip: Grip, tool: str) -> None:
        self._bench, self._grip, self._tool = bench, grip, tool
        self._state = bench.state
        self._ended = False
        self.name = name
        self.pose: Matrix = grip.pose
        # The search never turns a fixed part, so its rotation rule does not bind the user.
        rule = bench.job.copies[name].rotation or bench.job.rotation
        self._rule = "free" if name in bench.job.fixed else rule
        faults = bench.report.faults if bench.report else ()
        self._faulty_anyway = {other for fault in faults if name not in fault.names for other in fault.names}
        if tool == "turn" and self._rule == "none":
            bench.tell(f"The rotation rule of {name} is None. Change that, or pin the part, to turn it.")

    def follow(self, ray: Ray, keys: Qt.KeyboardModifier) -> None:
        shift, control = (
            bool(keys & Qt.KeyboardModifier.ShiftModifier),
            bool(keys & Qt.KeyboardModifier.ControlModifier),
        )
        if self._tool == "move":
            guide: Guide = "level" if shift else "vertical" if control else "free"
            self.pose = self._grip.moved(ray, guide)
        elif self._rule != "none":
            step = 90 if self._rule == "quarter" else _STEP_DEGREES if control else None
            self.pose = self._grip.turned(ray, about_z=shift or self._rule == "z", step_degrees=step)
        state, name, pose = self._state, self.name, self.pose

        def check() -> Report:
            moved = edits.move(state, name, pose)
            assert moved.layout is not None
            return checked(moved.job, moved.layout, name)

        self._bench.checks.submit(check, self._show_collisions, self._bench.complain)

    def drop(self) -> None:
        self._ended = True
        if self.pose is self._grip.pose or self._bench.state is not self._state:
            self.cancel()
        else:
            self._bench.edit(
                f"{self._tool.capitalize()} {self.name}",
                lambda state: edits.move(state, self.name, self.pose),
            )

    def cancel(self) -> None:
        self._ended = True
        self._bench.judge()

    def _show_collisions(self, report: Report) -> None:
        if not self._ended:
            self._bench.mark_faulty(self._faulty_anyway.union(*(fault.names for fault in report.faults)))
