"""Choosing the reader, and telling a user what a misnamed file really is."""

import re
from pathlib import Path

from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.readers.gltf import read_gltf
from snugpack.files.readers.model import Model
from snugpack.files.readers.obj import read_obj
from snugpack.files.readers.off import read_off
from snugpack.files.readers.ply import read_ply
from snugpack.files.readers.step import read_step
from snugpack.files.readers.stl import is_whole_binary_stl, read_stl
from snugpack.files.readers.threemf import read_3mf
from snugpack.files.step_text.whole_file import STEP_SUFFIXES as STEP_SUFFIXES
from snugpack.files.text import narrowed

GLTF_SUFFIXES = (".glb", ".gltf")
_FORMATS = {".stl": "STL", ".obj": "OBJ", ".ply": "PLY", ".off": "OFF", ".3mf": "3MF"}
_FORMATS |= dict.fromkeys(GLTF_SUFFIXES, "GLB") | dict.fromkeys(STEP_SUFFIXES, "STEP")
MESH_SUFFIXES = tuple(_FORMATS)

_READERS = {"STL": read_stl, "OBJ": read_obj, "PLY": read_ply, "OFF": read_off}
_READERS |= {"3MF": read_3mf, "STEP": read_step}
_SIGNATURES = {
    "GLB": rb"glTF[\x01\x02]\x00",
    "3MF": rb"PK\x03\x04",
    "PLY": rb"ply\s+(format|comment)",
    "STEP": rb"ISO-10303-21",
    "OFF": rb"(ST)?C?N?OFF\s+[\d#]",
    "STL": rb"solid.*\s+facet\s",
    "OBJ": rb"((#|mtllib |[og] ).*\n|\n)*v[ \t]+[-+.\d]",
    "a web page": rb"<(!doctype html|html)",
    "a Git LFS pointer, whose data was never fetched": rb"version \S+git-lfs",
    "a PDF document": rb"%PDF",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8",
    "a compressed archive": rb"\x1f\x8b\x08|7z\xbc\xaf|Rar!",
}


def read_file(path: Path) -> bytes:
    kind = _FORMATS.get(path.suffix.lower())
    if kind is None and path.is_file():
        raise InputError(
            f"{path.name}: this format is not supported. Use STL, OBJ, PLY, OFF, GLB, glTF, 3MF or STEP."
        )
    return limits.read_bytes(path, limits.STEP_BYTES if kind == "STEP" else limits.MESH_BYTES)


def read_model(path: Path, data: bytes) -> Model:
    kind = _FORMATS[path.suffix.lower()]
    if len(data) < 4096 and not narrowed(data).strip() and not is_whole_binary_stl(data):
        raise InputError("the file is empty.")
    try:
        return read_gltf(data, path.parent) if kind == "GLB" else _READERS[kind](data)
    except InputError:
        content = _content(data)
        if content is None or content == kind:
            raise
    expected = path.suffix[1:].upper()
    if content == "3MF":
        raise InputError(
            f"wrong format: this is not {expected} but a ZIP archive. Unpack it, or name it .3mf."
        )
    remedy = f" Give it the ending .{content.lower()}." if content in _FORMATS.values() else ""
    raise InputError(f"wrong format: this is not {expected} but {content}.{remedy}")


def _content(data: bytes) -> str | None:
    if is_whole_binary_stl(data):
        return "STL"
    starts = (data[:4096], narrowed(data[:4096]).lstrip())
    for name, signature in _SIGNATURES.items():
        if any(re.match(signature, start, re.IGNORECASE) for start in starts):
            return name
    return None
