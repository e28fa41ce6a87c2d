"""A rigid part, and the file that it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from snugpack.arrays import Flags, Floats, Matrix
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.repair.envelope import enclosing, from_behind
from snugpack.model.foreign import mesh_from, name_of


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
    component: int | None = None  # of a STEP assembly; None for the whole file
    in_place: bool = False  # the component has the assembly's coordinates, and not its own


class Instance(NamedTuple):
    """A component, as its assembly places it."""

    name: str  # empty if the assembly gives none
    product: str  # the name that its copies share
    pose: Matrix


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
    deviation: float  # mm; the greatest distance between those triangles and the true surfaces
    instances: Mapping[int, Instance] = field(default_factory=dict)  # of a component's product, by number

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

    def __post_init__(self) -> None:
        if not isinstance(self.mesh, Mesh):
            object.__setattr__(self, "mesh", mesh_from(self.mesh))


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
