"""Mesh files into parts. A part's mesh is the file's own coordinates times `source.scale`, with Z up."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np

from snugpack.errors import InputError, require_choice
from snugpack.files.axes import UP_AXES
from snugpack.files.content import content_of
from snugpack.files.loading import read_together
from snugpack.files.mesh_file import MeshFile
from snugpack.files.paths import real_folder
from snugpack.files.readers.formats import MESH_SUFFIXES, STEP_SUFFIXES, read_file
from snugpack.files.step_text.whole_file import whole_file
from snugpack.files.text import naming
from snugpack.files.units import UNITS, unit_name
from snugpack.model.job import Item
from snugpack.model.part import Address, Part, Source
from snugpack.model.settings import MOST_COPIES

# A script may ask for the bodies of a split file one by one, so the last such file is kept.
_last_split: dict[tuple[Path, bytes, str | None, str | None], MeshFile] = {}


def read_part(
    path: str | Path, *, unit: str | None = None, body: int | None = None, up_axis: str | None = None
) -> Part:
    """The whole file as one rigid part, or one of its bodies.

    `unit` overrides the file's own, and `up_axis`, "y" or "z", that of its format.
    """
    if body is None:
        return open_mesh_file(path, unit=unit, up_axis=up_axis).whole
    return part_from(_open_for_splitting(Path(path), unit, up_axis), body)


def split_parts(path: str | Path, *, unit: str | None = None, up_axis: str | None = None) -> list[Item]:
    """One item for each distinct body of the file, with the number of its copies."""
    file = _open_for_splitting(Path(path), unit, up_axis)
    with refusals_naming(Path(path)):
        return file.items()


def meshes_in(folder: Path) -> list[Path]:
    try:
        # macOS leaves a hidden "._name.stl" beside each file on foreign disks.
        named = (file for file in folder.iterdir() if file.suffix.lower() in MESH_SUFFIXES)
        meshes = sorted(file for file in named if not file.name.startswith(".") and file.is_file())
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be read: {error.strerror}.") from None
    if not meshes:
        raise InputError(f"The folder {folder} holds no mesh files. Its subfolders are not searched.")
    if len(meshes) > MOST_COPIES:
        raise InputError(f"The folder {folder} holds {len(meshes):,} meshes; the limit is {MOST_COPIES:,}.")
    return meshes


def read_again(source: Source, unit: str | None = None) -> Part:
    """The same body or node of the file as it is now, perhaps in another unit."""
    file = open_mesh_file(source.path, unit=unit or source.unit, up_axis=source.up_axis)
    return part_from(narrowed_to(file, source.node, source.component, in_place=source.in_place), source.body)


def split_again(source: Source) -> list[Item]:
    """As `split_parts`, for a part that may be only one node of its file."""
    file = open_mesh_file(source.path, unit=source.unit, up_axis=source.up_axis)
    file = narrowed_to(file, source.node, source.component, in_place=source.in_place)
    with refusals_naming(source.path):
        return file.items()


def open_mesh_file(path: str | Path, *, unit: str | None = None, up_axis: str | None = None) -> MeshFile:
    return _parse(Path(path), read_file(Path(path)), unit, up_axis)


def narrowed_to(
    file: MeshFile, node: Address | None, component: int | None = None, *, in_place: bool = False
) -> MeshFile:
    with refusals_naming(file.source.path):
        if component is not None:
            return file.component(component, in_place=in_place)
        return file if node is None else file.node(node, in_place=in_place)


def part_from(file: MeshFile, body: int | None = None) -> Part:
    with refusals_naming(file.source.path):
        return file.whole if body is None else file.body(body)


@contextmanager
def refusals_naming(path: Path) -> Iterator[None]:
    # Damaged numbers are refused once they are checked; numpy need not print about them before that.
    with naming(path.name), np.errstate(all="ignore"):
        try:
            yield
        except MemoryError:
            raise InputError("there is not enough memory to read it.") from None


def _open_for_splitting(path: Path, unit: str | None, up_axis: str | None) -> MeshFile:
    data = read_file(path)
    key = (path.absolute(), hashlib.sha256(data).digest(), unit, up_axis)
    file = _last_split.get(key) or _parse(path, data, unit, up_axis)
    _last_split.clear()
    if file.self_contained:
        _last_split[key] = file
    return file


def _parse(path: Path, data: bytes, unit: str | None, up_axis: str | None) -> MeshFile:
    # On a thread of its own, so that even a single file can be cancelled.
    return read_together([(path, partial(_parse_here, path, data, unit, up_axis))])[0]


def _parse_here(path: Path, data: bytes, unit: str | None, up_axis: str | None) -> MeshFile:
    with refusals_naming(path):
        # A link keeps its own name, which gives the format and the name of the part.
        location = Path(real_folder(path.parent), path.name)
        unit = None if unit is None else unit_name(unit, "its unit")
        if up_axis is not None:
            require_choice("its up axis", up_axis, UP_AXES)
        data, linked = whole_file(location, data) if path.suffix.lower() in STEP_SUFFIXES else (data, ())
        content = content_of(location, data)
        declared, up_axis = content.facts.unit, up_axis or content.facts.up_axis
        unit = unit or declared or "mm"
        source = Source(location, content.digest, unit, UNITS[unit], declared, up_axis=up_axis, linked=linked)
        file = MeshFile(source, content)
        _ = file.whole  # a file that gives no part is refused now
        return file
