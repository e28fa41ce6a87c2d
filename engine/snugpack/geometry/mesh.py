"""An immutable triangle mesh."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers, Matrix
from snugpack.errors import InputError
from snugpack.geometry.edges import rim_edges
from snugpack.geometry.vector_arrays import area_normals

_SMALL_OPENING = 0.02  # of a mesh's area
_FLAT_RIM = 0.25  # of a mesh's depth behind its opening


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

    @cached_property
    def _opening(self) -> tuple[Floats, float]:
        """The sum of the faces' area normals, which is zero for a closed mesh, and the whole area."""
        normals = area_normals(self.vertices[self.faces])
        return normals.sum(axis=0), float(np.linalg.norm(normals, axis=1).sum())

    @cached_property
    def _rim_points(self) -> Floats:
        """The vertices round the openings, if those are large enough to matter to the volume."""
        opening, area = self._opening
        if np.linalg.norm(opening) <= _SMALL_OPENING * area:
            return np.empty((0, 3))
        return self.vertices[rim_edges(self.faces)[:, 0]]

    def transformed(self, matrix: Matrix) -> "Mesh":
        return Mesh(transform_points(matrix, self.vertices), self.faces)

    @cached_property
    def _volume_and_centroid(self) -> tuple[float, Floats]:
        # The tetrahedra share an apex within the mesh, since far from it they would cancel badly.
        # In the plane of an opening, that apex closes the mesh with a flat lid.
        middle = (self._rim_points if len(self._rim_points) else self.bounds).mean(axis=0)
        first, second, third = (self.vertices[self.faces[:, corner]] - middle for corner in range(3))
        volumes = np.einsum("ij,ij->i", first, np.cross(second, third)) / 6
        total = float(volumes.sum())
        if abs(total) <= 1e-12 * self.extents.max() ** 3:
            return total, middle
        return total, np.clip(middle + volumes @ (first + second + third) / (4 * total), *self.bounds)


class PosedMesh(NamedTuple):
    """A solid in the container's coordinates. If it is `hollow`, the solid is what lies outside the mesh."""

    mesh: Mesh
    matrix: Matrix
    hollow: bool = False


def is_sheet(mesh: Mesh) -> bool:
    """Whether it is so open that no flat lid would close it, like a gutter. A sheet encloses no volume."""
    if len(mesh._rim_points) == 0:
        return False
    opening = mesh._opening[0]
    return bool(np.ptp(mesh._rim_points @ opening) >= _FLAT_RIM * np.ptp(mesh.vertices @ opening))


def transform_points(matrix: Matrix, points: Floats) -> Floats:
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def rigid_matrix(field: str, value: object) -> Matrix:
    """A 4×4 pose that cannot be written to, refused unless it only turns and moves."""
    try:
        is_frozen = isinstance(value, np.ndarray) and not value.flags.writeable
        matrix = np.array(value, dtype=np.float64, copy=None if is_frozen else True)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    # In plain numbers, since a run checks a thousand poses for each snapshot.
    rows = matrix.tolist() if matrix.shape == (4, 4) else []
    if not rows or not math.isfinite(sum(map(sum, rows))) or rows[3] != [0, 0, 0, 1]:
        raise InputError(f"{field} must be a 4×4 matrix of finite numbers whose last row is 0, 0, 0, 1.")
    (a, b, c, _), (d, e, f, _), (g, h, i, _), _ = rows
    # The first two rows are square unit vectors, and the third is their cross product.
    error = max(
        abs(a * a + b * b + c * c - 1),
        abs(d * d + e * e + f * f - 1),
        abs(a * d + b * e + c * f),
        math.hypot(b * f - c * e - g, c * d - a * f - h, a * e - b * d - i),
    )
    if not error <= 2e-5:
        raise InputError(f"{field} may only turn and move, but it scales, shears or mirrors.")
    if error > 1e-9:  # typed with few digits
        left, _, right = np.linalg.svd(matrix[:3, :3])
        matrix = matrix.copy()
        matrix[:3, :3] = left @ right
    matrix.flags.writeable = False
    return matrix
