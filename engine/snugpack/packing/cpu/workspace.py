"""Scratch arrays of one search, made once so that the kernels never allocate."""

from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers, Records
from snugpack.packing.scene import CONTACT, WIDTH

MEMORY = 8  # steps that L-BFGS remembers
_PAIRS_PER_BODY = 24  # further overlapping pairs still count in the energy, but go unlisted


class Workspace(NamedTuple):
    boxes: Floats  # blocks of bodies × (low x, y, z, high x, y, z) × WIDTH; an absent body's is empty
    box_signatures: Floats
    moving: Integers  # per body: 1 while it is among the movers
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
    leash: Floats  # one number: how far from there the contacts hold


def make_workspace(bodies: int) -> Workspace:
    return Workspace(
        boxes=np.tile(np.repeat(np.float32([1e30, -1e30]), 3)[:, None], (-(-bodies // WIDTH), 1, WIDTH)),
        box_signatures=np.full(bodies, np.nan),
        moving=np.zeros(bodies, dtype=np.int64),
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
        leash=np.zeros(1),
    )
