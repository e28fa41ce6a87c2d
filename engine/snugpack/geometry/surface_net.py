"""A closed surface round some nodes of a grid: a surface net (Gibson, 1998) that keeps square corners."""

from collections.abc import Sequence

import numpy as np

from snugpack.arrays import Flags, Floats, Integers

_ROUND_AN_EDGE = np.array([(0, -1, -1), (0, 0, -1), (0, 0, 0), (0, -1, 0)])  # its cells, for an edge along X
_MARGIN = 0.01  # cells; keeps the vertices of neighbouring cells apart


def surface_net(is_held: Flags, passes: Sequence[Floats]) -> tuple[Floats, Integers]:
    """In the grid's coordinates, with a vertex in each cell that has nodes of both kinds.

    `passes` says for each axis where the surface should cut the edge after each node, from 0 to 1.
    """
    is_held = _without_diagonals(np.pad(is_held, 1))
    quads, cuts = [], []
    for axis, shares in enumerate(passes):
        step = np.diff(is_held.view(np.int8), axis=axis)
        starts = np.argwhere(step)
        cells = starts[:, None] + np.roll(_ROUND_AN_EDGE, axis, axis=1)
        cells = np.where(step[tuple(starts.T)][:, None, None] < 0, cells, cells[:, ::-1])
        quads.append(np.ravel_multi_index(tuple(cells.T), is_held.shape).T)
        cuts.append(np.pad(shares, 1, constant_values=0.5)[tuple(starts.T)])
    used = np.unique(np.concatenate(quads))
    quads = [np.searchsorted(used, own) for own in quads]
    vertices = np.column_stack(np.unravel_index(used, is_held.shape)) - 1.0
    for axis, (own, cut) in enumerate(zip(quads, cuts, strict=True)):
        counts = np.bincount(own.ravel(), minlength=len(used))
        sums = np.bincount(own.ravel(), cut.repeat(4), len(used))
        vertices[:, axis] += np.where(counts, sums / np.maximum(counts, 1), 0.5).clip(_MARGIN, 1 - _MARGIN)
    return vertices, np.concatenate(quads)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def _without_diagonals(is_held: Flags) -> Flags:
    """Two nodes that meet only across a square would pinch the surface, so the square is filled."""
    is_settled = False
    while not is_settled:
        is_settled = True
        for axis in range(3):
            turned = np.moveaxis(is_held, axis, 2)
            corners = turned[:-1, :-1], turned[1:, 1:], turned[1:, :-1], turned[:-1, 1:]
            pinches = (corners[0] == corners[1]) & (corners[2] == corners[3]) & (corners[0] != corners[2])
            if pinches.any():
                is_settled = False
                for corner in corners:
                    corner |= pinches
    return is_held
