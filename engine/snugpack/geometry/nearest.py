"""The two nearest points of two surfaces, on their original triangles."""

import math

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.mesh import PosedMesh, transform_points
from snugpack.geometry.pair_queries import closest_of_nodes
from snugpack.geometry.triangle_tree import TriangleTree, tree_of
from snugpack.jit.decorators import kernel
from snugpack.jit.vectors import pose_of, store_vector


def nearest_points(first: PosedMesh, second: PosedMesh) -> Floats:
    """One on each, as two rows in the container's coordinates. They coincide where the surfaces cross."""
    points = np.empty((2, 3))
    to_second = np.linalg.solve(second.matrix, first.matrix)
    _find_nearest(tree_of(first.mesh), tree_of(second.mesh), to_second, points)
    return transform_points(second.matrix, points)


@kernel
def _find_nearest(a: TriangleTree, b: TriangleTree, matrix: Floats, points: Floats) -> None:
    closest = closest_of_nodes(a, b, pose_of(matrix), (0, 0), math.inf)
    store_vector(points[0], closest.on_a)
    store_vector(points[1], closest.on_b)
