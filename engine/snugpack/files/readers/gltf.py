"""glTF 2, as JSON or GLB. Its coordinates are kept as they are, with Y up."""

from collections import Counter
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from snugpack.arrays import Floats, Matrix
from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.readers.assembly import Assembly, Node
from snugpack.files.readers.gltf_data import Document
from snugpack.files.readers.gltf_shapes import DRACO, FAN, POINTS, STRIP, TRIANGLES, primitive_triangles
from snugpack.files.readers.model import Model, Surface, no_faces
from snugpack.files.units import known_unit
from snugpack.geometry.soups import joined

_INSTANCING, _VISIBILITY = "EXT_mesh_gpu_instancing", "KHR_node_visibility"
# Other extensions that a file may require change its shapes in ways that are not followed here.
_HARMLESS = (
    "materials",
    "texture",
    "lights",
    "technique",
    "KHR_mesh_quantization",
    _INSTANCING,
    _VISIBILITY,
    DRACO,
)

Key = tuple[Any, ...]  # "nodes" and an index; or "meshes", an index, the morph weights and the skin


def read_gltf(data: bytes, folder: Path) -> Model:
    try:
        return _Scene(Document(data, folder)).model()
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"it is damaged: a value is missing or of the wrong kind ({error!s:.80}).") from None


class _Scene:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._uses = Counter(node.get("mesh") for node in document.root.get("nodes", []))
        self._surface = cache(self._read_surface)
        self._points = self._copies = 0
        self._skinned: list[Key] = []
        self._hides = False

    def model(self) -> Model:
        root = self._document.root
        for extension in root.get("extensionsRequired", []):
            if not any(word in extension for word in _HARMLESS):
                raise InputError(
                    f"it needs the extension {extension}, which is not supported. "
                    "Export it again without compression or extensions."
                )
        tree, top_level = Assembly(self._node), self._top_level()
        for key, _ in top_level:
            tree.require_bounded(key)
        # A skinned mesh is where its joints put it, whatever its own node says.
        instances = tree.instances([*top_level, *((key, np.eye(4)) for key in dict.fromkeys(self._skinned))])
        if self._hides and not instances:
            raise InputError("all of its meshes are hidden.")
        if not instances:
            raise no_faces(self._points)
        unit, warnings = self._unit(), []
        if unit != "m":
            warnings.append(f"The file names {unit} as its unit, although glTF means metres. Check the size.")
        if self._hides:
            warnings.append("Hidden nodes were left out.")
        # Snugpack's first release wrote its own files with Z up, and only those bear this name.
        up_axis = "z" if root["asset"].get("generator") == "Snugpack" else "y"
        return Model(instances, unit, warnings, self._document.outside_digests, up_axis=up_axis)

    def _top_level(self) -> list[tuple[Key, Matrix]]:
        root = self._document.root
        if root.get("scenes"):
            return self._placed(self._document.entry("scenes", root.get("scene", 0)).get("nodes", []))
        if nodes := root.get("nodes"):
            children = {child for node in nodes for child in node.get("children", [])}
            return self._placed([index for index in range(len(nodes)) if index not in children])
        return [(("meshes", index, None, None), np.eye(4)) for index in range(len(root.get("meshes", [])))]

    def _placed(self, indices: list[int]) -> list[tuple[Key, Matrix]]:
        limits.require_within(len(indices), limits.NODES, "nodes")
        return [(("nodes", index), _pose(self._document.entry("nodes", index))) for index in indices]

    def _node(self, key: Key) -> Node:
        entry = self._document.entry(*key[:2])
        name = str(entry.get("name") or "")
        if key[0] == "meshes":
            triangles = sum(map(self._triangle_count, entry["primitives"]))
            # A node's name is usually the one that the user gave, but copies need a name in common.
            name = "" if self._uses[key[1]] == 1 and key[3] is None else name
            return Node(name, (), triangles, partial(self._surface, *key[1:]) if triangles else None)
        if entry.get("extensions", {}).get(_VISIBILITY, {}).get("visible") is False:
            self._hides = True
            return Node()
        children = self._placed(entry.get("children", []))
        if "mesh" in entry:
            weights = tuple(entry["weights"]) if "weights" in entry else None
            if "skin" in entry:
                self._skinned.append(("meshes", entry["mesh"], weights, entry["skin"]))
            else:
                children += [
                    (("meshes", entry["mesh"], weights, None), pose) for pose in self._instance_poses(entry)
                ]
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
        mode = primitive.get("mode", TRIANGLES)
        if mode == POINTS:
            self._points += count
        return count // 3 if mode == TRIANGLES else max(count - 2, 0) if mode in (STRIP, FAN) else 0

    def _read_surface(self, index: int, weights: tuple[float, ...] | None, skin: int | None) -> Surface:
        """All primitives as one surface: a solid with several materials is closed only as a whole."""
        mesh = self._document.entry("meshes", index)
        weights = mesh.get("weights", ()) if weights is None else weights
        joints = None if skin is None else self._joint_matrices(self._document.entry("skins", skin))
        primitives = filter(self._triangle_count, mesh["primitives"])
        return Surface(
            *joined([primitive_triangles(self._document, each, weights, joints) for each in primitives])
        )

    def _joint_matrices(self, skin: dict[str, Any]) -> Floats:
        limits.require_within(len(skin["joints"]), limits.PLACED_OBJECTS, "joints in one skin")
        poses = np.array([self._pose_in_scene(joint) for joint in skin["joints"]])
        if "inverseBindMatrices" not in skin:
            return poses
        columns = self._document.rows(skin["inverseBindMatrices"], 16, slice(len(poses)))
        return poses @ columns.reshape(-1, 4, 4).transpose(0, 2, 1)

    def _pose_in_scene(self, node: int) -> Matrix:
        pose = np.eye(4)
        for _ in range(limits.NESTING):
            pose = _pose(self._document.entry("nodes", node)) @ pose
            if node not in self._parents:
                return pose
            node = self._parents[node]
        raise InputError(f"it has a joint below more than {limits.NESTING} levels of nodes.")

    @cached_property
    def _parents(self) -> dict[int, int]:
        nodes = enumerate(self._document.root["nodes"])
        return {child: index for index, node in nodes for child in node.get("children", [])}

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


def _pose(node: dict[str, Any]) -> Matrix:
    if "matrix" in node:
        return np.array(node["matrix"], dtype=np.float64).reshape(4, 4).T
    matrix = np.diag([*np.array(node.get("scale", (1, 1, 1)), dtype=np.float64).reshape(3), 1.0])
    if "rotation" in node:
        from scipy.spatial.transform import Rotation

        matrix[:3, :3] = Rotation.from_quat(np.array(node["rotation"], float)).as_matrix() @ matrix[:3, :3]
    matrix[:3, 3] = node.get("translation", (0, 0, 0))
    return matrix
