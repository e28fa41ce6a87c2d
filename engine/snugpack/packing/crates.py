"""Parts as plain boxes for the first layout: one to a crate, or a whole nest of them, like cups."""

import math
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.check import keeps_clear
from snugpack.packing.model import Model

_LONGEST_PITCH = 0.6  # of a part's length; copies that go no further into each other do not count as nesting
_NEST_COUNTS = (1, 2, 4, 6, 9, 16)  # into how many nests each kind of part is tried


class Crate(NamedTuple):
    """A bounding box, with half the clearance, for each distinct way to stand it."""

    bodies: list[int]
    turns: Floats
    sizes: Floats
    origins: Floats  # of the first body, from the box's low corner
    pitches: Floats  # from each body to the next


def ways_to_crate(model: Model, turns: Mapping[int, Floats]) -> Iterator[list[Crate]]:
    """All the bodies in `turns`, most wanted and largest first: singly, then nested if any can be."""
    kinds = [list(bodies) for _, bodies in groupby(turns, lambda body: id(model.items[body]))]
    pitches = [_nesting_pitch(model, kind[0], turns[kind[0]][0]) if len(kind) > 1 else None for kind in kinds]
    tried = []
    for nests in (math.inf, *_NEST_COUNTS):
        lengths = [
            1
            if pitch is None
            else min(max(1, math.ceil(len(kind) / nests)), _longest_nest(model, kind[0], turns, pitch))
            for kind, pitch in zip(kinds, pitches, strict=True)
        ]
        if lengths in tried:
            continue
        tried.append(lengths)
        crates = []
        for kind, pitch, length in zip(kinds, pitches, lengths, strict=True):
            step = np.zeros(3) if pitch is None else pitch
            made = {
                count: _crate(model, kind[0], count, turns[kind[0]], step)
                for count in {length, len(kind) % length}
            }
            nested = (kind[start : start + length] for start in range(0, len(kind), length))
            crates += [made[len(bodies)]._replace(bodies=bodies) for bodies in nested]
        yield sorted(
            crates, key=lambda crate: (-model.items[crate.bodies[0]].priority, -crate.sizes[0].prod())
        )


def _crate(model: Model, body: int, count: int, turns: Floats, pitch: Floats) -> Crate:
    padding = model.scene.bodies[body]["clearance"] + model.scene.rules.clearance / 2
    corners, pitches = turns @ model.hulls[body].T, turns @ pitch
    lows = corners.min(axis=2) + np.minimum(pitches, 0) * (count - 1) - padding
    sizes = corners.max(axis=2) + np.maximum(pitches, 0) * (count - 1) + padding - lows
    distinct = np.sort(np.unique(sizes.round(9), axis=0, return_index=True)[1])
    return Crate([], turns[distinct], sizes[distinct], -lows[distinct], pitches[distinct])


def _longest_nest(model: Model, body: int, turns: Mapping[int, Floats], pitch: Floats) -> int:
    single, rules = _crate(model, body, 1, turns[body], pitch), model.scene.rules
    room = np.minimum(model.limits, 1e9) - 2 * rules.wall_clearance + rules.clearance
    return max(
        1, 1 + int(((room - single.sizes + 1e-9) / np.maximum(abs(single.pitches), 1e-12)).min(axis=1).max())
    )


def _nesting_pitch(model: Model, body: int, turn: Floats) -> Floats | None:
    """The shortest shift along one of the turned part's axes that clears its twin, in its own coordinates."""
    mesh, lengths = model.forms[body].mesh, np.ptp(model.hulls[body] @ turn.T, axis=0)
    if model.volumes[body] > _LONGEST_PITCH * lengths.prod():
        return None
    clearance = model.job.clearance + 2 * model.items[body].clearance

    def is_clear(shift: Floats) -> bool:
        matrix = np.eye(4)
        matrix[:3, 3] = shift * model.unit
        return keeps_clear(mesh, matrix, clearance)

    best, best_share = None, _LONGEST_PITCH
    for full in turn * lengths[:, None]:
        if is_clear(full * best_share):
            low = 0.0
            for _ in range(12):
                middle = (low + best_share) / 2
                low, best_share = (low, middle) if is_clear(full * middle) else (middle, best_share)
            best = full * best_share
    return best
