"""A mesh's signed distance, sampled on a grid: negative in the solid."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.surface import bent_edges, points_along, sample_surface, wall_thicknesses
from snugpack.geometry.triangle_tree import tree_of
from snugpack.geometry.triangles import closest_on_triangle, scaled_normal, squared_distance, triangle_of
from snugpack.jit.decorators import kernel
from snugpack.jit.vectors import dot, store_vector, subtract, unit, vector_of
from snugpack.proxy.exposure import with_lids
from snugpack.proxy.solid_nodes import solid_nodes
from snugpack.proxy.tuning import FIELD


@dataclass(frozen=True, eq=False)
class DistanceField:
    """Node (i, j, k) lies at `origin + cell * (i, j, k)`, at a distance of `steps[i, j, k] * step` mm."""

    steps: Integers  # 16 bits, to keep many parts in the processor's cache
    step: float
    origin: Floats
    cell: float
    thinnest: float  # mm: a quarter of the surface has less material than this behind it
    skin: float  # how much thicker the part must seem, so that its thin walls show on this grid

    @property
    def distances(self) -> Floats:
        return self.steps * np.float32(self.step)


def build_distance_field(mesh: Mesh, exposed: Flags, reach: float, *, hollow: bool = False) -> DistanceField:
    """The grid covers the mesh and `reach` mm around it. Distances are to its `exposed` faces."""
    extents = mesh.extents + 2 * reach
    thinnest = float(np.quantile(wall_thicknesses(mesh, *sample_surface(mesh, 500, exposed)), 0.25))
    wanted = 0.0 if hollow else min(_cell_for(extents, FIELD.usual_nodes), thinnest / 2)
    cell = max(wanted, _cell_for(extents, FIELD.most_nodes))
    shape = np.ceil(extents / cell + 2 * FIELD.padding).astype(np.int64) + 1
    origin = mesh.bounds[0] - reach - FIELD.padding * cell
    tree = tree_of(mesh, hollow=hollow)
    corners = (tree.corners - origin) / cell
    distances = _unsigned_distances(corners[exposed], shape)
    closed = with_lids(mesh)
    lids = (closed.vertices[closed.faces[len(corners) :]] - origin) / cell
    distances[solid_nodes(corners, lids, shape, tree.least_winding) != hollow] *= -1
    if not hollow:
        _fill_sealed_cavities(distances)
    _open_grooves(distances, (_groove_points(mesh, exposed, cell, hollow) - origin) / cell)
    step = float(np.abs(distances).max()) / 32_000
    skin = 0.0 if hollow else max(0.0, 0.75 * cell - thinnest / 2)
    return DistanceField(
        np.rint(distances / step).astype(np.int16), step * cell, origin, cell, thinnest, skin
    )


def _fill_sealed_cavities(distances: Floats) -> None:
    """No part could be put into one."""
    regions = ndimage.label(distances > 0, np.ones((3, 3, 3)))[0]
    distances[(regions > 0) & (regions != regions[0, 0, 0])] *= -1


def _groove_points(mesh: Mesh, exposed: Flags, cell: float, hollow: bool) -> Floats:
    edges, bends = bent_edges(mesh, hollow, exposed)
    ends = mesh.vertices[edges[bends < -FIELD.least_groove]]
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    return points_along(ends, lengths, min(int(2 * lengths.sum() / cell), FIELD.most_groove_points))[0]


def _open_grooves(distances: Floats, points: Floats) -> None:
    """Interpolation fills an inner corner with a fillet, which would keep a block from fitting into it."""
    corners = np.indices((2, 2, 2)).reshape(3, 8).T
    nodes = tuple((points.astype(np.int64)[:, None] + corners).T)
    shares = np.abs(1 - corners - points[:, None] % 1).prod(axis=2).T
    lifts = np.zeros_like(distances)
    np.maximum.at(lifts, nodes, np.broadcast_to(-(shares * distances[nodes]).sum(axis=0), shares.shape))
    distances += lifts


def _cell_for(extents: Floats, nodes: int) -> float:
    cell = float(extents.max()) / nodes ** (1 / 3)
    for _ in range(30):  # the padding depends on the cell
        cell = float(np.prod(extents + (2 * FIELD.padding + 1) * cell) / nodes) ** (1 / 3)
    return cell


def _unsigned_distances(corners: Floats, shape: Integers) -> Floats:
    """In cells. Exact near the surface; further out, to the triangle that a neighbour found nearest."""
    squared = np.full(shape, np.inf, dtype=np.float32)
    nearest_points = np.full((*shape, 3), 1e9, dtype=np.float32)
    nearest_triangles = np.zeros(shape, dtype=np.int32)
    measure_band(corners, squared, nearest_points, nearest_triangles)
    _spread_nearest(squared, nearest_points.reshape(-1, 3), nearest_triangles.reshape(-1))
    _measure_to_triangles(corners, squared, nearest_triangles)
    return np.sqrt(squared)


@kernel
def measure_band(
    corners: Floats, squared: Floats, nearest_points: Floats, nearest_triangles: Integers
) -> None:
    band = FIELD.exact_band
    for index in range(len(corners)):
        triangle = first, second, third = triangle_of(corners, index)
        normal = unit(scaled_normal(triangle))
        low_x, high_x = min(first[0], second[0], third[0]), max(first[0], second[0], third[0])
        low_y, high_y = min(first[1], second[1], third[1]), max(first[1], second[1], third[1])
        low_z, high_z = min(first[2], second[2], third[2]), max(first[2], second[2], third[2])
        for x in range(math.ceil(low_x - band), int(high_x + band) + 1):
            for y in range(math.ceil(low_y - band), int(high_y + band) + 1):
                for z in range(math.ceil(low_z - band), int(high_z + band) + 1):
                    node = float(x), float(y), float(z)
                    if dot(subtract(node, first), normal) ** 2 >= min(squared[x, y, z], band * band):
                        continue
                    closest = closest_on_triangle(node, triangle)
                    if squared_distance(node, closest) < squared[x, y, z]:
                        squared[x, y, z] = squared_distance(node, closest)
                        store_vector(nearest_points[x, y, z], closest)
                        nearest_triangles[x, y, z] = index


@kernel
def _spread_nearest(squared: Floats, nearest_points: Floats, nearest_triangles: Integers) -> None:
    """Each node tries the nearest points of the three neighbours behind it, in a sweep from each corner."""
    count_x, count_y, count_z = squared.shape
    for sweep in range(8):
        way_x = 1 - 2 * (sweep % 2)
        way_y, way_z = way_x * (1 - 2 * (sweep // 2 % 2)), way_x * (1 - 2 * (sweep // 4))
        behind = way_x * count_y * count_z, way_y * count_z, way_z
        for x in range(1, count_x) if way_x > 0 else range(count_x - 2, -1, -1):
            for y in range(1, count_y) if way_y > 0 else range(count_y - 2, -1, -1):
                for z in range(1, count_z) if way_z > 0 else range(count_z - 2, -1, -1):
                    node = (x * count_y + y) * count_z + z
                    for stride in behind:
                        point = vector_of(nearest_points[node - stride])
                        offered = (point[0] - x) ** 2 + (point[1] - y) ** 2 + (point[2] - z) ** 2
                        if offered < squared[x, y, z]:
                            squared[x, y, z] = offered
                            store_vector(nearest_points[node], point)
                            nearest_triangles[node] = nearest_triangles[node - stride]


@kernel
def _measure_to_triangles(corners: Floats, squared: Floats, nearest_triangles: Integers) -> None:
    for x, y, z in np.ndindex(squared.shape):
        node = float(x), float(y), float(z)
        triangle = triangle_of(corners, int(nearest_triangles[x, y, z]))
        squared[x, y, z] = squared_distance(node, closest_on_triangle(node, triangle))
