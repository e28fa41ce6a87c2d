"""The export formats. This module is quick to import, for help texts and dialogs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from snugpack.errors import InputError, require_choice

PROJECT_SUFFIX = ".snugpack"
LAYOUT_VERSION, PROJECT_VERSION = 1, 3  # the "format" that each file states


@dataclass(frozen=True)
class Format:
    kind: str
    label: str
    suffix: str  # empty for a folder
    needs_parts: bool = True  # makes no sense for a layout in which nothing is placed
    extras: Mapping[str, str] = field(default_factory=dict)  # labels, by the word that includes each


EXTRAS = {"container": "Container", "reserved": "Reserved spaces and keep-out zones"}

# Where two formats share a suffix, the first is what that suffix means.
FORMATS = {
    entry.kind: entry
    for entry in (
        Format("3mf", "3MF, a named object for each part", ".3mf"),
        Format("3mf-single", "3MF, all as one object for a slicer", ".3mf"),
        Format("step", "STEP assembly, for CAD", ".step", extras=EXTRAS),
        Format("stl", "STL, all parts in one file", ".stl"),
        Format("stl-parts", "STL, a file for each part", ""),
        Format("glb", "GLB, named and coloured", ".glb"),
        Format("obj", "OBJ, a named object for each part", ".obj"),
        Format("ply", "PLY, all parts in one mesh", ".ply"),
        Format("layout", "Layout file", ".json", needs_parts=False),
        Format("poses", "Table of poses", ".csv", needs_parts=False),
        Format("spheres", "Table of spheres", ".csv"),
        Format("routes", "Table of routes, with cut lengths", ".csv", needs_parts=False),
        Format("png", "Picture", ".png", needs_parts=False),
        Format("html", "Report", ".html", needs_parts=False),
    )
}


def format_of(path: Path, kind: str | None = None) -> Format:
    """The format that `kind` names or, without it, that the suffix stands for."""
    if kind is not None:
        require_choice("The export format", kind, FORMATS)
        return FORMATS[kind]
    suffix = ".step" if path.suffix.lower() == ".stp" else path.suffix.lower()
    for entry in FORMATS.values():
        if entry.suffix and entry.suffix == suffix:
            return entry
    suffixes = ", ".join(dict.fromkeys(entry.suffix for entry in FORMATS.values() if entry.suffix))
    raise InputError(f"{path}: its ending is not that of an export format. Use one of {suffixes}.")
