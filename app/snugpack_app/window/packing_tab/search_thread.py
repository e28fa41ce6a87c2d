"""One run, on a thread of its own."""

from threading import Event

from PySide6.QtCore import QObject, QThread

from snugpack import Settings
from snugpack_app.document.runs import RunRecord
from snugpack_app.window.lanes import STACK_BYTES

_POLL_SECONDS = 0.05


class SearchThread(QThread):
    """Writes snapshots into `record`, where the window reads the newest at its own pace."""

    def __init__(self, parent: QObject, record: RunRecord, settings: Settings, may_begin: Event) -> None:
        super().__init__(parent)
        self.setStackSize(STACK_BYTES)
        self.record = record
        self.search = record.plan.run(settings)
        self.error: Exception | None = None
        self.stopped = False
        self._may_begin = may_begin

    def stop(self) -> None:
        self.stopped = True
        self.search.stop()

    def run(self) -> None:
        while not self._may_begin.wait(_POLL_SECONDS):
            if self.stopped:
                return
        try:
            for snapshot in self.search:
                self.record.add(snapshot)
        except Exception as error:
            self.error = error
