"""Edits of the job's rules and of poses. Each returns a new state, or raises InputError."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from snugpack import Balance, Connection, InputError, KeepOut, Part
from snugpack.frontend import Floats, Matrix, Point, rigid_matrix
from snugpack_app.document.part_edits import unused_name
from snugpack_app.document.poses import as_point
from snugpack_app.document.state import State, with_job, with_poses

_Entry = TypeVar("_Entry", bound=KeepOut | Connection)


def change_job(state: State, **changes: Any) -> State:
    return with_job(state, replace(state.job, **changes))


def change_settings(state: State, **changes: Any) -> State:
    return replace(state, settings=replace(state.settings, **changes))


def move(state: State, name: str, pose: Matrix) -> State:
    """Place a copy. One that is fixed stays fixed, at its new pose."""
    pose = rigid_matrix(f"The pose of {name}", pose)
    job = replace(state.job, fixed={**state.job.fixed, name: pose}) if name in state.job.fixed else state.job
    return with_poses(state, job, {**state.poses, name: pose})


def take_out(state: State, names: Collection[str]) -> State:
    """Unplace copies, which also frees them."""
    poses = {name: pose for name, pose in state.poses.items() if name not in names}
    return with_poses(state, unpin(state, names).job, poses)


def pin(state: State, names: Collection[str]) -> State:
    """Fix copies where they are. One that is unplaced goes where its file has it, if that is inside."""
    poses = state.poses
    pins = {name: poses[name] if name in poses else _first_pose(state, name) for name in names}
    return change_job(state, fixed={**state.job.fixed, **pins})


def unpin(state: State, names: Collection[str]) -> State:
    return change_job(
        state, fixed={name: pose for name, pose in state.job.fixed.items() if name not in names}
    )


def add_box_zone(state: State) -> State:
    """A keep-out box in the container's first corner, for the user to size."""
    lowest, highest = _room(state)
    size = [float(f"{length / 4:.2g}") for length in highest - lowest]
    name = unused_name("Zone", {zone.name for zone in state.job.keep_outs})
    zone = KeepOut.box(name, as_point(lowest), as_point(size))
    return change_job(state, keep_outs=[*state.job.keep_outs, zone])


def add_mesh_zone(state: State, part: Part) -> State:
    name = unused_name(part.name, {zone.name for zone in state.job.keep_outs})
    return change_job(state, keep_outs=[*state.job.keep_outs, KeepOut(name, part)])


def change_zone(state: State, index: int, zone: KeepOut | None) -> State:
    """Replace a keep-out zone, or remove it."""
    return change_job(state, keep_outs=_replaced(state.job.keep_outs, index, zone))


def add_connection(state: State, preferred: Sequence[str] = ()) -> State:
    """Join the middles of two copies, the `preferred` ones first."""
    copies = state.job.copies
    ends = list(dict.fromkeys([*preferred, *copies]))[:2]
    if len(ends) < 2:
        raise InputError("A connection joins two parts. Add parts first.")
    first, second = (as_point(copies[end].part.mesh.bounds.mean(axis=0)) for end in ends)
    name = unused_name("Hose", {link.name for link in state.job.connections})
    link = Connection(name, ends[0], first, ends[1], second)
    return change_job(state, connections=[*state.job.connections, link])


def change_connection(state: State, index: int, link: Connection | None) -> State:
    """Replace a connection, or remove it."""
    return change_job(state, connections=_replaced(state.job.connections, index, link))


def attach(state: State, index: int, ends: Mapping[str, tuple[str, Point | None]]) -> State:
    """Move a connection's "first" or "second" end, or both, to a copy and a point on it, or its middle."""
    changes: dict[str, Any] = {}
    for end, (name, point) in ends.items():
        changes[end] = name
        changes[f"{end}_point"] = point or as_point(state.job.copies[name].part.mesh.bounds.mean(axis=0))
    return change_connection(state, index, replace(state.job.connections[index], **changes))


def use_balance(state: State, wanted: bool) -> State:
    """Ask for a centre of mass, at first in the middle of the container."""
    middle = as_point(_room(state).mean(axis=0).round(1))
    return change_job(state, balance=Balance(middle) if wanted else None)


def suggested_size(state: State) -> Point:
    """Whole millimetres for a container whose kind is being changed: what it is now, or a guess."""
    lowest, highest = _room(state)
    return as_point(np.ceil(highest - lowest))


def _replaced(entries: Sequence[_Entry], index: int, entry: _Entry | None) -> list[_Entry]:
    others = [*entries[:index], *entries[index + 1 :]]
    if entry is None:
        return others
    if not entry.name.strip() or entry.name in {other.name for other in others}:
        raise InputError(f"Choose a name that is not empty and not in use, instead of “{entry.name}”.")
    return [*others[:index], entry, *others[index:]]


def _room(state: State) -> Floats:
    """The container's bounds, with a guess for the sides that are still open."""
    bounds = (state.layout or state.job).container.bounds
    guess = 2 * max((item.part.mesh.extents.max() for item in state.job.items), default=50.0)
    return np.where(np.isfinite(bounds), bounds, guess)


def _first_pose(state: State, name: str) -> Matrix:
    item, (lowest, highest) = state.job.copies[name], state.job.container.bounds
    own_lowest, own_highest = item.part.mesh.bounds
    pose = np.eye(4)
    if (own_lowest < lowest).any() or (own_highest > highest).any():
        pose[:3, 3] = lowest - own_lowest + state.job.wall_clearance + item.clearance
    return pose
