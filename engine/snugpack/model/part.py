"""A rigid part, and the file that it came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from snugpack.arrays import Flags, Floats, Integers, Matrix
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.repair.envelope import enclosing, from_behind
from snugpack.geometry.soups import joined, placed
from snugpack.model.foreign import mesh_from, name_of

Address = tuple[str, ...]  # of a node: the labels on the way down an assembly's tree
Colour = tuple[int, int, int]  # sRGB


@dataclass(frozen=True)
class Source:
    """Enough to read a part again, and to notice that its file has changed."""

    path: Path
    digest: str  # of the file's bytes
    unit: str  # in which the file's coordinates were read
    scale: float  # mm per file unit: the mesh is the file's own coordinates times this, with Z turned up
    declared_unit: str | None = None
    body: int | None = None  # which body of a split file or component; None for all of it
    up_axis: str = "z"  # of the file's coordinates
    node: Address | None = None  # of a STEP file's tree; None for the whole file
    in_place: bool = False  # the node has the assembly's coordinates, and not its own
    component: int | None = None  # in place of `node`, for what an older project calls so and is no node
    linked: tuple[Path, ...] = ()  # further files that hold some of it


@dataclass(frozen=True, eq=False)
class Brep:
    """A part's true surfaces, in the STEP file that holds them, and a mesh on either side of them."""

    step: bytes = field(repr=False)
    lumps: tuple[int, ...]  # its solids and loose shells, numbered through the file's assembly tree
    matrix: Matrix  # from the file's coordinates in mm to the part's
    outer: Mesh  # encloses the solids
    on_surface: Floats  # where the vertices of `outer` lie on the true surfaces
    bulges: Floats  # by face: how the true surface departs from the triangle between those points
    flat: Flags  # by face: it is part of a true plane
    lump_of_face: Integers
    deviation: float  # mm; the greatest distance between those triangles and the true surfaces
    colour: Colour | None = None  # that covers most of it

    @cached_property
    def inner(self) -> Mesh:
        """Lies within the solids."""
        faces = self.outer.faces
        return Mesh(enclosing(self.on_surface, faces[:, ::-1], from_behind(self.bulges), self.flat), faces)


@dataclass(frozen=True, eq=False)
class Part:
    """A named mesh. Copies of a part share one `Part`."""

    name: str
    mesh: Mesh
    source: Source | None = None
    warnings: tuple[str, ...] = ()
    caveat: str = ""  # those of the warnings that matter to the packing, in one line
    brep: Brep | None = field(default=None, repr=False)
    members: tuple["Member", ...] = field(default=(), repr=False)  # if it is a group that moves as one

    def __post_init__(self) -> None:
        if not isinstance(self.mesh, Mesh):
            object.__setattr__(self, "mesh", mesh_from(self.mesh))


class Member(NamedTuple):
    part: Part  # itself no group
    matrix: Matrix  # to the group's coordinates


def group_of(name: str, members: Sequence[Member]) -> Part:
    """Groups among the members are dissolved."""
    members = [
        Member(each.part, matrix @ each.matrix) for part, matrix in members for each in members_of(part)
    ]
    mesh = Mesh(*joined([placed(matrix, part.mesh.vertices, part.mesh.faces) for part, matrix in members]))
    warnings = tuple(dict.fromkeys(text for part, _ in members for text in part.warnings))
    caveat = " ".join(dict.fromkeys(part.caveat for part, _ in members if part.caveat))
    return Part(name, mesh, None, warnings, caveat, members=tuple(members))


def members_of(part: Part) -> Sequence[Member]:
    """A part that is no group is its own only member. So is a group that has been given another mesh."""
    is_intact = sum(len(each.part.mesh.faces) for each in part.members) == len(part.mesh.faces)
    return part.members if is_intact else [Member(part, np.eye(4))]


def as_part(value: Any) -> Part:
    """A `Part` as it is, or one made of a `Mesh` or of a trimesh or PyVista object."""
    return value if isinstance(value, Part) else Part(name_of(value), value)


def brep_of(part: Part) -> Brep | None:
    """None too for a part that has been given another mesh since it was read."""
    brep = part.brep
    return brep if brep and (part.mesh is brep.outer or part.mesh is brep.inner) else None


def as_material(part: Part) -> Part:
    """With the mesh that is safe for a solid that others stay out of."""
    brep = brep_of(part)
    return part if brep is None or part.mesh is brep.outer else replace(part, mesh=brep.outer)


def as_free_space(part: Part) -> Part:
    """With the mesh that is safe for a space that others stay within."""
    brep = brep_of(part)
    return part if brep is None or part.mesh is brep.inner else replace(part, mesh=brep.inner)
