"""3MF: the core format, the production extension, and the project files of slicers."""

from collections import Counter

import numpy as np

from snugpack.errors import InputError
from snugpack.files.readers.assembly import Assembly, Node
from snugpack.files.readers.model import Model, Surface, no_faces
from snugpack.files.readers.package import Attributes, Package, part_name
from snugpack.files.readers.slicer_settings import SlicerSettings
from snugpack.files.readers.threemf_model import ModelPart, ObjectKey
from snugpack.files.units import UNITS

_HELPERS_LEFT_OUT = (
    "Slicer modifiers, negative parts, supports and their blockers or enforcers are not material, "
    "and were left out."
)


def read_3mf(data: bytes) -> Model:
    return _Build(Package(data)).model()


class _Build:
    def __init__(self, package: Package) -> None:
        self._package = package
        self._totals: Counter[str] = Counter()
        self._root = _root_name(package)
        self._parts = {self._root: ModelPart(package, self._root, self._totals)}
        self._unit = self._parts[self._root].unit or "mm"
        self._slicer = SlicerSettings(package)
        self._left_out = False

    def model(self) -> Model:
        root = self._parts[self._root]
        if instances := Assembly(self._node).instances(root.build):
            warnings = [_HELPERS_LEFT_OUT] if self._left_out else []
            if root.unprintable:
                warnings.append(
                    f"What is marked as not printable was left out (items: {root.unprintable:,})."
                )
            return Model(instances, self._unit, warnings)
        if root.unprintable:
            raise InputError("all of its items are marked as not printable.")
        if any(name.endswith((".gcode", ".bgcode")) for name in self._package.entries):
            raise InputError("it is a sliced file, with G-code but no geometry. Save the project instead.")
        if self._left_out:
            raise InputError("it holds only supports or slicer modifiers, and no triangles of material.")
        if self._totals["triangles"]:
            raise InputError("its build is empty: none of its meshes is placed.")
        raise no_faces(self._totals["vertices"])

    def _node(self, key: ObjectKey) -> Node:
        part, identifier = key
        if part not in self._parts:
            self._parts[part] = ModelPart(self._package, part, self._totals)
        if (found := self._parts[part].objects.get(identifier)) is None:
            raise InputError(f"it is damaged: it places object {identifier}, which {part} does not define.")
        if found.helper:
            self._left_out = True
            return Node()
        if found.unsupported:
            raise InputError(f"it holds {found.unsupported}, which is not supported. Export it as a mesh.")
        in_settings = identifier if part == self._root else ""
        helpers = self._slicer.helper_components[in_settings]
        children = [(child, pose) for child, pose in found.components if child[1] not in helpers]
        faces = np.array(found.corners, dtype=np.int64).reshape(-1, 3)
        material = np.ones(len(faces), dtype=bool)
        for first, last in self._slicer.helper_triangles[in_settings]:
            material[first : last + 1] = False
        self._left_out |= len(children) < len(found.components) or not material.all()
        name = found.name or self._slicer.names.get(in_settings, "")
        if not material.any():
            return Node(name, children)
        scale = UNITS[self._parts[part].unit or self._unit] / UNITS[self._unit]
        surface = Surface(np.array(found.coordinates).reshape(-1, 3) * scale, faces[material])
        return Node(name, children, len(surface.faces), lambda: surface)


def _root_name(package: Package) -> str:
    targets: list[str] = []

    def start(tag: str, attributes: Attributes) -> None:
        if not targets and attributes.get("Type", "").endswith("/3dmodel"):
            targets.append(part_name(attributes["Target"]))

    if "_rels/.rels" in package.entries:
        package.parse("_rels/.rels", start)
    if targets:
        return targets[0]
    if "3d/3dmodel.model" in package.entries:
        return "3d/3dmodel.model"
    raise InputError("this is not a 3MF file: it is a ZIP archive without a 3D model part.")
