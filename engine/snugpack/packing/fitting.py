"""Whether a part can go into an empty container at all, and how it must be turned to."""

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.surface import unit_rows
from snugpack.packing.model import Model
from snugpack.packing.scene import ABOUT_Z, FREE
from snugpack.packing.turns import QUARTER_TURNS, square_turns

_ROUNDING = 1e-7  # share by which a part may exceed the container and still count as fitting
_ACROSS = unit_rows(
    np.array([[np.cos(angle), np.sin(angle), 0] for angle in np.linspace(0, np.pi, 24, False)])
)


def fitting_turns(model: Model, body: int) -> Floats:
    """Allowed rotations in which the part fits: the square ones if any does, else one slanted, else none.

    An enclosure counts as its bounding box, and a cylinder as a prism of 48 sides.
    """
    part, record = model.prepared[body], model.scene.bodies[body]
    room = (model.limits - 2 * (record["clearance"] + model.scene.rules.wall_clearance)) * model.unit
    if room.min() <= 0:
        return np.empty((0, 3, 3))
    directions = np.eye(3) / room[:, None]
    if model.scene.rules.is_round:
        directions = np.vstack([_ACROSS / room[0], directions[2]])

    def tightness(turns: Floats, points: Floats) -> Floats:
        """The largest share of the room that the part needs."""
        return np.array([np.ptp(directions @ turn @ points.T, axis=1).max() for turn in turns])

    turns = square_turns(part, record["rotation"])
    fits = tightness(turns, part.hull) <= 1 + _ROUNDING
    if fits.any() or record["rotation"] not in (FREE, ABOUT_Z):
        return turns[fits]
    from scipy.optimize import minimize
    from scipy.spatial.transform import Rotation

    axes = np.array([1, 1, 1] if record["rotation"] == FREE else [0, 0, 1])
    starts = Rotation.from_rotvec(
        np.random.default_rng(0).uniform(-np.pi, np.pi, (1000, 3)) * axes
    ).as_matrix()
    if record["rotation"] == FREE:
        starts = np.concatenate([starts, *(QUARTER_TURNS @ stance for stance in part.stances)])
    for start in starts[np.argsort(tightness(starts, part.outline))[:6]]:

        def turned(angles: Floats, start: Floats = start) -> Floats:
            return Rotation.from_rotvec(angles[None] * axes).as_matrix() @ start

        simplex = np.vstack([np.zeros(3), 0.1 * np.eye(3)])
        found = minimize(
            lambda angles: tightness(turned(angles), part.hull)[0],
            simplex[0],
            method="Nelder-Mead",
            options={"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-8},
        )
        if found.fun <= 1 + _ROUNDING:
            return turned(found.x)
    return np.empty((0, 3, 3))
