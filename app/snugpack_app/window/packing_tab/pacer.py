"""Drawing a run as often as it can be afforded."""

import time
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

_SHORTEST_REST = 0.08  # seconds; snapshots come about ten times a second
_REST_PER_DRAWING_SECOND = 11  # so that drawing takes a twelfth of the time at most
_PAINT_DELAY_MS = 5


class Pacer(QObject):
    """Calls `draw` again and again, resting eleven times as long as it and the painting it caused took."""

    def __init__(self, parent: QObject, draw: Callable[[], None]) -> None:
        super().__init__(parent)
        self._draw = draw
        self._began = 0.0
        self._resting = QTimer(self, singleShot=True)
        self._resting.timeout.connect(self._begin_frame)
        # Qt paints before it looks at timers, so this one fires when the frame is on the screen.
        self._painting = QTimer(self, singleShot=True, interval=_PAINT_DELAY_MS)
        self._painting.timeout.connect(self._end_frame)

    def start(self) -> None:
        self._resting.start(0)

    def stop(self) -> None:
        self._resting.stop()
        self._painting.stop()

    def _begin_frame(self) -> None:
        self._began = time.perf_counter()
        self._painting.start()
        self._draw()

    def _end_frame(self) -> None:
        cost = time.perf_counter() - self._began
        self._resting.start(round(1000 * max(_SHORTEST_REST, _REST_PER_DRAWING_SECOND * cost)))
