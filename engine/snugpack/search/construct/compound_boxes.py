"""Compound boxes: unlike crates with a face in common are joined into one, and those again.

Joining undoes the cuts of a saw, so it finds exact fits that a beam over single boxes misses.
"""

from typing import NamedTuple

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.maximal_spaces import ROUNDING
from snugpack.geometry.turns import QUARTER_TURNS
from snugpack.search.construct.blocks import Followers, Kind, Stock
from snugpack.search.construct.crates import crate_around
from snugpack.search.tuning import MATES

_CORNERS = np.indices((2, 2, 2)).reshape(3, -1).T


class _Compound(NamedTuple):
    size: Floats
    turns: Floats  # the quarter turns that every member may take
    bodies: Integers
    poses: Floats  # from the low corner
    volume: float

    def turned(self, turn: Floats) -> "_Compound":
        poses = turn @ self.poses
        poses[:, :, 3] += np.maximum(-turn, 0) @ self.size
        return self._replace(size=np.abs(turn) @ self.size, turns=self.turns @ turn.T, poses=poses)


def compounded(stock: Stock, numbers: list[int], random: np.random.Generator) -> list[Kind]:
    """The stock's kinds, with compounds in place of those in `numbers`. Large faces mostly go first."""
    boxes = [_single(stock.kinds[number], body) for number in numbers for body in stock.kinds[number].bodies]
    while joined := _join_two(boxes, stock.room, random):
        boxes = joined
    return [
        *map(_as_kind, boxes),
        *(kind for number, kind in enumerate(stock.kinds) if number not in numbers),
    ]


def _are_among(turns: Floats, others: Floats) -> Flags:
    return (np.abs(turns[:, None] - others).max(axis=(2, 3)) < MATES.same_turn).any(axis=1)


def _single(kind: Kind, body: int) -> _Compound:
    crate = kind.crate
    turns = QUARTER_TURNS[_are_among(QUARTER_TURNS @ crate.turns[0], kind.turns)]
    pose = np.column_stack([crate.turns[0], crate.origins[0]])
    return _Compound(crate.sizes[0], turns, np.array([body]), pose[None], kind.volume)


def _join_two(boxes: list[_Compound], room: Floats, random: np.random.Generator) -> list[_Compound] | None:
    sizes = np.log([box.size + ROUNDING for box in boxes])
    faces = np.sort(sizes[:, [[1, 2], [0, 2], [0, 1]]], axis=2).reshape(-1, 2)
    hosts, guests = np.nonzero(np.abs(faces[:, None] - faces).max(axis=2) < MATES.mismatch)
    areas = faces[hosts].sum(axis=1) + np.log(random.uniform(MATES.least_box_area_factor, 1, len(hosts)))
    for pair in np.argsort(-areas):
        (host, axis), guest = divmod(int(hosts[pair]), 3), guests[pair] // 3
        if host != guest and (both := _joined(boxes[host], boxes[guest], axis, room)):
            return [both, *(box for number, box in enumerate(boxes) if number not in (host, guest))]
    return None


def _joined(host: _Compound, guest: _Compound, axis: int, room: Floats) -> _Compound | None:
    """None if the guest may take no turn that suits, or the two do not fit the room."""
    along = np.arange(3) == axis
    misses = np.abs(np.abs(guest.turns) @ guest.size - host.size) > 2 * MATES.mismatch * host.size
    for turn in guest.turns[~misses[:, ~along].any(axis=1)][:1]:
        guest = guest.turned(turn)
        guest.poses[:, axis, 3] += host.size[axis]
        size = np.where(along, host.size + guest.size, np.maximum(host.size, guest.size))
        turns = host.turns[_are_among(host.turns, guest.turns)]
        if (np.abs(turns) @ size <= room + ROUNDING).all(axis=1).any():
            bodies, poses = np.append(host.bodies, guest.bodies), np.vstack([host.poses, guest.poses])
            return _Compound(size, turns, bodies, poses, host.volume + guest.volume)
    return None


def _as_kind(box: _Compound) -> Kind:
    turn, origin = box.poses[0, :, :3], box.poses[0, :, 3]
    followers = box.poses[1:].copy()
    followers[:, :, 3] -= origin
    crate = crate_around((_CORNERS * box.size - origin) @ turn, box.turns @ turn, 0.0)
    fullness = min(1.0, box.volume / max(box.size.prod(), 1e-300))
    return Kind(
        box.bodies[:1],
        crate,
        crate.turns,
        box.volume,
        fullness,
        Followers(box.bodies[1:], turn.T @ followers),
    )
