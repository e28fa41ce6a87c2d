"""How to move each vertex so that all of a mesh's faces move inward."""

from weakref import WeakKeyDictionary

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.vector_arrays import area_normals
from snugpack.jit.decorators import kernel, routine
from snugpack.jit.vectors import (
    ZERO,
    Vector,
    along,
    dot,
    scaled,
    store_vector,
    subtract,
    unit,
    vector_of,
)

LONGEST_SHIFT = 4.0  # at a sharp point, where the faces then move by less than 1

_shifts: WeakKeyDictionary[Mesh, Floats] = WeakKeyDictionary()


def inward_shifts(mesh: Mesh) -> Floats:
    """Per vertex, a shift that moves each of its faces inward by 1 or more, as far as its shape allows."""
    if mesh not in _shifts:
        normals = area_normals(mesh.vertices[mesh.faces]) * (-1.0 if mesh.signed_volume >= 0 else 1.0)
        areas = np.linalg.norm(normals, axis=1)
        # A face without area has no side.
        sided = areas > 1e-14 * mesh.extents.max() ** 2
        vertex_of_corner = mesh.faces[sided].ravel()
        order = np.argsort(vertex_of_corner)
        starts = np.searchsorted(vertex_of_corner[order], np.arange(len(mesh.vertices) + 1))
        shifts = np.empty_like(mesh.vertices)
        _fill_shifts((normals[sided] / areas[sided, None])[order // 3], starts, shifts)
        _shifts[mesh] = shifts
    return _shifts[mesh]


@kernel
def _fill_shifts(normals: Floats, starts: Integers, shifts: Floats) -> None:
    for vertex in range(len(shifts)):
        store_vector(shifts[vertex], _shift_along_all(normals[starts[vertex] : starts[vertex + 1]]))


@routine
def _shift_along_all(normals: Floats) -> Vector:
    """The best direction is that of the shortest vector in the normals' hull (Gilbert's algorithm)."""
    if len(normals) == 0:
        return ZERO
    mean = ZERO
    for row in range(len(normals)):
        mean = along(mean, vector_of(normals[row]), 1.0 / len(normals))
    # Where faces look every way, as where two bodies meet, no direction suits all and the mean must do.
    best, shortest = unit(mean), mean
    best_advance = 0.0
    for _ in range(200):
        worst = vector_of(normals[0])
        for row in range(1, len(normals)):
            if dot(vector_of(normals[row]), shortest) < dot(worst, shortest):
                worst = vector_of(normals[row])
        advance = dot(worst, unit(shortest))
        if advance > best_advance:
            best, best_advance = scaled(unit(shortest), min(1.0 / advance, LONGEST_SHIFT)), advance
        if dot(worst, shortest) >= 0.9 * dot(shortest, shortest):
            break
        towards = subtract(worst, shortest)
        shortest = along(shortest, towards, -dot(shortest, towards) / dot(towards, towards))
    return best
