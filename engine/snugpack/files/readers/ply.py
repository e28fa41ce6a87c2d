"""PLY: ASCII, and binary in either byte order."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from snugpack.arrays import Integers, Records
from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.readers import words
from snugpack.files.readers.model import Model, cut_short, no_faces
from snugpack.files.readers.polygons import polygon_model
from snugpack.files.text import decoded, narrowed

_TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
_TYPES |= {"float": "f4", "double": "f8", "float32": "f4", "float64": "f8"}
_TYPES |= {f"{sign}int{8 * size}": f"{sign or 'i'}{size}" for sign in ("", "u") for size in (1, 2, 4, 8)}
_BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_HEADER_END = re.compile(rb"[\r\n][ \t]*end_header[ \t]*(\r?\n|\r|\Z)", re.IGNORECASE)
_HEADER_BYTES = 1 << 20
_TEXT_WIDTH = 8  # bytes of each value of a text body, once it is parsed
_CORNER_LISTS = ("vertex_indices", "vertex_index")


@dataclass(frozen=True)
class _Property:
    name: str
    kind: np.dtype
    length_kind: np.dtype | None = None  # set for a list


@dataclass(frozen=True)
class _Element:
    name: str
    count: int
    properties: list[_Property] = field(default_factory=list)


def read_ply(data: bytes) -> Model:
    binary, elements = _header(narrowed(data[:_HEADER_BYTES]))
    if not binary:
        data = narrowed(data)
    end = _HEADER_END.search(data)
    if end is None:
        raise InputError("its binary content was saved as text, which destroys it. Export it again.")
    if binary:
        body = np.frombuffer(data, np.uint8, offset=end.end())
    else:
        # As an array of doubles, a text body is laid out like a binary one.
        numbers = [words.floats(block.split()) for block in words.blocks(data, end.end())]
        body = np.concatenate([np.empty(0), *numbers]).view(np.uint8)
        if (model := _by_lines(body, _words_by_line(data, end.end()), elements)) is not None:
            return model
    columns: dict[tuple[str, str], tuple[Records, Integers]] = {}
    position = 0
    for element in elements:
        found, ends = _read_element(body, _record_starts(body, position, element), element)
        position = int(ends[-1])
        columns |= {(element.name, name): column for name, column in found.items()}
    if len(body) - position > 8 and body[position:].any():
        raise InputError("it is damaged: it holds more data than its header announces.")
    return _model(columns)


def _words_by_line(text: bytes, start: int) -> Integers:
    """Of the lines that have any."""
    counts = [np.empty(0, dtype=np.int64)]
    for block in words.blocks(text, start):
        codes = np.frombuffer(b" " + block + b"\n", np.uint8)
        words_so_far = np.cumsum((codes[1:] > 32) & (codes[:-1] <= 32))
        counts.append(np.diff(words_so_far[codes[1:] == 10], prepend=0))
    return (every := np.concatenate(counts))[every > 0]


def _by_lines(body: Records, lengths: Integers, elements: list[_Element]) -> Model | None:
    """If there is a line for each record, and none is too short. A longer one gives a warning."""
    if len(lengths) != sum(element.count for element in elements) or not elements:
        return None
    line_ends = np.cumsum(lengths) * _TEXT_WIDTH
    columns: dict[tuple[str, str], tuple[Records, Integers]] = {}
    first = longer = 0
    for element in elements:
        lines = slice(first, first := first + element.count)
        try:
            found, ends = _read_element(
                body, line_ends[lines] - lengths[lines] * _TEXT_WIDTH, element, line_ends[lines]
            )
        except IndexError:
            return None
        columns |= {(element.name, name): column for name, column in found.items()}
        longer += int((ends < line_ends[lines]).sum())
    warning = (
        f"Some lines hold more values than the header announces; those were passed over (lines: {longer:,})."
    )
    return replace(_model(columns), warnings=[warning] if longer else [])


def _model(columns: dict[tuple[str, str], tuple[Records, Integers]]) -> Model:
    axes = [columns[key][0] for key in (("vertex", axis) for axis in "xyz") if key in columns]
    if not any(element == "vertex" for element, _ in columns):
        raise no_faces(0)
    if len(axes) != 3 or len({len(axis) for axis in axes}) != 1:
        raise InputError("its vertices lack an x, y or z coordinate.")
    vertices = np.column_stack(axes).astype(np.float64)
    for name in _CORNER_LISTS:
        if ("face", name) in columns:
            corners, sizes = columns["face", name]
            return polygon_model(vertices, words.whole(corners.astype(np.float64)), sizes)
        if ("tristrips", name) in columns:
            corners, sizes = columns["tristrips", name]
            faces = _from_strips(np.insert(words.whole(corners.astype(np.float64)), np.cumsum(sizes), -1))
            return polygon_model(vertices, faces.ravel(), np.full(len(faces), 3))
    raise no_faces(len(vertices))


def _from_strips(strips: Integers) -> Integers:
    """Strips are parted by -1, and every second triangle of a strip is listed backwards."""
    faces = np.column_stack([strips[:-2], strips[1:-1], strips[2:]])
    index = np.arange(len(faces))
    backwards = (index - np.maximum.accumulate(np.where(faces[:, 0] < 0, index + 1, 0))) % 2 == 1
    faces[backwards] = faces[backwards, ::-1]
    return faces[(faces >= 0).all(axis=1)]


def _header(start: bytes) -> tuple[bool, list[_Element]]:
    if start.lstrip()[:3].lower() != b"ply":
        raise InputError('this is not a PLY file: it does not begin with "ply".')
    if (end := _HEADER_END.search(start)) is None:
        raise cut_short("it ends within its header")
    order = ""
    elements: list[_Element] = []

    def kind(name: str) -> np.dtype:
        return np.dtype(order + _TYPES[name] if order else "f8")

    for line in decoded(start[: end.start()]).lower().split("\n"):
        try:
            match line.split():
                case ["format", encoding, *_]:
                    order = _BYTE_ORDERS[encoding]
                case ["element", name, count]:
                    elements.append(_Element(name, int(count)))
                case ["property", "list", length_type, value_type, name]:
                    elements[-1].properties.append(_Property(name, kind(value_type), kind(length_type)))
                case ["property", value_type, name]:
                    elements[-1].properties.append(_Property(name, kind(value_type)))
                case ["element" | "property", *_]:
                    raise ValueError(line)
        except (LookupError, ValueError):
            raise InputError(f"its header has a line that makes no sense: {line[:60]!r}.") from None
    for element in elements:
        if element.name == "face":
            limits.require_within(element.count, limits.TRIANGLES, "triangles")
        limits.require_within(element.count, limits.VERTICES, f"{element.name} records")
    return bool(order), [element for element in elements if element.count > 0 and element.properties]


def _read_element(
    body: Records, position: Integers, element: _Element, furthest: Integers | None = None
) -> tuple[dict[str, tuple[Records, Integers]], Integers]:
    """The wanted properties, each as its values and their number per record; and where each record ends.

    `position` is where each starts. One that would end beyond `furthest` raises IndexError.
    """
    columns: dict[str, tuple[Records, Integers]] = {}
    for entry in element.properties:
        lengths = np.ones(element.count, dtype=np.int64)
        if entry.length_kind is not None:
            stated = _values(body, entry.length_kind)[position]
            lengths, position = stated.astype(np.int64), position + entry.length_kind.itemsize
            if not ((lengths >= 0) & (lengths <= len(body)) & (lengths == stated)).all():
                raise IndexError(entry.name)
        ends = position + lengths * entry.kind.itemsize
        if furthest is not None and (ends > furthest).any():
            raise IndexError(entry.name)
        if entry.name in ("x", "y", "z", *_CORNER_LISTS):
            limits.require_within(int(lengths.sum()), limits.VERTICES, "corners")
            within = np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
            places = np.repeat(position, lengths) + within * entry.kind.itemsize
            columns[entry.name] = (_values(body, entry.kind)[places], lengths)
        position = ends
    return columns, position


def _record_starts(body: Records, start: int, element: _Element) -> Integers:
    # For each list: the bytes before it, a view that gives its length, and its widths.
    lists, fixed = [], 0
    for entry in element.properties:
        if entry.length_kind is None:
            fixed += entry.kind.itemsize
        else:
            lists.append((fixed, _values(body, entry.length_kind), entry.kind.itemsize))
            fixed = 0
    short = cut_short(f"it holds fewer than the {element.count:,} {element.name} records that it announces")

    def record_end(position: int, length_places: list[int]) -> int:
        for before, lengths, width in lists:
            position += before
            if position >= len(lengths):
                raise short
            length = lengths.item(position)
            if not 0 <= length <= len(body) or length != int(length):
                raise InputError(f"it is damaged or cut short: a {element.name} has a list of {length:g}.")
            length_places.append(position)
            position += lengths.itemsize + int(length) * width
        if position + fixed > len(body):
            raise short
        return position + fixed

    # Usually every record is as long as the first, and there is no need to walk through them.
    places: list[int] = []
    stride = record_end(start, places) - start
    if start + stride * element.count <= len(body) and all(
        (lengths[place::stride][: element.count] == lengths[place]).all()
        for place, (_, lengths, _) in zip(places, lists, strict=True)
    ):
        return start + stride * np.arange(element.count)
    if not lists:
        raise short
    starts = np.empty(element.count, dtype=np.int64)
    for index in range(element.count):
        starts[index], start = start, record_end(start, [])
    return starts


def _values(body: Records, kind: np.dtype) -> Records:
    """A view whose item i is the value that begins at byte i."""
    return np.ndarray((max(len(body) - kind.itemsize + 1, 0),), kind, body, strides=(1,))
