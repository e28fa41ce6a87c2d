"""Lines, words and numbers of the text mesh formats."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.errors import InputError
from snugpack.files.readers.model import NOT_FINITE
from snugpack.files.text import decoded

COMMENT = re.compile(rb"#(?<!\d\.#).*")  # "1.#INF" is a number
_BLOCK_BYTES = 1 << 20  # as Python objects, words take many times the room of their text
_LONGEST_LINE = 1 << 24
_USUAL_SIGNS = bytes.maketrans(b",dD", b".ee")
_WINDOWS_NOT_FINITE = re.compile(rb"#(inf|ind|[qs]nan)|nan\(", re.IGNORECASE)


def blocks(text: bytes, start: int = 0) -> Iterator[bytes]:
    """The text in pieces of whole lines."""
    while start < len(text):
        found = text.find(b"\n", start + _BLOCK_BYTES)
        end = len(text) if found < 0 else found + 1
        if end - start > _LONGEST_LINE:
            raise InputError(f"it has a line of more than {_LONGEST_LINE // 10**6} MB.")
        yield text[start:end]
        start = end


def floats(words: Sequence[bytes]) -> Floats:
    try:
        return np.fromiter(map(float, words), np.float64, len(words))
    except ValueError:
        return np.array([_unusual_float(word) for word in words])


def integers(words: Sequence[bytes]) -> Integers:
    try:
        return np.fromiter(map(int, words), np.int64, len(words))
    except (ValueError, OverflowError):
        return whole(floats(words))


def whole(numbers: Floats) -> Integers:
    unfit = ~(np.abs(numbers) < 2**53) | (numbers != np.floor(numbers))
    if unfit.any():
        raise InputError(f"it has {numbers[unfit][0]:g} where a count or a vertex number belongs.")
    return numbers.astype(np.int64)


def _unusual_float(word: bytes) -> float:
    """Exporters write the user's decimal comma, a comma between numbers, or Fortran's 1.5D+01."""
    try:
        return float(word.removesuffix(b",").translate(_USUAL_SIGNS))
    except ValueError:
        if _WINDOWS_NOT_FINITE.search(word):
            raise InputError(NOT_FINITE) from None
        raise InputError(f"it has {decoded(word[:40])!r} where a number belongs.") from None
