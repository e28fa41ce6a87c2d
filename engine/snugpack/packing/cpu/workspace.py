"""Scratch arrays of one search, made once so that the kernels never allocate."""

from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers, Records
from snugpack.packing.scene import CONTACT, WIDTH

MEMORY = 8  # steps that L-BFGS remembers
_PAIRS_PER_BODY = 24  # further overlapping pairs still count in the energy, but go unlisted
_SLOTS_PER_BODY, _MOST_SLOTS = 400, 2**20


class Workspace(NamedTuple):
    boxes: Floats  # blocks of bodies × (low x, y, z, high x, y, z) × WIDTH; an absent body's is empty
    seen: Floats  # per body: the pose and the conditions for which its box was made
    odometers: Floats  # per body: how far any point of it may have travelled in all
    clearances: Floats  # slots × 1 × WIDTH; see `slack`
    labels: Floats  # per slot: what it describes, and the two odometers' sum at the time
    gives: Floats  # per body, and last for the size: how far it moves for a unit of the descent's variables
    moving: Integers  # per body: 1 while it is among the movers
    neighbours: Integers  # of one mover
    slopes: Floats  # per body: of the energy, for a shift and for a turn; the last row is for the size
    pairs: Integers
    losses: Floats
    tally: Floats  # how many pairs are listed, and the deepest overlap
    saved_poses: Floats
    vectors: Floats  # L-BFGS: steps, changes of gradient, then three working vectors
    products: Floats
    contacts: Records  # for the exact level
    anchors: Floats  # the poses at which the contacts were measured, with places as shares of the size
    anchor_size: Floats
    leashes: Floats  # per body: how far from there its contacts hold


def make_workspace(bodies: int) -> Workspace:
    slots = min(1 << (_SLOTS_PER_BODY * bodies).bit_length(), _MOST_SLOTS)
    return Workspace(
        boxes=np.tile(
            np.repeat(np.array([1e30, -1e30], dtype=np.float32), 3)[:, None], (-(-bodies // WIDTH), 1, WIDTH)
        ),
        seen=np.full((bodies, 4, 4), -1.0),
        odometers=np.zeros(bodies),
        clearances=np.zeros((slots, 1, WIDTH), dtype=np.float32),
        labels=np.full((slots, 2), -1.0),
        gives=np.ones(bodies + 1),
        moving=np.zeros(bodies, dtype=np.int64),
        neighbours=np.zeros(bodies, dtype=np.int64),
        slopes=np.zeros((bodies + 1, 6)),
        pairs=np.zeros((_PAIRS_PER_BODY * bodies, 2), dtype=np.int64),
        losses=np.zeros(_PAIRS_PER_BODY * bodies),
        tally=np.zeros(2),
        saved_poses=np.zeros((bodies, 3, 4)),
        vectors=np.zeros((2 * MEMORY + 4, 6 * bodies + 3)),
        products=np.zeros((2, MEMORY)),
        contacts=np.zeros(0, dtype=CONTACT),
        anchors=np.zeros((bodies, 3, 4)),
        anchor_size=np.ones(3),
        leashes=np.zeros(bodies),
    )
