"""The edits of an assembly by the names of its parts. Each opens the tree as far as a name needs."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from snugpack.errors import InputError
from snugpack.files.assemblies.groups import grouped, opened
from snugpack.files.assemblies.housing import housed, unhoused
from snugpack.files.assemblies.names import Name, resolved
from snugpack.files.assemblies.regrouping import copies_of
from snugpack.files.project import Project


def with_housing(project: Project, name: str | Iterable[Name]) -> Project:
    """With the inside of these parts as the container. Those of an earlier housing become pinned parts."""
    project, copies = _resolved(unhoused(project)[0], name)
    if not copies:
        raise InputError("A housing needs at least one part.")
    return housed(project, copies)


def with_pins(project: Project, names: Iterable[Name]) -> Project:
    """With these parts fixed where they are."""
    project, copies = _resolved(project, names)
    return pinned(project, [*project.job.fixed, *copies], copies)


def with_moving(project: Project, names: Iterable[Name]) -> Project:
    """With these parts free, and every other that is placed fixed where it is."""
    project, copies = _resolved(project, names)
    return pinned(project, project.job.copies.keys() - copies)


def with_group(project: Project, names: Iterable[Name]) -> Project:
    """With these parts as one, which has the name and the coordinates of the first."""
    project, copies = _resolved(project, names)
    return grouped(project, [copies])


def with_opened(project: Project, names: Iterable[Name]) -> Project:
    """With each of these in its parts: a group's members, or the next level of the tree."""
    return opened(*_resolved(project, names))


def pinned(project: Project, names: Collection[str], required: Collection[str] = ()) -> Project:
    """With just these copies fixed, as far as they are placed. The `required` ones must be."""
    copies = copies_of(project)
    for name in required:
        if copies[name].pose is None:
            raise InputError(f"{name} is not placed, so it stands nowhere yet.")
    fixed = {name: each.pose for name, each in copies.items() if name in names and each.pose is not None}
    return replace(project, job=replace(project.job, fixed=fixed), overflow=())


def _resolved(project: Project, names: Iterable[Name]) -> tuple[Project, list[str]]:
    project, (copies,) = resolved(project, names)
    return project, copies
