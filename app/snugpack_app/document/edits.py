"""Edits of the job's rules, and of what is pinned. Each returns a new state, or raises InputError."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from snugpack import Connection, InputError, KeepOut
from snugpack.frontend import CONTAINER, Floats, Goal, Matrix, Point, with_goals
from snugpack_app.document.part_edits import unused_name
from snugpack_app.document.poses import as_point, rounded
from snugpack_app.document.state import State, with_job, with_poses

_Entry = TypeVar("_Entry")


def change_job(state: State, **changes: Any) -> State:
    return with_job(state, replace(state.job, **changes))


def change_settings(state: State, **changes: Any) -> State:
    return replace(state, settings=replace(state.settings, **changes))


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
    name = unused_name("Zone", {zone.name for zone in state.job.keep_outs})
    zone = KeepOut.box(name, as_point(lowest), as_point(map(rounded, (highest - lowest) / 4)))
    return change_job(state, keep_outs=[*state.job.keep_outs, zone])


def add_connection(state: State, preferred: Sequence[str] = ()) -> State:
    """Join the middles of two copies."""
    ends = two_copies(state, preferred, "A connection")
    name = unused_name("Hose", {link.name for link in state.job.connections})
    link = Connection(name, ends[0], _middle(state, ends[0]), ends[1], _middle(state, ends[1]))
    return change_job(state, connections=[*state.job.connections, link])


def two_copies(state: State, preferred: Sequence[str], purpose: str) -> list[str]:
    """The `preferred` ones first."""
    ends = list(dict.fromkeys([*preferred, *state.job.copies]))[:2]
    if len(ends) < 2:
        raise InputError(f"{purpose} joins two parts. Add parts first.")
    return ends


def change_connection(state: State, index: int, link: Connection | None) -> State:
    """Replace a connection, or remove it."""
    return change_job(state, connections=replaced(state.job.connections, index, link))


def attach(state: State, index: int, end: str, owner: str) -> State:
    """Move a connection's "first" or "second" end to the middle of another copy, or of the container."""
    changes: dict[str, Any] = {end: owner, f"{end}_point": _middle(state, owner), f"{end}_direction": None}
    return change_connection(state, index, replace(state.job.connections[index], **changes))


def use_goal(state: State, wanted: bool, kind: type[Goal]) -> State:
    """At first it is about the middle of the container."""
    goals = [goal for goal in state.job.all_goals if not isinstance(goal, kind)]
    first = [kind.at(as_point(_room(state).mean(axis=0).round(1)))] * wanted
    return with_job(state, with_goals(state.job, [*goals, *first]))


def change_goal(state: State, kind: type[Goal], **changes: Any) -> State:
    goals: Sequence[Any] = state.job.all_goals
    changed = [replace(goal, **changes) if goal.kind == kind.kind else goal for goal in goals]
    return with_job(state, with_goals(state.job, changed))


def suggested_size(state: State) -> Point:
    """Whole millimetres for a container whose kind is being changed: what it is now, or a guess."""
    lowest, highest = _room(state)
    return as_point(np.ceil(highest - lowest))


def replaced(entries: Sequence[_Entry], index: int, entry: _Entry | None) -> list[_Entry]:
    """With one entry changed, or removed."""
    others = [*entries[:index], *entries[index + 1 :]]
    if entry is None:
        return others
    name = getattr(entry, "name", None)
    if name is not None and (
        not name.strip() or any(name == getattr(other, "name", None) for other in others)
    ):
        raise InputError(f"Choose a name that is not empty and not in use, instead of “{name}”.")
    return [*others[:index], entry, *others[index:]]


def _middle(state: State, owner: str) -> Point:
    bounds = _room(state) if owner == CONTAINER else state.job.copies[owner].part.mesh.bounds
    return as_point(bounds.mean(axis=0))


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
