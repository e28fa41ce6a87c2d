"""The container, buffers and accessors of glTF 2."""

import base64
import hashlib
import struct
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from snugpack.arrays import Records
from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.paths import find_file
from snugpack.files.readers.model import cut_short
from snugpack.files.text import decoded, narrowed, parse_json

_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC3": 3, "VEC4": 4, "MAT4": 16}


class Document:
    """A malformed one raises LookupError, TypeError and the like; `read_gltf` turns them into a refusal."""

    def __init__(self, data: bytes, folder: Path) -> None:
        text, self._embedded = _chunks(data) if data.startswith(b"glTF") else (data, None)
        text = narrowed(text)
        if not text.lstrip().startswith(b"{"):
            raise InputError("this is not a glTF or GLB file.")
        # Parsed JSON takes up to thirty times the room of its text.
        values = sum(map(text.count, (b",", b"[", b"{")))
        limits.require_within(values, limits.JSON_VALUES, "values in its JSON")
        self.root: dict[str, Any] = parse_json(decoded(text), _whole_if_possible)
        if "asset" not in self.root:
            raise InputError('this is not a glTF file: it has no "asset".')
        if not str(self.root["asset"].get("version", "2")).startswith("2"):
            raise InputError("only version 2 of glTF can be read. Export it again.")
        self.outside_digests: list[str] = []
        self._folder = folder
        self._buffers: dict[int, bytes | memoryview] = {}
        self._bytes_read = len(data)
        self._rows_copied = 0

    def entry(self, kind: str, index: object) -> dict[str, Any]:
        entries = self.root.get(kind, [])
        if not isinstance(index, int) or not 0 <= index < len(entries):
            raise InputError(f"it is damaged: it refers to number {index!r} of its {len(entries)} {kind}.")
        return entries[index]

    def count(self, accessor: int) -> int:
        count = self.entry("accessors", accessor)["count"]
        if not isinstance(count, int) or count < 0:
            raise ValueError(count)
        return count

    def rows(self, index: int, width: int, chosen: Records | slice = slice(None)) -> Records:
        """The chosen rows of an accessor."""
        accessor, count = self.entry("accessors", index), self.count(index)
        limits.require_within(count, limits.VERTICES, "vertices")
        if _WIDTHS[accessor["type"]] != width:
            raise ValueError(accessor["type"])
        kind = np.dtype(_COMPONENTS[accessor["componentType"]])
        if "bufferView" in accessor:
            rows = self._view(accessor, kind, count, width)
        else:
            rows = np.broadcast_to(np.zeros(width, kind), (count, width))
        if sparse := accessor.get("sparse"):
            self._rows_copied += count
            limits.require_within(self._rows_copied, limits.VERTICES, "vertices")
            index_kind = np.dtype(_COMPONENTS[sparse["indices"]["componentType"]])
            places = self._view(sparse["indices"], index_kind, sparse["count"], 1)[:, 0]
            rows = rows.copy()
            rows[places] = self._view(sparse["values"], kind, sparse["count"], width)
        if accessor.get("normalized") and kind.kind != "f":
            return np.maximum(rows[chosen] / np.iinfo(kind).max, -1.0)
        return rows[chosen]

    def view_bytes(self, index: int) -> Records:
        view = self.entry("bufferViews", index)
        buffer = self._buffer(view["buffer"])
        start, length = view.get("byteOffset", 0), view["byteLength"]
        if start < 0 or start + length > len(buffer):
            raise cut_short("a buffer is shorter than it should be")
        return np.frombuffer(buffer, np.uint8, length, start)

    def _view(self, reference: dict[str, Any], kind: np.dtype, count: int, width: int) -> Records:
        view, window = (
            self.entry("bufferViews", reference["bufferView"]),
            self.view_bytes(reference["bufferView"]),
        )
        strides = (view.get("byteStride") or width * kind.itemsize, kind.itemsize)
        offset = reference.get("byteOffset", 0)
        if min(offset, strides[0], count) < 0 or offset + (count - 1) * strides[0] + width * strides[1] > len(
            window
        ):
            raise InputError("it is damaged: an accessor reaches beyond its buffer.")
        return np.ndarray((count, width), kind, window, offset, strides)

    def _buffer(self, index: int) -> bytes | memoryview:
        if index not in self._buffers:
            uri = self.entry("buffers", index).get("uri")
            if uri is None:
                if self._embedded is None:
                    raise cut_short("its binary chunk is missing")
                self._buffers[index] = self._embedded
            elif uri[:5].lower() == "data:":
                self._buffers[index] = base64.b64decode(uri.partition(",")[2])
            else:
                self._buffers[index] = self._outside_buffer(uri)
        return self._buffers[index]

    def _outside_buffer(self, uri: str) -> bytes:
        path = find_file(self._folder, unquote(uri)) or find_file(self._folder, uri)
        if path is None:
            raise InputError(f"its data file {uri!r} is missing. Keep the two files together.")
        self._bytes_read += path.stat().st_size
        limits.require_within(self._bytes_read, limits.MESH_BYTES, "bytes, with its data files")
        data = limits.read_bytes(path, limits.MESH_BYTES)
        self.outside_digests.append(hashlib.sha256(data).hexdigest())
        return data


def _whole_if_possible(text: str) -> int | float:
    """glTF allows an index or a count to be written as 12.0."""
    number = float(text)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _chunks(data: bytes) -> tuple[bytes, memoryview | None]:
    """The JSON and the binary chunk of a GLB file."""
    if len(data) < 20:
        raise cut_short("it ends within its header")
    version, length, text_length = struct.unpack_from("<III", data, 4)
    if version != 2:
        raise InputError("only version 2 of glTF can be read. Export it again.")
    if max(length, 20 + text_length) > len(data):
        raise cut_short(f"it announces {max(length, 20 + text_length):,} bytes but holds {len(data):,}")
    rest = memoryview(data)[20 + text_length :]
    return data[20 : 20 + text_length], rest[8:] if rest[4:8] == b"BIN\0" else None
