"""A mesh's flat faces, on which parts can be mounted, and the faces of its hull on which it can lie."""

import math
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.hull import hull_vertices
from snugpack.geometry.maximal_spaces import without
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.outline import bounding_lines
from snugpack.geometry.triangle_tree import outward_faces
from snugpack.geometry.turns import UP, square_frame, turn_about
from snugpack.geometry.vector_arrays import area_normals, unit_rows

_MOST_PLANES = 64  # the widest are kept
_COPLANAR = 4e-4  # mm; a mount must land within a micrometre
_MOST_POCKET_SIDES, _NARROWEST_POCKET = 400, 0.01  # the second is a share of the face's length
_MOST_RESTS = 12
_FIRM = math.tan(math.radians(5))  # a part that a smaller tilt would topple lies there only if it must

_faces: WeakKeyDictionary[Mesh, list["FlatFace"]] = WeakKeyDictionary()
_rests: WeakKeyDictionary[Mesh, Floats] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class FlatFace:
    """All the triangles in one plane that look one way. It may have holes, and several pieces."""

    frame: Floats  # rows: two directions in the plane, the first along its longest side, and the normal
    offset: float  # of the plane, along the normal
    sides: Floats  # of its outline in that frame, as sides × 2 × 2, with the face on their left
    area: float

    @property
    def normal(self) -> Floats:
        """Away from the material."""
        return self.frame[2]

    @cached_property
    def pockets(self) -> Floats:
        """The maximal rectangles between its longest sides, as a low and a high corner in its frame."""
        longest = np.argsort(-np.linalg.norm(self.sides[:, 1] - self.sides[:, 0], axis=1))[
            :_MOST_POCKET_SIDES
        ]
        boxes = np.sort(np.concatenate([self.sides, np.zeros_like(self.sides[..., :1])], axis=2), axis=1)
        boxes[:, 1, 2] = thickness = float(np.ptp(self.sides))
        spaces = np.array([[boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)]])
        for low, high in boxes[longest]:
            spaces = without(spaces, low, high, _NARROWEST_POCKET * thickness)
        return spaces[self.depths(spaces[..., :2].mean(axis=1)) > 0, :, :2]

    def reversed(self) -> "FlatFace":
        """Looking the other way."""
        return FlatFace(
            self.frame * [[1], [-1], [-1]], -self.offset, self.sides[:, ::-1] * [1, -1], self.area
        )

    def lines_near(self, points: Floats, count: int = 1) -> tuple[Floats, Floats]:
        """The `bounding_lines` of points of the plane."""
        return bounding_lines(np.ascontiguousarray(self.sides), np.ascontiguousarray(points), count)

    def depths(self, points: Floats) -> Floats:
        """How far points of the plane, … × 2, are from its outline: negative outside."""
        return self.lines_near(points.reshape(-1, 2))[1].reshape(points.shape[:-1])


def flat_faces(mesh: Mesh) -> list[FlatFace]:
    """Largest first."""
    if mesh not in _faces:
        corners = mesh.vertices[outward_faces(mesh)]
        normals = area_normals(corners)
        areas, normals = np.linalg.norm(normals, axis=1), unit_rows(normals)
        faces: list[FlatFace] = []
        spans = _spans_of_planes(corners, normals)
        while len(faces) < _MOST_PLANES and areas.max() > 0:
            largest = np.where(spans == spans[areas > 0].max(), areas, 0).argmax()
            normal, offset = normals[largest], float(normals[largest] @ corners[largest, 0])
            members = np.flatnonzero((normals @ normal > 0.9999) & (areas > 0))
            members = members[np.abs(corners[members] @ normal - offset).max(axis=1) <= _COPLANAR]
            faces += _merged(corners[members], normal, offset)
            areas[members] = areas[largest] = 0
        _faces[mesh] = sorted(faces, key=lambda face: -face.area)
    return _faces[mesh]


def _spans_of_planes(corners: Floats, normals: Floats) -> Floats:
    """For each triangle: how widely its plane's triangles are spread. Four small bosses span a wide plane."""
    keys = np.column_stack([normals.round(3), (normals * corners[:, 0]).sum(axis=1).round(1)]) + 0.0
    planes = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    lows, highs = np.full((planes.max() + 1, 2), np.inf), np.full((planes.max() + 1, 2), -np.inf)
    first = unit_rows(np.cross(np.eye(3)[np.abs(keys[:, :3]).argmin(axis=1)], normals))
    flat = corners @ np.stack([first, np.cross(normals, first)], axis=2)
    np.minimum.at(lows, planes, flat.min(axis=1))
    np.maximum.at(highs, planes, flat.max(axis=1))
    return (highs - lows).prod(axis=1)[planes]


def _merged(corners: Floats, normal: Floats, offset: float) -> list[FlatFace]:
    from manifold3d import CrossSection

    frame = square_frame(normal)
    region = CrossSection(list(np.ascontiguousarray(corners @ frame[:2].T))).simplify(_COPLANAR / 4)
    if region.is_empty():
        return []
    sides = np.concatenate(
        [np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in region.to_polygons()]
    )
    spans = sides[:, 1] - sides[:, 0]
    x, y = spans[np.linalg.norm(spans, axis=1).argmax()]
    spin = turn_about(UP, -round(math.atan2(y, x) / (math.pi / 2), 6) * math.pi / 2)
    return [FlatFace(spin @ frame, offset, sides @ spin[:2, :2].T, region.area())]


def footing(points: Floats, centroid: Floats, down: Floats) -> float:
    """How far the centroid lies within what touches the floor, seen from above. Negative if it topples."""
    from scipy.spatial import ConvexHull

    heights, size = points @ down, float(np.ptp(points, axis=0).max())
    touching = (points[heights > heights.max() - 1e-4 * size] - centroid) @ square_frame(down)[:2].T
    # A tiny triangle round each point gives a line or a single point a hull too.
    blurred = (touching[:, None] + 1e-6 * size * np.array([[1, 0], [-1, 1], [-1, -1]])).reshape(-1, 2)
    return float(-ConvexHull(blurred).equations[:, 2].max())


def stable_rests(mesh: Mesh) -> Floats:
    """The directions that point down when it lies still on a floor, with the largest footing first."""
    if mesh not in _rests:
        from scipy.spatial import ConvexHull

        points = hull_vertices(mesh)
        hull = ConvexHull(points - mesh.centroid, qhull_options="QJ")
        corners = points[hull.simplices]
        normals = area_normals(corners)
        normals *= np.sign((normals * hull.equations[:, :3]).sum(axis=1))[:, None]
        # A stable face has the triangle under the centroid, or one beside it that lies as flat.
        below = mesh.centroid - corners
        turns = (np.cross(below, np.roll(below, 1, axis=1)) * normals[:, None]).sum(axis=2)
        slack = 1e-9 * (normals**2).sum(axis=1, keepdims=True)
        is_under = ((turns >= -slack).all(axis=1) | (turns <= slack).all(axis=1)) & (slack[:, 0] > 0)
        downs = unit_rows(normals[is_under][np.argsort(-slack[is_under, 0])][: 20 * _MOST_RESTS])
        downs = downs[np.sort(np.unique(downs.round(3) + 0.0, axis=0, return_index=True)[1])]
        footings = np.array([footing(points, mesh.centroid, down) for down in downs])
        firmness = footings / np.maximum(((points - mesh.centroid) @ downs.T).max(axis=0), 1e-9)
        order = np.argsort(-footings, kind="stable")
        _rests[mesh] = downs[order[firmness[order] >= min(_FIRM, firmness.max())]][:_MOST_RESTS]
    return _rests[mesh]
