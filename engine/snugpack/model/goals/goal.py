"""What a goal is, and the kinds of term that it compiles into. A term's value is a length in mm."""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Self

import numpy as np

from snugpack.arrays import Floats, Matrix, Point
from snugpack.geometry.mesh import transform_points
from snugpack.model.layout import Layout, poses_of
from snugpack.model.relations import Connection, ports_of

if TYPE_CHECKING:
    from snugpack.model.job import Job


class Span(NamedTuple):
    """The distance between a connection's two points or, if it has a diameter, the length of its route."""

    connection: Connection

    @property
    def name(self) -> str:
        return self.connection.name

    def value(self, layout: Layout, poses: Mapping[str, Matrix]) -> float | None:
        if self.connection.diameter is not None:
            return next((route.length for route in layout.routes if route.name == self.name), None)
        ports = [port for port in ports_of(self.connection) if port.owner in poses]
        ends = [transform_points(poses[port.owner], np.array(port.point)) for port in ports]
        return math.dist(*ends) if len(ends) == 2 else None


class Moment(NamedTuple):
    """Of point masses that move with the copies, about `target`.

    Order 1 is the length of their mean offset, and order 2 the root of its mean square.
    """

    name: str
    weight: float
    order: int
    target: Point  # in the container's coordinates
    point_masses: Mapping[str, Floats]  # by copy: rows of x, y, z and grams, as many for each
    projection: Floats = np.eye(3)  # only this part of an offset counts

    def value(self, layout: Layout, poses: Mapping[str, Matrix]) -> float | None:
        placed = [(poses[name], rows) for name, rows in self.point_masses.items() if name in poses]
        if not any(rows[:, 3].any() for _, rows in placed):
            return None
        points = np.concatenate([transform_points(pose, rows[:, :3]) for pose, rows in placed])
        masses = np.concatenate([rows[:, 3] for _, rows in placed])
        return moment_of((points - self.target) @ self.projection, masses, self.order)


def moment_of(offsets: Floats, masses: Floats, order: int) -> float:
    shares = masses / max(masses.sum(), 1e-300)
    return math.hypot(*shares @ offsets) if order == 1 else math.sqrt(shares @ np.square(offsets).sum(axis=1))


class Goal:
    """A frozen dataclass of points and numbers, with a `weight`. It is listed in `goals.catalogue`.

    Projects and the window take its fields from the dataclass.
    """

    kind: ClassVar[str]  # in a project
    title: ClassVar[str]  # in the window
    name: ClassVar[str]  # of its value

    def terms(self, job: "Job") -> Iterable[Span | Moment]:
        raise NotImplementedError

    def moved(self, matrix: Matrix) -> Self:
        """In other coordinates of the container."""
        raise NotImplementedError

    @classmethod
    def at(cls, middle: Point) -> Self:
        """A first guess for a container with this middle."""
        raise NotImplementedError


def measured(terms: Iterable[Span | Moment], layout: Layout) -> dict[str, float]:
    """Without those whose parts are not placed."""
    poses = poses_of(layout)
    return {term.name: value for term in terms if (value := term.value(layout, poses)) is not None}
