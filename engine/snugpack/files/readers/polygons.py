"""Polygons into triangles."""

from collections.abc import Mapping

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.files import limits
from snugpack.files.readers.model import Model, PlacedSurface, Surface, no_faces, require_sound


def polygon_model(
    vertices: Floats, corners: Integers, sizes: Integers, names: Mapping[int, str] | None = None
) -> Model:
    """`corners` lists the polygons one after another, `sizes` their lengths; `names` is by polygon."""
    # A face with one or two corners is a point or a line, and bounds no material.
    has_area = sizes >= 3
    if not has_area.any():
        raise no_faces(len(vertices))
    kept_before = np.r_[0, np.cumsum(has_area)]
    names = {int(kept_before[at]): name for at, name in (names or {}).items()}
    corners, sizes = corners[np.repeat(has_area, sizes)], sizes[has_area]
    limits.require_within(int(sizes.max()), limits.POLYGON_CORNERS, "corners in one face")
    limits.require_within(len(corners) - 2 * len(sizes), limits.TRIANGLES, "triangles")
    require_sound(vertices, corners)
    first_triangle = np.cumsum(sizes - 2) - (sizes - 2)
    faces = corners.reshape(-1, 3) if sizes.max() == 3 else _cut(vertices, corners, sizes, first_triangle)
    by_face = {int(first_triangle[at]): name for at, name in names.items() if at < len(sizes)}
    return Model([PlacedSurface(Surface(vertices, faces, by_face))])


def _cut(vertices: Floats, corners: Integers, sizes: Integers, first_triangle: Integers) -> Integers:
    """A fan from the first corner, unless it would reach beyond the polygon's outline."""
    first_corner = np.cumsum(sizes) - sizes
    polygon = np.repeat(np.arange(len(sizes)), sizes - 2)
    second = np.arange(len(polygon)) + 2 * polygon + 1
    faces = np.column_stack([corners[first_corner[polygon]], corners[second], corners[second + 1]])
    apex = vertices[faces[:, 0]]
    areas = np.cross(vertices[faces[:, 1]] - apex, vertices[faces[:, 2]] - apex)
    normals = np.add.reduceat(areas, first_triangle)
    backward = np.einsum("ij,ij->i", areas, normals[polygon]) < -1e-9 * (normals**2).sum(axis=1)[polygon]
    for index in np.unique(polygon[backward]):
        ring = corners[first_corner[index] :][: sizes[index]]
        triangles = _cut_concave(vertices[ring], normals[index])
        if len(triangles) == len(ring) - 2:
            faces[first_triangle[index] :][: len(triangles)] = ring[triangles]
    return faces


def _cut_concave(points: Floats, normal: Floats) -> Integers:
    import manifold3d

    axis = int(np.abs(normal).argmax())
    plane = [(axis + 1) % 3, (axis + 2) % 3][:: 1 if normal[axis] > 0 else -1]
    return np.asarray(manifold3d.triangulate([np.ascontiguousarray((points - points[0])[:, plane])]))
