"""Patches that lie on one another: the wall between two bodies, or a surface that is stored twice."""

from dataclasses import dataclass

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.repair.orientation import orient
from snugpack.geometry.repair.topology import Edges, components, proper
from snugpack.geometry.vector_arrays import area_normals


@dataclass(frozen=True)
class Twins:
    """All by face."""

    twinned: Flags
    later: Flags  # in a twin other than the first
    same_way: Flags  # in a later twin that faces as the first does


def find_twins(vertices: Floats, faces: Integers, edges: Edges) -> Twins:
    """Twins have the same vertices and area, though their diagonals may differ."""
    side = edges.first_side[edges.uses == 2]
    patch = components(len(faces), edges.face[side], edges.face[side + 1])
    owner, vertex = np.divmod(np.unique(patch[:, None] * len(vertices) + faces), len(vertices))
    marks = np.random.default_rng(0).integers(2**63, size=len(vertices), dtype=np.uint64)
    signatures = np.add.reduceat(marks[vertex], np.flatnonzero(np.diff(owner, prepend=-1)))
    _, earliest, group = np.unique(signatures, return_index=True, return_inverse=True)
    first = earliest[group]
    normals = area_normals(vertices[faces])
    areas = np.bincount(patch, np.linalg.norm(normals, axis=1))
    facing = np.column_stack([np.bincount(patch, column) for column in normals.T])
    later = (first != np.arange(len(first))) & (np.abs(areas - areas[first]) < 1e-3 * areas)
    twinned = later.copy()
    twinned[first[later]] = True
    same_way = later & ((facing * facing[first]).sum(axis=1) > 0)
    return Twins(twinned[patch], later[patch], same_way[patch])


def repeats(edges: Edges, twins: Twins) -> Flags:
    """The later twins that no body needs to be closed. Left in, they would cancel or double its inside."""
    edge = np.repeat(np.arange(len(edges.uses)), edges.uses)
    twinned = twins.twinned[edges.face]
    count = len(twins.later)
    sheet = components(count + len(edges.uses), edges.face[twinned], count + edge[twinned])
    remaining = edges.uses - np.bincount(edge, twins.later[edges.face])
    spoilt = (edges.uses % 2 == 0) & (remaining % 2 == 1) & (remaining > 1)
    return twins.later & ~np.isin(sheet[:count], sheet[count:][spoilt])


def turns_across_walls(vertices: Floats, faces: Integers, edges: Edges, twins: Twins) -> Flags:
    """The faces to turn over where, of two bodies with a common wall, one is inside out."""
    if not twins.same_way.any() or not (proper(faces) & ~twins.twinned).any():
        return np.zeros(len(faces), dtype=bool)
    skin = faces[~twins.twinned]
    turned = twins.same_way.copy()
    turned[~twins.twinned] = orient(vertices, skin, Edges(skin))[0]
    # Overlapping bodies can share a face too. Turning one of those would hollow the other, and lose volume.
    shell = orient(vertices, faces, edges)[1].of_face
    cones = np.einsum("ij,ij->i", vertices[faces[:, 0]], area_normals(vertices[faces]))
    before, after = (np.abs(np.bincount(shell, each)) for each in (cones, np.where(turned, -cones, cones)))
    return turned & (after > before * (1 + 1e-6))[shell]
