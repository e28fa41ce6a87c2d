"""How far placed parts can slide along an axis before they come within the clearance of anything."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.gaps import signed_gap
from snugpack.geometry.mesh import PosedMesh
from snugpack.model.containers import Box, Cylinder
from snugpack.model.layout import CONTAINER, Layout, Placement, posed_mesh
from snugpack.rules.containment import wall_gap
from snugpack.rules.tolerance import tolerance_of

_STRIDES = 32  # to a part's own length, where it slides along something that it touches


def free_travel(layout: Layout, names: Collection[str], axis: int, sign: int) -> float:
    """In mm, for the named copies as one. What they already overlap does not stop them.

    It is negative if they are beyond the wall ahead.
    """
    movers = [each for each in layout.placements if each.name in names]
    wall = layout.container.bounds[int(sign > 0), axis]
    travel = min(
        sign * (wall - each.bounds[int(sign > 0), axis]) - _wall_clearance(layout, each) for each in movers
    )
    for mover in movers:
        travel = _travel_of(layout, mover, names, sign * np.eye(3)[axis], float(travel))
    return travel


def _wall_clearance(layout: Layout, mover: Placement) -> float:
    return 0.0 if CONTAINER in mover.touches else layout.wall_clearance + mover.clearance


def _travel_of(layout: Layout, mover: Placement, moving: Collection[str], way: Floats, limit: float) -> float:
    tolerance = tolerance_of(mover.part.mesh, mover.bounds) / 4
    stride = max(abs(np.ptp(mover.bounds, axis=0) @ way) / _STRIDES, limit / 1000, tolerance)

    def at(distance: float) -> Placement:
        matrix = mover.matrix.copy()
        matrix[:3, 3] += distance * way
        return replace(mover, matrix=matrix)

    def past(solid: PosedMesh, needed: float, limit: float) -> float:
        def slack(distance: float) -> float:
            return signed_gap(posed_mesh(at(distance)), solid, limit + needed, tolerance) - needed

        return _advance(slack, limit, stride, tolerance)

    for other in sorted(layout.placements, key=lambda each: each.bounds.mean(axis=0) @ way):
        may_touch = other.name in mover.touches or mover.name in other.touches
        needed = 0.0 if may_touch else layout.clearance + mover.clearance + other.clearance
        swept = np.concatenate([mover.bounds, mover.bounds + limit * way])
        apart = np.maximum(swept.min(axis=0) - other.bounds[1], other.bounds[0] - swept.max(axis=0)).max()
        if other.name not in moving and apart < needed - tolerance:
            limit = past(posed_mesh(other), needed, limit)
    for zone in layout.keep_outs:
        limit = past(posed_mesh(zone), layout.wall_clearance + mover.clearance, limit)
    container, margin = layout.container, _wall_clearance(layout, mover)
    if isinstance(container, Box) or (isinstance(container, Cylinder) and way[2]):
        return limit
    return _advance(
        lambda distance: wall_gap(container, at(distance), limit + margin, tolerance) - margin,
        limit,
        stride,
        tolerance,
    )


def _advance(slack_at: Callable[[float], float], limit: float, stride: float, tolerance: float) -> float:
    """Conservative advancement: a move by the slack is always safe. Without slack, stride and bisect."""
    safe, slack = 0.0, slack_at(0.0)
    if slack < -4 * tolerance:
        return limit
    floor = min(slack, 0.0) - tolerance
    while safe < limit:
        ahead = min(safe + (slack if slack > stride / 8 else stride), limit)
        if (found := slack_at(ahead)) < floor:
            # Flat faces meet after exactly the slack, which bisection would only come near.
            low = exact = safe + max(slack, 0.0)
            while ahead - low > tolerance:
                middle = (low + ahead) / 2
                low, ahead = (middle, ahead) if slack_at(middle) >= floor else (low, middle)
            return exact if low - exact < 4 * tolerance else low
        safe, slack = ahead, found
    return limit
