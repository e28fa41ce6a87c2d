"""Lines of points in space, and the tubes around them."""

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.turns import UP, square_frame
from snugpack.geometry.vector_arrays import unit_rows


def distances_along(points: Floats) -> Floats:
    """From the first point to each."""
    return np.append(0.0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())


def points_at(points: Floats, distances: Floats) -> Floats:
    """At these distances along the line."""
    along = distances_along(points)
    return np.column_stack([np.interp(distances, along, column) for column in points.T])


def stretch_of(points: Floats, start: float, end: float) -> Floats:
    """The line between two distances along it."""
    along = distances_along(points)
    return points_at(points, np.r_[start, along[(along > start) & (along < end)], end])


def turning_angles(points: Floats) -> Floats:
    """In radians, at each inner point."""
    tangents = unit_rows(np.diff(points, axis=0))
    return 2 * np.arcsin(np.minimum(np.linalg.norm(np.diff(tangents, axis=0), axis=1) / 2, 1))


def without_repeats(points: Floats) -> Floats:
    return points[np.append(True, np.diff(distances_along(points)) > 1e-9)]


def tube_mesh(points: Floats, diameter: float, sides: int = 16) -> Mesh:
    """Closed at both ends, with its corners on the true tube. Its rings do not twist against each other."""
    points = without_repeats(points)
    if len(points) < 2:  # two ports that meet: a washer stands for it
        points = points[0] + np.outer((0, 1e-3 * diameter), UP)
    chords = unit_rows(np.diff(points, axis=0))
    tangents = unit_rows(np.vstack([chords[:1], chords]) + np.vstack([chords, chords[-1:]]))
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)[:, None]
    rings, across = [], square_frame(tangents[0])[0]
    for point, tangent in zip(points, tangents, strict=True):
        across = unit_rows(across - (across @ tangent) * tangent)
        rings.append(
            point + diameter / 2 * (np.cos(angles) * across + np.sin(angles) * np.cross(tangent, across))
        )
    own = np.arange(len(points) * sides).reshape(-1, sides)
    following, hubs = np.roll(own, -1, axis=1), np.full((2, sides), own.size) + np.array([[0], [1]])
    faces = (
        (own[:-1], following[:-1], following[1:]),
        (own[:-1], following[1:], own[1:]),
        (hubs[0], following[0], own[0]),
        (hubs[1], own[-1], following[-1]),
    )
    triangles = [np.stack(corners, axis=-1).reshape(-1, 3) for corners in faces]
    return Mesh(np.vstack([*rings, points[0], points[-1]]), np.concatenate(triangles))
