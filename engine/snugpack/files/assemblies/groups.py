"""What moves as one: opening a node into its parts, and grouping several. Everything stays where it stood."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from snugpack.errors import InputError
from snugpack.files.assemblies.opening import instances_among
from snugpack.files.assemblies.regrouping import (
    Copy,
    Heir,
    copies_of,
    moved_mount,
    nearest_heir,
    regrouped,
    turned,
)
from snugpack.files.mesh_file import MeshFile
from snugpack.files.parts import open_mesh_file, refusals_naming
from snugpack.files.project import Project
from snugpack.geometry.mesh import transform_points
from snugpack.model.assembly import Address, Assembly, CadFile
from snugpack.model.job import host_of, node_of
from snugpack.model.part import Member, Part, group_of, members_of

_files: WeakKeyDictionary[CadFile, MeshFile] = WeakKeyDictionary()


def opened(project: Project, names: Collection[str]) -> Project:
    """With each of these copies in its parts: a group's members, or the nodes next below it in the tree."""
    job, before, notices = project.job, copies_of(project), list[str]()
    copies = {key: each for key, each in before.items() if key not in names}
    heirs: dict[str, list[Heir]] = {}
    for name in (name for name in before if name in names):
        whole, node = before[name], node_of(job, name)
        if len(members := members_of(whole.item.part)) > 1:
            pieces = [(member, _address_of(job.assembly, member.part, whole)) for member in members]
        elif node and node.parts and job.assembly and job.assembly.file:
            file, to_node = _reopened(job.assembly.file), np.linalg.inv(job.assembly.pose_at(node.address))
            with refusals_naming(file.source.path):
                found = instances_among(file, node.children, notices)
            pieces = [
                (Member(part, to_node @ job.assembly.pose_at(at)), at) for part, own in found for at in own
            ]
        else:
            raise InputError(f"{name} is a single body, so there is nothing to open.")
        new, heirs[name] = _shared_out(name, whole, pieces)
        copies |= new
    return regrouped(replace(project, notices=(*project.notices, *notices)), copies, heirs)


def grouped(project: Project, groups: Iterable[Sequence[str]]) -> Project:
    """Each group moves as one, with the name, the coordinates and the way up of its first copy."""
    copies, heirs = copies_of(project), dict[str, list[Heir]]()
    for names in groups:
        if len(names) < 2:
            raise InputError("A group needs at least two parts.")
        own, members = [copies[name] for name in names], members_for(project, names)
        mounts = [
            moved_mount(each.item.mount, member.matrix)
            for each, member in zip(own, members, strict=True)
            if each.item.mount and host_of(each.item) not in names
        ]
        item = replace(
            own[0].item,
            part=group_of(own[0].item.part.name, members),
            clearance=max(each.item.clearance for each in own),
            mass=sum(each.item.grams for each in own) if any(each.item.mass for each in own) else None,
            mount=next(iter(mounts), None),
            reserved=[
                replace(space, matrix=member.matrix @ space.matrix)
                for each, member in zip(own, members, strict=True)
                for space in each.item.reserved
            ],
        )
        if len(mounts) > 1:
            notice = f"{names[0]} has one mount as a group, so its other parts' mounts were removed."
            project = replace(project, notices=(*project.notices, notice))
        is_as_drawn = _are_as_drawn(project.job.assembly, own, members)
        copies = {key: each for key, each in copies.items() if key not in names[1:]}
        copies[names[0]] = Copy(
            item, own[0].pose, all(each.is_fixed for each in own), own[0].address if is_as_drawn else None
        )
        heirs |= {name: [Heir(names[0], member.matrix)] for name, member in zip(names, members, strict=True)}
    return regrouped(project, copies, heirs)


def members_for(project: Project, names: Sequence[str]) -> list[Member]:
    """These copies in the first one's coordinates. Each part's source then names the copy's own node."""
    copies, poses = copies_of(project), []
    for name in names:
        if (pose := copies[name].pose) is None:
            raise InputError(f"{name} is not placed, so it stands nowhere yet.")
        poses.append(pose)
    members = []
    for name, pose in zip(names, poses, strict=True):
        part, node = copies[name].item.part, node_of(project.job, name)
        if part.source and node:
            part = replace(part, source=replace(part.source, node=node.address))
        members.append(Member(part, np.linalg.solve(poses[0], pose)))
    return members


def _are_as_drawn(assembly: Assembly | None, copies: Sequence[Copy], members: Sequence[Member]) -> bool:
    """Against each other."""
    drawn = [assembly.pose_at(each.address) for each in copies if assembly and each.address is not None]
    return len(drawn) == len(copies) and np.allclose(
        np.linalg.solve(drawn[0], drawn), [member.matrix for member in members], rtol=0, atol=1e-7
    )


def _address_of(assembly: Assembly | None, member: Part, group: Copy) -> Address | None:
    if assembly and assembly.file:
        return assembly.file.address_of(member)
    return group.address


def _reopened(cad: CadFile) -> MeshFile:
    file = _files.get(cad) or open_mesh_file(cad.source.path, unit=cad.source.unit)
    if file.source.digest != cad.source.digest:
        raise InputError(
            f"{cad.source.path.name} has changed since it was read. Save the project, and open it again."
        )
    _files[cad] = file
    return file


def _shared_out(
    name: str, whole: Copy, pieces: Sequence[tuple[Member, Address | None]]
) -> tuple[dict[str, Copy], list[Heir]]:
    """The mass goes by volume. The mount and each reserved space go to the piece that is nearest to them."""
    item, volume = whole.item, sum(member.part.mesh.volume for member, _ in pieces)
    copies, heirs = {}, []
    for number, ((part, matrix), address) in enumerate(pieces):
        heirs.append(heir := Heir(f"{name}/{number}", np.linalg.inv(matrix)))
        mass = item.mass * part.mesh.volume / volume if item.mass and part.mesh.volume else None
        ups = [turned(each, heir.matrix) for each in item.up]
        own = replace(item, part=part, mass=mass, up=ups, mount=None, reserved=())
        copies[heir.key] = Copy(
            own, None if whole.pose is None else whole.pose @ matrix, whole.is_fixed, address
        )
    if item.mount:
        key, matrix = nearest_heir(heirs, copies, np.array(item.mount.points))
        copies[key] = copies[key]._replace(
            item=replace(copies[key].item, mount=moved_mount(item.mount, matrix))
        )
    for space in item.reserved:
        key, matrix = nearest_heir(heirs, copies, transform_points(space.matrix, space.part.mesh.centroid))
        spaces = [*copies[key].item.reserved, replace(space, matrix=matrix @ space.matrix)]
        copies[key] = copies[key]._replace(item=replace(copies[key].item, reserved=spaces))
    return copies, heirs
