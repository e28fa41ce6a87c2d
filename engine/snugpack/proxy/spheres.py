"""A part as spheres: disjoint inner ones, largest first, then tiny ones on and just beneath its surface."""

import math

import numpy as np
from scipy.spatial import KDTree

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.point_queries import distances_to_mesh
from snugpack.geometry.surface import bent_edges, points_along, sample_surface, wall_thicknesses
from snugpack.geometry.triangle_tree import tree_of
from snugpack.geometry.vector_arrays import unit_rows
from snugpack.jit.decorators import kernel
from snugpack.proxy.distance_field import DistanceField
from snugpack.proxy.tuning import SPHERES


def inner_spheres(mesh: Mesh, field: DistanceField, count: int) -> Floats:
    """Up to `count` rows of x, y, z and radius."""
    nodes = np.argwhere(field.steps < 0)
    if len(nodes) > SPHERES.most_centres:
        depths = -field.steps[tuple(nodes.T)].astype(float)
        odds = depths * np.random.default_rng(0).random(len(nodes))
        nodes = nodes[np.argpartition(-odds, SPHERES.most_centres)[: SPHERES.most_centres]]
    room = (field.steps[tuple(nodes.T)] * (-field.step / field.cell)).astype(np.float32)
    chosen, radii = _largest_first(np.ascontiguousarray(nodes.T, dtype=np.float32), room, count)
    centres = field.origin + field.cell * nodes[chosen]
    # The grid can overstate a depth slightly.
    radii = np.minimum(radii * field.cell, distances_to_mesh(tree_of(mesh), centres))
    return np.column_stack([centres, radii])


def surface_spheres(
    mesh: Mesh, exposed: Flags, field: DistanceField, count: int, *, hollow: bool = False
) -> Floats:
    """Dense on corners and sharp edges, sparse on faces. The first n are an even sample, for any n.

    A thin-walled part gets more than `count`, so that such a wall cannot pass between its spheres.
    """
    edges, bends = bent_edges(mesh, hollow, exposed)
    edges, bends = edges[bends > 0], bends[bends > 0]
    lengths = np.linalg.norm(np.diff(mesh.vertices[edges], axis=1)[:, 0], axis=1)
    wall = max(field.thinnest + 2 * field.skin, field.cell)
    needed = SPHERES.spheres_per_wall * float(lengths @ np.minimum(bends / (math.pi / 2), 1)) / wall
    count = int(
        np.clip(needed, count, max(count, min(SPHERES.most_growth * count, SPHERES.most_for_thin_walls)))
    )
    edge_ranks = SPHERES.edge_rank + SPHERES.rank_per_edge_radian * np.minimum(bends, 2.0)
    corner_ranks = np.zeros(len(mesh.vertices))
    np.maximum.at(corner_ranks, edges, edge_ranks[:, None])
    corner_ranks *= 1 + SPHERES.gain_per_corner_radian * np.abs(_angle_defects(mesh))
    budget = SPHERES.candidates_per_point * count
    corners = _highest(corner_ranks, budget)
    on_faces, normals = sample_surface(mesh, budget // 2, exposed)
    points = [mesh.vertices[corners], on_faces]
    ranks = [corner_ranks[corners], np.full(budget // 2, SPHERES.face_rank)]
    radii = [np.zeros(len(corners) + budget // 2)]
    if len(edges):
        on_edges, chosen = points_along(mesh.vertices[edges], lengths * bends, budget)
        points.append(on_edges)
        ranks.append(edge_ranks[chosen])
        radii.append(
            np.interp(bends[chosen], (SPHERES.blunt_bend, math.pi), (0, SPHERES.knife_radius * field.cell))
        )
    candidates = np.column_stack([np.concatenate(points), np.concatenate(radii)])
    beneath = count // (SPHERES.points_per_subsurface + 1)
    spheres = candidates[_spread_out(candidates[:, :3], np.concatenate(ranks), count - beneath)]
    subsurface = _subsurface_spheres(mesh, field, spheres[:beneath, :3])
    spheres = np.insert(
        spheres, SPHERES.points_per_subsurface * np.arange(1, beneath + 1), subsurface, axis=0
    )
    if hollow:
        return spheres
    return np.concatenate([spheres, _medial_spheres(mesh, field, on_faces, normals, spheres)])


def _medial_spheres(
    mesh: Mesh, field: DistanceField, points: Floats, normals: Floats, spheres: Floats
) -> Floats:
    """Spheres in the middle of the pins and thin walls behind these surface points, evenly spaced.

    Smooth faces have few spheres, so without them a pin could pierce a wall unseen.
    """
    spacing = SPHERES.medial_spacing * float(np.linalg.norm(mesh.extents))
    bare = KDTree(spheres[:, :3]).query(points)[0] > SPHERES.bare * spacing
    points, normals = points[bare], normals[bare]
    thicknesses = wall_thicknesses(mesh, points, normals)
    middles = (points - normals * thicknesses[:, None] / 2)[thicknesses < SPHERES.thickest_guarded * spacing]
    places = (middles - mesh.bounds[0]) / spacing
    most_central_first = np.argsort(((places % 1 - 0.5) ** 2).sum(axis=1))
    one_per_cube = np.unique(places[most_central_first].astype(np.int64), axis=0, return_index=True)[1]
    centres = middles[most_central_first[one_per_cube]]
    radii = distances_to_mesh(tree_of(mesh), centres) - field.cell / 2
    return np.column_stack([centres, np.maximum(radii, 0)])


def _subsurface_spheres(mesh: Mesh, field: DistanceField, points: Floats) -> Floats:
    """A small sphere just beneath each point.

    When two parts overlap with their faces flush, their edges lie on each other's surfaces, at no depth.
    """
    offsets = np.indices((5, 5, 5)).reshape(3, -1).T - 2
    nodes = np.rint((points - field.origin) / field.cell).astype(np.int64)[:, None] + offsets
    nodes = np.clip(nodes, 0, np.array(field.steps.shape) - 1)
    depths = field.steps[tuple(nodes.T)].T * (-field.step / field.cell)
    best = np.arange(len(points)), (depths - 0.1 * np.linalg.norm(offsets, axis=1)).argmax(axis=1)
    centres = np.where(depths[best][:, None] > 0, field.origin + field.cell * nodes[best], points)
    radii = (
        np.minimum(distances_to_mesh(tree_of(mesh), centres), depths[best] * field.cell) - 0.15 * field.cell
    )
    return np.column_stack([centres, np.maximum(radii, 0)])


def spread_through(field: DistanceField, surface: Floats) -> Floats:
    """A few points, even through the material, or over the surface where that is too thin for the grid."""
    nodes = np.argwhere(field.steps[::2, ::2, ::2] < 0)
    nodes = np.random.default_rng(0).permutation(nodes)[: 30 * SPHERES.probes]
    points = np.concatenate([field.origin + 2 * field.cell * nodes, surface[:, :3]])
    return points[_spread_out(points, np.repeat([1.0, 0.6], [len(nodes), len(surface)]), SPHERES.probes)]


def _spread_out(points: Floats, ranks: Floats, count: int) -> Integers:
    centred = points - points.mean(axis=0)
    columns = np.ascontiguousarray(centred.T / (2 * np.abs(centred).max()), dtype=np.float32)
    return farthest_first(columns, ranks.astype(np.float32), count)


def _highest(ranks: Floats, count: int) -> Integers:
    """Up to `count` indices of positive rank; among like ranks, a random share."""
    odds = ranks * np.random.default_rng(0).uniform(0.5, 1.0, len(ranks))
    order = np.argsort(-odds)[:count]
    return order[odds[order] > 0]


def _angle_defects(mesh: Mesh) -> Floats:
    """How pointed each vertex is: a full turn less the angles of the triangles that meet there."""
    corners = mesh.vertices[mesh.faces]
    sides = unit_rows(np.roll(corners, -1, axis=1) - corners)
    angles = np.arccos(np.clip(-(sides * np.roll(sides, 1, axis=1)).sum(axis=2), -1, 1))
    return np.clip(2 * math.pi - np.bincount(mesh.faces.ravel(), angles.ravel()), -math.pi, math.pi)


@kernel
def _largest_first(centres: Floats, room: Floats, count: int) -> tuple[Integers, Floats]:
    chosen, radii = np.empty(count, dtype=np.int64), np.empty(count)
    xs, ys, zs = centres[0], centres[1], centres[2]
    for made in range(count):
        best = np.argmax(room) if len(room) else -1
        if best < 0 or room[best] <= 0.05:
            return chosen[:made], radii[:made]
        x, y, z, radius = xs[best], ys[best], zs[best], room[best]
        chosen[made], radii[made] = best, radius
        for index in range(len(room)):
            apart = np.sqrt((xs[index] - x) ** 2 + (ys[index] - y) ** 2 + (zs[index] - z) ** 2)
            room[index] = min(room[index], apart - radius)
    return chosen, radii


@kernel
def farthest_first(points: Floats, ranks: Floats, count: int) -> Integers:
    chosen = np.empty(count, dtype=np.int64)
    xs, ys, zs = points[0], points[1], points[2]
    need = ranks * ranks * (np.float32(4) + xs * xs + ys * ys + zs * zs)
    # Non-negative floats sort like their bits, and an integer maximum vectorises.
    need_bits = need.view(np.int32)
    for made in range(count):
        greatest = np.int32(0)
        for index in range(len(need)):
            greatest = max(greatest, need_bits[index])
        best = 0
        while need_bits[best] != greatest:
            best += 1
        chosen[made] = best
        x, y, z = xs[best], ys[best], zs[best]
        for index in range(len(need)):
            apart = (xs[index] - x) ** 2 + (ys[index] - y) ** 2 + (zs[index] - z) ** 2
            need[index] = min(need[index], apart * ranks[index] * ranks[index])
    return chosen
