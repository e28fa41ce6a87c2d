"""First guesses at a route that look at no obstacle. They cost far less than a search on the grid."""

import math
from collections.abc import Iterator

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.turns import square_frame
from snugpack.geometry.vector_arrays import unit_rows
from snugpack.routing.field import Tube

_SHARES = np.linspace(0, 1, 25)[:, None]
_BERNSTEIN = np.array([1, 3, 3, 1]) * _SHARES ** np.arange(4) * (1 - _SHARES) ** np.arange(3, -1, -1)
_BULGE = np.sin(np.pi * _SHARES).round(12) ** 2
_ASKEW = np.array([0.36, 0.48, 0.8])  # in no plane of a square layout, so that a kink can open into a bend
_LOOPS = 6  # directions in which one is tried


def direct_curve(tube: Tube) -> Floats:
    span = math.dist(*tube.ports)
    is_ahead = min((tube.directions * (tube.ports[::-1] - tube.ports)).sum(axis=1)) > 0.5 * span
    return _bezier(
        tube, max(span / 3, 0.0 if is_ahead else 1.8 * tube.bend_radius), 1e-2 * tube.radius * _ASKEW
    )


def loops(tube: Tube) -> Iterator[Floats]:
    """For ports that are too near each other to be joined by gentle bends."""
    across = square_frame(unit_rows(tube.directions[0] - 0.5 * tube.directions[1]))[:2]
    for angle in 0.3 + np.arange(_LOOPS) * 2 * np.pi / _LOOPS:
        yield _bezier(
            tube,
            5 * tube.bend_radius,
            2.5 * tube.bend_radius * np.array([np.cos(angle), np.sin(angle)]) @ across,
        )


def _bezier(tube: Tube, handle: float, bulge: Floats) -> Floats:
    return (
        _BERNSTEIN @ np.array([tube.ports[0], *(tube.ports + handle * tube.directions), tube.ports[1]])
        + _BULGE * bulge
    )
