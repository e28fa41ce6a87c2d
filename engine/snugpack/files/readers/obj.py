"""Wavefront OBJ. Only vertices, faces and names are read, so a material file is never needed."""

import re

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.readers import words
from snugpack.files.readers.model import Model, cut_short
from snugpack.files.readers.polygons import polygon_model
from snugpack.files.text import decoded, narrowed

_TEXTURE_AND_NORMAL = re.compile(rb"/\S*")
_CONTINUATION = re.compile(rb"\\[ \t]*\n(?=[ \t]*[-+.\d])")


def read_obj(data: bytes) -> Model:
    text = narrowed(data)
    if b"\0" in text:
        raise InputError("this is not an OBJ mesh: it is not text.")
    reader = _Reader()
    for block in words.blocks(_CONTINUATION.sub(b" ", text)):
        reader.read(block)
    if reader.vertex_count == 0 and reader.face_count == 0:
        raise InputError("it holds no vertices and no triangles: it is empty, or not an OBJ mesh.")
    if reader.curved:
        raise InputError("it holds free-form (NURBS) surfaces. Export it again as polygons.")
    return polygon_model(
        np.concatenate(reader.coordinates).reshape(-1, 3),
        np.concatenate(reader.corners),
        np.concatenate(reader.sizes),
        reader.groups if len(reader.objects) < min(2, len(reader.groups)) else reader.objects,
    )


class _Reader:
    def __init__(self) -> None:
        self.coordinates: list[Floats] = []
        self.corners: list[Integers] = []
        self.sizes: list[Integers] = []
        self.objects: dict[int, str] = {}
        self.groups: dict[int, str] = {}
        self.vertex_count = self.face_count = self.triangle_count = self.line_count = 0
        self.curved = False

    def read(self, block: bytes) -> None:
        coordinates: list[bytes] = []
        corners: list[bytes] = []
        sizes: list[int] = []
        vertices_before: list[int] = []
        lines = words.COMMENT.sub(b"", block).split(b"\n")
        for number, line in enumerate(lines, 1):
            keyword, *values = line.split() or [b""]
            keyword = keyword.lower()
            if keyword in (b"v", b"f") and len(values) < 3:
                if number == len(lines):
                    raise cut_short("its last line is incomplete")
                if keyword == b"v":
                    raise InputError(f"line {self.line_count + number:,} has fewer than three numbers.")
            if keyword == b"v":
                coordinates += values[:3]
                self.vertex_count += 1
            elif keyword == b"f":
                corners += values
                sizes.append(len(values))
                vertices_before.append(self.vertex_count)
            elif keyword in (b"o", b"g"):
                names = self.objects if keyword == b"o" else self.groups
                names[self.face_count + len(sizes)] = decoded(b" ".join(values))
            elif keyword == b"surf":
                self.curved = True
        self.line_count += len(lines) - 1
        self.face_count += len(sizes)
        self.triangle_count += sum(max(size - 2, 1) for size in sizes)
        limits.require_within(self.triangle_count, limits.TRIANGLES, "triangles")
        limits.require_within(self.vertex_count, limits.VERTICES, "vertices")
        self.coordinates.append(words.floats(coordinates))
        self._add_faces(corners, np.array(sizes, dtype=np.int64), np.array(vertices_before, dtype=np.int64))

    def _add_faces(self, corners: list[bytes], sizes: Integers, vertices_before: Integers) -> None:
        numbers = words.integers(_TEXTURE_AND_NORMAL.sub(b"", b" ".join(corners)).split())
        if len(numbers) != len(corners):
            raise InputError("a face has a corner without a vertex number.")
        # Numbers count from 1; negative ones count back from the last vertex read.
        self.corners.append(np.where(numbers < 0, numbers + np.repeat(vertices_before, sizes), numbers - 1))
        self.sizes.append(sizes)
