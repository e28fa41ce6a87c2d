"""Turns the options of `snugpack pack` into a job, and refuses whatever is wrong before any search."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from snugpack import (
    Enclosure,
    InputError,
    Item,
    Job,
    Layout,
    Project,
    Settings,
    cavity_of,
    load_assembly,
    load_project,
    read_part,
    read_parts_list,
    split_parts,
    with_moving,
    with_pins,
)
from snugpack.frontend import (
    PROJECT_SUFFIX,
    Choices,
    Container,
    Name,
    cavity_enclosure,
    has_fixed_size,
    housing_of,
    implied_housing,
    job_files,
    naming,
    read_esicup,
    read_together,
    set_up,
    unit_name,
)
from snugpack_app.cli.arguments import (
    Input,
    Output,
    parse_container,
    parse_input,
    parse_output,
)
from snugpack_app.cli.pack_options import (
    Options,
    is_job,
    is_list,
    part_changes,
    refuse_misfits,
    rule_changes,
    setting_changes,
)
from snugpack_app.cli.progress import showing_files
from snugpack_app.cli.terminal import show_notice


@dataclass(frozen=True, kw_only=True)
class Request:
    job: Job
    settings: Settings
    start: Layout | None
    outputs: list[Output]
    include: tuple[str, ...]
    input_files: list[Path]
    filled: int | None  # the index of the item of which as many as fit are wanted
    overflow: bool
    cluster: str | None


def read_request(options: Options) -> Request:
    # What needs no file comes first: reading a large mesh takes a while.
    inputs = [parse_input(text) for text in options.inputs]
    outputs = [parse_output(text) for text in options.outputs]
    shape = None if options.container is None else parse_container(options.container)
    unit = None if options.unit is None else unit_name(options.unit, "--unit")
    rules, settings = rule_changes(options), setting_changes(options)
    of_each_part = part_changes(options)
    refuse_misfits(inputs, outputs, options)

    with showing_files():
        project = _base_project([entry for entry in inputs if is_job(entry)], unit)
        files = job_files(project.job)
        project = _set_up(project, options)
        added = _read_inputs([entry for entry in inputs if not is_job(entry)], unit, options.split)
        container = _container(shape, unit, project.job.container, options.cavity)
    project = replace(project, job=replace(project.job, container=container, **rules))
    items, filled = list(project.job.items), None
    for entry, own in added:
        items += own
        filled = len(items) - 1 if entry.fill else filled
    items = [replace(item, **of_each_part) for item in items] if of_each_part else items
    if options.tilt is not None and not any(item.up for item in items):
        raise InputError("--tilt needs --up, which says what should point up.")
    job = replace(project.job, items=items)
    if not has_fixed_size(container) and (options.overflow or filled is not None):
        wish = "--overflow" if options.overflow else "The quantity max"
        raise InputError(f"{wish} needs a container of a fixed size, such as --container 200x200x150.")
    _show_warnings(job, project)
    if isinstance(shape, Input):
        _offer_cavity(container)
    return Request(
        job=job,
        settings=replace(project.settings, **settings),
        start=None if options.restart else project.layout,
        outputs=outputs,
        include=options.include,
        input_files=[*(entry.path for entry in inputs), *files, *job_files(job)],
        filled=filled,
        overflow=options.overflow,
        cluster=options.cluster,
    )


def _base_project(jobs: list[Input], unit: str | None) -> Project:
    if len(jobs) > 1:
        raise InputError(
            f"{jobs[0].path} and {jobs[1].path} each describe a whole job. Give only one of them."
        )
    if not jobs:
        return Project(Job([]))
    if jobs[0].assembly:
        return load_assembly(jobs[0].path, unit=jobs[0].unit or unit)
    path = jobs[0].path
    return load_project(path) if path.suffix.lower() == PROJECT_SUFFIX else Project(read_esicup(path))


def _set_up(project: Project, options: Options) -> Project:
    if options.moves:
        with naming("--move"):
            project = with_moving(project, options.moves)
    if options.pins:
        with naming("--pin"):
            project = with_pins(project, options.pins)
    housing: Sequence[Name] = options.housings
    if options.moves + options.pins and not housing and options.container is None:
        housing = implied_housing(project)
    if not housing and not options.as_mounted:
        return project
    moving = [name for name in project.job.copies if name not in project.job.fixed] if options.moves else None
    with naming("--housing" if housing else "--as-mounted"):
        project = set_up(project, Choices(housing, moving, options.as_mounted)).project
    if housing and not options.housings and (taken := housing_of(project.job.container)):
        show_notice(
            f"The housing is taken to be {taken.name}. Use --housing or --container to choose another."
        )
    return project


def _read_inputs(inputs: list[Input], unit: str | None, split: bool) -> list[tuple[Input, list[Item]]]:
    """A parts list reads its own files side by side, and the meshes are read side by side too."""
    meshes = [entry for entry in inputs if not is_list(entry)]
    tasks = [
        (entry.path, partial(_read_items, entry, entry.unit or unit, entry.split or split))
        for entry in meshes
    ]
    read = iter(read_together(tasks))
    return [(entry, read_parts_list(entry.path) if is_list(entry) else next(read)) for entry in inputs]


def _read_items(entry: Input, unit: str | None, split: bool) -> list[Item]:
    items = split_parts(entry.path, unit=unit) if split else [Item(read_part(entry.path, unit=unit))]
    if entry.fill and len(items) > 1:
        raise InputError(f"{entry.path} splits into {len(items)} parts, and the quantity max needs one.")
    return [replace(item, count=item.count * entry.count) for item in items]


def _container(
    shape: Container | Input | None, unit: str | None, saved: Container, cavity: bool
) -> Container:
    if isinstance(shape, Input):
        shape = Enclosure(read_part(shape.path, unit=shape.unit or unit))
    container = saved if shape is None else shape
    if not cavity:
        return container
    if not isinstance(container, Enclosure):
        raise InputError("--cavity needs a housing's mesh file as the --container.")
    return container if container.housing else cavity_enclosure(container.part)


def _offer_cavity(container: Container) -> None:
    if isinstance(container, Enclosure) and not container.housing and cavity_of(container.part):
        show_notice(
            f"Warning: {container.part.name} looks like a housing with walls, and parts will go into the "
            "material of those walls. To pack into its cavity instead, add --cavity."
        )


def _show_warnings(job: Job, project: Project) -> None:
    parts = [item.part for item in job.items] + [zone.part for zone in job.keep_outs]
    if isinstance(job.container, Enclosure):
        parts.append(job.container.housing or job.container.part)
    for text in dict.fromkeys(f"Warning: {part.name}: {part.caveat}" for part in parts if part.caveat):
        show_notice(text)
    for text in project.notices:
        show_notice(text)
