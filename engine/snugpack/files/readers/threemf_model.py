"""One model part of a 3MF package: its objects and its build."""

import re
from array import array
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from snugpack.arrays import Matrix
from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.readers.package import Attributes, Package, part_name
from snugpack.files.units import unit_name

ObjectKey = tuple[str, str]  # the part's name, and the object's id in it

_PATH = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06 path"
_RESOLUTION = "http://schemas.microsoft.com/3dmanufacturing/slice/2015/07 meshresolution"
_UNSUPPORTED = {
    "beamlattice": "a beam lattice",
    "booleanshape": "a Boolean shape",
    "displacementmesh": "a displacement mesh",
    "levelset": "an implicit (level set) shape",
}
_NOT_MATERIAL = ("other", "support", "solidsupport")  # types of object
# Extensions, by the path of their namespace without its date: those that are read or cannot change a shape,
# and names for the others.
_EXTENSION = re.compile(r"/3dmanufacturing/(.+?)/\d{4}/\d\d/?$")
_UNDERSTOOD = ("core", "production", "material", "trianglesets", "slice")
_EXTENSION_NAMES = {
    "beamlattice": "beam lattice",
    "beamlattice/balls": "beam lattice",
    "booleanoperations": "Boolean operations",
    "production/alternatives": "production alternatives",
    "securecontent": "secure content",
}
_CURA_HELPERS = ("infill_mesh", "cutting_mesh", "anti_overhang_mesh", "support_mesh")


@dataclass
class ModelObject:
    name: str = ""
    helper: bool = False  # steers a slicer or props a print up, and is not material
    unsupported: str = ""
    coordinates: array = field(default_factory=lambda: array("d"))
    corners: array = field(default_factory=lambda: array("i"))
    components: list[tuple[ObjectKey, Matrix]] = field(default_factory=list)


class ModelPart:
    """`totals` counts what all parts of the package hold, for the limits."""

    def __init__(self, package: Package, name: str, totals: Counter[str]) -> None:
        self.unit: str | None = None
        self.objects: dict[str, ModelObject] = {}
        self.build: list[tuple[ObjectKey, Matrix]] = []
        self.unprintable = 0  # items of the build that a slicer is to leave out
        self._name, self._totals = name, totals
        self._core: str | None = None  # the namespace of the root element, and a space
        self._vertex_tag = self._triangle_tag = ""
        self._object = ModelObject()
        self._in_helper_setting = False
        self._namespaces: dict[str | None, str] = {}
        package.parse(name, self._start, self._text, on_prefix=self._namespaces.__setitem__)

    def _start(self, tag: str, attributes: Attributes) -> None:
        if tag == self._triangle_tag:
            self._object.corners.extend((int(attributes["v1"]), int(attributes["v2"]), int(attributes["v3"])))
            self._count("triangles", limits.TRIANGLES)
        elif tag == self._vertex_tag:
            self._object.coordinates.extend(_numbers((attributes["x"], attributes["y"], attributes["z"])))
            self._count("vertices", limits.VERTICES)
        elif self._core is None:
            self._start_root(tag, attributes)
        else:
            self._start_structure(tag, attributes)

    def _start_root(self, tag: str, attributes: Attributes) -> None:
        if tag.rpartition(" ")[2] != "model":
            raise InputError(f"this is not a 3MF file: its part {self._name} is not a model.")
        self._core = tag.removesuffix("model")
        self._vertex_tag, self._triangle_tag = f"{self._core}vertex", f"{self._core}triangle"
        if "unit" in attributes:
            self.unit = unit_name(attributes["unit"], "its unit")
        for prefix in attributes.get("requiredextensions", "").split():
            namespace = self._namespaces.get(prefix) or prefix
            known = _EXTENSION.search(namespace)
            if known is None or known[1] not in _UNDERSTOOD:
                name = f"{_EXTENSION_NAMES.get(known[1], known[1])} ({namespace})" if known else namespace
                raise InputError(
                    f"it needs a 3MF extension that is not supported: {name:.200}. Export it as plain meshes."
                )

    def _start_structure(self, tag: str, attributes: Attributes) -> None:
        local = tag.removeprefix(self._core or "")
        self._in_helper_setting = local == "metadata" and attributes.get("name", "").endswith(_CURA_HELPERS)
        if local == "object":
            self._count("objects", limits.NODES)
            if attributes["id"] in self.objects:
                raise InputError(f"it is damaged: two of its objects have the id {attributes['id']}.")
            self._object = ModelObject(attributes.get("name", ""), attributes.get("type") in _NOT_MATERIAL)
            self.objects[attributes["id"]] = self._object
            if attributes.get(_RESOLUTION) == "lowres":
                self._object.unsupported = "slices with only a rough mesh beside them"
        elif local == "item" and attributes.get("printable", "1").strip().lower() in ("0", "false"):
            self.unprintable += 1
        elif local in ("component", "item"):
            self._count("placed copies of objects", limits.NODES)
            part = part_name(attributes[_PATH]) if _PATH in attributes else self._name
            placed = ((part, attributes["objectid"]), _pose(attributes.get("transform", "")))
            (self.build if local == "item" else self._object.components).append(placed)
        elif feature := _UNSUPPORTED.get(tag.rpartition(" ")[2]):
            self._object.unsupported = feature

    def _text(self, text: str) -> None:
        if self._in_helper_setting and text.strip().lower() == "true":
            self._object.helper = True

    def _count(self, what: str, limit: int) -> None:
        self._totals[what] += 1
        limits.require_within(self._totals[what], limit, what)


def _numbers(words: tuple[str, ...]) -> list[float]:
    # Some exporters follow the user's locale and write a decimal comma.
    return [float(word.replace(",", ".")) for word in words]


def _pose(text: str) -> Matrix:
    matrix = np.eye(4)
    if text.strip():
        matrix[:3] = np.reshape(_numbers(tuple(text.split(maxsplit=12))), (4, 3)).T
    return matrix
