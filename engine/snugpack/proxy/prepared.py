"""Everything that the search needs of one mesh, made once and cached by content."""

import hashlib
import math
import os
import tempfile
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from snugpack.arrays import Floats
from snugpack.folders import cache_folder
from snugpack.geometry.hull import hull_vertices, outline_of, stances_of
from snugpack.geometry.mesh import Mesh
from snugpack.proxy.distance_field import DistanceField, build_distance_field
from snugpack.proxy.spheres import inner_spheres, spread_through, surface_spheres
from snugpack.proxy.tuning import SPHERES

_RECIPE = 8  # raise this whenever preparation gives other results
_CACHE_BYTES = 2 * 1024**3


@dataclass(frozen=True, eq=False)
class PreparedPart:
    """In the mesh's coordinates."""

    field: DistanceField
    inner: Floats  # rows of x, y, z and radius, largest first
    surface: Floats  # likewise, most telling first
    probes: Floats  # points spread through the material
    hull: Floats  # every vertex of the convex hull
    outline: Floats  # the few of them that the search holds against walls
    stances: Floats  # rotations that stand it on a large face, smallest box first
    fill: float  # the inner spheres' share of the part's volume

    @property
    def spheres(self) -> Floats:
        return np.concatenate([self.inner, self.surface])


_in_memory: WeakKeyDictionary[Mesh, tuple[Path, PreparedPart]] = WeakKeyDictionary()


def prepare(mesh: Mesh, spheres: int, reach: float = 0.0, *, hollow: bool = False) -> PreparedPart:
    """`reach` is the largest clearance that will be asked of it; `hollow` prepares an enclosure."""
    # In powers of two, so that trying another clearance seldom prepares again.
    reach = 2.0 ** math.ceil(math.log2(reach)) if reach > mesh.extents.min() / 100 and not hollow else 0.0
    key = hashlib.sha256(repr((_RECIPE, mesh.digest, int(spheres), reach, hollow)).encode()).hexdigest()
    path = cache_folder() / "parts" / f"{key[:32]}.npz"
    known_path, prepared = _in_memory.get(mesh, (None, None))
    if known_path != path or prepared is None:
        prepared = _load(path)
        if prepared is None:
            prepared = build_prepared(mesh, spheres, reach, hollow=hollow)
            with suppress(OSError):  # a cache that cannot be written only costs time
                _save(prepared, path)
                _forget_oldest(path.parent)
        _in_memory[mesh] = path, prepared
    return prepared


def build_prepared(mesh: Mesh, spheres: int, reach: float, *, hollow: bool) -> PreparedPart:
    """Without the cache."""
    field = build_distance_field(mesh, reach, hollow=hollow)
    inner = np.empty((0, 4)) if hollow else inner_spheres(mesh, field, round(spheres * SPHERES.inner_share))
    surface = surface_spheres(mesh, field, spheres - len(inner), hollow=hollow)
    hull = hull_vertices(mesh)
    outline = outline_of(hull)
    fill = min(1.0, 4 / 3 * math.pi * float((inner[:, 3] ** 3).sum()) / max(mesh.volume, 1e-300))
    return PreparedPart(
        field, inner, surface, spread_through(field, surface), hull, outline, stances_of(outline), fill
    )


def _load(path: Path) -> PreparedPart | None:
    try:
        with path.open("rb") as file, np.load(file) as archive:
            values: dict[str, Any] = {
                name: array if array.ndim else float(array) for name, array in archive.items()
            }
        field = DistanceField(**{entry.name: values.pop(entry.name) for entry in fields(DistanceField)})
        prepared = PreparedPart(field, **values)
    except Exception:  # missing, or damaged in any way: the archive's checksums raise many kinds
        return None
    with suppress(OSError):
        path.touch()
    return prepared


def _save(prepared: PreparedPart, path: Path) -> None:
    arrays = {**vars(prepared), **vars(prepared.field)}
    del arrays["field"]
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=path.parent, suffix=".draft")
    try:
        with os.fdopen(handle, "wb") as file:
            np.savez(file, **arrays)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def _forget_oldest(folder: Path) -> None:
    entries = sorted(
        ((entry.stat(), entry) for entry in folder.iterdir()), key=lambda pair: -pair[0].st_mtime
    )
    kept = 0
    for status, entry in entries:
        kept += status.st_size
        if kept > _CACHE_BYTES:
            entry.unlink()
