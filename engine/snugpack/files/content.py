"""What a mesh file holds, repaired: the slow half of reading, which is cached by the file's content."""

import hashlib
import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from snugpack import disk_cache
from snugpack.arrays import Floats, Integers, Matrix, Records
from snugpack.files.cad.records import Component
from snugpack.files.readers.formats import read_model
from snugpack.files.readers.model import Model, PlacedSurface, Surface
from snugpack.files.text import chosen_encodings
from snugpack.geometry.repair.envelope import enclosing, from_behind
from snugpack.geometry.repair.solid import Solid, solid_from
from snugpack.geometry.soups import joined, placed
from snugpack.version import VERSION

_RECIPE = 7  # raise this whenever reading or repair gives other results
_WORTH_CACHING = 0.1  # seconds of work


@dataclass(frozen=True, eq=False)
class Repaired:
    """One of the file's objects, in its own coordinates."""

    solid: Solid
    names: Mapping[int, str]  # as in `Surface`
    outer: Floats  # the solid's vertices, moved so that it encloses the true surfaces of a STEP file
    cad_faces: Records | None  # by face of the file

    @cached_property
    def lumps(self) -> Integers:
        """Of a STEP file: by face of the solid."""
        assert self.cad_faces is not None
        return self.cad_faces["lump"][self.solid.kept]


@dataclass(frozen=True, eq=False)
class Occurrence:
    """A placed copy of an object. The fields are those of `PlacedSurface`."""

    repaired: Repaired
    matrix: Matrix
    name: str
    first_lump: int
    component: Component | None


@dataclass(frozen=True, eq=False)
class Content:
    digest: str  # of the file's bytes, and of its data files
    occurrences: Sequence[Occurrence]
    facts: Model  # without its instances

    @property
    def may_be_renumbered(self) -> bool:
        """Projects of format 1 counted touching objects as one body, and counted what is now left out."""
        return bool(self.facts.warnings) or any(
            occurrence.repaired.solid.was_parted for occurrence in self.occurrences
        )

    @cached_property
    def components(self) -> dict[int, Component]:
        return {each.component.number: each.component for each in self.occurrences if each.component}


def content_of(path: Path, data: bytes) -> Content:
    """`data` is the file's bytes or, for a STEP assembly in several files, their one text."""
    digest = hashlib.sha256(data)
    key = VERSION, _RECIPE, digest.hexdigest(), path.suffix.lower(), chosen_encodings()
    entry = disk_cache.cache_path("files", *key)
    if isinstance(content := disk_cache.load(entry), Content):
        return content
    began = time.perf_counter()
    model = read_model(path, data)
    digest.update("".join(model.outside_digests).encode())
    content = Content(digest.hexdigest(), _occurrences(model.instances), replace(model, instances=()))
    if time.perf_counter() - began > _WORTH_CACHING and not model.outside_digests:
        disk_cache.store(entry, content)
    return content


def _occurrences(instances: Sequence[PlacedSurface]) -> list[Occurrence]:
    surfaces = dict.fromkeys(instance.surface for instance in instances)
    repaired = {surface: _repaired(surface, len(surfaces)) for surface in surfaces}
    # Some programs write each face or colour of a solid as an object. Only together have they an inside.
    unclosed: defaultdict[int | None, list[PlacedSurface]] = defaultdict(list)
    for instance in instances:
        if repaired[instance.surface].solid.open_edges:
            unclosed[instance.component and instance.component.number].append(instance)
    groups = [group for group in unclosed.values() if len(group) > 1]
    grouped = {instance for group in groups for instance in group}
    instances = [*(each for each in instances if each not in grouped), *map(_together, groups)]
    return [
        Occurrence(
            repaired.get(each.surface) or _repaired(each.surface, len(groups)),
            each.matrix,
            each.name,
            each.first_lump,
            each.component,
        )
        for each in instances
    ]


def _together(instances: Sequence[PlacedSurface]) -> PlacedSurface:
    vertices, faces = joined(
        [placed(each.matrix, each.surface.vertices, each.surface.faces) for each in instances]
    )
    sizes = [len(each.surface.faces) for each in instances]
    names = dict(zip(np.cumsum([0, *sizes[:-1]]).tolist(), (each.name for each in instances), strict=True))
    cad_faces = None
    if from_cad := [each.surface.cad_faces for each in instances if each.surface.cad_faces is not None]:
        cad_faces = np.concatenate(from_cad)
        cad_faces["lump"] += np.repeat([each.first_lump for each in instances], sizes)
    return PlacedSurface(Surface(vertices, faces, names, cad_faces), component=instances[0].component)


def _repaired(surface: Surface, one_of: int) -> Repaired:
    if surface.cad_faces is None:
        objects = np.searchsorted(sorted(surface.names), np.arange(len(surface.faces)), side="right")
        solid = solid_from(surface.vertices, surface.faces, one_of=one_of, objects=objects)
        return Repaired(solid, surface.names, solid.vertices, None)
    cad_faces = surface.cad_faces.copy()
    solid = solid_from(surface.vertices, surface.faces, one_of=one_of, objects=cad_faces["lump"])
    turned = np.flatnonzero(solid.kept)[solid.turned]
    cad_faces["bulges"][turned] = from_behind(cad_faces["bulges"][turned])
    kept = cad_faces[solid.kept]
    outer = enclosing(solid.vertices, solid.faces, kept["bulges"], kept["flat"])
    return Repaired(solid, surface.names, outer, cad_faces)
