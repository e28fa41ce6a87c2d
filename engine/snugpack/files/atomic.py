"""Writing files so that a crash or a full disk leaves the old ones whole."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from snugpack.errors import InputError
from snugpack.files.paths import length_remedy


def write_atomically(path: str | Path, data: bytes) -> None:
    write_together([(Path(path), data)])


def write_together(files: Iterable[tuple[Path, bytes]]) -> None:
    """Write drafts beside the targets, and replace no target until every draft is on the disk."""
    drafts: list[tuple[Path, Path, Path]] = []
    try:
        for path, data in files:
            with write_errors(path):
                target = _replaceable(path)
                draft = _draft_beside(target)
                drafts.append((path, draft, target))
                with draft.open("xb") as stream:
                    stream.write(data)
                    stream.flush()
                    os.fsync(stream.fileno())
            with suppress(OSError):  # no old file, or a file system without permissions
                shutil.copymode(target, draft)
        for path, draft, target in drafts:
            with write_errors(path):
                draft.replace(target)
    finally:
        for _, draft, _ in drafts:
            with suppress(OSError):
                draft.unlink()


def require_writable(path: Path) -> None:
    """Refuse now what `write_atomically` would refuse later. Often only a real write tells."""
    with write_errors(path):
        draft = _draft_beside(_replaceable(path))
        try:
            draft.write_bytes(b"\0")
        finally:
            with suppress(OSError):
                draft.unlink()


def refuse_inputs(path: Path, inputs: Iterable[str | Path]) -> None:
    """Refuse an output that is one of the inputs, under whichever name or link."""
    for source in inputs:
        with suppress(OSError):
            if path.samefile(source):
                raise InputError(f"{path} is an input, and would be overwritten. Choose another name.")


@contextmanager
def write_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = length_remedy(Path(error.filename or path))  # a draft's name may be the longer one
        raise InputError(f"{path} cannot be written: {error.strerror or error}.{remedy}") from error


def _replaceable(path: Path) -> Path:
    """The file that a write to `path` replaces: a link stays, and its target changes."""
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise InputError(f"{path} cannot be written: there is no folder {path.parent}.{length_remedy(path)}")
    if target.is_dir():
        raise InputError(f"{path} cannot be written: it is a folder.")
    if target.exists() and not target.is_file():
        raise InputError(f"{path} cannot be written: it is not an ordinary file.")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"{path} cannot be written: it is read-only.")
    return target


def _draft_beside(target: Path) -> Path:
    return target.with_name(f".snugpack-{secrets.token_hex(6)}.tmp")
