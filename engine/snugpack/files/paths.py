"""Files that another file refers to."""

import os
import sys
import unicodedata
from contextlib import suppress
from pathlib import Path

from snugpack.errors import InputError

_LONGEST_PATH = 259  # characters, on Windows, unless long paths are enabled


def is_on_a_share(reference: str) -> bool:
    """On Windows, merely asking whether such a path exists contacts the host."""
    return reference.replace("\\", "/").startswith(("//", "/??/"))


def real_folder(folder: Path) -> str:
    """Without links. A mapped drive keeps its letter, since a project may not name the share behind it."""
    real, typed = os.path.realpath(folder), os.path.abspath(folder)  # noqa: PTH100
    return typed if is_on_a_share(real) and not is_on_a_share(typed) else real


def length_remedy(path: Path) -> str:
    """To follow a message on a file that is out of reach: Windows reports too long a path as missing."""
    if sys.platform != "win32" or len(os.path.realpath(path)) <= _LONGEST_PATH:
        return ""
    return " Its path may be too long for Windows: use a shorter folder, or enable long paths."


def find_file(folder: Path, reference: str) -> Path | None:
    """Follow a path written on any system: with either slash, in any letter case or Unicode form."""
    portable = reference.replace("\\", "/")
    if is_on_a_share(reference) or "://" in portable:
        raise InputError(f"{reference!r} is a network address. Only local files are read.")
    try:
        if (folder / portable).is_file():
            return folder / portable
        found = folder / Path(portable).anchor
        for name in Path(portable).relative_to(Path(portable).anchor).parts:
            found = _entry(found, name)
        return found if found.is_file() else None
    except InputError:
        raise
    except (OSError, ValueError):
        return None


def locate(name: str, folder: Path) -> Path:
    """The file that a file in `folder` refers to or, if there is none, where it should be."""
    return find_file(folder, name) or Path(os.path.normpath(folder.absolute() / name.replace("\\", "/")))


def relative_name(file: Path, folder: Path) -> str:
    """How a file in `folder` refers to `file`: relatively, unless it is on another drive."""
    # From a folder reached through a link, ".." leads somewhere else than its name suggests. And a mapped
    # drive is another drive than the network path that it stands for.
    for spelling in (os.path.abspath, os.path.realpath):
        with suppress(ValueError):
            name = os.path.relpath(spelling(file), spelling(folder))
            if os.path.realpath(folder / name) == os.path.realpath(file):
                return name.replace(os.sep, "/")
    return file.absolute().as_posix()


def _entry(folder: Path, name: str) -> Path:
    if (folder / name).exists():
        return folder / name
    matches = sorted(entry for entry in folder.iterdir() if _folded(entry.name) == _folded(name))
    if len(matches) > 1:
        raise InputError(f"{name!r} is ambiguous: it could be {matches[0].name} or {matches[1].name}.")
    return matches[0] if matches else folder / name


def _folded(name: str) -> str:
    # The compatibility form also turns a no-break space, as pasted from a web page, into a plain one.
    return unicodedata.normalize("NFKC", name).casefold()
