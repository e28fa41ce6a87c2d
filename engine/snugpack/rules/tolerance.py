"""The room that rounding needs, since parts may touch. It follows the parts at hand, and not the pile."""

import math

from snugpack.arrays import Floats
from snugpack.geometry.mesh import Mesh

LANDING = 1e-3  # mm by which a foot may miss its face, or a route its port
TOLERANCE = 1e-6  # of a part's diagonal
_SHARE_OF_A_DETAIL = 1e-2  # the most that it takes of a thin part's thickness, or of a small clearance
_LEAST_SHARE = 1e-3  # of the usual tolerance, for a flat sheet; double precision is far finer still


def tolerance_of(mesh: Mesh, bounds: Floats, clearance: float = 0.0) -> float:
    """In mm, for a mesh that is posed within `bounds`. A pair has the lesser of its two."""
    usual = TOLERANCE * math.dist(*bounds.tolist())
    finest = min(float(mesh.extents.min()), clearance or math.inf)
    return min(usual, max(_SHARE_OF_A_DETAIL * finest, _LEAST_SHARE * usual))
