"""A body's contacts with the flat or round walls of its container, on the vertices of its hull."""

import numpy as np

from snugpack.arrays import Floats, Integers, Records
from snugpack.exact.tuning import EXACT_STAGE
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import CONTACT, Arrangement
from snugpack.proxy.ties import facings


def wall_contacts(
    proxy: Proxy, arrangement: Arrangement, body: int, bounds: Floats, reach: float
) -> tuple[Records, float]:
    """Those within `reach`, and the least gap beyond the clearance.

    A free side cannot be breached, since it will be moved to fit, unless parts are mounted on it. Its limit
    can. The wall that the body sits on is left out.
    """
    pose, size, clearance = arrangement.poses[body], arrangement.size, proxy.scene.bodies["wall_gap"][body]
    near, section = clearance + reach, proxy.section(size)
    to_flat_walls = min(bounds[0].min(), (np.minimum(size, proxy.max_size) - bounds[1]).min())
    if to_flat_walls > near + section.corner_radius:
        return np.zeros(0, dtype=CONTACT), reach
    places = proxy.hulls[body] @ pose[:, :3].T + pose[:, 3]
    # Each: the inward normals, the vertices' distances, and the side that moves it.
    walls = [(*section.curved_wall(places), -1)]
    for axis, inward in enumerate(np.eye(3)):
        walls += [(inward, places[:, axis], -1), (-inward, proxy.max_size[axis] - places[:, axis], -1)]
        if proxy.free_sides[axis]:
            walls.append((-inward, size[axis] - places[:, axis], axis))
    tables, slack = [np.zeros(0, dtype=CONTACT)], reach
    seat = facings(proxy.scene, np.array(body), pose) if proxy.scene.ties["is_on_walls"][body] else None
    for normals, distances, size_axis in walls:
        if distances.min() > near or (seat is not None and np.min(normals @ seat) < -0.5):
            continue
        vertices = _thinned(
            proxy.hulls[body], distances, near, proxy.radii[body] / EXACT_STAGE.patches_per_wall
        )
        contacts = np.zeros(len(vertices), dtype=CONTACT)
        contacts["body"], contacts["other"], contacts["size_axis"] = body, -1, size_axis
        contacts["point"] = proxy.hulls[body][vertices]
        contacts["normal"] = np.broadcast_to(normals, places.shape)[vertices]
        heights = (contacts["normal"] * places[vertices]).sum(axis=1) + (
            size[size_axis] if size_axis >= 0 else 0
        )
        contacts["offset"] = heights - distances[vertices] + clearance
        tables.append(contacts)
        slack = min(slack, distances.min() - clearance) if size_axis < 0 or proxy.is_mounted.any() else slack
    return np.concatenate(tables), slack


def _thinned(vertices: Floats, distances: Floats, near: float, spacing: float) -> Integers:
    """Of the vertices nearer than `near`, the nearest in each cube of side `spacing`."""
    chosen = np.flatnonzero(distances <= near)
    if len(chosen) <= 16:
        return chosen
    chosen = chosen[np.argsort(distances[chosen])]
    cubes = np.floor(vertices[chosen] / spacing) @ (1, 1e3, 1e6)
    return chosen[np.unique(cubes, return_index=True)[1]]
