"""An immutable triangle mesh."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from snugpack.arrays import Floats, Integers, Matrix
from snugpack.errors import InputError


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles in millimetres, wound anticlockwise seen from outside, with shared vertices welded."""

    vertices: Floats
    faces: Integers

    def __post_init__(self) -> None:
        vertices = np.array(self.vertices, dtype=np.float64, order="C")
        faces = np.array(self.faces, dtype=np.int64, order="C")
        if vertices.shape[1:] != (3,) or faces.shape[1:] != (3,) or len(faces) == 0:
            raise InputError("A mesh needs n×3 vertices and m×3 faces, with at least one face.")
        if faces.min() < 0 or faces.max() >= len(vertices):
            raise InputError(f"A mesh has a face that refers to none of its {len(vertices)} vertices.")
        used = np.zeros(len(vertices), dtype=bool)
        used[faces] = True
        if not used.all():
            vertices, faces = vertices[used], (np.cumsum(used) - 1)[faces]
        if not np.isfinite(vertices).all():
            raise InputError("A mesh has a coordinate that is not a finite number.")
        for name, array in (("vertices", vertices), ("faces", faces)):
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    @classmethod
    def box(cls, x: float, y: float, z: float) -> "Mesh":
        """A box from the origin to (x, y, z)."""
        corners = np.indices((2, 2, 2)).reshape(3, 8).T * np.array([x, y, z], dtype=float)
        quads = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])
        return cls(corners, np.concatenate([quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]]))

    @cached_property
    def digest(self) -> str:
        """Identifies the content, for caches."""
        content = hashlib.sha256(self.vertices.data)
        content.update(self.faces.data)
        return content.hexdigest()

    @cached_property
    def bounds(self) -> Floats:
        """The lowest and the highest corner, as two rows."""
        return np.array([self.vertices.min(axis=0), self.vertices.max(axis=0)])

    @property
    def extents(self) -> Floats:
        return self.bounds[1] - self.bounds[0]

    @property
    def volume(self) -> float:
        """In mm³. For an open mesh this is an estimate."""
        return abs(self.signed_volume)

    @property
    def signed_volume(self) -> float:
        """Negative if the mesh is wound inside out."""
        return self._volume_and_centroid[0]

    @property
    def centroid(self) -> Floats:
        """The centre of mass, for a uniform material."""
        return self._volume_and_centroid[1]

    def transformed(self, matrix: Matrix) -> "Mesh":
        return Mesh(transform_points(matrix, self.vertices), self.faces)

    @cached_property
    def _volume_and_centroid(self) -> tuple[float, Floats]:
        # Measured from the middle: far from the origin, the tetrahedra would cancel badly.
        middle = self.bounds.mean(axis=0)
        first, second, third = (self.vertices[self.faces[:, corner]] - middle for corner in range(3))
        volumes = np.einsum("ij,ij->i", first, np.cross(second, third)) / 6
        total = float(volumes.sum())
        if abs(total) <= 1e-12 * self.extents.max() ** 3:
            return total, middle
        return total, np.clip(middle + volumes @ (first + second + third) / (4 * total), *self.bounds)


def transform_points(matrix: Matrix, points: Floats) -> Floats:
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def rigid_matrix(field: str, value: object) -> Matrix:
    """A read-only copy of a 4×4 pose, refused unless it only turns and moves."""
    try:
        matrix = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.shape != (4, 4) or not np.isfinite(matrix).all() or matrix[3].tolist() != [0, 0, 0, 1]:
        raise InputError(f"{field} must be a 4×4 matrix of finite numbers whose last row is 0, 0, 0, 1.")
    turn = matrix[:3, :3]
    error = np.abs(turn.T @ turn - np.eye(3)).max()
    if error > 2e-5 or np.linalg.det(turn) < 0:
        raise InputError(f"{field} may only turn and move, but it scales, shears or mirrors.")
    if error > 1e-9:  # typed with few digits
        left, _, right = np.linalg.svd(turn)
        matrix[:3, :3] = left @ right
    matrix.flags.writeable = False
    return matrix
