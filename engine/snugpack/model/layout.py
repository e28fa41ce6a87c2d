"""Parts posed in a container."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from snugpack.arrays import Floats, Matrix, Point
from snugpack.errors import InputError, require_number
from snugpack.geometry.mesh import Mesh, PosedMesh, is_sheet, rigid_matrix, transform_points
from snugpack.model.containers import Container, has_fixed_size
from snugpack.model.part import Part, as_part

DIAMETERS = 0.01, 10_000.0  # mm, of a route
CONTAINER = "container"  # where a copy's name could stand; theirs all end in a number


@dataclass(frozen=True, eq=False)
class Placement:
    """One copy of a part. `matrix` turns and moves `part.mesh` into the container's coordinates."""

    name: str
    part: Part
    matrix: Matrix
    clearance: float = 0.0  # this copy's own, added to the layout's clearance to parts and to walls
    touches: tuple[str, ...] = ()  # the copies, or CONTAINER, to which it keeps no clearance
    overlaps: tuple[str, ...] = ()  # likewise, that it overlaps as it was designed

    def __post_init__(self) -> None:
        object.__setattr__(self, "part", as_part(self.part))
        object.__setattr__(self, "matrix", rigid_matrix(f"The pose of {self.name}", self.matrix))

    @cached_property
    def bounds(self) -> Floats:
        vertices = transform_points(self.matrix, self.part.mesh.vertices)
        return np.array([vertices.min(axis=0), vertices.max(axis=0)])


@dataclass(frozen=True, eq=False)
class KeepOut:
    """A solid that parts stay out of, by the wall clearance. It may cross walls and other zones."""

    name: str
    part: Part
    matrix: Matrix = field(default_factory=lambda: np.eye(4))

    def __post_init__(self) -> None:
        object.__setattr__(self, "part", as_part(self.part))
        object.__setattr__(self, "matrix", rigid_matrix(f"The pose of {self.name}", self.matrix))

    @classmethod
    def box(cls, name: str, corner: Point, size: Point) -> "KeepOut":
        """A box from `corner` to `corner + size`."""
        for length in size:
            require_number(f"The size of {name}", length, positive=True)
        matrix = np.eye(4)
        matrix[:3, 3] = corner
        return cls(name, Part(name, Mesh.box(*size)), matrix)


@dataclass(frozen=True, eq=False)
class Route:
    """A connection's tube. `points` is its centre line, from the first end to the second."""

    name: str
    diameter: float
    points: Floats

    def __post_init__(self) -> None:
        require_number(f"The diameter of {self.name}", self.diameter, positive=True, within=DIAMETERS)
        try:
            points = np.array(self.points, dtype=np.float64)
        except (TypeError, ValueError):
            points = np.empty(0)
        if points.shape[1:] != (3,) or len(points) < 2 or not np.isfinite(points).all():
            raise InputError(
                f"The route of {self.name} needs two or more points, each of three finite numbers."
            )
        points.flags.writeable = False
        object.__setattr__(self, "points", points)

    @cached_property
    def length(self) -> float:
        """To cut, in mm."""
        return float(np.linalg.norm(np.diff(self.points, axis=0), axis=1).sum())


@dataclass(frozen=True, eq=False)
class Layout:
    """Where everything is. A layout claims nothing: `validate` says whether it is valid."""

    container: Container
    placements: tuple[Placement, ...]
    unplaced: tuple[str, ...] = ()
    clearance: float = 0.0
    wall_clearance: float = 0.0
    keep_outs: tuple[KeepOut, ...] = ()
    routes: tuple[Route, ...] = ()

    def __post_init__(self) -> None:
        if not has_fixed_size(self.container):
            raise InputError("A layout's container needs all of its sizes.")

    @property
    def size(self) -> Floats:
        """The container's extents."""
        return self.container.bounds[1] - self.container.bounds[0]

    @property
    def pile_height(self) -> float:
        """From the container's floor to the top of the highest part."""
        floor = self.container.bounds[0, 2]
        tops = (each.bounds[1, 2] for each in self.placements if CONTAINER not in each.overlaps)
        return float(max(tops, default=floor) - floor)

    @property
    def density(self) -> float:
        """The placed parts' volume over the container's, from 0 to 1.

        Sheets count no volume, and neither do parts that reach out of the container by design.
        """
        counts = Counter(each.part.mesh for each in self.placements if CONTAINER not in each.overlaps)
        volume = sum(count * mesh.volume for mesh, count in counts.items() if not is_sheet(mesh))
        # Overlapping parts, and a mesh that crosses itself, count some room twice.
        return min(1.0, volume / self.container.volume)


def posed_mesh(solid: Placement | KeepOut) -> PosedMesh:
    return PosedMesh(solid.part.mesh, solid.matrix)


def poses_of(layout: Layout) -> dict[str, Matrix]:
    """Of each placed copy, and of the container."""
    return {placement.name: placement.matrix for placement in layout.placements} | {CONTAINER: np.eye(4)}
