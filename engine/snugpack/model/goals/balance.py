"""The centre of mass near a target."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from snugpack.arrays import Matrix, Point
from snugpack.errors import point_of, require_number
from snugpack.geometry.mesh import transform_points
from snugpack.model.goals.goal import Goal, Moment

if TYPE_CHECKING:
    from snugpack.model.job import Job


@dataclass(frozen=True)
class Balance(Goal):
    """The centre of mass should be near `target`, in the container's coordinates."""

    kind: ClassVar = "balance"
    title: ClassVar = "Centre of mass near a target"
    name: ClassVar = "centre of mass"

    target: Point
    weight: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "target", point_of("The centre of mass target", self.target))
        require_number("The weight of the centre of mass", self.weight)

    def terms(self, job: "Job") -> Iterator[Moment]:
        masses = {
            name: np.array([[*item.part.mesh.centroid, item.grams]]) for name, item in job.copies.items()
        }
        yield Moment(self.name, self.weight, 1, self.target, masses)

    def moved(self, matrix: Matrix) -> Self:
        return replace(self, target=tuple(transform_points(matrix, np.array(self.target))))

    @classmethod
    def at(cls, middle: Point) -> Self:
        return cls(middle)
