"""Which bodies of a product are its housing: those that stand between the others and the world."""

from typing import NamedTuple

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.vector_arrays import area_normals, unit_rows


class _Wall(NamedTuple):
    """It has one side out. A display behind a window has less, a mast hides little, and a plug is thick."""

    exposed: float  # at least this share of its own rays get away
    shielded: float  # at least this share of the inner bodies' rays end at it
    thickness: float  # at most this share of its diagonal, on average


_SHELL, _HATCH = _Wall(0.28, 0.035, 0.1), _Wall(0.35, 0.012, 0.035)
_RAYS = 20_000
_LIFT = 1e-5  # of the product's size: where a ray starts, above its face
# A board in an open frame is exposed too, but lies well within the frame's hull.
_NEAR_THE_HULL, _LEAST_NEAR = (
    0.03,
    0.3,
)  # of the hull's size; and the share of its exposed side that is so near


def housing_bodies(product: Mesh, body_of_face: Integers) -> Flags:
    """By body. It is judged by rays that leave the surface at random, as diffuse light does."""
    import igl
    from scipy.spatial import ConvexHull

    corners, count = product.vertices[product.faces], int(body_of_face.max()) + 1
    scaled, random, size = (
        area_normals(corners),
        np.random.default_rng(0),
        float(np.linalg.norm(product.extents)),
    )
    areas = np.linalg.norm(scaled, axis=1)
    faces = random.choice(len(areas), _RAYS, p=areas / areas.sum())
    normals, sources = unit_rows(scaled[faces]), body_of_face[faces]
    starts = (
        np.einsum("ij,ijk->ik", random.dirichlet(np.ones(3), _RAYS), corners[faces]) + _LIFT * size * normals
    )
    ways = unit_rows(normals + unit_rows(random.normal(size=(_RAYS, 3))))
    (tree := igl.AABB()).init(product.vertices, product.faces)
    gets_away = tree.intersect_ray_first(product.vertices, product.faces, starts, ways)[0] < 0
    last = body_of_face[
        tree.intersect_ray_first(product.vertices, product.faces, starts + size * ways, -ways)[0]
    ]

    def shares(flags: Flags, among: Flags) -> Floats:
        return np.bincount(sources[among], flags[among], count) / np.maximum(
            np.bincount(sources[among], minlength=count), 1
        )

    exposed = shares(gets_away, np.ones(_RAYS, dtype=bool))
    inwardness = np.maximum(1 - 2 * exposed, 0)[sources] * (~gets_away & (last != sources))
    shielded = np.bincount(last, inwardness, count) / max(inwardness.sum(), 1e-9)
    is_wall = np.zeros(count, dtype=bool)
    for body in np.flatnonzero(shielded >= _HATCH.shielded):
        own = Mesh(product.vertices, product.faces[body_of_face == body])
        thickness = 2 * own.volume / areas[body_of_face == body].sum() / np.linalg.norm(own.extents)
        is_wall[body] = any(
            exposed[body] >= each.exposed and shielded[body] >= each.shielded and thickness <= each.thickness
            for each in (_SHELL, _HATCH)
        )
    if not is_wall.any():
        return is_wall
    walls = product.vertices[np.unique(product.faces[is_wall[body_of_face]])]
    hull, seen = ConvexHull(walls, qhull_options="QJ").equations, gets_away & is_wall[sources]
    is_near = np.zeros(_RAYS, dtype=bool)
    for chunk in np.array_split(np.flatnonzero(seen), 1 + len(hull) // 500):
        depths = -(starts[chunk] @ hull[:, :3].T + hull[:, 3]).max(axis=1)
        is_near[chunk] = depths < _NEAR_THE_HULL * np.ptp(walls, axis=0).max()
    return is_wall & (shares(is_near, seen) >= _LEAST_NEAR)
