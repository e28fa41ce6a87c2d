"""The layout file: JSON that says which mesh file goes where. docs/exporting.md describes it."""

import hashlib
import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import ConfigDict, Field

from snugpack.arrays import Matrix
from snugpack.errors import InputError
from snugpack.files.reading import read_part
from snugpack.files.records import (
    AnyCase,
    Distance,
    Record,
    Rows,
    Triple,
    json_bytes,
    locate,
    read_record,
    relative_name,
)
from snugpack.files.units import UNITS
from snugpack.files.writers.names import distinct, file_stem
from snugpack.files.writers.plain_meshes import ply_bytes
from snugpack.geometry.containers import Box, Container, Cylinder, Enclosure
from snugpack.geometry.layout import KeepOut, Layout, Placement
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.part import Part, Source

FORMAT = 1
# These hold exact surfaces, which each reader turns into other triangles.
_SURFACE_SUFFIXES = (".step", ".stp")


class NotRigidError(InputError):
    """A well-formed layout file that cannot be valid, since it deforms a part."""


def layout_files(layout: Layout, path: Path) -> list[tuple[Path, bytes]]:
    """The meshes that need a file of their own, and then the layout file."""
    writer = _Writer(path)
    content = {
        "format": FORMAT,
        "units": "mm",
        "clearance": layout.clearance,
        "wall_clearance": layout.wall_clearance,
        "container": writer.container(layout.container),
        "placements": [
            writer.solid(placement) | ({"clearance": placement.clearance} if placement.clearance else {})
            for placement in layout.placements
        ],
        "unplaced": list(layout.unplaced),
    }
    if layout.keep_outs:
        content["keep_outs"] = [writer.solid(zone) for zone in layout.keep_outs]
    return [*writer.meshes.items(), (path, json_bytes(content))]


def load_layout(path: str | Path) -> Layout:
    """Read a layout file and its meshes. This does not check the layout."""
    path = Path(path)
    record = read_record(path, _Layout, "layout file", FORMAT)
    reader = _Reader(path.parent)
    try:
        parts = [reader.posed(entry) for entry in record.placements]
        names = distinct(entry.label for entry in record.placements)
        return Layout(
            reader.container(record.container),
            tuple(
                Placement(name, part, pose, entry.clearance)
                for name, (part, pose), entry in zip(names, parts, record.placements, strict=True)
            ),
            tuple(str(name) for name in record.unplaced),
            record.clearance,
            record.wall_clearance,
            tuple(KeepOut(entry.label, *reader.posed(entry)) for entry in record.keep_outs),
        )
    except InputError as error:
        kind = NotRigidError if isinstance(error, NotRigidError) else InputError
        raise kind(f"{path}: {error}") from error


class _Writer:
    def __init__(self, path: Path) -> None:
        self.meshes: dict[Path, bytes] = {}
        self._path = path
        self._files: dict[Part, tuple[str, float]] = {}

    def container(self, container: Container) -> dict[str, Any]:
        if isinstance(container, Enclosure):
            return {"kind": "mesh", **self._posed(container.part, np.eye(4))}
        if isinstance(container, Cylinder):
            return {"kind": "cylinder", "diameter": container.diameter, "height": container.height}
        return {"kind": "box", "size": [container.x, container.y, container.z]}

    def solid(self, solid: Placement | KeepOut) -> dict[str, Any]:
        return {"name": solid.name, "part": solid.part.name, **self._posed(solid.part, solid.matrix)}

    def _posed(self, part: Part, pose: Matrix) -> dict[str, Any]:
        if part not in self._files:
            self._files[part] = self._file_and_scale(part)
        name, scale = self._files[part]
        return {"file": name, "matrix": (pose * [scale, scale, scale, 1]).tolist()}

    def _file_and_scale(self, part: Part) -> tuple[str, float]:
        folder = self._path.parent
        if part.source is not None and _holds_the_triangles(part.source):
            return relative_name(part.source.path, folder), part.source.scale
        # Named by content, so a later export never changes a mesh that an earlier layout refers to.
        name = f"{file_stem(self._path.stem)}_meshes/{file_stem(part.name)}-{part.mesh.digest[:10]}.ply"
        self.meshes[folder / name] = ply_bytes(part.mesh)
        return name, 1.0


def _holds_the_triangles(source: Source) -> bool:
    """Whether the file, as it is now, gives this part and nothing else."""
    if source.body is not None or source.path.suffix.lower() in _SURFACE_SUFFIXES:
        return False
    try:
        with source.path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest() == source.digest
    except OSError:
        return False


class _OpenRecord(Record):
    """Other programs write layout files too, and may add keys."""

    model_config = ConfigDict(extra="ignore")


class _Solid(_OpenRecord):
    name: str | None = None
    part: str | None = None
    file: str
    matrix: Rows
    clearance: Distance = 0.0

    @property
    def label(self) -> str:
        return self.name or Path(self.file).stem


class _Container(_OpenRecord):
    kind: Annotated[Literal["box", "cylinder", "mesh"], AnyCase]
    size: Triple | None = None
    diameter: float | None = None
    height: float | None = None
    file: str | None = None
    matrix: Rows | None = None


class _Layout(_OpenRecord):
    format: Literal[1] = 1
    units: Annotated[Literal["mm"], AnyCase] = "mm"
    clearance: Distance = 0.0
    wall_clearance: Distance = 0.0
    container: _Container
    placements: list[_Solid]
    unplaced: list[Any] = Field(default_factory=list)
    keep_outs: list[_Solid] = Field(default_factory=list)


class _Reader:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._parts: dict[tuple[str, str | None], list[tuple[float, Part]]] = {}

    def container(self, record: _Container) -> Container:
        match record:
            case _Container(kind="box", size=list(size)):
                return Box(*size)
            case _Container(kind="cylinder", diameter=float(diameter), height=float(height)):
                return Cylinder(diameter, height)
            case _Container(kind="mesh", file=str(file), matrix=list(matrix)):
                part, pose = self.posed(_Solid(file=file, matrix=matrix))
                moved = not np.array_equal(pose, np.eye(4))
                return Enclosure(Part(part.name, part.mesh.transformed(pose)) if moved else part)
        needs = {"box": "size", "cylinder": "diameter and height", "mesh": "file and matrix"}
        raise InputError(f"a container of kind {record.kind} needs {needs[record.kind]}.")

    def posed(self, entry: _Solid) -> tuple[Part, Matrix]:
        """The file's matrix, taken apart into a part in mm and a rigid pose."""
        matrix = np.array(entry.matrix)
        with np.errstate(all="ignore"):
            scale = float(np.cbrt(np.linalg.det(matrix[:3, :3])))
            turn = matrix[:3, :3] / scale
            rigid = scale > 0 and np.allclose(turn.T @ turn, np.eye(3), atol=1e-6)
        if not rigid or entry.matrix[3] != [0, 0, 0, 1]:
            raise NotRigidError(f"the matrix of {entry.label} shears or mirrors it.")
        # Copies share a part. What their scales differ by through rounding stays in the pose.
        known = self._parts.setdefault((entry.file, entry.part), [])
        found = next((pair for pair in known if math.isclose(pair[0], scale, rel_tol=1e-6)), None)
        if found is None:
            known.append(found := self._scaled(entry, scale))
        shared_scale, part = found
        return part, matrix / [shared_scale, shared_scale, shared_scale, 1]

    def _scaled(self, entry: _Solid, scale: float) -> tuple[float, Part]:
        unit = next((name for name, mm in UNITS.items() if math.isclose(mm, scale, rel_tol=1e-6)), None)
        part = read_part(locate(entry.file, self._folder), unit=unit or "mm")
        if entry.part:
            part = replace(part, name=entry.part)
        if unit is None:
            return scale, Part(part.name, Mesh(part.mesh.vertices * scale, part.mesh.faces))
        return UNITS[unit], part
