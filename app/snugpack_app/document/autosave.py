"""Copies of unsaved work. Each window locks its own, so a copy with a free lock was left by a crash."""

import os
import uuid
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

from snugpack.frontend import PROJECT_SUFFIX, data_folder, write_atomically, write_errors
from snugpack_app.document.state import State


class Autosave:
    def __init__(self, path: Path | None = None) -> None:
        self.path = path or _folder() / f"{uuid.uuid4().hex}{PROJECT_SUFFIX}"
        self._origin_file = self.path.with_suffix(".origin")
        # The system frees this lock when the process ends, however it ends.
        self._lock = FileLock(self.path.with_suffix(".lock"), timeout=0, thread_local=False)

    @classmethod
    def claim_abandoned(cls) -> "Autosave | None":
        """The newest copy that no window holds, now locked."""
        with suppress(OSError):
            for path in sorted(_folder().glob(f"*{PROJECT_SUFFIX}"), key=os.path.getmtime, reverse=True):
                found = cls(path)
                with suppress(OSError):  # filelock's Timeout is one
                    found._lock.acquire()
                    return found
        return None

    @property
    def origin(self) -> Path | None:
        """The project file that the work belongs to, if it has one."""
        with suppress(OSError):
            if name := os.fsdecode(self._origin_file.read_bytes()):
                return Path(name)
        return None

    def write(self, state: State, origin: Path | None) -> None:
        from snugpack_app.document.storage import write_state  # too slow to load before the window shows

        with write_errors(self.path):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            if not self._lock.is_locked:
                self._lock.acquire()
        write_atomically(self._origin_file, os.fsencode(origin or ""))
        write_state(state, self.path)

    def release(self) -> None:
        """Leave the copy for another window to offer."""
        self._lock.release()

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink(missing_ok=True)
            self._origin_file.unlink(missing_ok=True)
        self.release()
        with suppress(OSError):
            Path(self._lock.lock_file).unlink()


def _folder() -> Path:
    return data_folder() / "autosave"
