"""Parts as plain boxes: one to a crate, or a whole nest of them, like cups."""

from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.gaps import signed_gap
from snugpack.geometry.mesh import PosedMesh
from snugpack.proxy.proxy import Proxy
from snugpack.rules.tolerance import tolerance_of
from snugpack.search.tuning import FIRST_LAYOUT

_NO_PITCH = np.zeros(3)


class Crate(NamedTuple):
    """A bounding box, with half the clearance, for each distinct way to stand it."""

    turns: Floats
    sizes: Floats
    origins: Floats  # of the first body, from the box's low corner
    pitches: Floats  # from each body to the next


def crate_of(
    proxy: Proxy, body: int, turns: Floats, count: int = 1, pitch: Floats = _NO_PITCH, air: float = 0.0
) -> Crate:
    """`air` is a share of the body's radius, all round."""
    padding = proxy.scene.bodies[body]["clearance"] + proxy.scene.constants.clearance / 2
    return crate_around(proxy.hulls[body], turns, padding + air * proxy.radii[body], count, pitch)


def crate_around(
    hull: Floats, turns: Floats, padding: float, count: int = 1, pitch: Floats = _NO_PITCH
) -> Crate:
    corners, pitches = turns @ hull.T, turns @ pitch
    lows = corners.min(axis=2) + np.minimum(pitches, 0) * (count - 1) - padding
    sizes = corners.max(axis=2) + np.maximum(pitches, 0) * (count - 1) + padding - lows
    distinct = np.sort(np.unique(sizes.round(9), axis=0, return_index=True)[1])
    return Crate(turns[distinct], sizes[distinct], -lows[distinct], pitches[distinct])


def nesting_pitch(proxy: Proxy, body: int, turn: Floats) -> Floats | None:
    """The shortest shift along one of the turned part's axes that clears its twin, in its own coordinates."""
    mesh, lengths = proxy.body_meshes[body].mesh, np.ptp(proxy.hulls[body] @ turn.T, axis=0)
    if proxy.volumes[body] > FIRST_LAYOUT.longest_pitch * lengths.prod():
        return None
    tolerance = tolerance_of(mesh, mesh.bounds)
    beyond = proxy.job.clearance + 2 * proxy.items[body].clearance + 4 * tolerance

    def is_clear(shift: Floats) -> bool:
        matrix = np.eye(4)
        matrix[:3, 3] = shift * proxy.unit
        return signed_gap(PosedMesh(mesh, matrix), PosedMesh(mesh, np.eye(4)), beyond, tolerance) >= beyond

    best, best_share = None, FIRST_LAYOUT.longest_pitch
    for full in turn * lengths[:, None]:
        if is_clear(full * best_share):
            low = 0.0
            for _ in range(12):
                middle = (low + best_share) / 2
                low, best_share = (low, middle) if is_clear(full * middle) else (middle, best_share)
            best = full * best_share
    return best
