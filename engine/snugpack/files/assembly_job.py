"""An assembly from CAD as a job: its components as parts, where they stand."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from snugpack.arrays import Matrix
from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.instances import instances_of
from snugpack.files.mesh_file import FlatSheet, MeshFile
from snugpack.files.parts import open_mesh_file, read_again, refusals_naming
from snugpack.files.project import Project
from snugpack.geometry.mesh import transform_points
from snugpack.model.containers import Box
from snugpack.model.job import Item, Job, host_of, renamed_copies
from snugpack.model.layout import CONTAINER, KeepOut, Layout, Placement
from snugpack.model.names import name_list
from snugpack.model.part import Part, brep_of
from snugpack.model.settings import MOST_COPIES

_RULES_OF_ROOM = ("overlap", "clearance", "container", "keep-out")


def load_assembly(path: str | Path, *, unit: str | None = None) -> Project:
    """The top level of a STEP assembly, or the bodies of any other file, with a layout as they stand."""
    file = open_mesh_file(path, unit=unit)
    notices = [f"{Path(path).name}: {text}" for text in file.file_warnings] if file.products else []
    with refusals_naming(Path(path)):
        limits.require_within(file.component_count or file.body_count, MOST_COPIES, "components")
        posed = (
            _components(file, notices) if file.products else [(body, [np.eye(4)]) for body in file.bodies()]
        )
        if not posed:
            raise InputError("each of its components is a flat sheet with no thickness.")
    job = Job([Item(part, len(poses)) for part, poses in posed])
    # A box begins at the origin. Parts that are pinned behind it, or far from it, would spoil the box.
    low, high = file.whole.mesh.bounds
    shift = np.eye(4)
    shift[:3, 3] = np.where((low < -1e-9) | (low > high - low), -low, 0.0)
    if shift[:3, 3].any():
        notices.append(
            f"The assembly is moved by ({', '.join(f'{step:.6g}' for step in shift[:3, 3])}) mm, into a box "
            "that begins at the origin. Naming a housing moves it back."
        )
    poses = (shift @ pose for _, own in posed for pose in own)
    placements = (Placement(name, item.part, next(poses)) for name, item in job.copies.items())
    return Project(
        job, layout=Layout(Box(*(high + shift[:3, 3]).tolist()), tuple(placements)), notices=tuple(notices)
    )


def with_housing(project: Project, name: str) -> Project:
    """With the cavity of one placed copy as the container. The others keep their poses against it."""
    from snugpack.model.housing import cavity_enclosure

    job, layout, found = _placed(project, [name])
    if len(found) > 1:
        raise InputError(f"There are several of {name}. Choose one as the housing: {name_list(found)}.")
    name, placement = next(iter(found.items()))
    housing = _instance(job, name)
    own_pose: Matrix = np.eye(4)
    if housing.source and housing.source.component is not None and (brep := brep_of(housing)):
        own_pose = brep.instances[housing.source.component].pose
        housing = replace(read_again(replace(housing.source, in_place=True)), name=housing.name)
    move = own_pose @ np.linalg.inv(placement.matrix)
    container = cavity_enclosure(housing)
    job = replace(
        job,
        items=[_on_container(item) if host_of(item) == name else item for item in job.items],
        container=container,
        fixed={other: move @ pose for other, pose in job.fixed.items()},
        keep_outs=[replace(zone, matrix=move @ zone.matrix) for zone in job.keep_outs],
        connections=[_with_bulkheads(link, {name: own_pose, CONTAINER: move}) for link in job.connections],
        balance=job.balance
        and replace(job.balance, target=tuple(transform_points(move, np.array(job.balance.target)))),
    )
    placements = tuple(replace(each, matrix=move @ each.matrix) for each in layout.placements)
    layout = replace(layout, container=container, placements=placements, routes=())
    notices = tuple(text for text in project.notices if not text.startswith("The assembly is moved"))
    return _without(replace(project, notices=notices), job, layout, [name])


def with_pins(project: Project, names: Iterable[str]) -> Project:
    """With these placed copies fixed where they are. A part's name stands for all its copies.

    A component that could not be fixed there, such as a lid or a screw in its hole, becomes a keep-out zone.
    """
    from snugpack.rules.validate import validate

    job, layout, pins = _placed(project, names)
    job = replace(job, fixed={**job.fixed, **{name: each.matrix for name, each in pins.items()}})
    zones: dict[str, KeepOut] = {}
    while True:
        staying = tuple(each for name, each in pins.items() if name not in zones)
        trial = replace(job, keep_outs=[*job.keep_outs, *zones.values()])
        faults = validate(trial, replace(layout, placements=staying, routes=()))
        crowded = {name for fault in faults if fault.rule in _RULES_OF_ROOM for name in fault.names}
        if not (found := [each for each in staying if each.name in crowded and _is_component(each.part)]):
            break
        zones |= {each.name: KeepOut(each.name, _instance(job, each.name), each.matrix) for each in found}
    notices = project.notices
    if zones:
        notices += (
            f"Pinned as keep-out zones, since they reach beyond the free space or lie too close together: "
            f"{name_list(zones)}. Parts keep the wall clearance to them.",
        )
    job = replace(job, keep_outs=[*job.keep_outs, *zones.values()])
    return _without(replace(project, notices=notices), job, layout, list(zones))


def _components(file: MeshFile, notices: list[str]) -> list[tuple[Part, list[Matrix]]]:
    posed = []
    for first, *_ in file.products.values():
        try:
            part = file.component(first.number).whole
        except FlatSheet:
            notices.append(
                f"{first.name or 'A component'} was left out: it is a flat sheet with no thickness."
            )
            continue
        assert part.brep is not None
        posed.append((part, [instance.pose for instance in part.brep.instances.values()]))
    return posed


def _placed(project: Project, names: Iterable[str]) -> tuple[Job, Layout, dict[str, Placement]]:
    """The placements that these names mean: a copy's, a part's, or what the assembly calls a copy."""
    if (layout := project.layout) is None:
        raise InputError("There is no layout yet, so no part stands anywhere.")
    job, found = project.job, dict[str, Placement]()
    in_assembly = {name: instance.name for name, (_, instance) in instances_of(job).items()}
    for name in names:
        wanted = " ".join(name.split())
        for spelling in (str, str.casefold):
            matches = [each for each in layout.placements if spelling(each.name) == spelling(wanted)] or [
                each
                for each in layout.placements
                if spelling(wanted)
                in (spelling(each.part.name), spelling(in_assembly.get(each.name, each.name)))
            ]
            if matches:
                break
        else:
            known = name_list(list(dict.fromkeys(each.part.name for each in layout.placements)))
            raise InputError(f"No placed part is called {name!r}. There are: {known}.")
        found |= {each.name: each for each in matches}
    return job, layout, found


def _is_component(part: Part) -> bool:
    return part.source is not None and part.source.component is not None


def _instance(job: Job, name: str) -> Part:
    """The copy's part, whose source says which of the assembly's instances it is."""
    part, instance = job.copies[name].part, instances_of(job).get(name)
    if instance is None or part.source is None:
        return part
    return replace(part, source=replace(part.source, component=instance[0]))


def _on_container(item: Item) -> Item:
    return replace(item, mount=item.mount and replace(item.mount, on="any"))


def _with_bulkheads(link: Any, moves: dict[str, Matrix]) -> Any:
    """Each end at one of these owners goes to the container, by that owner's matrix."""
    changes: dict[str, Any] = {}
    for end in ("first", "second"):
        if (move := moves.get(getattr(link, end))) is not None:
            direction = getattr(link, f"{end}_direction")
            changes[end] = CONTAINER
            changes[f"{end}_point"] = tuple(transform_points(move, np.array(getattr(link, f"{end}_point"))))
            changes[f"{end}_direction"] = direction and tuple(move[:3, :3] @ direction)
    return replace(link, **changes)


def _without(project: Project, job: Job, layout: Layout, gone: Sequence[str]) -> Project:
    """The project with this job and layout, less some copies. The others are numbered anew."""
    copies = iter(job.copies)
    counts = [sum(next(copies) not in gone for _ in range(item.count)) for item in job.items]
    items = [replace(item, count=count) for item, count in zip(job.items, counts, strict=True) if count]
    renumbered = Job([replace(item, mount=None) for item in items]).copies
    names = dict(zip((name for name in job.copies if name not in gone), renumbered, strict=True))
    job = renamed_copies(job, items, names)
    layout = replace(
        layout,
        placements=tuple(
            replace(each, name=names[each.name]) for each in layout.placements if each.name in names
        ),
        unplaced=tuple(names[name] for name in layout.unplaced if name in names),
        keep_outs=tuple(job.keep_outs),
    )
    return replace(project, job=job, layout=layout, overflow=())
