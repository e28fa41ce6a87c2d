"""Turning the files that a user opens or drops into parts or a whole job. Slow: not for the GUI thread."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from snugpack import (
    InputError,
    Item,
    Project,
    load_assembly,
    load_project,
    read_part,
    read_parts_list,
    save_project,
)
from snugpack.frontend import (
    MESH_SUFFIXES,
    MOST_COPIES,
    STEP_SUFFIXES,
    open_mesh_file,
    read_esicup,
    read_together,
    routed,
)
from snugpack_app.document.state import State, with_poses
from snugpack_app.document.suffixes import PARTS_LIST_SUFFIX, STRIP_JOB_SUFFIX, holds_a_job


@dataclass
class Loaded:
    items: list[Item] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)  # one message for each file that was refused
    component_count: int = 0  # if all that was read is one STEP file


def read_items(paths: Iterable[Path]) -> Loaded:
    """Read meshes, parts lists and folders of meshes, on all cores."""

    def read(path: Path) -> Loaded:
        try:
            is_list = path.suffix.lower() == PARTS_LIST_SUFFIX
            return Loaded(read_parts_list(path) if is_list else [Item(read_part(path))])
        except InputError as error:
            return Loaded(failures=[str(error)])

    loaded = Loaded()
    files = list(_files_in(paths, loaded.failures))
    # A list on its own tells of its files' progress; among others it would hide them.
    is_one_list = len(files) == 1 and files[0].suffix.lower() == PARTS_LIST_SUFFIX
    for each in (
        [read(files[0])] if is_one_list else read_together([(path, partial(read, path)) for path in files])
    ):
        loaded.items += each.items
        loaded.failures += each.failures
    if len(files) == 1 and files[0].suffix.lower() in STEP_SUFFIXES and loaded.items:
        loaded.component_count = open_mesh_file(files[0]).component_count
    return loaded


def read_state(path: Path, relink: Mapping[Path, Path] | None = None) -> tuple[State, tuple[str, ...]]:
    """A project, a strip-packing job or an assembly, with what the user should know about it."""
    if path.suffix.lower() == STRIP_JOB_SUFFIX:
        return State(read_esicup(path)), ()
    if holds_a_job(path):
        return _state_of(load_project(path, relink or {}))
    return _state_of(read_together([(path, partial(load_assembly, path))])[0])


def changed_as_project(state: State, change: Callable[[Project], Project]) -> tuple[State, tuple[str, ...]]:
    """By one of the library's edits of an assembly."""
    changed, notices = _state_of(change(_project_of(state)))
    return replace(changed, needs_routing=bool(changed.layout and routed(changed.job))), notices


def write_state(state: State, path: Path) -> None:
    save_project(_project_of(state), path)


def _project_of(state: State) -> Project:
    return Project(state.job, state.settings, state.layout, overflow=state.overflow)


def _state_of(project: Project) -> tuple[State, tuple[str, ...]]:
    state = State(project.job, project.settings, project.layout, project.overflow)
    if state.layout is None:
        state = with_poses(state, state.job, {})  # fixed parts have a place before any run
    return state, tuple(project.notices)


def _files_in(paths: Iterable[Path], failures: list[str]) -> Iterator[Path]:
    for path in paths:
        if not path.is_dir():
            yield path
            continue
        try:
            meshes = sorted(file for file in path.iterdir() if _is_mesh(file))
        except OSError as error:
            failures.append(f"The folder {path} cannot be read: {error.strerror}.")
            continue
        if not meshes:
            failures.append(f"The folder {path} holds no mesh files. Its subfolders are not searched.")
        elif len(meshes) > MOST_COPIES:
            failures.append(f"The folder {path} holds {len(meshes):,} meshes; the limit is {MOST_COPIES:,}.")
        else:
            yield from meshes


def _is_mesh(file: Path) -> bool:
    # macOS leaves a hidden "._name.stl" beside each file on foreign disks.
    return file.suffix.lower() in MESH_SUFFIXES and not file.name.startswith(".") and file.is_file()
