"""Reads the layout file: JSON that says which mesh file goes where. docs/exporting.md describes it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import ConfigDict, Field

from snugpack.arrays import Matrix
from snugpack.errors import InputError
from snugpack.files.axes import upright_turn
from snugpack.files.formats import LAYOUT_VERSION
from snugpack.files.parts import read_part
from snugpack.files.paths import locate
from snugpack.files.records import AnyCase, Distance, Record, Rows, Triple, read_record
from snugpack.files.units import UNITS
from snugpack.files.writers.names import distinct
from snugpack.geometry.mesh import Mesh
from snugpack.model.containers import Box, Container, Cylinder, Enclosure
from snugpack.model.layout import KeepOut, Layout, Placement, Route
from snugpack.model.part import Part


class NotRigidError(InputError):
    """A well-formed layout file that cannot be valid, since it deforms a part."""


def load_layout(path: str | Path) -> Layout:
    """Read a layout file and its meshes. This does not check the layout."""
    path = Path(path)
    record, _ = read_record(path, _Layout, "layout file", LAYOUT_VERSION)
    reader = _Reader(path.parent)
    try:
        parts = [reader.posed(entry) for entry in record.placements]
        reader.refuse_uneven_scales(record.placements)
        names = distinct(entry.label for entry in record.placements)
        return Layout(
            reader.container(record.container),
            tuple(
                Placement(name, part, pose, entry.clearance, tuple(entry.touches), tuple(entry.overlaps))
                for name, (part, pose), entry in zip(names, parts, record.placements, strict=True)
            ),
            tuple(str(name) for name in record.unplaced),
            record.clearance,
            record.wall_clearance,
            tuple(KeepOut(entry.label, *reader.posed(entry)) for entry in record.keep_outs),
            tuple(Route(**route.model_dump()) for route in record.routes),
        )
    except InputError as error:
        kind = NotRigidError if isinstance(error, NotRigidError) else InputError
        raise kind(f"{path}: {error}") from error


class _OpenRecord(Record):
    """Other programs write layout files too, and may add keys."""

    model_config = ConfigDict(extra="ignore")


class _Solid(_OpenRecord):
    name: str | None = None
    part: str | None = None
    file: str
    matrix: Rows
    clearance: Distance = 0.0
    touches: list[str] = Field(default_factory=list)
    overlaps: list[str] = Field(default_factory=list)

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


class _Route(_OpenRecord):
    name: str
    diameter: float
    points: list[Triple]


class _Layout(_OpenRecord):
    format: Literal[1] = 1
    units: Annotated[Literal["mm"], AnyCase] = "mm"
    clearance: Distance = 0.0
    wall_clearance: Distance = 0.0
    container: _Container
    placements: list[_Solid]
    unplaced: list[Any] = Field(default_factory=list)
    keep_outs: list[_Solid] = Field(default_factory=list)
    routes: list[_Route] = Field(default_factory=list)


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
        turn = upright_turn(part.source.up_axis if part.source else "z")
        return part, (matrix / [shared_scale, shared_scale, shared_scale, 1]) @ turn.T

    def refuse_uneven_scales(self, copies: Sequence[_Solid]) -> None:
        """A scale stands for the file's unit, so the copies that were read can differ only by known units."""
        for entry in copies:
            parts = [part for _, part in self._parts[entry.file, entry.part]]
            if (
                len(parts) > 1
                and not all(part.source for part in parts)
                and self.posed(entry)[0] is not parts[0]
            ):
                raise NotRigidError(f"the matrix of {entry.label} scales it, unlike its other copies.")

    def _scaled(self, entry: _Solid, scale: float) -> tuple[float, Part]:
        unit = next((name for name, mm in UNITS.items() if math.isclose(mm, scale, rel_tol=1e-6)), None)
        part = read_part(locate(entry.file, self._folder), unit=unit or "mm", up_axis=None if unit else "z")
        if entry.part:
            part = replace(part, name=entry.part)
        if unit is None:
            return scale, Part(part.name, Mesh(part.mesh.vertices * scale, part.mesh.faces))
        return UNITS[unit], part
