"""Everything that the search needs of one mesh, made once and cached by content."""

import math
from dataclasses import dataclass
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np

from snugpack import disk_cache
from snugpack.arrays import Floats
from snugpack.geometry.hull import hull_vertices, outline_of, stances_of
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.triangle_tree import tree_of
from snugpack.proxy.distance_field import DistanceField, build_distance_field
from snugpack.proxy.exposure import exposed_faces
from snugpack.proxy.spheres import inner_spheres, spread_through, surface_spheres
from snugpack.proxy.tuning import SPHERES

_RECIPE = 9  # raise this whenever preparation gives other results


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
    path = disk_cache.cache_path("parts", _RECIPE, mesh.digest, int(spheres), reach, hollow)
    known_path, prepared = _in_memory.get(mesh, (None, None))
    if known_path != path or prepared is None:
        prepared = disk_cache.load(path)
        if not isinstance(prepared, PreparedPart):
            prepared = build_prepared(mesh, spheres, reach, hollow=hollow)
            disk_cache.store(path, prepared)
        tree_of(mesh)  # now, while parts are prepared side by side
        _in_memory[mesh] = path, prepared
    return prepared


def build_prepared(mesh: Mesh, spheres: int, reach: float, *, hollow: bool) -> PreparedPart:
    """Without the cache."""
    exposed = np.ones(len(mesh.faces), dtype=bool) if hollow else exposed_faces(mesh)
    field = build_distance_field(mesh, exposed, reach, hollow=hollow)
    inner = np.empty((0, 4)) if hollow else inner_spheres(mesh, field, round(spheres * SPHERES.inner_share))
    surface = surface_spheres(mesh, exposed, field, spheres - len(inner), hollow=hollow)
    hull = hull_vertices(mesh)
    outline = outline_of(hull)
    fill = min(1.0, 4 / 3 * math.pi * float((inner[:, 3] ** 3).sum()) / max(mesh.volume, 1e-300))
    return PreparedPart(
        field, inner, surface, spread_through(field, surface), hull, outline, stances_of(outline), fill
    )
