"""The directions in which parts are tried when a layout is taken apart. All are unit vectors."""

import math
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.edges import directed_edges
from snugpack.geometry.mesh import Mesh, PosedMesh
from snugpack.geometry.vector_arrays import area_normals, unit_rows

# Up comes first and down last, as someone unpacking would have it.
AXES = np.array([[0, 0, 1], [1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, -1]], dtype=np.float64)
SPREAD_LINES = 128  # each is tried both ways, which leaves no direction more than about 12° from one
LINES_PER_KIND = 6  # of a mesh's face normals, and of its edges

_lines: WeakKeyDictionary[Mesh, Floats] = WeakKeyDictionary()


def directions_among(solids: Sequence[PosedMesh]) -> Floats:
    """The likely ways for these parts to slide, then ways all round. Each comes with its opposite."""
    likely = [_sliding_lines(solid.mesh) @ solid.matrix[:3, :3].T for solid in solids]
    lines = _pointing_up(unit_rows(np.concatenate([AXES, *likely, _spread_lines()])))
    firsts = np.unique(np.rint(lines * 1e9).astype(np.int64), axis=0, return_index=True)[1]
    distinct = lines[np.sort(firsts)]
    return np.stack([distinct, -distinct], axis=1).reshape(-1, 3)


def _sliding_lines(mesh: Mesh) -> Floats:
    """A tight fit runs along a part's own axes, along its edges, or square to a flat face."""
    if mesh not in _lines:
        ends = mesh.vertices[directed_edges(mesh.faces)]
        edges, normals = ends[:, 1] - ends[:, 0], area_normals(mesh.vertices[mesh.faces])
        _lines[mesh] = np.concatenate([np.eye(3), _commonest(edges), _commonest(normals)])
    return _lines[mesh]


def _commonest(vectors: Floats) -> Floats:
    """The lines along which the most length lies."""
    lengths = np.linalg.norm(vectors, axis=1)
    vectors, lengths = _pointing_up(vectors[lengths > 0]), lengths[lengths > 0]
    # Coarse enough to gather what an STL file's single precision has scattered.
    cells = np.rint(vectors / lengths[:, None] * 1e4).astype(np.int64)
    line_of = np.unique(cells @ (1, 2**16, 2**32), return_inverse=True)[1]
    totals: Floats = np.column_stack([np.bincount(line_of, weights=column) for column in vectors.T])
    return totals[np.argsort(-np.linalg.norm(totals, axis=1))[:LINES_PER_KIND]]


def _pointing_up(vectors: Floats) -> Floats:
    # "Up" leans a little, so that level vectors get a definite sign too.
    return np.where(vectors @ (0.01 * math.e, 0.001 * np.pi, 1.0) < 0, -1.0, 1.0)[:, None] * vectors


def _spread_lines() -> Floats:
    """A Fibonacci lattice on the upper half of the sphere."""
    steps = np.arange(SPREAD_LINES)
    heights, angles = 1 - (steps + 0.5) / SPREAD_LINES, steps * np.pi * (3 - np.sqrt(5))
    radii = np.sqrt(1 - heights**2)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])
