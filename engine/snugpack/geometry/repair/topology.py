"""How faces hang together."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from snugpack.arrays import Flags, Integers


def components(count: int, first: Integers, second: Integers) -> Integers:
    """Labels from 0 for `count` nodes, equal where links from `first` to `second` join them."""
    links = coo_array((np.ones(len(first), dtype=bool), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1].astype(np.int64)


def members(labels: Integers) -> list[Integers]:
    """For each label from 0, the indices that bear it, in order."""
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def renumbered(labels: Integers) -> Integers:
    """The same grouping, numbered from 0 in order of first appearance."""
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse]


def proper(faces: Integers) -> Flags:
    """Which faces have three different corners."""
    return (faces[:, 0] != faces[:, 1]) & (faces[:, 1] != faces[:, 2]) & (faces[:, 2] != faces[:, 0])


def turned_over(faces: Integers, chosen: Flags) -> Integers:
    return np.where(chosen[:, None], faces[:, ::-1], faces)


class Edges:
    """The sides of all proper faces, sorted so that those of one edge are neighbours."""

    def __init__(self, faces: Integers) -> None:
        kept = np.flatnonzero(proper(faces))
        start, end = faces[kept].ravel(), faces[kept][:, [1, 2, 0]].ravel()
        self._base = int(faces.max()) + 1
        keys = np.minimum(start, end) * self._base + np.maximum(start, end)
        order = np.argsort(keys)
        keys = keys[order]
        # By side
        self.face: Integers = kept[order // 3]
        self.rising: Flags = (start < end)[order]
        # By edge
        self.first_side: Integers = np.flatnonzero(np.diff(keys, prepend=-1))
        self.uses: Integers = np.diff(self.first_side, append=len(keys))
        self._keys = keys[self.first_side]

    @property
    def open(self) -> Flags:
        return self.uses == 1

    def ends(self, chosen: Flags | Integers) -> Integers:
        """The two vertices of each chosen edge."""
        return np.column_stack(np.divmod(self._keys[chosen], self._base))
