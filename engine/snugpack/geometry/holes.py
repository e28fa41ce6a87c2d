"""Round holes in flat faces, and the points by which such a face is mounted."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.geometry.edges import rim_edges
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.vector_arrays import area_normals, unit_rows

ROUND = 0.03  # of the radius: how far the corners of a circle may stray
FEWEST_CORNERS = 7  # of a circle

_SCREW_DIAMETERS = 1.5, 18.0  # mm: M1.6 to M16. Smaller holes are for a board's leads
_LIKE_SIZE = 1.1  # between the diameters of one pattern's holes
_MOST_FEET = 8  # with more, as on a perforated plate, only the outermost count
_DIAGONALS = np.array([[1, 0.99], [-0.99, 1], [-1, -0.99], [0.99, -1]])  # a little skew, so as not to tie


class Circle(NamedTuple):
    middle: Floats
    radius: float


def circle_through(points: Floats) -> Circle | None:
    """Of points in a plane, if they lie on one."""
    if len(points) < FEWEST_CORNERS:
        return None
    offsets = points - points.mean(axis=0)
    terms = np.column_stack([2 * offsets, np.ones(len(points))])
    middle = np.linalg.lstsq(terms, (offsets**2).sum(axis=1), rcond=1e-4)[0][:3]
    radii = np.linalg.norm(offsets - middle, axis=1)
    # The corners of a rounded rectangle are nearly on a circle too, but leave most of it empty.
    ways = unit_rows(offsets - middle)
    across = np.cross(np.linalg.svd(ways, full_matrices=False)[2][2], ways[0])
    angles = np.sort(np.arctan2(ways @ across, ways @ ways[0]))
    widest_gap = np.diff(angles, append=angles[0] + 2 * np.pi).max()
    is_round = np.ptp(radii) <= ROUND * radii.mean() and widest_gap < 2 * np.pi / (FEWEST_CORNERS - 0.5)
    return Circle(points.mean(axis=0) + middle, float(radii.mean())) if is_round else None


def outlines_of(faces: Integers) -> list[list[int]]:
    """The loops of vertices round these triangles, each in the sense of their own sides."""
    following, loops = dict(rim_edges(faces).tolist()), []
    while following:
        loop = [following.popitem()[1]]
        while loop[-1] in following:
            loop.append(following.pop(loop[-1]))
        loops.append(loop)
    return loops


def screw_holes(mesh: Mesh, triangles: Integers) -> list[Circle]:
    """In the triangles of one plane."""
    normal, holes = area_normals(mesh.vertices[mesh.faces[triangles]]).sum(axis=0), []
    for loop in outlines_of(mesh.faces[triangles]):
        points = mesh.vertices[loop]
        is_hole = (
            np.cross(points - points[0], np.roll(points, -1, axis=0) - points[0]).sum(axis=0) @ normal < 0
        )
        if is_hole and (circle := circle_through(points)) and _is_for_a_screw(circle):
            holes.append(circle)
    return holes


def hole_pattern(holes: Iterable[Circle], frame: Floats) -> Floats:
    """The middles of the most widely spread holes of like size. None if there are no two.

    The first two rows of `frame` lie in their plane.
    """
    ordered = sorted(holes, key=lambda hole: hole.radius)
    patterns = [
        np.array([each.middle for each in ordered if 1 <= each.radius / hole.radius <= _LIKE_SIZE])
        for hole in ordered
    ]
    widest = max(patterns, key=lambda own: (np.ptp(own @ frame[:2].T, axis=0) + 1).prod(), default=())
    if len(widest) < 2:
        return np.empty((0, 3))
    return np.array(widest) if len(widest) <= _MOST_FEET else outermost(np.array(widest), frame)


def outermost(points: Floats, frame: Floats) -> Floats:
    """Up to four, towards the corners of the plane of the first two rows of `frame`."""
    flat = points @ frame[:2].T
    flat /= np.maximum(np.ptp(flat, axis=0), 1e-9)
    return points[np.unique((flat @ _DIAGONALS.T).argmax(axis=0))]


def _is_for_a_screw(hole: Circle) -> bool:
    return _SCREW_DIAMETERS[0] <= 2 * hole.radius <= _SCREW_DIAMETERS[1]
