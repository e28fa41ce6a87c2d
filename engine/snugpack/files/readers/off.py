"""The Object File Format of Geomview, in its text form."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.readers import words
from snugpack.files.readers.model import Model, cut_short
from snugpack.files.readers.polygons import polygon_model
from snugpack.files.text import narrowed

# The prefixes announce texture, colour and normal columns. The counts may follow without a space.
_KEYWORD = re.compile(rb"(?:ST)?C?N?OFF(.*)", re.IGNORECASE)
_BATCH = 50_000


def read_off(data: bytes) -> Model:
    rows = _rows(narrowed(data))
    vertex_count, face_count = _counts(rows)
    coordinates, corners, sizes = [words.floats([])], [words.integers([])], [words.integers([])]
    for batch in _batches(rows, vertex_count, "vertices"):
        if min(map(len, batch)) < 3:
            raise InputError("it is damaged or cut short: a vertex has fewer than three numbers.")
        coordinates.append(words.floats([word for row in batch for word in row[:3]]))
    for batch in _batches(rows, face_count, "faces"):
        sizes.append(words.integers([row[0] for row in batch]))
        listed = [word for row, size in zip(batch, sizes[-1], strict=True) for word in row[1 : size + 1]]
        if len(listed) != sizes[-1].sum() or sizes[-1].min() < 0:
            raise InputError("it is damaged or cut short: a face has fewer corners than it announces.")
        corners.append(words.integers(listed))
    if len(next(rows, [])) > 3:
        raise InputError(f"it is damaged: it holds more than the {face_count:,} faces that it announces.")
    vertices = np.concatenate(coordinates).reshape(-1, 3)
    return polygon_model(vertices, np.concatenate(corners), np.concatenate(sizes))


def _rows(text: bytes) -> Iterator[list[bytes]]:
    for block in words.blocks(text):
        yield from filter(None, map(bytes.split, words.COMMENT.sub(b"", block).split(b"\n")))


def _counts(rows: Iterator[list[bytes]]) -> tuple[int, int]:
    counts = next(rows, [])
    if keyword := _KEYWORD.fullmatch(b" ".join(counts)):
        counts = keyword[1].split() or next(rows, [])
        if len(counts) < 2 and next(rows, None) is None:
            raise cut_short("it ends within its header")
    if len(counts) not in (2, 3) or not all(count.isdigit() for count in counts):
        raise InputError("this is not a three-dimensional OFF file in text form.")
    vertex_count, face_count = words.integers(counts[:2]).tolist()
    limits.require_within(vertex_count, limits.VERTICES, "vertices")
    limits.require_within(face_count, limits.TRIANGLES, "triangles")
    return vertex_count, face_count


def _batches(rows: Iterator[list[bytes]], count: int, what: str) -> Iterator[list[list[bytes]]]:
    for done in range(0, count, _BATCH):
        wanted = min(_BATCH, count - done)
        batch = list(islice(rows, wanted))
        if len(batch) < wanted:
            raise cut_short(f"it announces {count:,} {what} but holds {done + len(batch):,}")
        yield batch
