"""Mesh files into parts. A part's mesh is the file's own coordinates times `source.scale`."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from snugpack.errors import InputError
from snugpack.files.mesh_file import MeshFile
from snugpack.files.readers.formats import MESH_SUFFIXES, read_file
from snugpack.files.text import naming
from snugpack.files.units import unit_name
from snugpack.model.job import Item
from snugpack.model.part import Part

__all__ = ["MESH_SUFFIXES", "open_mesh_file", "read_part", "split_parts"]

# A project asks for the bodies of a split file one by one, so the last such file is kept.
_last_split: dict[tuple[Path, bytes, str | None], MeshFile] = {}


def read_part(path: str | Path, *, unit: str | None = None, body: int | None = None) -> Part:
    """The whole file as one rigid part, or one of its bodies. `unit` overrides the file's own."""
    if body is None:
        return open_mesh_file(path, unit=unit).whole
    file = _open_for_splitting(Path(path), unit)
    with _refusals_naming(Path(path)):
        return file.body(body)


def split_parts(path: str | Path, *, unit: str | None = None) -> list[Item]:
    """One item for each distinct body of the file, with the number of its copies."""
    file = _open_for_splitting(Path(path), unit)
    with _refusals_naming(Path(path)):
        return file.items()


def open_mesh_file(path: str | Path, *, unit: str | None = None) -> MeshFile:
    return _parse(Path(path), read_file(Path(path)), unit)


def _open_for_splitting(path: Path, unit: str | None) -> MeshFile:
    data = read_file(path)
    key = (path.absolute(), hashlib.sha256(data).digest(), unit)
    file = _last_split.get(key) or _parse(path, data, unit)
    _last_split.clear()
    if file.self_contained:
        _last_split[key] = file
    return file


def _parse(path: Path, data: bytes, unit: str | None) -> MeshFile:
    with _refusals_naming(path):
        # A link keeps its own name, which gives the format and the name of the part.
        location = path.parent.resolve() / path.name
        return MeshFile(location, data, None if unit is None else unit_name(unit, "its unit"))


@contextmanager
def _refusals_naming(path: Path) -> Iterator[None]:
    # Damaged numbers are refused once they are checked; numpy need not print about them before that.
    with naming(path.name), np.errstate(all="ignore"):
        try:
            yield
        except MemoryError:
            raise InputError("there is not enough memory to read it.") from None
