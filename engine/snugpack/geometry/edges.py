"""How a mesh's triangles meet."""

import numpy as np

from snugpack.arrays import Integers


def directed_edges(faces: Integers) -> Integers:
    """Row 3f + k runs from corner k of face f to its next corner."""
    return np.stack([faces, np.roll(faces, -1, axis=1)], axis=2).reshape(-1, 2)


def group_edges(edges: Integers) -> tuple[Integers, Integers]:
    """An order in which rows that join the same two vertices are adjacent, and where each group starts."""
    keys = edges.min(axis=1) * (int(edges.max()) + 1) + edges.max(axis=1)
    order = np.argsort(keys)
    return order, np.flatnonzero(np.diff(keys[order], prepend=-1))


def rim_edges(faces: Integers) -> Integers:
    """The directed edges that no opposite edge cancels. A closed, consistently wound mesh has none."""
    edges = directed_edges(faces)
    order, starts = group_edges(edges)
    surplus = np.add.reduceat(np.sign(edges[order, 1] - edges[order, 0]), starts)
    ascending = np.sort(edges[order[starts[surplus != 0]]], axis=1)
    surplus = surplus[surplus != 0]
    return np.repeat(np.where(surplus[:, None] > 0, ascending, ascending[:, ::-1]), np.abs(surplus), axis=0)


def faces_across(faces: Integers) -> Integers:
    """For side k of each face, the row in `directed_edges` of a neighbour's same side; -1 on the rim."""
    order, starts = group_edges(directed_edges(faces))
    following = np.arange(1, len(order) + 1)
    following[np.append(starts[1:], len(order)) - 1] = starts
    across = np.empty_like(order)
    across[order] = np.where(following == np.arange(len(order)), -1, order[following])
    return across.reshape(-1, 3)
