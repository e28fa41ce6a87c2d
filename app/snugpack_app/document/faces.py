"""What a click on a surface means: a side, the feet of a mount, a port, or a patch to keep clear."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from snugpack import Mesh
from snugpack.frontend import (
    FEWEST_CORNERS,
    ROUND,
    Floats,
    Integers,
    Matrix,
    area_normals,
    circle_through,
    faces_across,
    hole_pattern,
    outermost,
    outlines_of,
    screw_holes,
    square_frame,
    unit_rows,
)
from snugpack_app.document.grip import Ray

_SMOOTH = np.cos(np.radians(35))  # facets that meet more gently belong to one curved surface
_COPLANAR = 1e-6  # of the mesh's size, which allows for a file's 32-bit numbers
_NEAR_A_HOLE = 1.8  # radii from its middle, within which a click on a flat face means the hole


class Opening(NamedTuple):
    point: Floats
    direction: Floats  # away from the material
    diameter: float | None  # of a hole or a round face


@dataclass(frozen=True, eq=False)
class Spot:
    """A point on a mesh's original triangles. Everything here is in that mesh's coordinates."""

    owner: str  # a copy, or CONTAINER
    mesh: Mesh
    triangle: int
    point: Floats
    facing: Floats  # the direction in which the user looked

    @cached_property
    def normal(self) -> Floats:
        """Towards the user, and so out of the material, however the mesh is wound."""
        normal = self._normals[self.triangle]
        return _tidy(-normal if normal @ self.facing > 0 else normal)

    @cached_property
    def face(self) -> Integers:
        """The triangles of the flat or curved face that was clicked."""
        smooth = self._grown(self.triangle)
        return smooth if self._is_facet else self._grown(self.triangle, self._coplanar)

    def feet(self) -> Floats:
        """The screw holes of all that lies in the face's plane, or else its outermost corners."""
        corners = self.mesh.vertices[np.unique(self.mesh.faces[self._coplanar])]
        frame = self._frame(corners)
        holes = hole_pattern(screw_holes(self.mesh, self._coplanar), frame)
        return holes if len(holes) else outermost(corners, frame)

    def rectangle(self) -> tuple[Matrix, Floats]:
        """The least that covers the face: a pose at its first corner with Z outward, and its two sides."""
        corners = self.mesh.vertices[np.unique(self.mesh.faces[self.face])]
        frame = self._frame(corners)
        local, pose = corners @ frame.T, np.eye(4)
        pose[:3, :3], pose[:3, 3] = frame.T, np.append(local[:, :2].min(axis=0), local[:, 2].max()) @ frame
        return pose, np.ptp(local[:, :2], axis=0)

    def opening(self) -> Opening:
        """The mouth of a hole or the middle of a round face, if the click was near one; else the point."""
        if self._is_facet:
            return self._mouth(self.face) or Opening(self.point, self.normal, None)
        circles = [
            circle
            for loop in outlines_of(self.mesh.faces[self.face])
            if (circle := circle_through(self.mesh.vertices[loop]))
        ]
        near = [each for each in circles if np.linalg.norm(each[0] - self.point) < _NEAR_A_HOLE * each[1]]
        if not near:
            return Opening(self.point, self.normal, None)
        middle, radius = min(near, key=lambda circle: circle[1])
        if np.linalg.norm(middle - self.point) < radius:  # perhaps the bottom of a blind hole
            around = np.setdiff1d(self._neighbours[self.face], [-1, *self.face])
            if len(around) and (mouth := self._mouth(self._grown(around[0]))):
                return mouth
        return Opening(middle, self.normal, 2 * radius)

    @cached_property
    def _normals(self) -> Floats:
        return unit_rows(area_normals(self.mesh.vertices[self.mesh.faces]))

    @cached_property
    def _neighbours(self) -> Integers:
        return faces_across(self.mesh.faces) // 3

    @cached_property
    def _coplanar(self) -> Integers:
        heights = np.abs((self.mesh.vertices - self.point) @ self.normal)[self.mesh.faces].max(axis=1)
        is_flat = (heights <= _COPLANAR * np.abs(self.mesh.bounds).max()) & (
            self._normals @ self._normals[self.triangle] > 0.999
        )
        return np.union1d(np.flatnonzero(is_flat), [self.triangle])

    @cached_property
    def _is_facet(self) -> bool:
        """Whether the flat patch is only a small share of a curved surface."""
        areas = np.linalg.norm(area_normals(self.mesh.vertices[self.mesh.faces]), axis=1)
        flat, smooth = self._grown(self.triangle, self._coplanar), self._grown(self.triangle)
        return len(flat) <= 2 and areas[flat].sum() < areas[smooth].sum() / (FEWEST_CORNERS - 0.5)

    def _grown(self, seed: int, among: Integers | None = None) -> Integers:
        """The triangles that are joined to `seed` without a sharp edge."""
        is_open = (
            np.ones(len(self._normals), bool)
            if among is None
            else np.isin(np.arange(len(self._normals)), among)
        )
        rings = [np.array([seed])]
        while len(ring := rings[-1]):
            is_open[ring] = False
            around = self._neighbours[ring]
            is_smooth = np.einsum("ij,ikj->ik", self._normals[ring], self._normals[around]) > _SMOOTH
            rings.append(np.unique(around[is_smooth & is_open[around] & (around >= 0)]))
        return np.concatenate(rings)

    def _mouth(self, wall: Integers) -> Opening | None:
        """Of a round hole with this wall, at the end that is nearer to the user."""
        normals, corners = self._normals[wall], self.mesh.vertices[np.unique(self.mesh.faces[wall])]
        axis = np.linalg.eigh(normals.T @ normals)[1][:, 0]
        axis = _tidy(-axis if axis @ self.facing > 0 else axis)
        heights = corners @ axis
        circle = circle_through(corners + np.outer(heights.max() - heights, axis))
        if circle is None or np.abs(normals @ axis).max() > ROUND:
            return None
        outward = normals[0] * np.sign(self.normal @ self._normals[self.triangle])
        is_hollow = outward @ (circle[0] - self.mesh.vertices[self.mesh.faces[wall[0], 0]]) > 0
        return Opening(circle[0], axis, 2 * circle[1]) if is_hollow else None

    def _frame(self, corners: Floats) -> Floats:
        """Rows: the sides of the least rectangle round the corners, and the normal."""
        frame, angles = square_frame(self.normal), np.radians(np.arange(90))
        cosines, sines = np.cos(angles), np.sin(angles)
        spins = np.stack([cosines, sines, -sines, cosines], axis=1).reshape(-1, 2, 2)
        areas = np.array([np.ptp(spin @ frame[:2] @ corners.T, axis=1).prod() for spin in spins])
        return np.vstack([spins[np.argmax(areas <= 1.01 * areas.min())] @ frame[:2], frame[2]])


def spot_on(owner: str, mesh: Mesh, ray: Ray, near: Floats | None = None) -> Spot | None:
    """Where the ray meets the mesh `near` a point or, without one, where it first leaves the mesh."""
    first, second, third = mesh.vertices[mesh.faces].transpose(1, 0, 2) - ray.origin
    # The ray passes through a triangle if it lies on the same side of all three edges.
    sides = np.stack(
        [np.cross(a, b) @ ray.direction for a, b in ((first, second), (second, third), (third, first))]
    )
    total = sides.sum(axis=0)
    met = np.flatnonzero(
        (sides * total >= -1e-9 * total**2).all(axis=0) & (total > 0 if near is None else total != 0)
    )
    if len(met) == 0:
        return None
    points = (sides[1, met, None] * first[met] + sides[2, met, None] * second[met]) + sides[
        0, met, None
    ] * third[met]
    points = points / total[met, None] + ray.origin
    best = np.linalg.norm(points - (ray.origin if near is None else near), axis=1).argmin()
    return Spot(owner, mesh, int(met[best]), points[best], ray.direction)


def _tidy(direction: Floats) -> Floats:
    """An axis, where it is one but for a file's rounding."""
    return np.round(direction) + 0.0 if np.abs(direction).max() > 1 - 1e-10 else direction
