"""glTF 2, as JSON or GLB. Its Y-up axes are kept as they are."""

from collections import Counter
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from snugpack.arrays import Floats, Integers, Matrix
from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.readers.assembly import Assembly, Node
from snugpack.files.readers.gltf_data import Document
from snugpack.files.readers.model import Model, Surface, no_faces
from snugpack.files.units import known_unit

_POINTS, _TRIANGLES, _STRIP, _FAN = 0, 4, 5, 6
_INSTANCING = "EXT_mesh_gpu_instancing"
# Other extensions that a file may require change its shapes in ways that are not followed here.
_HARMLESS = ("materials", "texture", "lights", "technique", "KHR_mesh_quantization", _INSTANCING)


def read_gltf(data: bytes, folder: Path, *, by_node_names: bool = True) -> Model:
    try:
        return _Scene(Document(data, folder), by_node_names).model()
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"it is damaged: a value is missing or of the wrong kind ({error!s:.80}).") from None


class _Scene:
    def __init__(self, document: Document, by_node_names: bool) -> None:
        self._document = document
        self._by_node_names = by_node_names
        self._uses = Counter(node.get("mesh") for node in document.root.get("nodes", []))
        self._surface = cache(self._read_surface)
        self._points = self._copies = 0
        self._deforms = False

    def model(self) -> Model:
        root = self._document.root
        for extension in root.get("extensionsRequired", []):
            if not any(word in extension for word in _HARMLESS):
                raise InputError(
                    f"it needs the extension {extension}, which is not supported. "
                    "Export it again without compression or extensions."
                )
        instances = Assembly(self._node).instances(self._top_level())
        if not instances:
            raise no_faces(self._points)
        unit, warnings = self._unit(), []
        if unit != "m":
            warnings.append(f"The file names {unit} as its unit, although glTF means metres. Check the size.")
        if self._deforms:
            warnings.append("Skins and morph targets are ignored: the part has its undeformed shape.")
        return Model(instances, unit, warnings, self._document.outside_digests)

    def _top_level(self) -> list[tuple[tuple[str, int], Matrix]]:
        root = self._document.root
        if root.get("scenes"):
            return self._placed(self._document.entry("scenes", root.get("scene", 0)).get("nodes", []))
        if nodes := root.get("nodes"):
            children = {child for node in nodes for child in node.get("children", [])}
            return self._placed([index for index in range(len(nodes)) if index not in children])
        return [(("meshes", index), np.eye(4)) for index in range(len(root.get("meshes", [])))]

    def _placed(self, indices: list[int]) -> list[tuple[tuple[str, int], Matrix]]:
        limits.require_within(len(indices), limits.NODES, "nodes")
        return [(("nodes", index), _pose(self._document.entry("nodes", index))) for index in indices]

    def _node(self, key: tuple[str, int]) -> Node:
        entry = self._document.entry(*key)
        name = str(entry.get("name") or "")
        if key[0] == "meshes":
            triangles = sum(map(self._triangle_count, entry["primitives"]))
            self._deforms |= any(entry.get("weights", []))
            # A node's name is usually the one that the user gave, but copies need a name in common.
            name = "" if self._by_node_names and self._uses[key[1]] == 1 else name
            return Node(name, (), triangles, partial(self._surface, key[1]) if triangles else None)
        children = self._placed(entry.get("children", []))
        if "mesh" in entry:
            self._deforms |= "skin" in entry or any(entry.get("weights", []))
            children += [(("meshes", entry["mesh"]), pose) for pose in self._instance_poses(entry)]
        self._copies += len(children)
        limits.require_within(self._copies, limits.NODES, "nodes")
        return Node(name, children)

    def _instance_poses(self, node: dict[str, Any]) -> list[Matrix]:
        attributes = node.get("extensions", {}).get(_INSTANCING, {}).get("attributes", {})
        columns = {}
        for name, width in (("translation", 3), ("rotation", 4), ("scale", 3)):
            if (accessor := attributes.get(name.upper())) is not None:
                copies = self._document.count(accessor)
                limits.require_within(copies, limits.PLACED_OBJECTS, "placed copies of objects")
                columns[name] = self._document.rows(accessor, width)
        rows = zip(*columns.values(), strict=True)
        return [_pose(dict(zip(columns, row, strict=True))) for row in rows] if columns else [np.eye(4)]

    def _triangle_count(self, primitive: dict[str, Any]) -> int:
        if "POSITION" not in primitive["attributes"]:
            return 0
        count = self._document.count(primitive.get("indices", primitive["attributes"]["POSITION"]))
        mode = primitive.get("mode", _TRIANGLES)
        if mode == _POINTS:
            self._points += count
        return count // 3 if mode == _TRIANGLES else max(count - 2, 0) if mode in (_STRIP, _FAN) else 0

    def _read_surface(self, index: int) -> Surface:
        """All primitives as one surface: a solid with several materials is closed only as a whole."""
        vertices: list[Floats] = []
        faces: list[Integers] = []
        offset = 0
        for primitive in filter(self._triangle_count, self._document.entry("meshes", index)["primitives"]):
            positions = primitive["attributes"]["POSITION"]
            available = self._document.count(positions)
            if "indices" in primitive:
                corners = self._document.rows(primitive["indices"], 1)[:, 0].astype(np.int64)
            else:
                corners = np.arange(available)
            if corners.min() < 0 or corners.max() >= available:
                raise InputError(f"a face refers to a vertex that is not among its {available:,} vertices.")
            used, corners = np.unique(corners, return_inverse=True)
            vertices.append(self._document.rows(positions, 3, used).astype(np.float64))
            faces.append(offset + _triangles(corners, primitive.get("mode", _TRIANGLES)))
            offset += len(used)
        return Surface(np.concatenate(vertices), np.concatenate(faces))

    def _unit(self) -> str:
        """Metres, unless the extras name another unit, as trimesh writes them."""
        root = self._document.root
        named = set()
        for entry in (root["asset"], *root.get("scenes", []), *root.get("meshes", [])):
            if isinstance(extras := entry.get("extras"), dict):
                named.add(known_unit(str(extras.get("units") or extras.get("unit"))))
        units = sorted(filter(None, named))
        if len(units) > 1:
            raise InputError(f"its meshes name different units: {' and '.join(units)}. Export it in metres.")
        return units[0] if units else "m"


def _triangles(corners: Integers, mode: int) -> Integers:
    if mode == _TRIANGLES:
        return corners.reshape(-1, 3)
    faces = np.column_stack([corners[:-2], corners[1:-1], corners[2:]])
    if mode == _FAN:
        faces[:, 0] = corners[0]
    else:
        faces[1::2] = faces[1::2, ::-1]
    return faces


def _pose(node: dict[str, Any]) -> Matrix:
    if "matrix" in node:
        return np.array(node["matrix"], dtype=np.float64).reshape(4, 4).T
    matrix = np.diag([*np.array(node.get("scale", (1, 1, 1)), dtype=np.float64).reshape(3), 1.0])
    if "rotation" in node:
        from scipy.spatial.transform import Rotation

        matrix[:3, :3] = Rotation.from_quat(np.array(node["rotation"], float)).as_matrix() @ matrix[:3, :3]
    matrix[:3, 3] = node.get("translation", (0, 0, 0))
    return matrix
