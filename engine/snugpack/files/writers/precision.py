"""Keeps a layout valid in programs that hold coordinates as 32-bit floats, as most mesh tools do."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.mesh import Mesh, transform_points
from snugpack.model.containers import Box
from snugpack.model.layout import Layout, Placement
from snugpack.model.part import Part

# The furthest that rounding moves a point, over its largest coordinate.
ROUNDING = math.sqrt(3) * 2.0**-24
# Over the layout's diagonal. Beside the origin, rounding two parts costs up to 2.1e-7, so a move to the
# origin gains little below this.
ALLOWANCE = 5e-7
# Rounding that exceeds this share of a part's size spoils its shape, whether or not it touches another.
DISTORTION = 1e-4

Rounding = Callable[[Placement], Placement]


def corners(layout: Layout) -> Floats:
    """The lowest and the highest corner of the placed parts."""
    bounds = np.array([placement.bounds for placement in layout.placements])
    return np.array([bounds[:, 0].min(axis=0), bounds[:, 1].max(axis=0)])


def shifted(placement: Placement, shift: Floats) -> Placement:
    matrix = np.array(placement.matrix)
    matrix[:3, 3] += shift
    return replace(placement, matrix=matrix)


def centred_vertices(mesh: Mesh) -> Floats:
    """A mesh that instances share is stored around its middle, since its file may have it far away."""
    return mesh.vertices - mesh.bounds.mean(axis=0)


def centred_pose(placement: Placement) -> Floats:
    """The pose that goes with `centred_vertices`."""
    middle = placement.part.mesh.bounds.mean(axis=0)
    return shifted(placement, placement.matrix[:3, :3] @ middle).matrix.copy()


def with_rounded_vertices(placement: Placement) -> Placement:
    mesh = placement.part.mesh
    vertices = transform_points(placement.matrix, mesh.vertices).astype(np.float32)
    return Placement(placement.name, Part(placement.name, Mesh(vertices, mesh.faces)), np.eye(4))


def with_rounded_position(placement: Placement) -> Placement:
    position = centred_pose(placement)[:3, 3]
    return shifted(placement, position.astype(np.float32) - position)


def safe_shift(layout: Layout, rounded: Rounding) -> Floats | None:
    """A move to the origin if the layout would not survive rounding where it is; otherwise None."""
    low, high = extremes = corners(layout)
    error = ROUNDING * np.abs(extremes).max()
    diagonal = float(np.linalg.norm(high - low))
    if 2 * error <= ALLOWANCE * diagonal:
        return None
    if error <= DISTORTION * min(placement.part.mesh.extents.max() for placement in layout.placements):
        if 2 * error <= layout.clearance:
            return None
        # The bound is seldom reached, and the true position is worth keeping.
        now = list(layout.placements)
        if _apart([rounded(placement) for placement in now], low, diagonal) or not _apart(now, low, diagonal):
            return None
    # A round number is easy to type into another program.
    return np.round(-low, 1 - math.floor(math.log10(diagonal))) + 0.0


def _apart(placements: list[Placement], low: Floats, diagonal: float) -> bool:
    from snugpack.rules.validate import check  # slow to import, and seldom needed

    roomy = Box(3 * diagonal, 3 * diagonal, 3 * diagonal)
    inside = tuple(replace(shifted(placement, diagonal - low), clearance=0.0) for placement in placements)
    return check(Layout(roomy, inside)).valid
