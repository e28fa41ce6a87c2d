"""The real window under a script's control, with preferences and autosaves in a scratch folder."""

import os
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from snugpack_app.window.crashes import CrashReporter, log_file
from snugpack_app.window.garbage import GarbageCollector
from tests.window.driver import Driver


@contextmanager
def driven_window() -> Iterator[tuple[Driver, Path]]:
    """Gives the driver and a scratch folder. An error in any slot or thread fails the script."""
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["SNUGPACK_DATA"] = str(Path(scratch) / "user-data")
        application = QApplication([])
        application.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
        GarbageCollector(application)
        driver = Driver()
        CrashReporter(driver.window)
        try:
            yield driver.begin(), Path(scratch)
        finally:
            driver.close()
            sys.excepthook, threading.excepthook = sys.__excepthook__, threading.__excepthook__
            if log_file().exists():
                raise SystemExit(log_file().read_text(encoding="utf-8"))
