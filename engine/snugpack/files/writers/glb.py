"""Binary glTF 2.0: metres, a named node for each copy, and a mesh and a colour for each part."""

import json
import struct
from typing import Any

import numpy as np

from snugpack.arrays import Records
from snugpack.files.writers.colours import Colour, part_colours
from snugpack.files.writers.names import one_line
from snugpack.files.writers.precision import centred_pose, centred_vertices, corners, shifted
from snugpack.model.layout import Layout

METRES_PER_MM = 0.001
_FLOAT, _UNSIGNED_INT = 5126, 5125
_VERTEX_BUFFER, _INDEX_BUFFER = 34962, 34963


def glb_bytes(layout: Layout) -> bytes:
    """Only the root node holds the distance from the origin, so rounding it moves all parts alike."""
    colours = part_colours(layout.placements)
    numbers = {part: number for number, part in enumerate(colours)}
    buffer = _Buffer()
    meshes = []
    for part, number in numbers.items():
        points = (centred_vertices(part.mesh) * METRES_PER_MM).astype("<f4")
        extremes = {"min": points.min(axis=0).tolist(), "max": points.max(axis=0).tolist()}
        position = buffer.add(points, _VERTEX_BUFFER, componentType=_FLOAT, type="VEC3", **extremes)
        faces = part.mesh.faces.astype("<u4").ravel()
        indices = buffer.add(faces, _INDEX_BUFFER, componentType=_UNSIGNED_INT, type="SCALAR")
        primitive = {"attributes": {"POSITION": position}, "indices": indices, "material": number}
        meshes.append({"name": one_line(part.name), "primitives": [primitive]})
    origin = corners(layout)[0]
    nodes = []
    for placement in layout.placements:
        pose = centred_pose(shifted(placement, -origin))
        pose[:3, 3] *= METRES_PER_MM
        columns = pose.T.ravel().tolist()
        nodes.append({"name": one_line(placement.name), "mesh": numbers[placement.part], "matrix": columns})
    root = {
        "name": "layout",
        "translation": (origin * METRES_PER_MM).tolist(),
        "children": [*range(len(nodes))],
    }
    document = {
        "asset": {"version": "2.0", "generator": "Snugpack"},
        "scene": 0,
        "scenes": [{"nodes": [len(nodes)]}],
        "nodes": [*nodes, root],
        "meshes": meshes,
        "materials": [_material(part.name, colour) for part, colour in colours.items()],
        "accessors": buffer.accessors,
        "bufferViews": buffer.views,
        "buffers": [{"byteLength": len(buffer.data)}],
    }
    text = json.dumps(document, separators=(",", ":")).encode()
    chunks = _chunk(b"JSON", text + b" " * (-len(text) % 4)) + _chunk(b"BIN\0", bytes(buffer.data))
    return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


class _Buffer:
    def __init__(self) -> None:
        self.data = bytearray()
        self.views: list[dict[str, int]] = []
        self.accessors: list[dict[str, Any]] = []

    def add(self, array: Records, target: int, **accessor: Any) -> int:
        """Store an array of 4-byte values, and return the index of its accessor."""
        self.accessors.append({"bufferView": len(self.views), "count": len(array), **accessor})
        self.views.append(
            {"buffer": 0, "byteOffset": len(self.data), "byteLength": array.nbytes, "target": target}
        )
        self.data += array.tobytes()
        return len(self.accessors) - 1


def _material(name: str, colour: Colour) -> dict[str, Any]:
    # glTF wants linear light; 2.2 is near enough to the sRGB curve.
    linear = (np.array([*colour, 255]) / 255) ** 2.2
    surface = {"baseColorFactor": linear.round(4).tolist(), "metallicFactor": 0.0, "roughnessFactor": 0.6}
    return {"name": one_line(name), "pbrMetallicRoughness": surface, "doubleSided": True}


def _chunk(kind: bytes, content: bytes) -> bytes:
    return struct.pack("<I4s", len(content), kind) + content
