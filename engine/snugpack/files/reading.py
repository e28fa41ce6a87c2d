"""Mesh files into parts."""

import hashlib
from pathlib import Path

from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.bodies import is_flat, placed
from snugpack.files.readers.obj import read_obj
from snugpack.files.readers.off import read_off
from snugpack.files.readers.ply import read_ply
from snugpack.files.readers.stl import read_stl
from snugpack.files.repair.solid import solid_from
from snugpack.files.text import naming
from snugpack.files.units import UNITS, unit_name
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.part import Part, Source
from snugpack.packing.job import Item

_READERS = {".stl": read_stl, ".obj": read_obj, ".ply": read_ply, ".off": read_off}
MESH_SUFFIXES = tuple(_READERS)


def read_part(path: str | Path, *, unit: str | None = None, body: int | None = None) -> Part:
    path = Path(path)
    data = limits.read_bytes(path, limits.MESH_BYTES)
    with naming(path.name):
        if path.suffix.lower() not in _READERS:
            raise InputError("this is not a mesh format that can be read.")
        instance = _READERS[path.suffix.lower()](data).instances[0]
        solid = solid_from(instance.surface.vertices, instance.surface.faces)
        unit = unit_name(unit or "mm")
        mesh = Mesh(*placed(instance, solid.vertices, solid.faces, UNITS[unit]))
        if is_flat(mesh.vertices):
            raise InputError("it is a flat sheet with no thickness.")
    return Part(path.stem, mesh, Source(path.resolve(), hashlib.sha256(data).hexdigest(), unit, UNITS[unit]))


def split_parts(path: str | Path, *, unit: str | None = None) -> list[Item]:
    return [Item(read_part(path, unit=unit))]
