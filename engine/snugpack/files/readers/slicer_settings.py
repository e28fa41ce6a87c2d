"""What slicers keep beside a 3MF model: the names of objects, and which volumes are not material."""

from collections import defaultdict

from snugpack.files import limits
from snugpack.files.readers.package import Attributes, Package

_BAMBU_AND_ORCA = "metadata/model_settings.config"
_PRUSA = "metadata/slic3r_pe_model.config"
_MATERIAL = ("normal_part", "ModelPart")


class SlicerSettings:
    """All keyed by the id of an object in the root model."""

    def __init__(self, package: Package) -> None:
        self.names: dict[str, str] = {}
        self.helper_components: defaultdict[str, set[str]] = defaultdict(set)
        self.helper_triangles: defaultdict[str, set[tuple[int, int]]] = defaultdict(set)  # first and last
        self._object = self._section = ""
        self._triangles = (0, -1)
        self._sections = 0
        for name in (_BAMBU_AND_ORCA, _PRUSA):
            if name in package.entries:
                # These files use prefixes that they do not declare.
                package.parse(name, self._start, namespaces=False)

    def _start(self, tag: str, attributes: Attributes) -> None:
        if tag == "metadata":
            self._note(attributes.get("key"), attributes.get("value", ""))
            return
        self._section = tag
        self._sections += 1
        limits.require_within(self._sections, limits.NODES, "slicer settings")
        if tag == "object":
            self._object = attributes["id"]
        elif tag == "part" and attributes.get("subtype", _MATERIAL[0]) not in _MATERIAL:
            self.helper_components[self._object].add(attributes["id"])
        if "firstid" in attributes:
            self._triangles = (int(attributes["firstid"]), int(attributes["lastid"]))

    def _note(self, key: str | None, value: str) -> None:
        if self._section == "object" and key == "name":
            self.names[self._object] = value
        elif self._section == "volume" and (
            (key == "volume_type" and value not in _MATERIAL) or (key == "modifier" and value == "1")
        ):
            self.helper_triangles[self._object].add(self._triangles)
