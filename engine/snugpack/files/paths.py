"""Files that another file refers to."""

import unicodedata
from pathlib import Path

from snugpack.errors import InputError


def is_on_a_share(reference: str) -> bool:
    """On Windows, merely asking whether such a path exists contacts the host."""
    return reference.replace("\\", "/").startswith(("//", "/??/"))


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
