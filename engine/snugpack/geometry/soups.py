"""Vertices and faces that are not yet a `Mesh`."""

from collections.abc import Sequence

import numpy as np

from snugpack.arrays import Floats, Integers, Matrix
from snugpack.geometry.mesh import transform_points


def placed(matrix: Matrix, vertices: Floats, faces: Integers) -> tuple[Floats, Integers]:
    """Still facing outward, if the matrix mirrors them."""
    return transform_points(matrix, vertices), faces[:, ::-1] if np.linalg.det(matrix[:3, :3]) < 0 else faces


def joined(meshes: Sequence[tuple[Floats, Integers]]) -> tuple[Floats, Integers]:
    offsets = np.cumsum([0, *(len(vertices) for vertices, _ in meshes[:-1])])
    faces = [faces + offset for (_, faces), offset in zip(meshes, offsets, strict=True)]
    return np.concatenate([vertices for vertices, _ in meshes]), np.concatenate(faces)
