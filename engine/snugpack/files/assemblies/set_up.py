"""From an assembly to a job: what houses it, what moves, and with which riders and mounts."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from snugpack.errors import InputError
from snugpack.files.assemblies.edits import pinned, with_housing
from snugpack.files.assemblies.fittings import Fittings, ProposedMount
from snugpack.files.assemblies.groups import grouped
from snugpack.files.assemblies.housing import housed, shares_inside, unhoused
from snugpack.files.assemblies.housing_proposal import likely_housing
from snugpack.files.assemblies.names import Name, key_of, resolved
from snugpack.files.assemblies.regrouping import copies_of, regrouped
from snugpack.files.project import Project
from snugpack.model.containers import Box, Enclosure, housing_of
from snugpack.model.housing import cavity_enclosure


class Choices(NamedTuple):
    housing: Sequence[Name] = ()  # empty leaves it as it is
    moving: Sequence[Name] | None = None  # all else is pinned; None leaves the pins as they are
    with_fittings: bool = False  # riders move with their parts, and what moves keeps its mount
    declined: Collection[Name] = ()  # parts that are not to ride, or not to be mounted


class SetUp(NamedTuple):
    project: Project
    fittings: Mapping[Name, str]  # what is proposed for a part, in words, whether or not it was declined


def proposed_housing(project: Project) -> list[Name]:
    """Empty unless it has an inside, in which most of the other parts lie."""
    with suppress(InputError):
        project = with_housing(project, names := likely_housing(project))
        # Any bracket spans some space, so only what walls its parts in is proposed.
        chamber = cavity_enclosure(housing_of(project.job.container))  # type: ignore[arg-type]
        if 2 * np.count_nonzero(shares := shares_inside(chamber, project)) > len(shares):
            return names
    return []


def implied_housing(project: Project) -> list[Name]:
    """The proposed one, if it is pinned and most free parts stand in it. They would leave it otherwise."""
    job = project.job
    if job.container != Box() or not (job.assembly and 0 < len(job.fixed) < len(job.copies)):
        return []
    if not (names := proposed_housing(project)):
        return []
    project, (copies,) = resolved(project, names)
    if not project.job.fixed.keys() >= set(copies):
        return []
    project = housed(project, copies)
    assert isinstance(project.job.container, Enclosure)
    is_free = [
        name not in project.job.fixed for name, each in copies_of(project).items() if each.pose is not None
    ]
    return (
        names
        if 2 * np.count_nonzero(shares_inside(project.job.container, project)[is_free]) >= sum(is_free)
        else []
    )


def set_up(project: Project, choices: Choices) -> SetUp:
    if choices.housing or choices.with_fittings:
        project, walls = unhoused(project)
        choices = choices._replace(housing=choices.housing or walls)
    project, (housing, moving) = resolved(project, choices.housing, choices.moving or ())
    housing = [name for name in housing if name not in moving]  # such as a battery among a case's bodies
    if choices.moving is not None:
        project = pinned(project, project.job.copies.keys() - moving)
    fittings: dict[Name, str] = {}
    if choices.with_fittings:
        project, housing = _with_riders(project, housing, moving, choices.declined, fittings)
    if choices.housing and not housing:
        raise InputError("A part cannot both move and be the housing.")
    mounts = (
        Fittings(project.layout.placements, housing).mounts()
        if choices.with_fittings and project.layout
        else {}
    )
    for name, proposed in mounts.items():
        fittings.setdefault(key_of(project.job, name), _mount_text(proposed))
    copies = copies_of(project)
    for name, each in copies.items():
        if name in mounts and not (
            each.is_fixed or each.item.mount or key_of(project.job, name) in choices.declined
        ):
            copies[name] = each._replace(item=replace(each.item, mount=mounts[name].mount))
    project = regrouped(project, copies, {}) if mounts else project
    return SetUp(housed(project, housing) if housing else project, fittings)


def _with_riders(
    project: Project,
    housing: Sequence[str],
    moving: Collection[str],
    declined: Collection[Name],
    fittings: dict[Name, str],
) -> tuple[Project, list[str]]:
    """Also gives the housing's new names."""
    job, groups = project.job, defaultdict[str, list[str]](list)
    for rider, host in (
        Fittings(project.layout.placements if project.layout else (), housing).riders().items()
    ):
        if rider not in moving:
            fittings[key_of(job, rider)] = f"with {job.copies[host].part.name}"
            groups[host] += [] if key_of(job, rider) in declined else [rider]
    riders = {rider for own in groups.values() for rider in own}
    carried = {rider for host, own in groups.items() if host not in job.fixed for rider in own}
    project = grouped(
        pinned(project, job.fixed.keys() - carried), [[host, *own] for host, own in groups.items() if own]
    )
    names = dict(zip((name for name in job.copies if name not in riders), project.job.copies, strict=True))
    return project, [names[name] for name in housing]


def _mount_text(proposed: ProposedMount) -> str:
    mount = proposed.mount
    host = {"any": "the housing", "floor": "the floor"}.get(mount.on) or mount.on.rpartition(" ")[0]
    feet = f"{len(mount.points)} holes" if proposed.is_by_holes else "a face"
    return f"on {host}, by {feet}" + (f", {mount.standoff:.3g} mm off" if mount.standoff >= 0.05 else "")
