"""Background threads that do slow work in order, and hand each outcome back to the GUI thread."""

from collections.abc import Callable
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QThread, Signal

from snugpack import InputError

_Outcome = TypeVar("_Outcome")
STACK_BYTES = 16 * 2**20  # macOS would give a thread 512 KB, too little for OpenBLAS and numba's compiler


@dataclass
class _Task:
    work: Callable[[], Any]
    done: Callable[[Any], object]
    refused: Callable[[InputError], object] | None
    message: str
    superseded: bool = False


class Lane(QThread):
    """Any error but an InputError that the task expects is raised again on the GUI thread."""

    activity_changed = Signal(str)  # what the lane is doing, fit to show; empty when idle
    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject, *, newest_only: bool = False) -> None:
        """With `newest_only`, a task that has not begun gives way to a later one."""
        super().__init__(parent)
        self.setStackSize(STACK_BYTES)
        self._newest_only = newest_only
        self._queue: SimpleQueue[_Task | None] = SimpleQueue()
        self._open: list[_Task] = []
        self._closed = False
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return bool(self._open)

    def submit(
        self,
        work: Callable[[], _Outcome],
        done: Callable[[_Outcome], object] = lambda _: None,
        refused: Callable[[InputError], object] | None = None,
        message: str = "",
    ) -> None:
        if self._closed:
            return
        for task in self._open:
            task.superseded = self._newest_only
        self._open.append(_Task(work, done, refused, message))
        self._queue.put(self._open[-1])
        self.activity_changed.emit(self._open[0].message)
        self.start()

    def announce(self, message: str) -> bool:
        """For a task to tell of its progress. Returns whether it should go on."""
        self.activity_changed.emit(message)
        return not self._closed

    def close(self, *, finish: bool = False) -> None:
        """Wait for the task in hand, and with `finish` for the rest. No outcome is delivered after this."""
        self._closed = True
        for task in self._open:
            task.superseded = task.superseded or not finish
        self._queue.put(None)
        self.wait()
        self._open.clear()

    def run(self) -> None:
        while task := self._queue.get():
            try:
                if task.superseded:
                    task.done = lambda _: None
                    self._ended.emit(task, None, None)
                else:
                    self._ended.emit(task, task.work(), None)
            except Exception as error:
                self._ended.emit(task, None, error)
            del task  # or it would hold its meshes until the next one comes

    def _deliver(self, task: _Task, outcome: object, error: Exception | None) -> None:
        if self._closed:
            return
        self._open.pop(0)
        self.activity_changed.emit(self._open[0].message if self._open else "")
        if error is None:
            task.done(outcome)
        elif isinstance(error, InputError) and task.refused:
            task.refused(error)
        else:
            raise error
