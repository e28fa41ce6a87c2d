"""Which faces to turn over so that every body faces outward and every cavity inward."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.repair.topology import Edges, components, members, proper, renumbered, turned_over
from snugpack.geometry.vector_arrays import area_normals

_NEARLY_CLOSED = 0.25  # the most area that lids over a shell's holes may have, as a share of its own
_SAMPLES = 64


@dataclass(frozen=True)
class Shells:
    """A shell is a set of faces that encloses space. Scraps that enclose none form one shell together."""

    of_face: Integers
    parent: Integers  # by shell: the smallest shell around it, or -1
    cavity: Flags  # by shell


def orient(vertices: Floats, faces: Integers, edges: Edges) -> tuple[Flags, Shells]:
    """The faces to turn over, and the shells. `vertices` should be near the origin, for precision."""
    normals = area_normals(vertices[faces])
    areas = np.linalg.norm(normals, axis=1)
    patch, turned = _agreeing_patches(edges, areas)
    shell = _shells(vertices, faces, edges, patch, turned, areas)
    lows, highs = _bounds(vertices, faces, shell)
    cones = np.einsum("ij,ij->i", vertices[faces[:, 0]] - ((lows + highs) / 2)[shell], normals) / 3
    volumes = np.bincount(shell, np.where(turned, -cones, cones))
    parent = _parents(vertices, turned_over(faces, turned), shell, lows, highs, np.abs(volumes))
    inward = volumes < -1e-12 * (highs - lows).max(axis=1) ** 3
    cavity = np.zeros(len(volumes), dtype=bool)
    for inner in np.argsort(-np.abs(volumes), kind="stable"):
        # A shell that faces the same way as the one around it may be a buried body, so it stays solid.
        if (outer := parent[inner]) >= 0:
            cavity[inner] = not cavity[outer] and inward[inner] != inward[outer]
    return (turned ^ (inward != cavity)[shell]) & proper(faces), Shells(shell, parent, cavity)


def _agreeing_patches(edges: Edges, areas: Floats) -> tuple[Integers, Flags]:
    """Patches joined by edges of two faces, and the faces that disagree with most of their patch."""
    count = len(areas)
    side = edges.first_side[edges.uses == 2]
    first, second = edges.face[side], edges.face[side + 1]
    patch = components(count, first, second)
    clash = edges.rising[side] == edges.rising[side + 1]
    if not clash.any():
        return patch, np.zeros(count, dtype=bool)
    # Node i is face i as it is, and node count + i the same face turned over.
    labels = components(
        2 * count, np.r_[first, first + count], np.r_[second + count * clash, second + count * ~clash]
    )
    turned = labels[:count] > labels[count:]
    return patch, turned ^ (np.bincount(patch, np.where(turned, areas, -areas)) > 0)[patch]


def _shells(
    vertices: Floats, faces: Integers, edges: Edges, patch: Integers, turned: Flags, areas: Floats
) -> Integers:
    edge, owner = _rims(edges, patch, turned)
    # Patches that end at the same edge keep the winding that the file gives them against each other.
    meet = edge[1:] == edge[:-1]
    shell = components(int(patch.max()) + 1, owner[1:][meet], owner[:-1][meet])[patch]
    count = int(shell.max()) + 1
    edge, owner = _rims(edges, shell, turned)
    ends = vertices[edges.ends(edge)]
    hubs = np.zeros((count, 3))
    np.add.at(hubs, owner, ends.mean(axis=1))
    ends -= (hubs[owner] / np.bincount(owner)[owner, None])[:, None]
    lids = np.bincount(owner, np.linalg.norm(np.cross(ends[:, 0], ends[:, 1]), axis=1) / 2, count)
    scrap = lids >= _NEARLY_CLOSED * np.bincount(shell, areas)
    shell = np.where(scrap[shell], -1, shell)
    if (collapsed := ~proper(faces)).any():
        at_vertex = np.full(len(vertices), -1)
        at_vertex[faces[~collapsed]] = shell[~collapsed, None]
        shell[collapsed] = at_vertex[faces[collapsed, 0]]
    return renumbered(shell)


def _rims(edges: Edges, group: Integers, turned: Flags) -> tuple[Integers, Integers]:
    """Pairs of an edge and a group of faces that ends there, sorted by edge."""
    odd = edges.uses != 2
    sides = np.repeat(odd, edges.uses)
    face, base = edges.face[sides], int(group.max()) + 1
    keys = np.repeat(np.flatnonzero(odd), edges.uses[odd]) * base + group[face]
    keys, inverse = np.unique(keys, return_inverse=True)
    balance = np.bincount(inverse, np.where(edges.rising[sides] ^ turned[face], 1, -1))
    return np.divmod(keys[balance != 0], base)


def _bounds(vertices: Floats, faces: Integers, shell: Integers) -> tuple[Floats, Floats]:
    corners = faces[np.argsort(shell, kind="stable")].ravel()
    sizes = 3 * np.bincount(shell)
    starts = np.cumsum(sizes) - sizes
    lows, highs = np.empty((2, len(sizes), 3))
    for axis, column in enumerate(vertices.T):
        values = column[corners]
        lows[:, axis] = np.minimum.reduceat(values, starts)
        highs[:, axis] = np.maximum.reduceat(values, starts)
    return lows, highs


def _parents(
    vertices: Floats, faces: Integers, shell: Integers, lows: Floats, highs: Floats, volumes: Floats
) -> Integers:
    parent = np.full(len(volumes), -1)
    if len(volumes) == 1:
        return parent
    import igl

    faces_of = members(shell)
    middles, reaches = (lows + highs) / 2, (highs - lows).max(axis=1) / 2
    tree = KDTree(middles)
    crowded = np.flatnonzero(tree.query_ball_point(middles, reaches, p=np.inf, return_length=True) > 1)
    for outer in crowded[np.argsort(-volumes[crowded], kind="stable")]:
        near = np.array(tree.query_ball_point(middles[outer], reaches[outer], p=np.inf))
        boxed = (lows[near] >= lows[outer]).all(axis=1) & (highs[near] <= highs[outer]).all(axis=1)
        inner = near[boxed & (volumes[near] < volumes[outer] * (1 - 1e-9))]
        if len(inner) == 0:
            continue
        samples = [faces_of[each][:: len(faces_of[each]) // _SAMPLES + 1] for each in inner]
        points = vertices[faces[np.concatenate(samples)]].mean(axis=1)
        used, wall = np.unique(faces[faces_of[outer]], return_inverse=True)
        outside = np.abs(igl.fast_winding_number(vertices[used], wall.reshape(-1, 3), points)) < 0.45
        owner = np.repeat(np.arange(len(inner)), [len(each) for each in samples])
        parent[inner[np.bincount(owner, outside) == 0]] = outer
    return parent
