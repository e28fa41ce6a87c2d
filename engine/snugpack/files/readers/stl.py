"""STL, binary and ASCII."""

import re
from dataclasses import replace

import numpy as np

from snugpack.arrays import Floats
from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.readers import words
from snugpack.files.readers.model import Doubt, Model, PlacedSurface, Surface, cut_short, no_faces
from snugpack.files.text import decoded, narrowed

_HEADER_BYTES = 84
_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_CONTROL = re.compile(rb"[\0-\x08\x0e-\x19]")
_ASCII_START = re.compile(rb"^\s*(solid|facet)", re.IGNORECASE | re.MULTILINE)
_ASCII_FACET = re.compile(rb"outer\s+loop\s+vertex\s", re.IGNORECASE)
_SOLID = re.compile(rb"solid(.*?)(?=\sfacet\s+normal\s|$)", re.MULTILINE)
_VERTEX = re.compile(rb"vertex\s+(\S+\s+\S+\s+\S+)")


def is_whole_binary_stl(data: bytes) -> bool:
    return len(data) == _HEADER_BYTES + _declared_count(data) * _RECORD.itemsize


def read_stl(data: bytes) -> Model:
    # Many binary files begin with "solid" too, so the first word settles nothing.
    declared = _declared_count(data)
    if is_whole_binary_stl(data):
        return _binary(data, declared)
    start = narrowed(data[:4096] + b" " * 4)
    # The name in an ASCII file may be padded with zero bytes.
    if _CONTROL.search(start) and len(data) >= _HEADER_BYTES and not _ASCII_FACET.search(start):
        return _miscounted(data, declared)
    if not _ASCII_START.search(start):
        raise InputError("this is not an STL file, or it is cut short within its header.")
    return _ascii(narrowed(data))


def _declared_count(data: bytes) -> int:
    return int.from_bytes(data[80:_HEADER_BYTES], "little")


def _miscounted(data: bytes, declared: int) -> Model:
    """A binary file whose length disagrees with its header."""
    present, spare = divmod(len(data) - _HEADER_BYTES, _RECORD.itemsize)
    if declared == 0 and spare == 0:  # a writer that streams never goes back to fill in the count
        return _binary(data, present)
    if declared > limits.TRIANGLES:
        raise InputError(
            f"this is not an STL file, or it is damaged: it announces {declared:,} triangles "
            f"(the limit is {limits.TRIANGLES:,}) and has room for {present:,}."
        )
    if present < declared:
        raise cut_short(f"it announces {declared:,} triangles but holds {present:,}")
    if present == declared or not data[_HEADER_BYTES + declared * _RECORD.itemsize :].strip(b"\0 \r\n\x1a"):
        return _binary(data, declared)
    # Whole records are triangles that were not counted. Anything else is a program's own appendix.
    count = declared if spare else present
    mismatch = f"announces {declared:,} triangles but has data for {present:,}"
    doubt = Doubt(
        f"The file {mismatch}; {count:,} were read. Check that nothing is missing.",
        InputError(f"it is damaged: it {mismatch}."),
    )
    try:
        return replace(_binary(data, count), doubt=doubt)
    except InputError:
        raise doubt.refusal from None


def _binary(data: bytes, count: int) -> Model:
    limits.require_within(count, limits.TRIANGLES, "triangles")
    return _soup(np.frombuffer(data, _RECORD, count, _HEADER_BYTES)["corners"].reshape(-1, 3), {})


def _ascii(text: bytes) -> Model:
    coordinates: list[Floats] = []
    names: dict[int, str] = {}
    corners = facets = 0
    finished = False
    for block in words.blocks(text):
        lower = block.lower()
        position = 0
        # Names are cut out first, since they may hold any keyword.
        for solid in (*_SOLID.finditer(lower), None):
            between = lower[position : solid.start() if solid else None]
            found = b" ".join(_VERTEX.findall(between)).split()
            corners += between.count(b"vertex")
            facets += between.count(b"endfacet") + between.count(b"end facet")
            limits.require_within(facets, limits.TRIANGLES, "triangles")
            finished = finished and b"facet" not in between
            if solid:
                position = solid.end()
                finished = between.endswith((b"end", b"end "))
                if not finished:
                    names[facets] = decoded(block[solid.start(1) : solid.end(1)]).strip("\0 \t")
            try:
                coordinates.append(words.floats(found))
            except InputError:
                if b"endsolid" in text[-4096:].lower():
                    raise
    unfinished = cut_short('it does not end with "endsolid"')
    if not finished and not text[-4096:].rstrip().lower().endswith(b"endfacet"):
        raise unfinished
    flat = np.concatenate(coordinates)
    if corners != 3 * facets or len(flat) != 3 * corners:
        raise InputError("it is damaged: a facet does not have three vertices of three numbers each.")
    doubt = Doubt('The file does not end with "endsolid". Check that nothing is missing.', unfinished)
    return replace(_soup(flat.reshape(-1, 3), names), doubt=None if finished else doubt)


def _soup(corners: Floats, names: dict[int, str]) -> Model:
    if len(corners) == 0:
        raise no_faces(0)
    return Model([PlacedSurface(Surface(corners, np.arange(len(corners)).reshape(-1, 3), names))])
