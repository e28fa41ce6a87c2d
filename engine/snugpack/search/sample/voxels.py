"""A body as the cells of a grid that it may reach into. Bodies with no cell in common cannot overlap."""

import math

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.triangle_tree import tree_of
from snugpack.geometry.triangles import closest_on_triangle, scaled_normal, squared_distance, triangle_of
from snugpack.jit.decorators import kernel
from snugpack.jit.vectors import along, dot, pose_of, posed, subtract, unit
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import Arrangement

_ROUNDING = 1e-9  # cells


def padding_of(proxy: Proxy, body: int) -> float:
    """How far a body must be grown, so that two grown bodies that touch keep their clearance."""
    record, constants = proxy.scene.bodies[body], proxy.scene.constants
    shared = constants.wall_clearance if record["is_wall"] else constants.clearance
    return max(0.0, float(record["clearance"] + shared - constants.clearance / 2))


def grid_corner(proxy: Proxy) -> float:
    """How near to each wall of the container a grown body may come. A grid of the container starts there."""
    return float(proxy.crate_insets()[1, 0])


def taken_cells(proxy: Proxy, base: Arrangement, size: Floats, cell: float) -> Flags:
    """Those taken by curved walls, and by all that `base` holds."""
    base, corner = base.copy(), grid_corner(proxy)
    counts = np.maximum(np.floor((size - 2 * corner) / cell + _ROUNDING).astype(np.int64), 1)
    taken = np.zeros(counts, dtype=np.bool_)
    nodes = corner + cell * np.moveaxis(np.indices((counts[0] + 1, counts[1] + 1, 1)), 0, -1)
    beyond = proxy.section(size).curved_wall(nodes)[1] < corner
    taken |= beyond[1:, 1:] | beyond[1:, :-1] | beyond[:-1, 1:] | beyond[:-1, :-1]
    base.poses[:, :, 3] -= corner
    for body in np.flatnonzero(base.present).tolist():
        taken |= voxels_of(proxy, body, base.poses[body], cell, counts)
    return taken


def voxels_around(proxy: Proxy, body: int, turn: Floats, cell: float) -> tuple[Flags, Floats]:
    """The cells of a grid that just holds the grown body, and the body's origin from its low corner."""
    corners, padding = turn @ proxy.hulls[body].T, padding_of(proxy, body)
    origin = padding - corners.min(axis=1)
    counts = np.ceil((corners.max(axis=1) + origin + padding) / cell - _ROUNDING).astype(np.int64)
    return voxels_of(proxy, body, np.column_stack([turn, origin]), cell, np.maximum(counts, 1)), origin


def voxels_of(proxy: Proxy, body: int, pose: Floats, cell: float, counts: Integers) -> Flags:
    """The cells that the grown body reaches at this pose, on a grid whose low corner is the origin."""
    field, millimetres = proxy.prepared[body].field, cell * proxy.unit
    turn, padding = pose[:, :3], padding_of(proxy, body) / cell
    shift = pose[:, 3] / cell - 0.5 - turn @ proxy.centroids[body] / millimetres  # cell i's middle is at i
    filled = np.zeros(counts, dtype=np.bool_)
    to_field = np.column_stack([turn.T * millimetres, -turn.T @ shift * millimetres - field.origin])
    # The nearest node stands for a cell's middle, so on a coarse field it must lie well inside.
    depth = max(0.0, 0.87 * field.cell - (0.5 + padding) * millimetres)
    mark_inside(filled, field.steps, to_field / field.cell, -depth / field.step)
    corners = tree_of(proxy.body_meshes[body].mesh).corners
    mark_surface(filled, (corners.reshape(-1, 3) @ (turn.T / millimetres) + shift).reshape(-1, 3, 3), padding)
    return filled


@kernel
def mark_inside(filled: Flags, steps: Integers, to_field: Floats, below: float) -> None:
    """The cells at whose middle the distance field is less than `below`."""
    pose, (last_u, last_v, last_w) = pose_of(to_field), steps.shape
    for x in range(filled.shape[0]):
        for y in range(filled.shape[1]):
            for z in range(filled.shape[2]):
                u, v, w = posed(pose, (float(x), float(y), float(z)))
                nearest = steps[
                    min(max(int(u + 0.5), 0), last_u - 1),
                    min(max(int(v + 0.5), 0), last_v - 1),
                    min(max(int(w + 0.5), 0), last_w - 1),
                ]
                filled[x, y, z] = nearest < below


@kernel
def mark_surface(filled: Flags, corners: Floats, padding: float) -> None:
    """Adds every cell within `padding` of a triangle, and a few more beside its edges."""
    reach, (count_x, count_y, count_z) = padding + 0.5 + _ROUNDING, filled.shape
    for index in range(len(corners)):
        triangle = a, b, c = triangle_of(corners, index)
        normal = unit(scaled_normal(triangle))
        slab = padding + (abs(normal[0]) + abs(normal[1]) + abs(normal[2])) / 2 + _ROUNDING
        low = min(a[0], b[0], c[0]), min(a[1], b[1], c[1]), min(a[2], b[2], c[2])
        high = max(a[0], b[0], c[0]), max(a[1], b[1], c[1]), max(a[2], b[2], c[2])
        low, high = along(low, (1.0, 1.0, 1.0), -reach), along(high, (1.0, 1.0, 1.0), reach)
        for x in range(max(math.ceil(low[0]), 0), min(math.floor(high[0]) + 1, count_x)):
            for y in range(max(math.ceil(low[1]), 0), min(math.floor(high[1]) + 1, count_y)):
                for z in range(max(math.ceil(low[2]), 0), min(math.floor(high[2]) + 1, count_z)):
                    middle = float(x), float(y), float(z)
                    if filled[x, y, z] or abs(dot(subtract(middle, a), normal)) > slab:
                        continue
                    # A plane square to the way to the nearest point has the whole triangle behind it.
                    closest = closest_on_triangle(middle, triangle)
                    way = unit(subtract(middle, closest))
                    half_cell = (abs(way[0]) + abs(way[1]) + abs(way[2])) / 2
                    distance = math.sqrt(squared_distance(middle, closest))
                    filled[x, y, z] = distance <= padding + half_cell + _ROUNDING
