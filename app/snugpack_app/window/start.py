"""Opening the window, from the command line."""

import signal
import sys
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from snugpack_app.window.crashes import CrashReporter
from snugpack_app.window.garbage import GarbageCollector
from snugpack_app.window.main_window import MainWindow


def open_window(files: list[Path]) -> int:
    """Returns the exit status once the window is closed."""
    application = QApplication.instance() or QApplication(sys.argv[:1])
    application.setApplicationName("Snugpack")
    QApplication.setDesktopFileName("snugpack")
    GarbageCollector(application)
    window = MainWindow()
    CrashReporter(window).caught.connect(window.packing.recovery.save_now)
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))
    window.show()
    QTimer.singleShot(0, lambda: window.packing.begin(files))
    return application.exec()
