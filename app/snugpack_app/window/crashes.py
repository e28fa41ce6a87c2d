"""An error that nobody expected becomes a log entry and a dialog, and the window carries on."""

import logging
import sys
import threading
import traceback
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

import snugpack
from snugpack.frontend import data_folder
from snugpack_app.window import dialogs


def log_file() -> Path:
    return data_folder() / "snugpack.log"


class CrashReporter(QObject):
    """Takes over the uncaught errors of every thread."""

    caught = Signal(str, str)  # summary, traceback; delivered on the GUI thread

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._seen: set[str] = set()
        self._showing = False
        self.caught.connect(self._show, Qt.ConnectionType.QueuedConnection)
        sys.excepthook = self._record
        threading.excepthook = lambda event: self._record(
            event.exc_type, event.exc_value, event.exc_traceback
        )

    def _record(
        self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None
    ) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        with suppress(OSError):  # the dialog still has the details
            log_file().parent.mkdir(parents=True, exist_ok=True)
            handler = RotatingFileHandler(log_file(), maxBytes=1_000_000, backupCount=1, encoding="utf-8")
            handler.setFormatter(
                logging.Formatter(f"%(asctime)s Snugpack {snugpack.__version__}\n%(message)s")
            )
            handler.handle(logging.makeLogRecord({"msg": details}))
            handler.close()
        self.caught.emit(f"{kind.__name__}: {error}"[:300], details)

    def _show(self, summary: str, details: str) -> None:
        # An error in a timer or in painting comes again and again, even while its dialog is open.
        if self._showing or details in self._seen:
            return
        self._seen.add(details)
        self._showing = True
        text = (
            f"Snugpack met an error that it did not expect.\n\n{summary}\n\n"
            f"Your project is still open, and can be saved. The details are in {log_file()}"
        )
        dialogs.tell(self._window, text, details=details)
        self._showing = False
