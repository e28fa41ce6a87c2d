"""Edits of the rules for building, most of them made by a click on a face. Each returns a new state."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from snugpack import Connection, InputError, Mount, Reserved, Spacing
from snugpack.frontend import CONTAINER, Floats, Point
from snugpack_app.document import edits, moves
from snugpack_app.document.faces import Spot
from snugpack_app.document.part_edits import change_item, copy_names, unused_name
from snugpack_app.document.poses import as_point, rounded
from snugpack_app.document.state import State

_FLUSH = 5e-4  # mm within which a point counts as in a mount's plane
_HOSE_SHARE = 0.1  # of its smaller part's length, where no hole gives a new hose its diameter
_LEVEL = 0.01  # of a unit normal's height


def index_of(state: State, name: str) -> int:
    """Of the item that a copy belongs to."""
    return next(index for index, names in enumerate(copy_names(state.job)) if name in names)


def change_rule(state: State, index: int, **changes: Any) -> State:
    """Set fields of an item, and move its copies so that they keep them."""
    return moves.obey_rules(change_item(state, index, **changes), copy_names(state.job)[index])


def set_up(state: State, spot: Spot, *, is_down: bool, also: bool = False) -> State:
    """The clicked side is to be up, or down: it alone, or `also` the sides that were allowed before."""
    up = as_point(0.0 - spot.normal if is_down else spot.normal)
    others = state.job.copies[spot.owner].up if also else ()
    return change_rule(state, index_of(state, spot.owner), up=list(dict.fromkeys([*others, up])))


def mount_by_face(state: State, spot: Spot) -> State:
    return _mounted(state, spot, spot.feet(), spot.normal)


def mount_by_foot(state: State, spot: Spot, *, is_first: bool) -> State:
    """The clicked point, or the hole beside it, is the first foot or a further one."""
    opening, mount = spot.opening(), state.job.copies[spot.owner].mount
    if is_first or mount is None:
        return _mounted(state, spot, opening.point[None], opening.direction)
    normal = np.array(mount.normal)
    if abs((opening.point - mount.points[0]) @ normal) > _FLUSH * np.linalg.norm(normal):
        raise InputError("That point is not level with the first foot. All feet must lie in one plane.")
    return _mounted(state, spot, np.vstack([mount.points, opening.point]), normal)


def change_mount(state: State, index: int, **changes: Any) -> State:
    item = state.job.items[index]
    if item.mount is None:
        raise InputError(f"First choose the face by which {item.part.name} is mounted.")
    return change_rule(state, index, mount=replace(item.mount, **changes))


def mount_on(state: State, name: str, target: Spot) -> State:
    """On the clicked part or wall. The copy goes to the clicked point, where its rules allow that."""
    job, height = state.job, target.normal[2]
    surface = "floor" if height > 1 - _LEVEL else "wall" if abs(height) < _LEVEL else "any"
    index, pose = index_of(state, name), state.poses.get(name, np.eye(4))
    if (mount := job.copies[name].mount) is None:
        raise InputError(f"First choose the face by which {job.items[index].part.name} is mounted.")
    state = change_item(
        state, index, mount=replace(mount, on=surface if target.owner == CONTAINER else target.owner)
    )
    host = np.eye(4) if target.owner == CONTAINER else state.poses.get(target.owner)
    if host is None or name in job.fixed:
        return state
    from scipy.spatial.transform import Rotation  # too slow to load before the window shows

    facing = Rotation.align_vectors([-host[:3, :3] @ target.normal], [pose[:3, :3] @ mount.normal])[0]
    wanted = np.eye(4)
    wanted[:3, :3] = facing.as_matrix().round(15) @ pose[:3, :3]
    wanted[:3, 3] = host[:3, :3] @ target.point + host[:3, 3] - wanted[:3, :3] @ np.mean(mount.points, axis=0)
    return moves.obey_rules(moves.place(state, {name: wanted}), copy_names(job)[index])


def reserve_before(state: State, spot: Spot) -> State:
    """A box on the clicked face, half as deep as it is narrow, for the user to size."""
    item, (pose, sides) = state.job.copies[spot.owner], spot.rectangle()
    name = unused_name("Room", {space.name for space in item.reserved})
    space = replace(Reserved.box(name, (0, 0, 0), as_point([*sides, rounded(sides.min() / 2)])), matrix=pose)
    return change_item(state, index_of(state, spot.owner), reserved=[*item.reserved, space])


def add_spacing(state: State, preferred: Sequence[str]) -> State:
    first, second = edits.two_copies(state, preferred, "A spacing")
    least = rounded(min(state.job.copies[name].part.mesh.extents.max() for name in (first, second)) / 2)
    return edits.change_job(state, spacings=[*state.job.spacings, Spacing(first, second, least)])


def set_ports(state: State, index: int | None, spots: Mapping[str, Spot]) -> State:
    """Put a connection's "first" or "second" end, or both, where the user clicked.

    For None it adds a hose, as thick as the smaller of its holes if it has any.
    """
    ports, diameters = dict[str, Any](), []
    for end, spot in spots.items():
        point, direction, diameter = spot.opening()
        ports |= {end: spot.owner, f"{end}_point": _point(point), f"{end}_direction": as_point(direction)}
        diameters += [round(diameter, 2)] if diameter else []
    links = state.job.connections
    if index is not None:
        return edits.change_connection(state, index, replace(links[index], **ports))
    guess = rounded(_HOSE_SHARE * min(spot.mesh.extents.max() for spot in spots.values()))
    name = unused_name("Hose", {link.name for link in links})
    return edits.change_job(
        state, connections=[*links, Connection(name, diameter=min(diameters or [guess]), **ports)]
    )


def _mounted(state: State, spot: Spot, feet: Floats, normal: Floats) -> State:
    """Whatever reaches beyond the feet, such as a board's pins, sets the least standoff."""
    old = state.job.copies[spot.owner].mount
    reach = float((spot.mesh.vertices @ normal).max() - feet[0] @ normal)
    standoff = max(np.ceil(10 * reach) / 10 if reach > _FLUSH else 0.0, old.standoff if old else 0.0)
    mount = Mount(
        [_point(foot) for foot in feet], as_point(normal), old.on if old else "any", float(standoff)
    )
    return change_rule(state, index_of(state, spot.owner), mount=mount)


def _point(point: Floats) -> Point:
    return as_point(point.round(6) + 0.0)
