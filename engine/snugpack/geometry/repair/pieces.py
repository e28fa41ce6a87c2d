"""Which pieces of a repaired surface belong together as one body."""

import numpy as np
from scipy.spatial import KDTree

from snugpack.arrays import Floats, Integers
from snugpack.geometry.repair.solid import Solid
from snugpack.geometry.repair.topology import components, members, renumbered

_FLAT = 2e-6  # thickness over length; rounding alone leaves a tilted sheet nearly this thick


def is_flat(points: Floats) -> bool:
    centred = points - points.mean(axis=0)
    extents = np.ptp(centred @ np.linalg.eigh(centred.T @ centred)[1], axis=0)
    return bool(extents.min() <= _FLAT * extents.max())


def body_of_face(solid: Solid) -> Integers:
    """Pieces, but a cavity stays with the body around it, and a flat scrap with the nearest body."""
    count = int(solid.piece.max()) + 1
    if count == 1:
        return solid.piece

    shells = solid.shells
    piece_of_shell = solid.piece[np.unique(shells.of_face, return_index=True)[1]]
    links = [(piece_of_shell[at], piece_of_shell[shells.parent[at]]) for at in np.flatnonzero(shells.cavity)]
    points = [solid.vertices[np.unique(solid.faces[chosen])] for chosen in members(solid.piece)]
    flat = np.array([is_flat(each) for each in points])
    if flat.all():
        return np.zeros_like(solid.piece)
    if flat.any():
        thick = np.flatnonzero(~flat)
        owner = np.repeat(thick, [len(points[piece]) for piece in thick])
        tree = KDTree(np.concatenate([points[piece] for piece in thick]))
        links += [(piece, owner[tree.query(points[piece][0])[1]]) for piece in np.flatnonzero(flat)]
    first, second = np.array(links, dtype=np.int64).reshape(-1, 2).T
    return renumbered(components(count, first, second)[solid.piece])
