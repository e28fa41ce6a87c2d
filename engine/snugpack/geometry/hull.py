"""What a part's convex hull says about how it meets flat walls."""

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from snugpack.arrays import Floats
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.turns import square_frame
from snugpack.geometry.vector_arrays import area_normals, unit_rows

_MOST_OUTLINE_POINTS = 256
_MOST_STANCES = 24


def hull_vertices(mesh: Mesh) -> Floats:
    """The vertices that can touch a wall."""
    try:
        return mesh.vertices[ConvexHull(mesh.vertices - mesh.centroid).vertices]
    except QhullError:  # a flat mesh has no hull
        return mesh.vertices


def outline_of(hull: Floats) -> Floats:
    """A few hull vertices that reach nearly as far as all of them in every direction, most telling first."""
    if len(hull) <= 16:
        return hull
    random = np.random.default_rng(0)
    directions = np.concatenate([np.eye(3), -np.eye(3), unit_rows(random.normal(size=(1500, 3)))])
    centred = hull - hull.mean(axis=0)
    farthest = np.concatenate(
        [(chunk @ centred.T).argmax(axis=1) for chunk in np.array_split(directions, 50)]
    )
    candidates = np.unique(farthest)
    reaches = centred[candidates] @ directions.T
    shortfall = reaches.max(axis=0) - reaches
    chosen = list(np.searchsorted(candidates, np.unique(farthest[:6])))
    remaining, negligible = shortfall[chosen].min(axis=0), 3e-4 * reaches.max()
    while len(chosen) < _MOST_OUTLINE_POINTS and remaining.max() > negligible:
        chosen.append(shortfall[:, remaining.argmax()].argmin())
        remaining = np.minimum(remaining, shortfall[chosen[-1]])
    return hull[candidates[chosen]]


def stances_of(outline: Floats) -> Floats:
    """Rotations that lay a large hull face on the floor and square the footprint, smallest box first."""
    centred = outline - outline.mean(axis=0)
    try:
        hull = ConvexHull(centred)
    except QhullError:
        return np.eye(3)[None]
    areas = np.linalg.norm(area_normals(centred[hull.simplices]), axis=1)
    normals = hull.equations[:, :3]
    coplanar = normals @ normals.T > 0.9999
    face_areas = np.where(coplanar.argmax(axis=1) == np.arange(len(areas)), coplanar @ areas, 0)
    largest = np.argsort(-face_areas, kind="stable")[:_MOST_STANCES]
    stances = np.array([squared_up(centred, -normals[face]) for face in largest if face_areas[face] > 0])
    volumes = np.ptp(stances @ centred.T, axis=2).prod(axis=1)
    return stances[np.argsort(volumes, kind="stable")]


def squared_up(points: Floats, up: Floats) -> Floats:
    """The rotation that takes `up` to +z and gives the points their smallest footprint."""
    plane = square_frame(up)[:2]
    rim = _rim(points @ plane.T)
    if len(rim) == 0:
        return np.vstack([plane, up])
    sides = unit_rows(np.roll(rim, -1, axis=0) - rim)
    across = sides[:, ::-1] * [-1, 1]
    best = (np.ptp(sides @ rim.T, axis=1) * np.ptp(across @ rim.T, axis=1)).argmin()
    return np.array([sides[best] @ plane, across[best] @ plane, up])


def silhouette_sides(flat: Floats) -> Floats:
    """From each corner of the hull of points in a plane to the next. None if they lie on a line."""
    rim = _rim(flat)
    return np.roll(rim, -1, axis=0) - rim


def _rim(flat: Floats) -> Floats:
    try:
        return flat[ConvexHull(flat).vertices]
    except QhullError:
        return flat[:0]
