"""Whether a part can go into an empty container at all, and how it must be turned to."""

from collections.abc import Callable

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.hull import squared_up
from snugpack.geometry.turns import QUARTER_TURNS, UP, square_frame, turn_about
from snugpack.proxy.prepared import PreparedPart
from snugpack.proxy.proxy import Proxy
from snugpack.rules.joint import Joint

_ROUNDING = 1e-7  # share by which a part may exceed the container and still count as fitting


def fitting_turns(proxy: Proxy, body: int) -> Floats:
    """Allowed rotations in which the part fits: the square ones if any does, else one slanted, else none.

    An enclosure counts as its bounding box, and a cylinder as a prism of 48 sides.
    """
    part, joints, gap = proxy.prepared[body], proxy.joints[body], proxy.scene.bodies["wall_gap"][body]
    gap *= not proxy.is_held[body]  # it keeps none to the wall that it sits on
    across, widths = proxy.section(proxy.limits).widths()
    rooms = (np.append(widths, proxy.limits[2]) - 2 * gap) * proxy.unit
    if rooms.min() <= 0:
        return np.empty((0, 3, 3))
    directions = np.vstack([across, UP]) / rooms[:, None]

    def tightness(turns: Floats, points: Floats) -> Floats:
        """The largest share of the room that the part needs."""
        return np.array([np.ptp(directions @ turn @ points.T, axis=1).max() for turn in turns])

    turns = np.concatenate([square_turns(part, joint) for joint in joints])
    fits = tightness(turns, part.hull) <= 1 + _ROUNDING
    if fits.any():
        return turns[fits]
    slanted = (_slanted_turn(part, joint, tightness) for joint in joints if len(joint.turn_axes))
    return next((turn for turn in slanted if len(turn)), np.empty((0, 3, 3)))


def square_turns(part: PreparedPart, joint: Joint) -> Floats:
    """The joint's rotations that sit a part squarely in a box."""
    if len(joint.turn_axes) == 0:
        return joint.turn[None]
    if len(joint.turn_axes) == 3:
        file_box, best_box = (
            np.ptp(part.hull @ turn.T, axis=0).prod() for turn in (np.eye(3), part.stances[0])
        )
        return QUARTER_TURNS if file_box <= best_box * 1.001 else QUARTER_TURNS @ part.stances[0]
    axis = joint.turn_axes[0]
    first = square_frame(axis).T @ squared_up(part.outline @ joint.turn.T, axis) @ joint.turn
    return np.array([turn_about(axis, quarters * np.pi / 2) @ first for quarters in range(4)])


def _slanted_turn(part: PreparedPart, joint: Joint, tightness: Callable[[Floats, Floats], Floats]) -> Floats:
    """One rotation that fits, or none."""
    from scipy.optimize import minimize
    from scipy.spatial.transform import Rotation

    axes = joint.turn_axes.T @ joint.turn_axes
    angles = np.random.default_rng(0).uniform(-np.pi, np.pi, (1000, 3))
    starts = Rotation.from_rotvec(angles @ axes).as_matrix() @ joint.turn
    if len(joint.turn_axes) == 3:
        starts = np.concatenate([starts, *(QUARTER_TURNS @ stance for stance in part.stances)])
    for start in starts[np.argsort(tightness(starts, part.outline))[:6]]:

        def turned(angles: Floats, start: Floats = start) -> Floats:
            return Rotation.from_rotvec(angles[None] @ axes).as_matrix() @ start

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
