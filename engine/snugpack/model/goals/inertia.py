"""The least moment of inertia. It is measured as the radius of gyration r, for which I = m r²."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from snugpack.arrays import Floats, Matrix, Point
from snugpack.errors import point_of, require_number
from snugpack.geometry.mesh import Mesh, transform_points
from snugpack.geometry.vector_arrays import unit_rows
from snugpack.model.goals.goal import Goal, Moment

if TYPE_CHECKING:
    from snugpack.model.job import Job

# The corners of a regular tetrahedron, whose covariance is the identity.
_CORNERS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])


@dataclass(frozen=True)
class Inertia(Goal):
    """About the `axis` through `point` or, without one, about the point; in the container's coordinates."""

    kind: ClassVar = "inertia"
    title: ClassVar = "Low moment of inertia"
    name: ClassVar = "radius of gyration"

    point: Point
    axis: Point | None = None
    weight: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "point", point_of("The point of the moment of inertia", self.point))
        if self.axis is not None:
            axis = point_of("The axis of the moment of inertia", self.axis, is_direction=True)
            object.__setattr__(self, "axis", axis)
        require_number("The weight of the moment of inertia", self.weight)

    def terms(self, job: "Job") -> Iterator[Moment]:
        masses = {
            name: np.column_stack([_equimomental_points(item.part.mesh), np.full(4, item.grams / 4)])
            for name, item in job.copies.items()
        }
        axis = np.zeros(3) if self.axis is None else unit_rows(np.array(self.axis))
        yield Moment(self.name, self.weight, 2, self.point, masses, np.eye(3) - np.outer(axis, axis))

    def moved(self, matrix: Matrix) -> Self:
        point = tuple(transform_points(matrix, np.array(self.point)))
        return replace(self, point=point, axis=self.axis and tuple(matrix[:3, :3] @ self.axis))

    @classmethod
    def at(cls, middle: Point) -> Self:
        return cls(middle, (0, 0, 1))


@lru_cache(maxsize=256)
def _equimomental_points(mesh: Mesh) -> Floats:
    """Four equal masses with the centroid and the inertia tensor of the uniform solid (Routh, 1860)."""
    corners = mesh.vertices[mesh.faces] - mesh.centroid
    volumes, sums = np.linalg.det(corners), corners.sum(axis=1)
    if mesh.volume <= 0:  # a sheet, whose vertices must stand for it
        covariance = np.cov(mesh.vertices.T, bias=True)
    else:
        tetrahedra = corners.mT @ corners + sums[:, :, None] * sums[:, None]
        covariance = np.tensordot(volumes, tetrahedra, 1) / (20 * volumes.sum())
    variances, axes = np.linalg.eigh(covariance)
    return mesh.centroid + _CORNERS * np.sqrt(variances.clip(0)) @ axes.T
