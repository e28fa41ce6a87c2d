"""The balls of which the search makes a route. Their spheres and fields are known without preparing."""

from functools import lru_cache

import numpy as np

from snugpack.geometry.mesh import Mesh
from snugpack.geometry.vector_arrays import unit_rows
from snugpack.proxy.distance_field import DistanceField
from snugpack.proxy.prepared import PreparedPart

BEADS_PER_ROUTE = 24
_RADIUS = 0.54  # of the tube's diameter: a little more than half, since a chain has necks
_NODES = 17  # along each side of the field, which spans four radii


@lru_cache(maxsize=64)
def bead_mesh(diameter: float) -> Mesh:
    """An octahedron, which only gives the ball its size."""
    faces = [(0, 1, 2), (1, 3, 2), (3, 4, 2), (4, 0, 2), (1, 0, 5), (3, 1, 5), (4, 3, 5), (0, 4, 5)]
    return Mesh(_RADIUS * diameter * np.vstack([np.eye(3), -np.eye(3)]), np.array(faces))


def prepared_bead(mesh: Mesh) -> PreparedPart:
    radius = float(mesh.extents[0]) / 2
    cell, step = 4 * radius / (_NODES - 1), radius / 1000
    distances = np.linalg.norm(cell * np.indices((_NODES,) * 3) - 2 * radius, axis=0) - radius
    field = DistanceField(
        (distances / step).round().astype(np.int16), step, np.full(3, -2 * radius), cell, radius, 0.0
    )
    hull = radius * unit_rows(np.indices((3, 3, 3)).reshape(3, -1).T - 1.0)
    return PreparedPart(
        field, np.empty((0, 4)), np.array([[0, 0, 0, radius]]), hull / 2, hull, hull, np.eye(3)[None], 1.0
    )
