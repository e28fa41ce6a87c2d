"""Spheres sorted into blocks of sixteen, under blocks of spheres that bound them."""

import math

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.packing.scene import WIDTH

UNUSED_RADIUS = -1e9
_MOST_TOP_BLOCKS = 4


class BlockStore:
    """Collects the blocks of every shape in a scene."""

    def __init__(self) -> None:
        self._blocks: list[Floats] = []
        self._first_children: list[int] = []

    def arrays(self) -> tuple[Floats, Integers]:
        return np.array(self._blocks, dtype=np.float32), np.array(self._first_children, dtype=np.int64)

    def add_list(self, spheres: Floats) -> tuple[int, int]:
        """The spheres in their order. Returns the first block and the end."""
        return self._add_groups(*(spheres[start : start + WIDTH] for start in range(0, len(spheres), WIDTH)))

    def add_tree(self, core: Floats, spheres: Floats) -> tuple[int, int]:
        """The `core` as one top block, and the other spheres under as few more as a flat tree needs."""
        tops = math.ceil(len(spheres) / WIDTH**2)
        return self._add_groups(core, *_split(spheres, tops if tops <= _MOST_TOP_BLOCKS else 1))

    def _add_groups(self, *groups: Floats) -> tuple[int, int]:
        """A tree for each group that has spheres, their top blocks in a row. Gives the first and the end."""
        filled = [group for group in groups if len(group)]
        first = len(self._blocks)
        self._blocks += [np.empty(0)] * len(filled)
        self._first_children += [-1] * len(filled)
        for block, spheres in enumerate(filled, first):
            if len(spheres) > WIDTH:
                leaves = math.ceil(len(spheres) / WIDTH)
                levels = math.ceil(math.log(leaves, WIDTH) - 1e-9)
                children = _split(spheres, min(WIDTH, math.ceil(leaves ** (1 / levels))))
                self._first_children[block] = self._add_groups(*children)[0]
                spheres = np.array([_bounding_sphere(child) for child in children])
            lanes = np.tile([*spheres[0, :3], UNUSED_RADIUS], (WIDTH, 1))
            lanes[: len(spheres)] = spheres
            self._blocks[block] = lanes.T
        return first, first + len(filled)


def _split(spheres: Floats, groups: int) -> list[Floats]:
    """Halve along the widest spread, in whole blocks."""
    if groups == 1:
        return [spheres]
    centred = spheres[:, :3] - spheres[:, :3].mean(axis=0)
    order = np.argsort(centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1], kind="stable")
    cut = WIDTH * (math.ceil(len(spheres) / WIDTH) * (groups // 2) // groups)
    return _split(spheres[order[:cut]], groups // 2) + _split(spheres[order[cut:]], groups - groups // 2)


def _bounding_sphere(spheres: Floats) -> Floats:
    centres, radii = spheres[:, :3], spheres[:, 3:]
    centre = ((centres - radii).min(axis=0) + (centres + radii).max(axis=0)) / 2
    return np.append(centre, (np.linalg.norm(centres - centre, axis=1) + radii[:, 0]).max())
