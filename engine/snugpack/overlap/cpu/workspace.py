"""Scratch arrays of one search, made once so that the kernels never allocate."""

import math
from typing import Any, NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers, Records
from snugpack.jit.lanes import WIDTH
from snugpack.overlap.tuning import CPU
from snugpack.proxy.scene import CONTACT, FINE, Scene

_PAIRS_PER_BODY = 24  # further overlapping pairs still count in the energy, but go unlisted
_REMEMBERED_PAIRS_PER_BODY, _MOST_ROWS = 40, 2**20
_BUCKETS_PER_BODY, _MOST_BUCKETS = 64, 2**18
_CACHE_LINE = 64  # bytes
_ENTRY = np.dtype(
    [
        ("label", np.int64),  # names the two bodies and the level; 0 if unused
        ("first_row", np.int64),  # counted like `rows_taken`
        ("apart_until", np.float64),  # the sum of the two odometers
        ("gap", np.float64),  # at the last visit
    ]
)


class Workspace(NamedTuple):
    boxes: Floats  # blocks of bodies × (low x, y, z, high x, y, z) × WIDTH; an absent body's is empty
    seen: Floats  # per body: the pose and the conditions for which its box was made
    odometers: Floats  # per body: how far any point of it may have travelled in all
    directory: Records  # buckets of two entries, which pairs share by hashing; see `clearance_cache`
    clearances: Floats  # the ring, as rows × 1 × WIDTH
    last_poses: Floats  # the same memory, as rows × 4 × 4
    rows_taken: Integers  # one number: from the ring, in all its laps
    preconditioner: (
        Floats  # per body, and last for the size: how far it moves for a unit of the descent's variables
    )
    moving: Integers  # per body: 1 while it is among the movers
    neighbours: Integers  # of one mover
    near_bounds: Integers  # of one body, to one neighbour
    gradients: Floats  # per body: of the energy, for a shift and for a turn; the last row is for the size
    pairs: Integers
    losses: Floats
    tally: Floats  # how many pairs are listed, and the deepest overlap
    saved_poses: Floats
    vectors: Floats  # L-BFGS: steps, changes of gradient, then three working vectors
    products: Floats
    contacts: Records  # for the exact level
    anchors: Floats  # the poses at which the contacts were measured, with places as shares of the size
    anchor_size: Floats
    trust_radii: Floats  # per body: how far from there its contacts hold


def make_workspace(scene: Scene) -> Workspace:
    bodies = len(scene.bodies)
    rows_per_pair = 1 + 2 * np.diff(scene.shapes["bound_blocks"][scene.bodies["shape"], FINE])
    rows = _power_of_two(_REMEMBERED_PAIRS_PER_BODY * int(rows_per_pair.sum()), _MOST_ROWS)
    ring = _aligned_zeros((rows, 1, WIDTH), np.dtype(np.float32))
    return Workspace(
        boxes=np.tile(
            np.repeat(np.array([1e30, -1e30], dtype=np.float32), 3)[:, None], (-(-bodies // WIDTH), 1, WIDTH)
        ),
        seen=np.full((bodies, 4, 4), -1.0),
        odometers=np.zeros(bodies),
        directory=_aligned_zeros((_power_of_two(_BUCKETS_PER_BODY * bodies, _MOST_BUCKETS), 2), _ENTRY),
        clearances=ring,
        last_poses=ring.reshape(rows, 4, 4),
        rows_taken=np.array([rows + 1]),  # so that row 0 counts as overwritten
        preconditioner=np.ones(bodies + 1),
        moving=np.zeros(bodies, dtype=np.int64),
        neighbours=np.zeros(bodies, dtype=np.int64),
        near_bounds=np.zeros(np.diff(scene.shapes["sphere_blocks"]).max(), dtype=np.int64),
        gradients=np.zeros((bodies + 1, 6)),
        pairs=np.zeros((_PAIRS_PER_BODY * bodies, 2), dtype=np.int64),
        losses=np.zeros(_PAIRS_PER_BODY * bodies),
        tally=np.zeros(2),
        saved_poses=np.zeros((bodies, 3, 4)),
        vectors=np.zeros((2 * CPU.memory + 4, 6 * bodies + 3)),
        products=np.zeros((2, CPU.memory)),
        contacts=np.zeros(0, dtype=CONTACT),
        anchors=np.zeros((bodies, 3, 4)),
        anchor_size=np.ones(3),
        trust_radii=np.zeros(bodies),
    )


def _power_of_two(at_least: int, at_most: int) -> int:
    return min(1 << (at_least - 1).bit_length(), at_most)


def _aligned_zeros(shape: tuple[int, ...], kind: np.dtype[Any]) -> Any:
    size = math.prod(shape) * kind.itemsize
    memory = np.zeros(size + _CACHE_LINE, dtype=np.uint8)
    return memory[-memory.ctypes.data % _CACHE_LINE :][:size].view(kind).reshape(shape)
