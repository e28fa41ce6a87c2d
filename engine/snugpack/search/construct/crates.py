"""Parts as plain boxes for the first layout: one to a crate, or a whole nest of them, like cups."""

import math
from collections.abc import Iterator, Mapping
from itertools import groupby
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

    bodies: list[int]
    turns: Floats
    sizes: Floats
    origins: Floats  # of the first body, from the box's low corner
    pitches: Floats  # from each body to the next


def ways_to_crate(proxy: Proxy, turns: Mapping[int, Floats], loose: bool) -> Iterator[list[Crate]]:
    """All the bodies in `turns`, most wanted and largest first: singly, then nested if any can be."""
    kinds = [list(bodies) for _, bodies in groupby(turns, lambda body: id(proxy.items[body]))]
    pitches = [
        _nesting_pitch(proxy, kind[0], turns[kind[0]][0]) if len(kind) > 1 and not loose else None
        for kind in kinds
    ]
    tried = []
    for nests in (math.inf, *FIRST_LAYOUT.nest_counts):
        lengths = [
            1
            if pitch is None
            else min(max(1, math.ceil(len(kind) / nests)), _longest_nest(proxy, kind[0], turns, pitch))
            for kind, pitch in zip(kinds, pitches, strict=True)
        ]
        if lengths in tried:
            continue
        tried.append(lengths)
        crates = []
        for kind, pitch, length in zip(kinds, pitches, lengths, strict=True):
            step = np.zeros(3) if pitch is None else pitch
            made = {
                count: crate_of(proxy, kind[0], count, turns[kind[0]], step, loose)
                for count in {length, len(kind) % length}
            }
            nested = (kind[start : start + length] for start in range(0, len(kind), length))
            crates += [made[len(bodies)]._replace(bodies=bodies) for bodies in nested]
        yield sorted(
            crates, key=lambda crate: (-proxy.items[crate.bodies[0]].priority, -crate.sizes[0].prod())
        )


def crate_of(proxy: Proxy, body: int, count: int, turns: Floats, pitch: Floats, loose: bool = False) -> Crate:
    padding = proxy.scene.bodies[body]["clearance"] + proxy.scene.constants.clearance / 2
    if loose:
        padding += FIRST_LAYOUT.air * proxy.radii[body]
    return crate_around(proxy.hulls[body], turns, padding, count, pitch)


def crate_around(
    hull: Floats, turns: Floats, padding: float, count: int = 1, pitch: Floats = _NO_PITCH
) -> Crate:
    corners, pitches = turns @ hull.T, turns @ pitch
    lows = corners.min(axis=2) + np.minimum(pitches, 0) * (count - 1) - padding
    sizes = corners.max(axis=2) + np.maximum(pitches, 0) * (count - 1) + padding - lows
    distinct = np.sort(np.unique(sizes.round(9), axis=0, return_index=True)[1])
    return Crate([], turns[distinct], sizes[distinct], -lows[distinct], pitches[distinct])


def _longest_nest(proxy: Proxy, body: int, turns: Mapping[int, Floats], pitch: Floats) -> int:
    single = crate_of(proxy, body, 1, turns[body], pitch)
    room = np.minimum(proxy.limits, 1e9) - proxy.crate_insets([body]).sum(axis=0)
    return max(
        1, 1 + int(((room - single.sizes + 1e-9) / np.maximum(abs(single.pitches), 1e-12)).min(axis=1).max())
    )


def _nesting_pitch(proxy: Proxy, body: int, turn: Floats) -> Floats | None:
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
