"""Things made from a mesh in the background, and kept for as long as the mesh lives."""

import time
from collections.abc import Callable
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, QTimer, Signal

from snugpack import InputError, Mesh
from snugpack_app.window.lanes import Lane

_Made = TypeVar("_Made")
_SECONDS_BETWEEN_NEWS = 0.8


class MeshCache(QObject, Generic[_Made]):
    """`make(mesh, detail)` must not refer to the mesh from what it returns. One detail is kept for each."""

    ready = Signal()
    refused = Signal(str)

    def __init__(self, lane: Lane, make: Callable[[Mesh, int], _Made]) -> None:
        super().__init__(lane)
        self._lane, self._make = lane, make
        self._told_at = 0.0
        self._later = QTimer(self, singleShot=True, interval=round(1000 * _SECONDS_BETWEEN_NEWS))
        self._later.timeout.connect(self.ready)
        self._asked: WeakKeyDictionary[Mesh, int] = WeakKeyDictionary()
        self._made: WeakKeyDictionary[Mesh, _Made] = WeakKeyDictionary()

    def peek(self, mesh: Mesh) -> _Made | None:
        return self._made.get(mesh)

    def get(self, mesh: Mesh, detail: int) -> _Made | None:
        """Until `ready`, this gives what there was before: another detail, or None."""
        if self._asked.get(mesh) != detail:
            self._asked[mesh] = detail
            self._lane.submit(
                lambda: self._make(mesh, detail), lambda made: self._keep(mesh, made), self._refuse
            )
        return self._made.get(mesh)

    def _keep(self, mesh: Mesh, made: _Made) -> None:
        self._made[mesh] = made
        # Drawing after each of a hundred meshes would take longer than making them.
        if not self._lane.busy or time.monotonic() - self._told_at > _SECONDS_BETWEEN_NEWS:
            self._told_at = time.monotonic()
            self._later.stop()
            self.ready.emit()
        else:
            self._later.start()

    def _refuse(self, error: InputError) -> None:
        self.refused.emit(str(error))
