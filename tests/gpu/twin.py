"""The energy written the slow and obvious way, in double precision, with gradients by finite differences."""

from itertools import combinations

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.spatial.transform import Rotation

from snugpack.proxy.scene import GOAL_ROUNDING, WALL_STIFFNESS


def energy(scene, arrangement, forces, level):
    overlap = sum(
        forces.weights.of(*pair) * loss
        for pair, (loss, _) in terms(scene, arrangement, forces, level).items()
    )
    return overlap + forces.pressure * (
        np.log(arrangement.size) @ forces.free_sides + _goals(scene, arrangement)
    )


def terms(scene, arrangement, forces, level):
    """The loss and the depth of each pair that overlaps; a body paired with itself crosses a wall."""
    bodies, rules, found = scene.bodies, scene.constants, {}
    present = np.flatnonzero(arrangement.present).tolist()
    for first, second in combinations(present, 2):
        if bodies["movable"][[first, second]].any():
            gap = rules.wall_clearance if bodies["is_wall"][[first, second]].any() else rules.clearance
            gap += bodies["clearance"][[first, second]].sum() + forces.margin
            ways = (first, second), (second, first)
            depths = np.concatenate([_depths(scene, arrangement, *way, gap, level) for way in ways])
            found[first, second] = np.sqrt((depths**4).sum()), depths.max()
    for body in present:
        if not bodies["is_wall"][body]:
            depths = _wall_depths(scene, arrangement, body, level)
            found[body, body] = WALL_STIFFNESS * np.sqrt((depths**4).sum()), depths.max()
    return {pair: term for pair, term in found.items() if term[0] > 0}


def difference(energy_of, arrangement, moves, growth, step):
    """The slope of `energy_of` along a shift and a turn for each body, and a growth of the size."""

    def after(amount):
        moved = arrangement.copy()
        moved.poses[:, :, :3] = (
            Rotation.from_rotvec(amount * moves[:, 3:]).as_matrix() @ moved.poses[:, :, :3]
        )
        moved.poses[:, :, 3] += amount * moves[:, :3]
        moved.size[:] += amount * growth
        return energy_of(moved)

    return (after(step) - after(-step)) / (2 * step)


def _spheres(scene, blocks):
    for block in blocks:
        yield from (sphere for sphere in scene.blocks[block].T if sphere[3] >= 0)


def _placed(scene, arrangement, body, kind, level):
    blocks = scene.shapes[scene.bodies["shape"][body]][kind][level]
    spheres, pose = np.array(list(_spheres(scene, range(*blocks))), dtype=float), arrangement.poses[body]
    return spheres[:, :3] @ pose[:, :3].T + pose[:, 3], spheres[:, 3]


def _depths(scene, arrangement, own, other, gap, level):
    centres, radii = _placed(scene, arrangement, own, "sphere_blocks", level)
    shape, pose = scene.shapes[scene.bodies["shape"][other]], arrangement.poses[other]
    field = scene.fields[shape["field_start"] :][: shape["nodes"].prod()].reshape(shape["nodes"])
    points = ((centres - pose[:, 3]) @ pose[:, :3] - shape["field_origin"]) / shape["cell"]
    on_grid = np.clip(points, 0, shape["nodes"] - 1.001)
    cells = map_coordinates(field, on_grid.T, float, order=1) * shape["cells_per_step"]
    cells += np.linalg.norm(points - on_grid, axis=1)
    return np.maximum(0, radii + gap + shape["skin"] - cells * shape["cell"])


def _wall_depths(scene, arrangement, body, level):
    points, size = _placed(scene, arrangement, body, "outline_blocks", level)[0], arrangement.size
    gap = scene.bodies["wall_gap"][body]
    outside = points - np.clip(points, gap, size - gap)
    if scene.constants.corner_radius:
        from_axis = np.linalg.norm(points[:, :2] - size[:2] / 2, axis=1)
        return np.hypot(np.maximum(0, from_axis - size[0] / 2 + gap), outside[:, 2])
    return np.linalg.norm(outside, axis=1)


def _goals(scene, arrangement):
    poses, total = arrangement.poses, 0.0
    for bodies, points, weight in scene.links:
        if arrangement.present[bodies].all():
            start, end = (poses[body] @ [*point, 1] for body, point in zip(bodies, points, strict=True))
            total += weight * np.hypot(np.linalg.norm(end - start), GOAL_ROUNDING)
    for (weight, order, _, target, projection), rows in zip(scene.moments, scene.point_masses, strict=True):
        placed = [(body, row) for body in np.flatnonzero(arrangement.present) for row in rows[body]]
        offsets = np.array([projection @ (poses[body] @ [*row[:3], 1] - target) for body, row in placed])
        masses = [row[3] for _, row in placed]
        mean, mean_square = np.average(offsets, 0, masses), np.average((offsets**2).sum(axis=1), 0, masses)
        total += weight * np.hypot(np.linalg.norm(mean) if order == 1 else mean_square**0.5, GOAL_ROUNDING)
    return total
