"""Spheres sorted into blocks of sixteen, and blocks of the spheres that bound those."""

import math

import numpy as np

from snugpack.arrays import Floats
from snugpack.jit.lanes import WIDTH

UNUSED_RADIUS = -1e9


class BlockStore:
    """Collects the blocks of every shape in a scene. Its methods return the first new block and the end."""

    def __init__(self) -> None:
        self._blocks: list[Floats] = []

    def array(self) -> Floats:
        return np.array(self._blocks, dtype=np.float32)

    def add_list(self, spheres: Floats, lanes: int = WIDTH) -> tuple[int, int]:
        """The spheres in their order, in this many lanes of each block."""
        return self._add([spheres[start : start + lanes] for start in range(0, len(spheres), lanes)])

    def add_bounded(self, core: Floats, spheres: Floats) -> tuple[tuple[int, int], tuple[int, int], int]:
        """The `core` as one block and the other spheres in compact ones; then the bounds of these blocks.

        The bounds are spread evenly, and the last result is how many lanes of each block they take.
        """
        groups = [group for group in (core, *_split(spheres, math.ceil(len(spheres) / WIDTH))) if len(group)]
        bounds = _bounding_spheres(groups)
        used = math.ceil(len(groups) / math.ceil(len(groups) / WIDTH))
        return self._add(groups), self.add_list(bounds, used), used

    def _add(self, groups: list[Floats]) -> tuple[int, int]:
        for spheres in groups:
            lanes = np.empty((WIDTH, 4))
            lanes[:, :3], lanes[:, 3] = spheres[0, :3], UNUSED_RADIUS
            lanes[: len(spheres)] = spheres
            self._blocks.append(lanes.T)
        return len(self._blocks) - len(groups), len(self._blocks)


def _split(spheres: Floats, groups: int) -> list[Floats]:
    """Halve along the widest spread, in whole blocks."""
    if groups == 1:
        return [spheres]
    centred = spheres[:, :3] - spheres[:, :3].mean(axis=0)
    order = np.argsort(centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1], kind="stable")
    cut = WIDTH * (math.ceil(len(spheres) / WIDTH) * (groups // 2) // groups)
    return _split(spheres[order[:cut]], groups // 2) + _split(spheres[order[cut:]], groups - groups // 2)


def _bounding_spheres(groups: list[Floats]) -> Floats:
    spheres, sizes = np.concatenate(groups), [len(group) for group in groups]
    centres, radii, starts = spheres[:, :3], spheres[:, 3:], np.cumsum([0, *sizes[:-1]])
    middles = (
        np.minimum.reduceat(centres - radii, starts) + np.maximum.reduceat(centres + radii, starts)
    ) / 2
    reaches = np.linalg.norm(centres - np.repeat(middles, sizes, axis=0), axis=1) + radii[:, 0]
    return np.column_stack([middles, np.maximum.reduceat(reaches, starts)])
