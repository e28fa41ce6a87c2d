"""Points drawn on a mesh's surface and just beneath it. The draws are seeded, so they repeat."""

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.edges import directed_edges, group_edges
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.point_queries import ray_lengths
from snugpack.geometry.triangle_tree import tree_of
from snugpack.geometry.vector_arrays import area_normals, unit_rows


def spread_over(sizes: Floats, count: int) -> Integers:
    """`count` indices, each as often as its share of the sizes."""
    running = np.cumsum(sizes)
    return np.minimum(
        np.searchsorted(running, (np.arange(count) + 0.5) * running[-1] / count), len(sizes) - 1
    )


def sample_surface(mesh: Mesh, count: int, chosen: Flags | slice = slice(None)) -> tuple[Floats, Floats]:
    """Points spread evenly by area over the `chosen` faces, and the outward normal at each."""
    corners = tree_of(mesh).corners[chosen]
    normals = area_normals(corners)
    faces = spread_over(np.linalg.norm(normals, axis=1), count)
    shares = np.random.default_rng(0).dirichlet(np.ones(3), count)
    return np.einsum("ij,ijk->ik", shares, corners[faces]), unit_rows(normals[faces])


def bent_edges(mesh: Mesh, hollow: bool, chosen: Flags) -> tuple[Integers, Floats]:
    """The edges of `chosen` faces at which the surface bends, and its angle: positive if they stick out."""
    edges = directed_edges(mesh.faces)
    order, starts = group_edges(edges)
    sizes = np.diff(starts, append=len(edges))
    first, second = order[starts], order[starts + np.minimum(sizes, 2) - 1]
    normals = unit_rows(area_normals(mesh.vertices[mesh.faces]))
    own, other = normals[first // 3], normals[second // 3]
    sides = unit_rows(np.diff(mesh.vertices[edges[first]], axis=1)[:, 0])
    bends = np.arctan2((np.cross(own, other) * sides).sum(axis=1), (own * other).sum(axis=1))
    if (mesh.signed_volume < 0) != hollow:
        bends = -bends
    bends[sizes != 2] = 1.0  # an open or shared edge may stick out
    kept = (abs(bends) > 1e-3) & np.logical_or.reduceat(chosen[order // 3], starts)
    return edges[first[kept]], bends[kept]


def points_along(ends: Floats, shares: Floats, count: int) -> tuple[Floats, Integers]:
    """`count` points on the segments between `ends`, in these shares, and the segment of each."""
    chosen = spread_over(shares, count) if len(ends) else np.empty(0, dtype=np.int64)
    places = (np.arange(len(chosen)) - np.searchsorted(chosen, chosen) + 0.5) / np.bincount(chosen)[chosen]
    return ends[chosen, 0] + places[:, None] * (ends[chosen, 1] - ends[chosen, 0]), chosen


def wall_thicknesses(mesh: Mesh, points: Floats, normals: Floats) -> Floats:
    """How much material lies behind each surface point; 0 behind a lone sheet."""
    lengths = ray_lengths(tree_of(mesh), points, -normals, 1e-6 * mesh.extents.max())
    return np.where(np.isfinite(lengths), lengths, 0.0)
