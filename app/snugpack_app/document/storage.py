"""Turning the files that a user opens or drops into parts or a whole job. Slow: not for the GUI thread."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from snugpack import InputError, Item, Project, load_project, read_part, read_parts_list, save_project
from snugpack.frontend import MESH_SUFFIXES, MOST_COPIES, read_esicup
from snugpack_app.document.state import State, with_poses
from snugpack_app.document.suffixes import PARTS_LIST_SUFFIX, STRIP_JOB_SUFFIX


@dataclass
class Loaded:
    items: list[Item] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)  # one message for each file that was refused


def read_items(paths: Iterable[Path], announce: Callable[[str], bool] = lambda _: True) -> Loaded:
    """Read meshes, parts lists and folders of meshes. `announce` hears of each, and says whether to go on."""
    loaded = Loaded()
    files = list(_files_in(paths, loaded.failures))
    for number, path in enumerate(files, start=1):
        if not announce(f"Reading {path.name}" + (f" ({number} of {len(files)})" if len(files) > 1 else "")):
            break
        try:
            is_list = path.suffix.lower() == PARTS_LIST_SUFFIX
            loaded.items += read_parts_list(path) if is_list else [Item(read_part(path))]
        except InputError as error:
            loaded.failures.append(str(error))
    return loaded


def read_state(path: Path, relink: Mapping[Path, Path] | None = None) -> tuple[State, tuple[str, ...]]:
    """A project or a strip-packing job, with what the user should know about it."""
    if path.suffix.lower() == STRIP_JOB_SUFFIX:
        return State(read_esicup(path)), ()
    project = load_project(path, relink or {})
    state = State(project.job, project.settings, project.layout, project.overflow)
    if state.layout is None:
        state = with_poses(state, state.job, {})  # fixed parts have a place before any run
    return state, tuple(project.notices)


def write_state(state: State, path: Path) -> None:
    save_project(Project(state.job, state.settings, state.layout, overflow=state.overflow), path)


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
