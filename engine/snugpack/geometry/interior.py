"""Telling the inside of a housing from the hollows around it, on a grid.

A free point is inside if, along two of the housing's three axes, there is material on both sides of it.
That holds in an open-topped box and in a tube, but not under a flange or in the notch of an L.
"""

from functools import cached_property
from itertools import pairwise, product

import numpy as np
from manifold3d import Manifold, Mesh64

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.mesh import Mesh, transform_points
from snugpack.geometry.surface_net import surface_net
from snugpack.geometry.vector_arrays import area_normals

_NODES = 128  # along each axis
_INSET = 1e-5  # of the size: keeps the outermost nodes off the outermost faces


class Interior:
    def __init__(self, material: Manifold, housing: Mesh) -> None:
        axes = _main_axes(housing)
        turned = housing.vertices @ axes.T
        low, size = turned.min(axis=0), np.ptp(turned, axis=0)
        step = size * (1 - 2 * _INSET) / (_NODES - 1)
        self._to_grid = np.eye(4)
        self._to_grid[:3] = np.column_stack([axes, -low - _INSET * size]) / step[:, None]
        on_grid = material.transform(self._to_grid[:3])
        crossings, places = zip(*(_crossings(on_grid, axis) for axis in range(3)), strict=True)
        material = crossings[0] % 2 == 1
        walled = [
            (count > 0) & (count < count.max(axis, keepdims=True)) for axis, count in enumerate(crossings)
        ]
        self._inside = ~material & (np.sum(walled, axis=0, dtype=np.int8) >= 2)
        # In line with a port or a notch in the rim, one wall is missing; but the inside lies to both sides.
        for axis in (0, 1, 2, 0, 1):
            self._inside |= _between(self._inside, crossings[axis], axis)
        self._is_held = self._inside | material
        self._passes = [
            _passes(self._is_held, count, sums, axis)
            for axis, (count, sums) in enumerate(zip(crossings, places, strict=True))
        ]

    @cached_property
    def envelope(self) -> Manifold:
        """Holds the inside. It runs within the walls, however thin, and stops short of the openings."""
        vertices, faces = surface_net(self._is_held, self._passes)
        if len(faces) == 0:
            return Manifold()
        return Manifold(Mesh64(vertices, faces.astype(np.uint64))).transform(np.linalg.inv(self._to_grid)[:3])

    def share_of_surface(self, mesh: Mesh) -> float:
        """How much of the mesh's area lies in cells that reach the inside."""
        triangles = mesh.vertices[mesh.faces]
        areas = np.linalg.norm(area_normals(mesh.vertices[mesh.faces]), axis=1)
        cells = transform_points(self._to_grid, triangles.mean(axis=1)).astype(int).clip(0, _NODES - 2)
        reached = np.logical_or.reduce(_cell_corners(self._inside))[tuple(cells.T)]
        return float(areas[reached].sum() / areas.sum())


def _main_axes(housing: Mesh) -> Floats:
    """Rows: the direction that most of the surface faces, and likewise among those square to it."""
    normals = area_normals(housing.vertices[housing.faces])
    areas = np.linalg.norm(normals, axis=1)
    normals, areas = normals[areas > 0] / areas[areas > 0, None], areas[areas > 0]

    def commonest(allowed: Flags) -> Floats:
        _, group = np.unique(normals[allowed].round(3) + 0.0, axis=0, return_inverse=True)
        members = group == np.bincount(group, areas[allowed]).argmax()
        return areas[allowed][members] @ normals[allowed][members]

    first = commonest(areas > 0)
    first /= np.linalg.norm(first)
    slant = np.abs(normals @ first)
    third = np.cross(first, commonest(slant <= slant.min() + 0.1))
    third /= np.linalg.norm(third)
    return np.array([first, np.cross(third, first), third])


def _crossings(solid: Manifold, axis: int) -> tuple[Integers, Floats]:
    """For each node: how often the surface is crossed on the way to it along `axis`, and the sum of how far
    after it the crossings lie that come before the next node.
    """
    order = [axis, (axis + 1) % 3, (axis + 2) % 3]
    turned = solid.transform(np.eye(4)[order])
    counts = np.zeros((_NODES + 1, _NODES, _NODES), dtype=np.int16)
    places = np.zeros(counts.shape, dtype=np.float32)
    for level in range(_NODES):
        for polygon in turned.slice(level).to_polygons():
            start, end = polygon, np.roll(polygon, -1, axis=0)
            edge, line = np.nonzero((start[:, 1:] <= np.arange(_NODES)) != (end[:, 1:] <= np.arange(_NODES)))
            (x, y), (run, rise) = start[edge].T, (end - start)[edge].T
            place = x + (line - y) * run / rise
            beyond = np.ceil(place).astype(int).clip(0, _NODES)
            np.add.at(counts[:, :, level], (beyond, line), 1)
            np.add.at(places[:, :, level], (beyond, line), place - beyond + 1)
    before = np.moveaxis(_running(np.add, counts)[:-1], range(3), order)
    return before, np.moveaxis(places[1:], range(3), order)


def _passes(is_held: Flags, crossings: Integers, places: Floats, axis: int) -> Floats:
    """For the edge after each node: the middle of the wall on it or, in an opening, the end that is held."""
    counts = np.diff(crossings, axis=axis, append=crossings.take([-1], axis))
    held_end = (~is_held).astype(np.float32)
    passes = np.where(counts > 1, places / np.maximum(counts, 1), (places + held_end) / (counts + 1))
    np.moveaxis(passes, axis, 0)[-1] = 0.5  # beyond the housing
    return passes


def _between(marked: Flags, crossings: Integers, axis: int) -> Flags:
    """Nodes with a marked one to each side along `axis`, and no wall between."""
    marked, crossings = np.moveaxis(marked, axis, 0).copy(), np.moveaxis(crossings, axis, 0).copy()
    before = _running(np.maximum, np.where(marked, crossings, -1))
    after = _running(np.minimum, np.where(marked, crossings, 2**14)[::-1])[::-1]
    return np.moveaxis((before == crossings) & (after == crossings), 0, axis)


def _running(combine: np.ufunc, values: Integers) -> Integers:
    """Accumulates along the first axis, in place. Plane by plane is far quicker than numpy's `accumulate`."""
    for previous, plane in pairwise(values):
        combine(previous, plane, out=plane)
    return values


def _cell_corners(nodes: Flags) -> list[Flags]:
    return [nodes[corner] for corner in product((slice(None, -1), slice(1, None)), repeat=3)]
