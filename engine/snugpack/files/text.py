"""Text as people and their programs save and type it."""

import codecs
import json
import locale
import math
import os
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from snugpack.errors import InputError
from snugpack.files import limits

# What "Save as CSV" writes on Windows in each region, and on older Macs and DOS.
CODE_PAGES = [f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1257, 932, 936, 949, 950, 850)]
CODE_PAGES += ["mac-roman"]
CODE_PAGE_VARIABLE = "SNUGPACK_CODE_PAGE"
_FOREIGN_RUN = re.compile(rb"(?:[\x80-\xff]+[\x40-\x7e]?)*[\x80-\xff]+[\x40-\x7e]?")
_RUNS_JUDGED, _COMMON_SHARE = 1_000, 0.9
# Words of the letters in everyday use, perhaps with Latin ones between. The narrower sets come first.
_COMMON_WORDS = {
    "cp1251": rb"(?:[\xc0-\xdf]?[\xe0-\xff\xb8]+[\x40-\x7e]?|[\xc0-\xdf]+_|[\xc0-\xdf]+$)+",
    "cp936": rb"(?:[\xa1\xa3\xb0-\xd7][\xa1-\xfe][\x40-\x7e]?)+",
    "cp932": rb"(?:[\x81-\x83\x88-\x98][\x40-\xfc][\x40-\x7e]?)+",
}
# UTF-32 first: its little-endian mark begins with that of UTF-16.
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_COMMA_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")


@contextmanager
def naming(subject: str) -> Iterator[None]:
    """Put `subject`, a file or a line, before the message of any refusal."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None


def narrowed(data: bytes) -> bytes:
    """The same text with ASCII in single bytes, LF line ends, and no byte-order or end-of-file mark."""
    if encoding := _wide_encoding(data):
        data = data.decode(encoding, errors="replace").encode()
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\x1a\0")


def decoded(data: bytes) -> str:
    return data.decode(encoding_of(data), errors="replace")


def encoding_of(data: bytes) -> str:
    """Of narrow text: UTF-8 or, failing that, a code page that was chosen, or in which it makes words."""
    for encoding in ("utf-8", *chosen_encodings()):
        with suppress(UnicodeDecodeError, LookupError):
            data.decode(encoding)
            return encoding
    runs = _FOREIGN_RUN.findall(data)[:_RUNS_JUDGED]
    # In Western words, accented letters seldom stand side by side.
    if 2 * sum(len(re.findall(rb"[\x80-\xff]", run)) > 1 for run in runs) > len(runs):
        for encoding, word in _COMMON_WORDS.items():
            if sum(bool(re.fullmatch(word, run)) for run in runs) >= _COMMON_SHARE * len(runs):
                return encoding
    return CODE_PAGES[0]


def chosen_encodings() -> list[str]:
    """By the user, and by this computer's settings."""
    chosen = os.environ.get(CODE_PAGE_VARIABLE, "").strip()
    try:
        return [*([codecs.lookup(chosen).name] if chosen else []), *_own_code_page()]
    except LookupError:
        raise InputError(
            f"{CODE_PAGE_VARIABLE} must name a code page such as cp936, not {chosen!r}."
        ) from None


def _own_code_page() -> list[str]:
    """The Western one takes any bytes, and so says nothing of a file from elsewhere."""
    return [own] if (own := locale.getencoding()) != CODE_PAGES[0] else []


def read_narrowed(path: Path) -> bytes:
    data = narrowed(limits.read_bytes(path, limits.TEXT_BYTES))
    if not data.strip():
        raise InputError(f"{path.name}: the file is empty.")
    if b"\0" in data:
        raise InputError(f"{path.name}: this is not a text file.")
    return data


def read_text(path: str | Path) -> str:
    return decoded(read_narrowed(Path(path)))


def read_json(path: str | Path) -> Any:
    text = read_text(path)
    with naming(Path(path).name):
        return parse_json(text)


def parse_json(text: str, parse_float: Callable[[str], Any] = float) -> Any:
    try:
        return json.loads(text, parse_float=parse_float)
    except json.JSONDecodeError as error:
        if error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
            raise InputError("the file is cut short: its JSON stops in the middle.") from None
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"this is not valid JSON: {error.msg} at {place}.") from None
    except (RecursionError, ValueError):
        raise InputError("its JSON is nested too deeply, or holds a number that is too long.") from None


def parse_number(text: str, field: str) -> float:
    """A finite number with a decimal point or comma. "1,234" could be either kind, and is refused."""
    plain = unicodedata.normalize("NFKC", text).strip().replace("−", "-")
    if _COMMA_OR_THOUSANDS.fullmatch(plain):
        whole, fraction = plain.split(",")
        raise InputError(f"{field} is ambiguous: for {plain}, write {whole}{fraction} or {whole}.{fraction}.")
    if not _NUMBER.fullmatch(plain) and (grouped := _GROUPED.fullmatch(plain)):
        plain = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
    plain = plain.replace(",", ".")
    if not _NUMBER.fullmatch(plain) or not math.isfinite(float(plain)):
        raise InputError(f"{field} must be a number, not {text.strip()!r}.")
    return float(plain)


def _wide_encoding(data: bytes) -> str | None:
    for encoding in _WIDE_ENCODINGS:
        if data.startswith("\ufeff".encode(encoding)):
            return encoding
    if b"\0" in data[:256]:
        # No mark: in the right encoding, most of the start reads as ASCII.
        for encoding in _WIDE_ENCODINGS:
            start = data[:256].decode(encoding, errors="replace")
            if "\0" not in start and 2 * sum(letter.isascii() for letter in start) > len(start):
                return encoding
    return None
