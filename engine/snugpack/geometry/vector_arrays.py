"""Rows of vectors, in numpy."""

import numpy as np

from snugpack.arrays import Floats


def area_normals(corners: Floats) -> Floats:
    """Of triangles × 3 × 3: each one's outward normal, as long as its area."""
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def unit_rows(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)
