"""A body's contacts with the flat or round walls of its container, on the vertices of its hull."""

import numpy as np

from snugpack.arrays import Floats, Integers, Records
from snugpack.packing.model import Model
from snugpack.packing.scene import CONTACT, Arrangement

_PATCHES_PER_WALL = 12  # across a body's radius


def wall_contacts(
    model: Model, arrangement: Arrangement, body: int, bounds: Floats, reach: float
) -> tuple[Records, float]:
    """Those within `reach`, and the least gap beyond the clearance.

    A free side cannot be breached, since it will be moved to fit; its limit can.
    """
    rules, pose, size = model.scene.rules, arrangement.poses[body], arrangement.size
    clearance = rules.wall_clearance + model.scene.bodies["clearance"][body]
    near = clearance + reach
    if (
        not rules.is_round
        and bounds[0].min() > near
        and (np.minimum(size, model.limits) - bounds[1]).min() > near
    ):
        return np.zeros(0, dtype=CONTACT), reach
    places = model.hulls[body] @ pose[:, :3].T + pose[:, 3]
    walls = []  # each: the inward normals, the vertices' distances, and the side that moves it
    for axis in (2,) if rules.is_round else range(3):
        inward = np.eye(3)[axis]
        walls += [(inward, places[:, axis], -1), (-inward, model.limits[axis] - places[:, axis], -1)]
        if model.free_sides[axis]:
            walls.append((-inward, size[axis] - places[:, axis], axis))
    if rules.is_round:
        to_axis = (size / 2 - places) * (1, 1, 0)
        radii = np.maximum(np.linalg.norm(to_axis, axis=1), 1e-300)
        walls.append((to_axis / radii[:, None], size[0] / 2 - radii, -1))
    tables, spare = [np.zeros(0, dtype=CONTACT)], reach
    for normals, distances, size_axis in walls:
        if distances.min() > near:
            continue
        vertices = _thinned(model.hulls[body], distances, near, model.radii[body] / _PATCHES_PER_WALL)
        contacts = np.zeros(len(vertices), dtype=CONTACT)
        contacts["body"], contacts["other"], contacts["size_axis"] = body, -1, size_axis
        contacts["point"] = model.hulls[body][vertices]
        contacts["normal"] = np.broadcast_to(normals, places.shape)[vertices]
        heights = (contacts["normal"] * places[vertices]).sum(axis=1) + (
            size[size_axis] if size_axis >= 0 else 0
        )
        contacts["offset"] = heights - distances[vertices] + clearance
        tables.append(contacts)
        spare = min(spare, distances.min() - clearance) if size_axis < 0 else spare
    return np.concatenate(tables), spare


def _thinned(vertices: Floats, distances: Floats, near: float, spacing: float) -> Integers:
    """Of the vertices nearer than `near`, the nearest in each cube of side `spacing`."""
    chosen = np.flatnonzero(distances <= near)
    if len(chosen) <= 16:
        return chosen
    chosen = chosen[np.argsort(distances[chosen])]
    cubes = np.floor(vertices[chosen] / spacing) @ (1, 1e3, 1e6)
    return chosen[np.unique(cubes, return_index=True)[1]]
