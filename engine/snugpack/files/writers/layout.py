"""The layout file, with a PLY file for each mesh that has no file of its own."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from snugpack.arrays import Matrix
from snugpack.files.axes import upright_turn
from snugpack.files.formats import LAYOUT_VERSION
from snugpack.files.paths import relative_name
from snugpack.files.readers.formats import STEP_SUFFIXES
from snugpack.files.writers.names import file_stem
from snugpack.files.writers.plain_meshes import ply_bytes
from snugpack.files.writers.readable_json import json_bytes
from snugpack.model.containers import Container, Cylinder, Enclosure
from snugpack.model.layout import KeepOut, Layout, Placement
from snugpack.model.part import Part, Source


def layout_contents(layout: Layout, path: Path) -> list[tuple[Path, bytes]]:
    """The meshes that need a file of their own, and then the layout file."""
    writer = _Writer(path)
    content = {
        "format": LAYOUT_VERSION,
        "units": "mm",
        "clearance": layout.clearance,
        "wall_clearance": layout.wall_clearance,
        "container": writer.container(layout.container),
        "placements": [writer.placement(placement) for placement in layout.placements],
        "unplaced": list(layout.unplaced),
    }
    if layout.keep_outs:
        content["keep_outs"] = [writer.solid(zone) for zone in layout.keep_outs]
    if layout.routes:
        content["routes"] = [
            {"name": route.name, "diameter": route.diameter, "points": route.points.tolist()}
            for route in layout.routes
        ]
    return [*writer.meshes.items(), (path, json_bytes(content))]


class _Writer:
    def __init__(self, path: Path) -> None:
        self.meshes: dict[Path, bytes] = {}
        self._path = path
        self._files: dict[Part, tuple[str, Matrix]] = {}

    def container(self, container: Container) -> dict[str, Any]:
        if isinstance(container, Enclosure):
            return {"kind": "mesh", **self._posed(container.part, np.eye(4))}
        if isinstance(container, Cylinder):
            return {"kind": "cylinder", "diameter": container.diameter, "height": container.height}
        return {"kind": "box", "size": [container.x, container.y, container.z]}

    def placement(self, placement: Placement) -> dict[str, Any]:
        optional = {
            "clearance": placement.clearance,
            "touches": list(placement.touches),
            "overlaps": list(placement.overlaps),
        }
        return self.solid(placement) | {key: value for key, value in optional.items() if value}

    def solid(self, solid: Placement | KeepOut) -> dict[str, Any]:
        return {"name": solid.name, "part": solid.part.name, **self._posed(solid.part, solid.matrix)}

    def _posed(self, part: Part, pose: Matrix) -> dict[str, Any]:
        if part not in self._files:
            self._files[part] = self._file_of(part)
        name, matrix = self._files[part]
        return {"file": name, "matrix": (pose @ matrix).tolist()}

    def _file_of(self, part: Part) -> tuple[str, Matrix]:
        """Its name, and the matrix from its coordinates to the part's."""
        folder = self._path.parent
        if part.source is not None and _holds_the_triangles(part.source):
            matrix = upright_turn(part.source.up_axis) * [*[part.source.scale] * 3, 1]
            return relative_name(part.source.path, folder), matrix
        # Named by content, so a later export never changes a mesh that an earlier layout refers to.
        name = f"{file_stem(self._path.stem)}_meshes/{file_stem(part.name)}-{part.mesh.digest[:10]}.ply"
        self.meshes[folder / name] = ply_bytes(part.mesh)
        return name, np.eye(4)


def _holds_the_triangles(source: Source) -> bool:
    """Whether the file, as it is now, gives this part and nothing else."""
    # Each reader turns the surfaces of a STEP file into other triangles.
    if source.body is not None or source.path.suffix.lower() in STEP_SUFFIXES:
        return False
    try:
        with source.path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest() == source.digest
    except OSError:
        return False
