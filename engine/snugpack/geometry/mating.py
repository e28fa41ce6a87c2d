"""Where two parts lie flat against each other."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from manifold3d import CrossSection

from snugpack.arrays import Floats, Integers
from snugpack.geometry.holes import Circle, screw_holes
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.turns import square_frame
from snugpack.geometry.vector_arrays import area_normals, unit_rows

_MOST_PLANES = 256  # of a mesh, by area
_SMALLEST = 1.0  # mm² of a plane, or of what two have in common
_PARALLEL = 1 - 1e-9  # as a cosine
_SUNK = 0.05  # mm by which a face that is drawn to touch may lie within the other
_COAXIAL = 0.5  # of the smaller radius, between the middles of two holes


class Plane(NamedTuple):
    normal: Floats
    offset: float
    triangles: Integers


class Mating(NamedTuple):
    """In the coordinates that both meshes share."""

    frame: Floats  # rows: two directions in the plane, and the first part's outward normal
    gap: float
    area: float
    outline: Floats  # the corners of what the two faces have in common, on the first
    holes: list[Circle]  # of the first face
    lined_up: list[Circle]  # those of them that have a hole of the second behind them


class FlatSided:
    """A mesh with its largest planes."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh

    @cached_property
    def planes(self) -> list[Plane]:
        corners = self.mesh.vertices[self.mesh.faces]
        scaled = area_normals(corners)
        areas, normals = np.linalg.norm(scaled, axis=1), unit_rows(scaled)
        keys = np.column_stack([normals.round(4), (normals * corners[:, 0]).sum(axis=1).round(3)]) + 0.0
        plane_of = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        totals, planes = np.bincount(plane_of, areas), []
        for number in np.argsort(-totals)[: min(_MOST_PLANES, int((totals >= _SMALLEST).sum()))]:
            own = np.flatnonzero(plane_of == number)
            largest = own[areas[own].argmax()]
            planes.append(Plane(normals[largest], float(normals[largest] @ corners[largest, 0]), own))
        return planes

    @cached_property
    def holes(self) -> list[tuple[Plane, Circle]]:
        return [(plane, hole) for plane in self.planes for hole in screw_holes(self.mesh, plane.triangles)]

    def region(self, plane: Plane, frame: Floats) -> CrossSection:
        flat = self.mesh.vertices[self.mesh.faces[plane.triangles]] @ frame[:2].T
        return CrossSection(
            list(np.ascontiguousarray(flat if plane.normal @ frame[2] > 0 else flat[:, ::-1]))
        )


def matings(first: FlatSided, second: FlatSided, reach: float) -> Iterator[Mating]:
    """The pairs of faces that look at each other across no more than `reach` mm."""
    normals = np.reshape([plane.normal for plane in second.planes], (-1, 3))
    offsets = np.array([plane.offset for plane in second.planes])
    for own in first.planes:
        gaps = -offsets - own.offset
        for index in np.flatnonzero((normals @ own.normal < -_PARALLEL) & (gaps > -_SUNK) & (gaps <= reach)):
            other, frame = second.planes[index], square_frame(own.normal)
            common = first.region(own, frame) ^ second.region(other, frame)
            if common.area() < _SMALLEST:
                continue
            outline = np.concatenate(common.to_polygons()) @ frame[:2] + own.offset * own.normal
            holes, behind = screw_holes(first.mesh, own.triangles), screw_holes(second.mesh, other.triangles)
            lined_up = [hole for hole in holes if any(_are_coaxial(hole, each, frame) for each in behind)]
            yield Mating(frame, float(gaps[index]), common.area(), outline, holes, lined_up)


def _are_coaxial(first: Circle, second: Circle, frame: Floats) -> bool:
    apart = np.linalg.norm(frame[:2] @ (first.middle - second.middle))
    return bool(apart < _COAXIAL * min(first.radius, second.radius))
