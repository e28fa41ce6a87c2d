"""Turns the options of `snugpack pack` into a job, and refuses whatever is wrong before any search."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from snugpack import (
    Enclosure,
    InputError,
    Item,
    Job,
    Layout,
    Project,
    Settings,
    cavity_of,
    load_project,
    read_part,
    read_parts_list,
    split_parts,
)
from snugpack.frontend import (
    PROJECT_SUFFIX,
    Container,
    cavity_enclosure,
    has_fixed_size,
    job_files,
    read_esicup,
    unit_name,
)
from snugpack_app.cli.arguments import (
    Input,
    Output,
    length,
    parse_container,
    parse_directions,
    parse_input,
    parse_output,
    whole_number,
)
from snugpack_app.cli.terminal import show_notice

_JOB_SUFFIXES = (PROJECT_SUFFIX, ".json")
_LIST_SUFFIXES = (".csv", ".tsv", ".txt")


@dataclass(frozen=True, kw_only=True)
class Options:
    """As typed. None stands for an option that was left out."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    container: str | None
    cavity: bool
    clearance: str | None
    wall_clearance: str | None
    rotation: str | None
    up: str | None
    tilt: str | None
    support: str | None
    opening: str | None
    removable: bool | None
    overflow: bool
    unit: str | None
    split: bool
    restart: bool
    method: str | None
    time: str | None
    iterations: str | None
    seed: str | None
    threads: str | None
    device: str | None
    spheres: str | None
    cluster: str | None


@dataclass(frozen=True, kw_only=True)
class Request:
    job: Job
    settings: Settings
    start: Layout | None
    outputs: list[Output]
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
    rules, settings = _rule_changes(options), _setting_changes(options)
    of_each_part = _part_changes(options)
    _refuse_misfits(inputs, options)

    project = _base_project([entry.path for entry in inputs if _is_job(entry)])
    items, filled = list(project.job.items), None
    for entry in inputs:
        if not _is_job(entry):
            items += _read_items(entry, entry.unit or unit, entry.split or options.split)
            filled = len(items) - 1 if entry.fill else filled
    items = [replace(item, **of_each_part) for item in items] if of_each_part else items
    if options.tilt is not None and not any(item.up for item in items):
        raise InputError("--tilt needs --up, which says what should point up.")
    container = _container(shape, unit, project.job.container, options.cavity)
    job = replace(project.job, items=items, container=container, **rules)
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
        input_files=[*(entry.path for entry in inputs), *job_files(project.job), *job_files(job)],
        filled=filled,
        overflow=options.overflow,
        cluster=options.cluster,
    )


def _rule_changes(options: Options) -> dict[str, Any]:
    changes: dict[str, Any] = {"rotation": options.rotation, "removable": options.removable}
    for field in ("clearance", "wall_clearance"):
        if (text := getattr(options, field)) is not None:
            changes[field] = length(text, f"--{field.replace('_', '-')}")
    changes = {field: value for field, value in changes.items() if value is not None}
    for field in ("support", "opening"):
        if (choice := getattr(options, field)) is not None:
            changes[field] = None if choice == "none" else choice
    return changes


def _part_changes(options: Options) -> dict[str, Any]:
    changes: dict[str, Any] = {} if options.up is None else {"up": parse_directions(options.up, "--up")}
    return changes if options.tilt is None else changes | {"tilt": length(options.tilt, "--tilt")}


def _setting_changes(options: Options) -> dict[str, Any]:
    changes: dict[str, Any] = {field: getattr(options, field) for field in ("method", "device")}
    changes = {field: value for field, value in changes.items() if value is not None}
    if options.time is not None:
        # A project's iterations would otherwise replace the time that was just asked for.
        changes |= {"time": length(options.time, "--time", positive=True), "iterations": None}
    for field in ("iterations", "seed", "threads", "spheres"):
        if (text := getattr(options, field)) is not None:
            changes[field] = whole_number(text, f"--{field}")
    try:
        Settings(**changes)
    except InputError as error:
        raise InputError(f"--{error}") from error  # each message starts with the field's name
    return changes


def _is_job(entry: Input) -> bool:
    return entry.path.suffix.lower() in _JOB_SUFFIXES


def _is_list(entry: Input) -> bool:
    return entry.path.suffix.lower() in _LIST_SUFFIXES


def _refuse_misfits(inputs: list[Input], options: Options) -> None:
    meshes = [entry for entry in inputs if not _is_job(entry) and not _is_list(entry)]
    for entry in inputs:
        if entry not in meshes and entry != Input(entry.path):
            raise InputError(f"{entry.path}: only a mesh file takes a quantity, a unit or split after it.")
    for option, given in (("--unit", options.unit is not None), ("--split", options.split)):
        if given and not meshes:
            raise InputError(f"{option} applies to mesh files named as inputs, and there are none.")
    fills = sum(entry.fill for entry in inputs)
    if fills > 1:
        raise InputError("Only one input can have the quantity max.")
    if fills and options.overflow:
        raise InputError("--overflow cannot go with the quantity max, which never runs out of parts.")


def _base_project(paths: list[Path]) -> Project:
    if len(paths) > 1:
        raise InputError(f"{paths[0]} and {paths[1]} each describe a whole job. Give only one of them.")
    if not paths:
        return Project(Job([]))
    return (
        load_project(paths[0])
        if paths[0].suffix.lower() == PROJECT_SUFFIX
        else Project(read_esicup(paths[0]))
    )


def _read_items(entry: Input, unit: str | None, split: bool) -> list[Item]:
    if _is_list(entry):
        return read_parts_list(entry.path)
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
    for text in dict.fromkeys(
        f"Warning: {part.name}: {warning}" for part in parts for warning in part.warnings
    ):
        show_notice(text)
    for text in project.notices:
        show_notice(text)
