"""Collecting reference cycles on the GUI thread only.

Python collects on whichever thread happens to allocate, and a widget or an OpenGL resource that is
destroyed on a search thread takes the process with it.
"""

import ctypes
import gc
import platform
import sys

from PySide6.QtCore import QObject, QTimer

_INTERVAL_MS = 500
_TICKS_PER_FULL_COLLECTION = 120
_MANY_MODULES = 30
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_M_ARENA_MAX = -8  # from glibc's malloc.h
# Threads get heaps of their own, eight for each core, and each keeps up to 64 MB that trimming cannot reach.
_MOST_HEAPS = 4


class GarbageCollector(QTimer):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._ticks = self._module_count = 0
        self.timeout.connect(self._collect)
        self.start(_INTERVAL_MS)
        gc.disable()
        if _GLIBC:
            _GLIBC.mallopt(_M_ARENA_MAX, _MOST_HEAPS)

    def _collect(self) -> None:
        self._ticks += 1
        if self._ticks % _TICKS_PER_FULL_COLLECTION:
            gc.collect(1)
        else:
            collect_everything()
        # Most objects are made by imports and last for good. Frozen, they no longer slow a full collection.
        if len(sys.modules) > self._module_count + _MANY_MODULES:
            self._module_count = len(sys.modules)
            gc.freeze()


def collect_everything() -> None:
    gc.collect()
    # glibc keeps what each search thread has freed, so that run after run the process would seem to grow.
    if _GLIBC:
        _GLIBC.malloc_trim(0)
