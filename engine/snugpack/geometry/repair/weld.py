"""Joining vertices that coincide."""

import numpy as np
from scipy.spatial import KDTree

from snugpack.arrays import Floats, Integers
from snugpack.geometry.repair.topology import Edges, components

_MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio


def weld_equal(vertices: Floats, faces: Integers) -> tuple[Floats, Integers]:
    """One vertex for each position, in order of first appearance."""
    vertices = np.add(vertices, 0.0, dtype=np.float64)  # also turns -0 into 0
    # Sorting one hash is several times quicker than sorting by three columns.
    hashes = np.zeros(len(vertices), dtype=np.uint64)
    for column in vertices.view(np.uint64).T:
        hashes ^= column
        for _ in range(2):
            hashes ^= hashes >> np.uint64(32)
            hashes *= _MIXER
    order = np.argsort(hashes)
    new = np.zeros(len(vertices), dtype=bool)
    new[0] = True
    for column in vertices.T:
        ordered = column[order]
        new[1:] |= ordered[1:] != ordered[:-1]
    earliest = np.empty(len(vertices), dtype=np.int64)
    earliest[order] = np.minimum.reduceat(order, np.flatnonzero(new))[np.cumsum(new) - 1]
    kept = earliest == np.arange(len(vertices))
    return vertices[kept], (np.cumsum(kept) - 1)[earliest][faces]


def part_closed_objects(vertices: Floats, faces: Integers, objects: Integers) -> tuple[Floats, Integers]:
    """With vertices of its own for each object that is closed by itself. `objects` numbers them, by face."""

    def keyed(owners: Integers) -> tuple[Integers, Integers]:
        keys, corners = np.unique(faces * count + owners[:, None], return_inverse=True)
        return keys, corners.reshape(-1, 3)

    count = int(objects.max()) + 2
    keys, own_faces = keyed(objects)
    if len(keys) == np.count_nonzero(np.bincount(faces.ravel())):
        return vertices, faces
    # An object that is stored twice stays one, so that the repeat can be dropped.
    marks = np.random.default_rng(0).integers(2**63, size=len(vertices), dtype=np.uint64)
    signatures = np.zeros(count, dtype=np.uint64)
    np.add.at(signatures, keys % count, marks[keys // count])
    _, earliest, twin = np.unique(signatures, return_index=True, return_inverse=True)
    owners = earliest[twin]
    edges = Edges(own_faces)
    owners[objects[edges.face[edges.first_side[edges.uses % 2 == 1]]]] = count - 1
    keys, own_faces = keyed(owners[objects])
    return vertices[keys // count], own_faces


def close_cracks(vertices: Floats, faces: Integers, edges: Edges, reach: float) -> tuple[Integers, Edges]:
    """Join vertices of open edges that are within `reach` of each other, if that closes any edge."""
    rim = np.unique(edges.ends(edges.open))
    if len(rim) == 0:
        return faces, edges
    points = vertices[rim]
    distances, neighbours = KDTree(points).query(points, k=8, distance_upper_bound=reach)
    own, rank = np.nonzero(np.isfinite(distances))
    if len(own) == len(rim):
        return faces, edges
    cluster = components(len(rim), own, neighbours[own, rank])
    leader = np.unique(cluster, return_index=True)[1][cluster]
    near = np.linalg.norm(points - points[leader], axis=1) <= reach
    target = np.arange(len(vertices))
    target[rim[near]] = rim[leader[near]]
    joined = Edges(target[faces])
    better = len(joined.uses) > 0 and joined.open.sum() < edges.open.sum()
    return (target[faces], joined) if better else (faces, edges)
