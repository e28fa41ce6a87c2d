"""Proofs that a search may end, since no layout would serve the user better."""

import math

import numpy as np

from snugpack.arrays import Integers
from snugpack.model.result import Ending
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import Arrangement, turns_gradually
from snugpack.rules.term_kinds import TermKind

_ROUNDING = 1e-6  # share of a length or a volume, as the validator allows


def reason_to_end(proxy: Proxy, placeable: Integers, valid: Arrangement) -> Ending | None:
    """It takes the other bodies for misfits. None if a better layout may exist."""
    if proxy.has_goals or proxy.chains.count_missing(valid):
        return None
    has_all = valid.present[: proxy.part_count].all()
    if valid.present[placeable].all():
        if math.isfinite(proxy.capacity):
            return Ending.ALL_PLACED if has_all else Ending.NO_MORE_FIT
        is_solid = has_all and math.isclose(proxy.volumes.sum(), valid.size.prod())
        return Ending.SOLID if is_solid else None
    if math.isinf(proxy.capacity):
        return None
    # Another choice of parts might hold more volume, unless all are alike or there is no room at all.
    volumes, levels = proxy.volumes[placeable], proxy.priority_levels[placeable]
    is_placed = valid.present[placeable]
    is_open = levels >= levels[~is_placed].min()
    if np.ptp(levels[is_open]) > 0:
        return None
    least_gain = volumes[is_open].min() if np.ptp(volumes[is_open]) == 0 else 3 * _ROUNDING * proxy.capacity
    room = min(proxy.capacity, _room_for_bricks(proxy, placeable)) * (1 + _ROUNDING)
    return Ending.NO_MORE_FIT if volumes[is_placed].sum() + least_gain > room else None


def _room_for_bricks(proxy: Proxy, bodies: Integers) -> float:
    """The most volume that copies of one brick can have if they stay square to the walls, else infinity.

    Pushed into a corner, they reach no further along an axis than the longest row that fits (Herz, 1972).
    """
    body, constants = bodies[0], proxy.scene.constants
    is_honoured = proxy.bound_only_by(TermKind.FLOOR)[bodies].all()
    if (
        not is_honoured
        or proxy.items[body] is not proxy.items[bodies[-1]]
        or turns_gradually(proxy.scene)[body]
    ):
        return math.inf
    sizes = np.array([np.ptp(joint.turn @ proxy.hulls[body].T, axis=1) for joint in proxy.joints[body]])
    if not np.allclose(sizes.prod(axis=1), proxy.volumes[body], rtol=1e-9, atol=0):
        return math.inf
    gap = constants.clearance + 2 * proxy.scene.bodies["clearance"][body]
    # A part that lies on the floor is valid against any wall.
    rooms = (proxy.max_size + gap - 2 * proxy.scene.bodies["wall_gap"][body] * (not proxy.is_held[body])) * (
        1 + 2 * _ROUNDING
    )
    crates = sizes + gap
    rows = [_longest_row(np.unique(crates[:, axis].round(12)).tolist(), rooms[axis]) for axis in range(3)]
    return float(math.prod(rows) * proxy.volumes[body] / crates[0].prod())


def _longest_row(lengths: list[float], room: float) -> float:
    if math.prod(room / length for length in lengths[1:]) > 1e6:
        return room
    rows = np.zeros(1)
    for length in lengths[1:]:
        rows = np.add.outer(rows, np.arange(room // length + 1) * length).ravel()
    return float(room - ((room - rows[rows <= room]) % lengths[0]).min())
