"""One run, on a thread of its own."""

from PySide6.QtCore import QObject, QThread

from snugpack.packing.settings import Settings
from snugpack_app.document.runs import RunRecord


class SearchThread(QThread):
    """Writes snapshots into `record`, where the window reads the newest at its own pace."""

    def __init__(self, parent: QObject, record: RunRecord, settings: Settings) -> None:
        from snugpack.packing.run import Run  # too slow to load before the window shows

        super().__init__(parent)
        self.record = record
        self.search = Run(record.plan.job, settings, record.plan.start)
        self.error: Exception | None = None

    def run(self) -> None:
        try:
            for snapshot in self.search:
                self.record.add(snapshot)
        except Exception as error:
            self.error = error
