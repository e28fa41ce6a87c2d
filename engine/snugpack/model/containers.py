"""What parts are packed into. A length of None is left to the search; a layout's container has none."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from snugpack.arrays import Floats, Point
from snugpack.errors import InputError, require_number
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.tube import tube_mesh
from snugpack.model.part import Part, as_free_space, as_part

_PRISM_SIDES = 256


@dataclass(frozen=True)
class Box:
    """From the origin to (x, y, z).

    `Box()` asks for the smallest box by volume, `Box(x, y)` for the lowest height on a footprint,
    and `Box(x, y, z)` for the most volume placed, then the lowest pile.
    """

    x: float | None = None
    y: float | None = None
    z: float | None = None

    def __post_init__(self) -> None:
        if (self.x is None) != (self.y is None) or (self.x is None and self.z is not None):
            raise InputError("A box takes no sizes, or x and y, or x, y and z.")
        for axis, length in zip("xyz", (self.x, self.y, self.z), strict=True):
            if length is not None:
                require_number(f"The box's {axis} size", length, positive=True)

    @property
    def bounds(self) -> Floats:
        """The lowest and the highest corner; an open side is infinite."""
        return _from_origin(self.x, self.y, self.z)

    @property
    def volume(self) -> float:
        return float(self.bounds[1].prod())


@dataclass(frozen=True)
class Cylinder:
    """Stands on z = 0, with its axis at (diameter/2, diameter/2)."""

    diameter: float
    height: float | None = None

    def __post_init__(self) -> None:
        require_number("The cylinder's diameter", self.diameter, positive=True)
        if self.height is not None:
            require_number("The cylinder's height", self.height, positive=True)

    @property
    def bounds(self) -> Floats:
        return _from_origin(self.diameter, self.diameter, self.height)

    @property
    def volume(self) -> float:
        return float(self.bounds[1].prod()) * math.pi / 4


@dataclass(frozen=True)
class Enclosure:
    """The inside of a closed mesh, in the mesh's own coordinates."""

    part: Part
    housing: Part | None = None  # the part with walls whose cavity `part` is, if it was made that way
    seeds: tuple[Point, ...] = ()  # points that say which of the housing's spaces are meant

    def __post_init__(self) -> None:
        object.__setattr__(self, "part", as_free_space(as_part(self.part)))
        if self.housing is not None:
            object.__setattr__(self, "housing", as_part(self.housing))

    @property
    def bounds(self) -> Floats:
        return self.part.mesh.bounds

    @property
    def volume(self) -> float:
        return self.part.mesh.volume


Container = Box | Cylinder | Enclosure


def has_fixed_size(container: Container) -> bool:
    return bool(np.isfinite(container.bounds).all())


def housing_of(container: Container) -> Part | None:
    return container.housing if isinstance(container, Enclosure) else None


def corner_radius(container: Container) -> float:
    """Of its `Section`. An enclosure's is that of its bounding box."""
    return container.diameter / 2 if isinstance(container, Cylinder) else 0.0


@lru_cache(maxsize=8)
def walls_of(container: Container, *, around: bool = False) -> Mesh:
    """The free space of a container that has all its sizes, as a mesh.

    A cylinder becomes a prism within it, or `around` it.
    """
    if isinstance(container, Enclosure):
        return container.part.mesh
    if isinstance(container, Box):
        return Mesh.box(*container.bounds[1])
    radius, height = container.diameter / 2, container.bounds[1, 2]
    width = container.diameter / (math.cos(math.pi / _PRISM_SIDES) if around else 1)
    return tube_mesh(np.array([[radius, radius, 0], [radius, radius, height]]), width, _PRISM_SIDES)


def side_direction(side: str) -> Floats:
    """Outward, for a side such as "+z"."""
    return np.eye(3)["xyz".index(side[1])] * (1 if side[0] == "+" else -1)


def with_sizes(container: Container, size: Sequence[float]) -> Container:
    """With each open side taken from `size`."""
    if isinstance(container, Box):
        return Box(container.x or size[0], container.y or size[1], container.z or size[2])
    if isinstance(container, Cylinder):
        return Cylinder(container.diameter, container.height or size[2])
    return container


def _from_origin(*lengths: float | None) -> Floats:
    return np.array([[0.0, 0.0, 0.0], [math.inf if length is None else length for length in lengths]])
