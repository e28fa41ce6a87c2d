"""A mesh's triangles, merged into polygons wherever they lie in one plane."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.geometry.edges import directed_edges
from snugpack.geometry.repair.topology import Edges, components, members
from snugpack.geometry.vector_arrays import area_normals, unit_rows

_PARALLEL = 1e-6  # radians


class Polygon(NamedTuple):
    normal: Floats
    loops: list[list[int]]  # of vertices: the outline, anticlockwise, and then the holes


def planar_polygons(vertices: Floats, faces: Integers, tolerance: float) -> Iterator[Polygon]:
    """Each vertex is within `tolerance` of its polygon's plane. Faces need three different corners."""
    corners = vertices[faces]
    areas, normals, edges = np.linalg.norm(area_normals(corners), axis=1), _normals(corners), Edges(faces)
    side = edges.first_side[edges.uses == 2]
    first, second = edges.face[side], edges.face[side + 1]
    is_flat = np.linalg.norm(normals[first] - normals[second], axis=1) < _PARALLEL
    for own in members(components(len(faces), first[is_flat], second[is_flat])):
        largest = own[areas[own].argmax()]
        normal, loops = normals[largest], None
        if len(own) > 1 and np.ptp((corners[own] - corners[largest, 0]) @ normal) <= tolerance:
            loops = _loops(vertices, faces[own], normal)
        if loops:
            yield Polygon(normal, loops)
        else:
            yield from (Polygon(normals[face], [faces[face].tolist()]) for face in own)


def _loops(vertices: Floats, faces: Integers, normal: Floats) -> list[list[int]] | None:
    """None if the boundary touches itself."""
    sides = set(map(tuple, directed_edges(faces).tolist()))
    boundary = sorted((start, end) for start, end in sides if (end, start) not in sides)
    following = dict(boundary)
    if len(following) < len(boundary) or len(sides) < faces.size:
        return None
    loops = []
    while following:
        loops.append(loop := [next(iter(following))])
        while (vertex := following.pop(loop[-1])) != loop[0]:
            loop.append(vertex)

    def area(loop: list[int]) -> float:
        points = vertices[loop] - vertices[loop[0]]
        return float(np.cross(points[:-1], points[1:]).sum(axis=0) @ normal)

    return sorted(loops, key=area, reverse=True) if len(loops) > 1 else loops


def _normals(corners: Floats) -> Floats:
    """A triangle with no area still closes the surface, and gets any plane through its line."""
    normals, along = area_normals(corners), corners[:, 1] - corners[:, 0]
    across = np.cross(along, np.eye(3)[np.abs(along).argmin(axis=1)])
    is_line = np.linalg.norm(normals, axis=1) <= 1e-12 * (along**2).sum(axis=1)
    return unit_rows(np.where(is_line[:, None], across, normals))
