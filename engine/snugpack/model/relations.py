"""What a job can ask of its parts beyond room: mounts, reserved spaces, spacings and connections."""

from collections.abc import Sequence, Sized
from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Matrix, Point
from snugpack.errors import InputError, point_of, require_name, require_number
from snugpack.geometry.mesh import rigid_matrix
from snugpack.model.layout import DIAMETERS, KeepOut
from snugpack.model.part import Part, as_part

SURFACES = ("floor", "wall", "any")  # of the container, on which a part can be mounted


@dataclass(frozen=True)
class Mount:
    """Each of the `points`, moved by `standoff` along the outward `normal`, lands on a flat face of `on`.

    Points and normal are in the part's own coordinates. `on` is one of `SURFACES`, or a copy's name.
    """

    points: Sequence[Point]
    normal: Point
    on: str = "any"
    standoff: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.points, Sized) or len(self.points) == 0:
            raise InputError("A mount needs a list of at least one point.")
        object.__setattr__(self, "points", tuple(point_of("A mount's point", each) for each in self.points))
        object.__setattr__(self, "normal", point_of("A mount's normal", self.normal, is_direction=True))
        require_name("A mount's on", self.on)
        require_number("A mount's standoff", self.standoff)


@dataclass(frozen=True, eq=False)
class Reserved:
    """Room for air, a plug or a tool, which moves with a part. `matrix` leads to that part's coordinates."""

    name: str
    part: Part
    matrix: Matrix = field(default_factory=lambda: np.eye(4))

    def __post_init__(self) -> None:
        object.__setattr__(self, "part", as_part(self.part))
        object.__setattr__(self, "matrix", rigid_matrix(f"The pose of {self.name}", self.matrix))

    @classmethod
    def box(cls, name: str, corner: Point, size: Point) -> "Reserved":
        """A box from `corner` to `corner + size`."""
        shape = KeepOut.box(name, corner, size)
        return cls(name, shape.part, shape.matrix)


@dataclass(frozen=True)
class Spacing:
    """Bounds on the distance between two copies' surfaces."""

    first: str
    second: str
    least: float = 0.0
    most: float | None = None

    def __post_init__(self) -> None:
        title = f"spacing of {self.first} and {self.second}"
        require_number(f"The least {title}", self.least)
        if self.first == self.second:
            raise InputError(f"A spacing joins {self.first} to itself. Choose two different parts.")
        if self.most is not None:
            require_number(f"The most {title}", self.most)
            if self.least > self.most:
                raise InputError(
                    f"The {title} cannot be at least {self.least:g} mm and at most {self.most:g} mm."
                )


class Port(NamedTuple):
    """One end of a connection."""

    owner: str  # a copy, or CONTAINER for a bulkhead
    point: Point
    direction: Point | None


@dataclass(frozen=True)
class Connection:
    """A hose or cable that should be short. It joins a point on a copy, or on the container, to another.

    Points and directions are in their owner's coordinates. With a `diameter` it is routed as a tube, and
    without one it is the straight distance.
    """

    name: str
    first: str
    first_point: Point
    second: str
    second_point: Point
    weight: float = 1.0
    _: KW_ONLY
    diameter: float | None = None
    bend_radius: float | None = None  # the least, of its centre line
    first_direction: Point | None = None  # in which the route leaves that end
    second_direction: Point | None = None

    def __post_init__(self) -> None:
        require_number(f"The weight of {self.name}", self.weight)
        for end in ("first", "second"):
            point, direction = getattr(self, f"{end}_point"), getattr(self, f"{end}_direction")
            object.__setattr__(self, f"{end}_point", point_of(f"The {end} point of {self.name}", point))
            if direction is not None:
                direction = point_of(f"The {end} direction of {self.name}", direction, is_direction=True)
                object.__setattr__(self, f"{end}_direction", direction)
        if self.diameter is not None:
            require_name("The name of a routed connection", self.name)
            require_number(f"The diameter of {self.name}", self.diameter, positive=True, within=DIAMETERS)
        if self.bend_radius is not None:
            require_number(f"The bend radius of {self.name}", self.bend_radius, within=(0.0, 1e5))
        if self.first == self.second and self.diameter is None:
            raise InputError(f"{self.name} joins {self.first} to itself. Choose two different parts.")


def ports_of(connection: Connection) -> tuple[Port, Port]:
    return (
        Port(connection.first, connection.first_point, connection.first_direction),
        Port(connection.second, connection.second_point, connection.second_direction),
    )
