"""Poses as a user types them: where a part's middle is, and its turns about X, then Y, then Z."""

import warnings
from collections.abc import Iterable

import numpy as np

from snugpack import Mesh
from snugpack.frontend import Floats, Matrix, Point, transform_points, turn_about


def as_point(values: Iterable[float]) -> Point:
    x, y, z = (float(value) for value in values)
    return x, y, z


def middle_of(mesh: Mesh, pose: Matrix) -> Floats:
    """The middle of the mesh's own bounding box. Its origin may lie far outside it."""
    return transform_points(pose, mesh.bounds.mean(axis=0))


def pose_at(mesh: Mesh, middle: Point | Floats, turn: Floats) -> Matrix:
    """The pose with the 3×3 `turn` that puts the mesh's middle at `middle`."""
    pose = np.eye(4)
    pose[:3, :3] = turn
    pose[:3, 3] = np.asarray(middle) - turn @ mesh.bounds.mean(axis=0)
    return pose


def angles_of(pose: Matrix) -> Point:
    """In degrees."""
    from scipy.spatial.transform import Rotation  # too slow to load before the window shows

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # gimbal lock: any of the equal answers will do
        return as_point(Rotation.from_matrix(np.array(pose[:3, :3])).as_euler("xyz", degrees=True))


def turn_from(angles: Point) -> Floats:
    from scipy.spatial.transform import Rotation

    # Rounded, so that a quarter turn is exact and faces that should touch do.
    return Rotation.from_euler("xyz", angles, degrees=True).as_matrix().round(15)


def shift_by(shift: Floats) -> Matrix:
    motion = np.eye(4)
    motion[:3, 3] = shift
    return motion


def turn_around(pivot: Floats, axis: Floats, degrees: float) -> Matrix:
    motion = np.eye(4)
    motion[:3, :3] = turn_about(axis, np.radians(degrees))
    motion[:3, 3] = pivot - motion[:3, :3] @ pivot
    return motion


def rounded(length: float) -> float:
    """To two digits, for a first value that the user will change."""
    return float(f"{length:.2g}")
