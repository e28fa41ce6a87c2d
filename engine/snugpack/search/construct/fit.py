"""Whether a part can go into an empty container at all, and how it must be turned to."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.hull import squared_up
from snugpack.geometry.turns import QUARTER_TURNS, UP, square_frame, turn_about
from snugpack.proxy.prepared import PreparedPart
from snugpack.proxy.proxy import Proxy
from snugpack.rules.joint import Joint

_ROUNDING = 1e-7  # share by which a part may exceed the container and still count as fitting
_NO_FIT = "does not fit the container in any allowed orientation"


class Misfit(NamedTuple):
    text: str
    is_proven: bool


def fitting_turns(proxy: Proxy, body: int) -> Floats:
    """Allowed rotations in which the part fits: the square ones if any does, else one slanted, else none.

    An enclosure counts as its bounding box, and a cylinder as a prism of 48 sides.
    """
    part, joints, (directions, rooms) = proxy.prepared[body], _joints_of(proxy, body), _rooms(proxy, body)
    if rooms.min() <= 0 or not joints:
        return np.empty((0, 3, 3))
    directions, hull = directions / rooms[:, None], proxy.hulls[body] * proxy.unit

    def tightness(turns: Floats, points: Floats) -> Floats:
        """The largest share of the room that the part needs."""
        return np.array([np.ptp(directions @ turn @ points.T, axis=1).max() for turn in turns])

    turns = np.concatenate([square_turns(part, joint) for joint in joints])
    fits = tightness(turns, hull) <= 1 + _ROUNDING
    if fits.any():
        return turns[fits]
    slanted = (_slanted_turn(part, hull, joint, tightness) for joint in joints if len(joint.turn_axes))
    return next((turn for turn in slanted if len(turn)), np.empty((0, 3, 3)))


def misfit_of(proxy: Proxy, body: int) -> Misfit:
    """For a part without a fitting turn. Among gradual turns, one may only have been missed."""
    from scipy.spatial import ConvexHull

    item, hull, (directions, rooms) = proxy.items[body], proxy.hulls[body] * proxy.unit, _rooms(proxy, body)
    title = f"{item.part.name} ({' × '.join(f'{length:.4g}' for length in item.part.mesh.extents)} mm)"
    excesses = (
        [-math.inf] if (proxy.roles[proxy.carried_by(body)] == "part").any() else []
    )  # a host's joints are only a choice
    for joint in _joints_of(proxy, body):
        # A length along the joint's one axis is the same in all its turns.
        is_kept = np.abs(directions @ joint.turn_axes.T).min(axis=1, initial=1) > 1 - 1e-9
        lengths = np.ptp(directions @ joint.turn @ hull.T, axis=1)
        excesses.append((lengths - rooms)[is_kept & (not joint.lean)].max(initial=-math.inf))
    if (excess := min(excesses, default=0.0)) > 0:
        standoff = (
            f", with its standoff of {item.mount.standoff:g} mm" if item.mount and item.mount.standoff else ""
        )
        return Misfit(
            f"{title} {_NO_FIT}: it is {excess:.3g} mm too large{standoff}.",
            True,
        )
    # No turn makes it narrower than a ball within its hull.
    narrowest = -2 * ConvexHull(hull, qhull_options="QJ").equations[:, 3].max() if len(hull) > 3 else 0.0
    longest = np.linalg.norm(hull - hull[np.linalg.norm(hull, axis=1).argmax()], axis=1).max()
    if (
        rooms.min() < max(narrowest, 1e-300) * (1 - _ROUNDING)
        or longest > math.hypot(*proxy.max_size * proxy.unit)
        or proxy.volumes[body] > proxy.capacity
    ):
        return Misfit(f"{title} {_NO_FIT}.", True)
    return Misfit(f"No allowed orientation was found in which {title} fits the container.", False)


def _joints_of(proxy: Proxy, body: int) -> list[Joint]:
    """A part that is mounted on the walls must face one of them."""
    hold = proxy.holds[body]
    if (
        hold is None
        or hold.feet is None
        or not hold.is_on_walls
        or any(each.lean for each in proxy.joints[body])
    ):
        return proxy.joints[body]
    return [seat.joint for seat in hold.seats(proxy.joints[body], np.eye(4))]


def _rooms(proxy: Proxy, body: int) -> tuple[Floats, Floats]:
    """Directions that outline the container, and the room along each in mm."""
    gap = proxy.scene.bodies["wall_gap"][body] * (not proxy.is_held[body])  # none to the wall that it sits on
    across, widths = proxy.section(proxy.max_size).widths()
    return np.vstack([across, UP]), (np.append(widths, proxy.max_size[2]) - 2 * gap) * proxy.unit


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


def _slanted_turn(
    part: PreparedPart, hull: Floats, joint: Joint, tightness: Callable[[Floats, Floats], Floats]
) -> Floats:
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
            lambda angles: tightness(turned(angles), hull)[0],
            simplex[0],
            method="Nelder-Mead",
            options={"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-8},
        )
        if found.fun <= 1 + _ROUNDING:
            return turned(found.x)
    return np.empty((0, 3, 3))
