"""Moves a mesh's vertices until it encloses the curved surface that they were taken from.

A triangle cuts a little off a convex surface. So each vertex takes the shortest step that lifts every
triangle around it by that triangle's bulge. On a flat face it may only slide within the plane, which turns an
inscribed polygon into the circumscribed one, and leaves the flat face exactly where it is.

A face's row of `bulges` holds how far the surface rises above it, how far it sinks below it, and its height
over the middle of each side, the first side leading from the first corner to the second.
"""

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.vector_arrays import area_normals, unit_rows

_SMOOTH = 0.85  # cosine; where all triangles face this nearly one way, their mean direction will do
_LONGEST_SLIDE = 0.5  # of the way to the furthest neighbour in that direction
_LONGEST_LIFT = 6.0  # in bulges; reached at an edge as sharp as 20°
_SLIVER = 1e-6  # height over length, below which a triangle's normal means nothing
_TANGENT = 4.0  # a parabola's tangent at one end passes the other end at this multiple of its bulge


def from_behind(bulges: Floats) -> Floats:
    """For the same faces with their corners in reverse order."""
    return bulges[:, [1, 0, 3, 2, 4]] * [1, 1, -1, -1, -1]


def enclosing(vertices: Floats, faces: Integers, bulges: Floats, flat: Flags) -> Floats:
    """`flat` marks the faces of true planes."""
    corners = vertices[faces]
    sizes = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    usable = np.linalg.norm(area_normals(corners), axis=1) > _SLIVER * sizes**2
    if not bulges[usable, 0].any():
        return vertices
    return vertices + _Envelope(vertices, faces[usable], bulges[usable], flat[usable]).steps()


class _Envelope:
    """Its arrays go by corner: three for each face."""

    def __init__(self, vertices: Floats, faces: Integers, bulges: Floats, flat: Flags) -> None:
        self._vertices, self._faces, self._vertex = vertices, faces, faces.ravel()
        self._normals = np.repeat(unit_rows(area_normals(vertices[faces])), 3, axis=0)
        self._lifts, self._flat = np.repeat(bulges[:, 0], 3), np.repeat(flat, 3)
        self._sides = bulges[:, 2:].ravel()  # from this corner to the next
        self._by_vertex = np.argsort(self._vertex, kind="stable")
        self._starts = np.searchsorted(self._vertex[self._by_vertex], np.arange(len(vertices) + 1))
        self._held: set[int] = set()
        self._roofs: dict[int, Floats] = {}  # planes that a vertex stays below, as rows of normal and room

    def steps(self) -> Floats:
        count = len(self._vertices)
        ways = unit_rows(
            np.column_stack([np.bincount(self._vertex, each, count) for each in self._normals.T])
        )
        cosines = np.einsum("ij,ij->i", self._normals, ways[self._vertex])
        steps = ways * self._greatest(self._lifts / np.maximum(cosines, _SMOOTH))[:, None]
        awkward = (self._greatest(self._flat | (cosines < _SMOOTH)) > 0) & (self._greatest(self._lifts) > 0)
        stuck = []
        for vertex in np.flatnonzero(awkward).tolist():
            if (step := self._step(vertex, {})) is None:
                # Out of its planes, then: enclosing matters more than touching.
                own = self._corners_at(vertex)
                step = _shortest(self._normals[own], self._lifts[own], _LONGEST_LIFT * self._lifts[own].max())
                stuck += [vertex] if self._flat[own].any() else []
            if step is not None:
                steps[vertex] = step
        for vertex in stuck:
            self._hold(vertex, steps)
        return steps

    def _hold(self, vertex: int, steps: Floats) -> None:
        """Keep a vertex that cannot slide where it is, if its neighbours can rise to its tangents instead."""
        own = self._corners_at(vertex)
        curved, planes = own[self._lifts[own] > 0], self._normals[own[self._flat[own]]]
        following, preceding = (curved - curved % 3 + (curved + step) % 3 for step in (1, 2))
        others, sides = np.r_[following, preceding], self._sides[np.r_[curved, preceding]]
        if any(other in self._held for other in self._vertex[others[sides > 0]].tolist()):
            return
        before = self._lifts[others]
        self._lifts[others] = np.maximum(before, _TANGENT * sides)
        planes = planes[(planes @ self._normals[curved].T).max(axis=1) > _SMOOTH]
        roofs, found = {}, {}
        for other in set(self._vertex[others].tolist()) - self._held:
            rooms = planes @ (self._vertices[vertex] - self._vertices[other])
            below = np.column_stack([planes, rooms])[rooms > 1e-9]
            roofs[other] = np.vstack([self._roofs.get(other, below[:0]), below])
            step = self._step(other, roofs)
            found[other] = self._step(other, {}) if step is None else step
            if found[other] is None:
                self._lifts[others] = before
                return
        self._held.add(vertex)
        self._roofs |= roofs
        steps[list(found)], steps[vertex] = np.reshape(list(found.values()), (-1, 3)), 0.0

    def _step(self, vertex: int, roofs: dict[int, Floats]) -> Floats | None:
        """Within the planes that meet at the vertex. None if there is no short one."""
        own, lifts = self._corners_at(vertex), self._lifts
        flat, curved = own[self._flat[own]], own[~self._flat[own]]
        free = np.eye(3)
        if len(flat):
            _, strengths, axes = np.linalg.svd(self._normals[flat])
            free = axes[np.count_nonzero(strengths > 1e-5) :]
        roof = roofs.get(vertex, np.empty((0, 4)))
        longest = _LONGEST_LIFT * lifts[own].max()
        neighbours = self._vertices[self._faces[own[lifts[own] > 0] // 3].ravel()] - self._vertices[vertex]
        # A slide may be long, since it follows the surface.
        reach = max(np.abs(neighbours).max(), longest) if len(flat) or len(roof) else longest
        normals = np.vstack([self._normals[curved], -roof[:, :3]])
        if (step := _shortest(normals @ free.T, np.r_[lifts[curved], -roof[:, 3]], reach)) is None:
            return None
        step, length = step @ free, np.linalg.norm(step)
        return step if length <= max(_LONGEST_SLIDE * (neighbours @ step).max() / length, longest) else None

    def _corners_at(self, vertex: int) -> Integers:
        return self._by_vertex[self._starts[vertex] : self._starts[vertex + 1]]

    def _greatest(self, values: Floats | Flags) -> Floats:
        """By vertex."""
        result = np.zeros(len(self._vertices))
        np.maximum.at(result, self._vertex, values.astype(np.float64))
        return result


def _shortest(normals: Floats, lifts: Floats, longest: float) -> Floats | None:
    """The shortest x with normals @ x >= lifts, if it is within `longest`.

    Least distance programming, through non-negative least squares (Lawson and Hanson, chapter 23).
    """
    from scipy.optimize import nnls

    scale = lifts.max()
    if normals.shape[1] == 0:
        return None
    system = np.vstack([normals.T, lifts / scale])
    target = np.zeros(len(system))
    target[-1] = 1.0
    try:
        residual = system @ nnls(system, target, maxiter=30 * len(lifts))[0] - target
    except RuntimeError:  # it did not converge
        return None
    # The residual's last entry is -1 / (1 + |x|²), and zero if there is no x.
    if -residual[-1] * (1 + (longest / scale) ** 2) < 1:
        return None
    return -scale * residual[:-1] / residual[-1]
