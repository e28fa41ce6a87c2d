"""What the options of `snugpack pack` mean, as far as that needs no file."""

from dataclasses import dataclass
from typing import Any

from snugpack import InputError, Settings
from snugpack.frontend import FORMATS, PROJECT_SUFFIX
from snugpack_app.cli.arguments import Input, Output, length, parse_directions, whole_number

_JOB_SUFFIXES = (PROJECT_SUFFIX, ".json")
_LIST_SUFFIXES = (".csv", ".tsv", ".txt")


@dataclass(frozen=True, kw_only=True)
class Options:
    """As typed. None stands for an option that was left out."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    include: tuple[str, ...]
    housings: tuple[str, ...]
    moves: tuple[str, ...]
    as_mounted: bool
    pins: tuple[str, ...]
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


def rule_changes(options: Options) -> dict[str, Any]:
    changes: dict[str, Any] = {"rotation": options.rotation, "removable": options.removable}
    for field in ("clearance", "wall_clearance"):
        if (text := getattr(options, field)) is not None:
            changes[field] = length(text, f"--{field.replace('_', '-')}")
    changes = {field: value for field, value in changes.items() if value is not None}
    for field in ("support", "opening"):
        if (choice := getattr(options, field)) is not None:
            changes[field] = None if choice == "none" else choice
    return changes


def part_changes(options: Options) -> dict[str, Any]:
    changes: dict[str, Any] = {} if options.up is None else {"up": parse_directions(options.up, "--up")}
    return changes if options.tilt is None else changes | {"tilt": length(options.tilt, "--tilt")}


def setting_changes(options: Options) -> dict[str, Any]:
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


def is_job(entry: Input) -> bool:
    return entry.assembly or entry.path.suffix.lower() in _JOB_SUFFIXES


def is_list(entry: Input) -> bool:
    return entry.path.suffix.lower() in _LIST_SUFFIXES


def refuse_misfits(inputs: list[Input], outputs: list[Output], options: Options) -> None:
    meshes = [entry for entry in inputs if entry.path.suffix.lower() not in (*_JOB_SUFFIXES, *_LIST_SUFFIXES)]
    for entry in inputs:
        if entry not in meshes and entry != Input(entry.path):
            raise InputError(f"{entry.path}: only a mesh file takes a quantity, a unit or split after it.")
        if entry.assembly and entry != Input(entry.path, unit=entry.unit, assembly=True):
            raise InputError(f"{entry.path}: an assembly takes a unit, but no quantity and no split.")
    for option, given in (("--unit", options.unit is not None), ("--split", options.split)):
        if given and not meshes:
            raise InputError(f"{option} applies to mesh files named as inputs, and there are none.")
    for option, given in (
        ("--housing", bool(options.housings)),
        ("--pin", bool(options.pins)),
        ("--move", bool(options.moves)),
        ("--as-mounted", options.as_mounted),
    ):
        if given and not any(map(is_job, inputs)):
            raise InputError(
                f"{option} applies to the parts of a project, or of an assembly given as FILE.step:assembly."
            )
    if options.housings and options.container is not None:
        raise InputError("--housing and --container each give the container. Give only one of them.")
    fills = sum(entry.fill for entry in inputs)
    if fills > 1:
        raise InputError("Only one input can have the quantity max.")
    if fills and options.overflow:
        raise InputError("--overflow cannot go with the quantity max, which never runs out of parts.")
    if options.include and not any(
        output.kind in FORMATS and FORMATS[output.kind].extras for output in outputs
    ):
        raise InputError("--include applies to a STEP output, and there is none.")
