"""Edits of the parts list. Each returns a new state, or raises InputError and changes nothing."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from snugpack import InputError, Item, Job, Mesh, Part, Reserved
from snugpack.frontend import Point, renamed_copies
from snugpack_app.document.poses import as_point
from snugpack_app.document.state import State, with_job, with_poses

# An item, with the names that its copies had before the edit, in order. Further copies are new.
_Entry = tuple[Item, Sequence[str]]


def copy_names(job: Job) -> list[list[str]]:
    """The names of each item's copies."""
    names = iter(job.copies)
    return [[next(names) for _ in range(item.count)] for item in job.items]


def unused_name(name: str, taken: Collection[str]) -> str:
    candidates = (name if number == 1 else f"{name} ({number})" for number in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate not in taken)


def add_items(state: State, items: Iterable[Item]) -> State:
    """A part that is listed already, under the same rules, gains copies."""
    entries = _entries(state.job)
    index_by_kind = {_kind(item): index for index, (item, _) in enumerate(entries)}
    taken = {item.part.name for item, _ in entries}
    for item in items:
        index = index_by_kind.setdefault(_kind(item), len(entries))
        if index < len(entries):
            listed, names = entries[index]
            entries[index] = replace(listed, count=listed.count + item.count), names
        else:
            name = unused_name(item.part.name, taken)
            taken.add(name)
            entries.append((replace(item, part=replace(item.part, name=name)), ()))
    return _with_entries(state, entries)


def remove_copies(state: State, names: Collection[str]) -> State:
    """Later copies are renumbered, and take their poses and rules with them."""
    entries = [(item, [name for name in own if name not in names]) for item, own in _entries(state.job)]
    return _with_entries(state, [(replace(item, count=len(kept)), kept) for item, kept in entries if kept])


def change_item(state: State, index: int, **changes: Any) -> State:
    """Set fields of one `Item`."""
    entries = _entries(state.job)
    entries[index] = replace(entries[index][0], **changes), entries[index][1]
    return _with_entries(state, entries)


def rename_part(state: State, index: int, name: str) -> State:
    name = " ".join(name.split())
    if not name:
        raise InputError("A part needs a name.")
    if any(item.part.name == name for other, item in enumerate(state.job.items) if other != index):
        raise InputError(f"Another part is already called {name}.")
    return change_item(state, index, part=replace(state.job.items[index].part, name=name))


def rescale_part(state: State, old: Part, new: Part) -> State:
    """Swap in the same file read in another unit. Ports, feet and reserved spaces scale with it."""
    factor = float(new.mesh.extents.max() / old.mesh.extents.max())
    names = {name for name, item in state.job.copies.items() if item.part is old}

    def scaled(point: Point, is_on_it: bool = True) -> Point:
        return as_point(np.multiply(point, factor)) if is_on_it else point

    def scaled_space(space: Reserved) -> Reserved:
        mesh, matrix = space.part.mesh, space.matrix.copy()
        matrix[:3, 3] *= factor
        return Reserved(space.name, Part(space.part.name, Mesh(mesh.vertices * factor, mesh.faces)), matrix)

    def scaled_item(item: Item) -> Item:
        mount = item.mount and replace(item.mount, points=[scaled(point) for point in item.mount.points])
        spaces = [scaled_space(space) for space in item.reserved]
        return replace(item, part=replace(new, name=old.name), mount=mount, reserved=spaces)

    links = [
        replace(
            link,
            first_point=scaled(link.first_point, link.first in names),
            second_point=scaled(link.second_point, link.second in names),
        )
        for link in state.job.connections
    ]
    items = [scaled_item(item) if item.part is old else item for item in state.job.items]
    poses = {name: pose for name, pose in state.poses.items() if name not in names}
    return with_poses(state, replace(state.job, items=items, connections=links), poses)


def split_part(state: State, whole: Part, pieces: Sequence[Item]) -> State:
    """Put a file's bodies in the place of the whole, under its rules. Its mass is shared by volume."""
    if sum(piece.count for piece in pieces) < 2:
        raise InputError(f"{whole.name} is a single body, so there is nothing to split.")
    volume = sum(piece.count * piece.part.mesh.volume for piece in pieces)
    taken = {item.part.name for item in state.job.items if item.part is not whole}
    entries: list[_Entry] = []
    for item, names in _entries(state.job):
        if item.part is not whole:
            entries.append((item, names))
            continue
        for piece in pieces:
            part = replace(piece.part, name=unused_name(piece.part.name, taken))
            taken.add(part.name)
            mass = item.mass * part.mesh.volume / volume if item.mass and part.mesh.volume else None
            body = replace(
                item, part=part, count=item.count * piece.count, mass=mass, mount=None, reserved=()
            )
            entries.append((body, ()))
    return _with_entries(state, entries)


def _entries(job: Job) -> list[_Entry]:
    return list(zip(job.items, copy_names(job), strict=True))


def _kind(item: Item) -> object:
    rules = (getattr(item, field.name) for field in fields(item) if field.name not in ("part", "count"))
    return item.part.source or item.part, *rules


def _with_entries(state: State, entries: Sequence[_Entry]) -> State:
    items = [item for item, _ in entries]
    renamed = {
        old: new
        for (_, old_names), new_names in zip(
            entries, copy_names(Job([replace(item, mount=None) for item in items])), strict=True
        )
        for old, new in zip(old_names, new_names, strict=False)
    }
    job = renamed_copies(state.job, items, renamed)
    if all(old == new for old, new in renamed.items()) and len(renamed) == len(state.job.copies):
        return with_job(state, job)
    return with_poses(
        state, job, {renamed[name]: pose for name, pose in state.poses.items() if name in renamed}, renamed
    )
