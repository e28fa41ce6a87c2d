"""Turning the files that a user opens or drops into parts or a whole job. Slow: not for the GUI thread."""

from collections.abc import Iterable, Iterator, Mapping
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
    MOVED_NOTICE,
    STEP_SUFFIXES,
    meshes_in,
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
        loaded.component_count = sum(not node.is_body for node in open_mesh_file(files[0]).top_level)
    return loaded


def read_state(path: Path, relink: Mapping[Path, Path] | None = None) -> tuple[State, tuple[str, ...]]:
    """A project, a strip-packing job or an assembly, with what the user should know about it."""
    if path.suffix.lower() == STRIP_JOB_SUFFIX:
        return State(read_esicup(path)), ()
    if holds_a_job(path) and not path.is_dir():
        return _state_of(load_project(path, relink or {}))
    project = (
        load_assembly(path) if path.is_dir() else read_together([(path, partial(load_assembly, path))])[0]
    )
    # The set-up follows, which moves it back.
    return _state_of(
        replace(project, notices=tuple(text for text in project.notices if MOVED_NOTICE not in text))
    )


def edited_state(project: Project) -> tuple[State, tuple[str, ...]]:
    """After one of the library's edits of an assembly."""
    changed, notices = _state_of(project)
    return replace(changed, needs_routing=bool(changed.layout and routed(changed.job))), notices


def write_state(state: State, path: Path) -> None:
    save_project(project_of(state), path)


def project_of(state: State) -> Project:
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
            yield from meshes_in(path)
        except InputError as error:
            failures.append(str(error))
