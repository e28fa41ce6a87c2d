"""The project file: parts, rules, settings and poses in one JSON file. docs/projects.md describes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from snugpack.errors import InputError
from snugpack.files.atomic import refuse_inputs, write_atomically
from snugpack.files.formats import PROJECT_VERSION
from snugpack.files.paths import is_on_a_share, locate
from snugpack.files.project_writer import project_content
from snugpack.files.sources import job_files
from snugpack.files.writers.readable_json import json_bytes
from snugpack.model.job import Job
from snugpack.model.layout import Layout
from snugpack.model.overflow import jobs_of
from snugpack.model.settings import Settings


@dataclass(frozen=True, eq=False)
class Project:
    """Its layouts are as they were saved, and need not be valid."""

    job: Job
    settings: Settings = field(default_factory=Settings)
    layout: Layout | None = None
    overflow: tuple[Layout, ...] = ()  # the second container's layout, the third's and so on
    notices: tuple[str, ...] = ()  # what loading found, fit to show


class MissingMeshes(InputError):
    """A project's mesh files are gone. Load it again with `relink`, whose keys are these `paths`."""

    def __init__(self, project: Path, paths: Sequence[Path]) -> None:
        self.paths = tuple(paths)
        names = [f"{path} (a network address)" if is_on_a_share(str(path)) else str(path) for path in paths]
        super().__init__(f"{project} needs mesh files that are missing: {', '.join(names)}.")


def save_project(project: Project, path: str | Path) -> None:
    path = Path(path)
    refuse_inputs(path, job_files(project.job))
    content = project_content(project.job, project.settings, project.layout, project.overflow, path.parent)
    write_atomically(path, json_bytes(content))


def load_project(path: str | Path, relink: Mapping[Path, Path] | None = None) -> Project:
    """Read a project and its meshes. `relink` maps the paths of missing meshes to their new places."""
    # These load pydantic, which a job that is no project does without.
    from snugpack.files.project_reader import ProjectReader
    from snugpack.files.project_schema import ProjectRecord
    from snugpack.files.records import read_record

    path = Path(path)
    record, encoding = read_record(path, ProjectRecord, "project file", PROJECT_VERSION)
    try:
        names = [shape.file for shape in record.shapes() if shape.file is not None]
        reader = ProjectReader(record, _find_files(names, path, relink or {}))
        job = reader.job(record)
        settings = record.settings
        layout = None if record.layout is None else reader.first_layout(record.layout, job)
        overflow = tuple(reader.layout(further, job) for further in record.overflow)
    except MissingMeshes:
        raise
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    notices = [
        f"{file.name} has changed since the project was saved, and was read again." for file in reader.changed
    ]
    notices += [
        f"The bodies of {file.name} may be numbered otherwise than in the project. Check its parts."
        for file in sorted(reader.renumbered)
    ]
    if encoding != "utf-8":
        notices.append(
            f"{path.name} is not Unicode, and was read as {encoding}. If names look wrong, save it as UTF-8."
        )
    if layout is not None and record.layout is not None:
        if strays := [pose.name for pose in record.layout.placements if pose.name not in job.copies]:
            notices.append(f"The saved poses of {', '.join(strays)} were dropped: the job has no such parts.")
        if reader.changed or reader.renumbered:
            notices.append(_verdict(job, [layout, *overflow]))
    return Project(job, settings, layout, overflow, tuple(notices))


def _find_files(names: Sequence[str], path: Path, relink: Mapping[Path, Path]) -> dict[str, Path]:
    # A mesh on a network share counts as missing, unseen: only the user may lead us there, by relinking.
    shared = {name: Path(name) for name in names if is_on_a_share(name)}
    expected = {name: shared.get(name) or locate(name, path.parent) for name in names}
    files = {name: Path(relink.get(file, file)) for name, file in expected.items()}
    unseen = {name for name, file in shared.items() if file not in relink}
    if missing := [expected[name] for name, file in files.items() if name in unseen or not file.is_file()]:
        raise MissingMeshes(path, list(dict.fromkeys(missing)))
    return files


def _verdict(job: Job, layouts: Sequence[Layout]) -> str:
    from snugpack.rules.validate import validate  # slow to import, and seldom needed

    faults = [
        fault
        for own, layout in zip(jobs_of(job, layouts), layouts, strict=True)
        for fault in validate(own, layout)
    ]
    if not faults:
        return "The saved layout was checked again, and is still valid."
    return f"The saved layout was checked again, and is no longer valid. {faults[0].message}"
