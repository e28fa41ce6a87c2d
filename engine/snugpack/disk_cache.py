"""Results that are slow to make, filed in the user's cache under the content that they were made from."""

import hashlib
import os
import pickle
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from snugpack.folders import cache_folder

_FOLDER_BYTES = 2 * 1024**3


def cache_path(folder: str, *key: object) -> Path:
    return cache_folder() / folder / hashlib.sha256(repr(key).encode()).hexdigest()[:32]


def load(path: Path) -> Any:
    """None if the entry is missing or damaged."""
    try:
        data = memoryview(path.read_bytes())
        if zlib.crc32(data[4:]) != int.from_bytes(data[:4]):
            return None
        value = pickle.loads(data[4:])
    except Exception:  # an entry of another version can raise anything
        return None
    with suppress(OSError):
        path.touch()
    return value


def store(path: Path, value: object) -> None:
    """A cache that cannot be written only costs time."""
    data = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=path.parent, suffix=".draft")
        try:
            with os.fdopen(handle, "wb") as file:
                file.writelines([zlib.crc32(data).to_bytes(4), data])
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)
        _forget_oldest(path.parent)


def _forget_oldest(folder: Path) -> None:
    entries = [(entry.stat(), entry) for entry in folder.iterdir()]
    kept = 0
    for status, entry in sorted(entries, key=lambda pair: -pair[0].st_mtime):
        kept += status.st_size
        if kept > _FOLDER_BYTES:
            entry.unlink()
