"""An arrangement's contacts, measured on the original triangles."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers, Records
from snugpack.geometry.contacts import COLUMNS, GAP, NORMAL, POINT, find_contacts
from snugpack.geometry.triangle_tree import tree_of
from snugpack.geometry.unhooking import with_one_way_out
from snugpack.packing.model import Model
from snugpack.packing.scene import CONTACT, Arrangement

_PATCH_SHARE = 0.1  # of the smaller body's radius
_PATCHES_PER_WALL = 12  # across a body's radius
_DEEPEST_CORRECTION = 0.6  # of the reach, so that bodies do not run into what has not been measured
_NO_PAIRS = np.empty((0, 2), dtype=np.int64)


class Touching(NamedTuple):
    contacts: Records  # each is just met when its gap equals the clearance
    spare: float  # the least gap beyond the clearance; negative if the arrangement is not valid
    culprits: Integers  # the pairs of bodies that are furthest from valid


def find_touching(model: Model, arrangement: Arrangement, reach: float, unhook: bool, check: Callable[[], None]) -> Touching:
    """All contacts within `reach` of their clearance. `check` is called often, and may raise to give up.

    `unhook` takes the time to find one way out of each overlap.
    """
    bodies = np.flatnonzero(arrangement.present)
    bounds = np.zeros((len(arrangement.present), 2, 3))
    bounds[bodies] = [model.bounds(arrangement, body) for body in bodies]
    found = [_between_bodies(model, arrangement, bounds, reach, unhook, check)]
    found += [_at_walls(model, arrangement, body, bounds[body], reach) for body in bodies[model.movable[bodies]]]
    return Touching(np.concatenate([part.contacts for part in found]), min(part.spare for part in found), found[0].culprits)


def _near_pairs(model: Model, arrangement: Arrangement, bounds: Floats, reach: float) -> tuple[Integers, Floats]:
    """The pairs whose boxes come near, with a movable body first, and the clearance that each needs."""
    records, rules = model.scene.bodies, model.scene.rules
    shared = np.where(records["is_wall"], rules.wall_clearance, rules.clearance) + records["clearance"]
    numbers = np.arange(len(records))
    pairs, clearances = [np.empty((0, 2), dtype=np.int64)], [np.empty(0)]
    for body in np.flatnonzero(arrangement.present & model.movable):
        needed = shared + records["clearance"][body]
        apart = np.maximum(bounds[:, 0] - bounds[body, 1], bounds[body, 0] - bounds[:, 1]).max(axis=1)
        others = np.flatnonzero(arrangement.present & (apart < needed + reach) & ((numbers > body) | ~model.movable))
        pairs.append(np.column_stack([np.full(len(others), body), others]))
        clearances.append(needed[others])
    return np.concatenate(pairs), np.concatenate(clearances)


def _between_bodies(
    model: Model, arrangement: Arrangement, bounds: Floats, reach: float, unhook: bool, check: Callable[[], None]
) -> Touching:
    pairs, clearances = _near_pairs(model, arrangement, bounds, reach)
    unit, matrices = model.unit, model.matrices(arrangement)
    to_others = np.linalg.inv(matrices)[pairs[:, 1]] @ matrices[pairs[:, 0]]
    trees = [tree_of(form.mesh, hollow=form.hollow) for form in model.forms]
    patch_sizes = _PATCH_SHARE * unit * model.radii[pairs].min(axis=1)
    tables = [np.empty((0, COLUMNS))]
    for (body, other), matrix, clearance, patch_size in zip(pairs, to_others, clearances, patch_sizes, strict=True):
        check()
        table, crossings = find_contacts(trees[body], trees[other], matrix, (clearance + reach) * unit, patch_size)
        tables.append(with_one_way_out(table, crossings, trees[body], trees[other], matrix, patch_size) if unhook and len(crossings) else table)
    table = np.concatenate(tables)
    pair = np.repeat(np.arange(len(pairs)), [len(part) for part in tables[1:]])
    contacts = np.zeros(len(table), dtype=CONTACT)
    contacts["body"], contacts["other"], contacts["size_axis"] = pairs[pair, 0], pairs[pair, 1], -1
    points = np.einsum("cji,cj->ci", to_others[pair, :3, :3], table[:, POINT] - to_others[pair, :3, 3])
    contacts["point"] = (points - model.centroids[contacts["body"]]) / unit
    contacts["normal"] = table[:, NORMAL]
    heights = ((table[:, POINT] - model.centroids[contacts["other"]]) * table[:, NORMAL]).sum(axis=1)
    spares = table[:, GAP] / unit - clearances[pair]
    contacts["offset"] = heights / unit - np.maximum(spares, -_DEEPEST_CORRECTION * reach)
    return Touching(contacts, spares.min(initial=reach), pairs[np.unique(pair[spares < spares.min(initial=0) / 4])])


def _at_walls(model: Model, arrangement: Arrangement, body: int, bounds: Floats, reach: float) -> Touching:
    """A free side cannot be breached, since it will be moved to fit; its limit can."""
    rules, pose, size = model.scene.rules, arrangement.poses[body], arrangement.size
    clearance = rules.wall_clearance + model.scene.bodies["clearance"][body]
    near = clearance + reach
    if not rules.is_round and bounds[0].min() > near and (np.minimum(size, model.limits) - bounds[1]).min() > near:
        return Touching(np.zeros(0, dtype=CONTACT), reach, _NO_PAIRS)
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
        heights = (contacts["normal"] * places[vertices]).sum(axis=1) + (size[size_axis] if size_axis >= 0 else 0)
        contacts["offset"] = heights - distances[vertices] + clearance
        tables.append(contacts)
        spare = min(spare, distances.min() - clearance) if size_axis < 0 else spare
    return Touching(np.concatenate(tables), spare, _NO_PAIRS)


def _thinned(vertices: Floats, distances: Floats, near: float, spacing: float) -> Integers:
    """Of the vertices nearer than `near`, the nearest in each cube of side `spacing`."""
    chosen = np.flatnonzero(distances <= near)
    if len(chosen) <= 16:
        return chosen
    chosen = chosen[np.argsort(distances[chosen])]
    cubes = np.floor(vertices[chosen] / spacing) @ (1, 1e3, 1e6)
    return chosen[np.unique(cubes, return_index=True)[1]]
