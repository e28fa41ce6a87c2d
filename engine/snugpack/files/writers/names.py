"""Part names in places where not every character is harmless."""

import re
import unicodedata
from collections.abc import Iterable

LONGEST_FILE_NAME_BYTES = 150
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)\s*(\.|$)", re.IGNORECASE)


def one_line(name: str) -> str:
    """Without line breaks, control characters and whatever else XML or UTF-8 cannot hold."""
    return re.sub("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]", "_", name)


def spreadsheet_text(name: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the cell as a formula."""
    name = one_line(name)
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def file_stem(name: str) -> str:
    """A name that every common file system takes, and that stays inside its folder."""
    stem = re.sub(r'[<>:"/\\|?*]', "_", one_line(name))
    stem = stem.encode()[:LONGEST_FILE_NAME_BYTES].decode(errors="ignore").strip(". ") or "part"
    return f"_{stem}" if _WINDOWS_DEVICE.match(stem) else stem


def distinct(names: Iterable[str], *, exactly: bool = False) -> list[str]:
    """Number the repeats. Unless `exactly`, equal is what Windows and macOS take for one file name."""
    taken: set[str] = set()
    result = []
    for name in names:
        candidate, number = name, 1
        while (key := candidate if exactly else unicodedata.normalize("NFC", candidate).casefold()) in taken:
            number += 1
            candidate = f"{name} ({number})"
        taken.add(key)
        result.append(candidate)
    return result
