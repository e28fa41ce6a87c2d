"""The free space of a housing that is modelled with wall thickness.

Openings are closed by the housing's convex hull. Each space is made by subtracting the material, so it never
includes any.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from manifold3d import Manifold

from snugpack.arrays import Flags, Floats, Point
from snugpack.geometry.interior import Interior
from snugpack.geometry.manifolds import material_of, mesh_of, pieces_of
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.soups import joined

_SMALLEST = 0.01  # of the material's volume; anything less is a screw hole or a pore
# Of the size. The hull is drawn in by this much, or rounding would leave films on the outer walls.
_HULL_INSET = 2e-6
_SEALED = 0.99  # of a space's surface lies within the walls, unless it leaks round them


class _Spaces(NamedTuple):
    """Each list has the largest first."""

    chambers: list[Mesh]  # that the housing seals or surrounds
    spanned: list[Mesh]  # all that is free within its hull, as between the sides of a channel or a frame


_last_found: dict[str, _Spaces] = {}  # by the housing's digest: setting a job up asks again and again


def find_cavity(housing: Mesh, seeds: Sequence[Point] = ()) -> Mesh | None:
    """The chambers that hold the seeds or, if one lies in none, the spaces within the hull that do.

    Without seeds, it is the largest chamber.
    """
    spaces, points = _spaces_of(housing), np.reshape(seeds, (-1, 3))
    for candidates in spaces if len(points) else ():
        holds = np.array([are_within(each, points) for each in candidates]).reshape(-1, len(points))
        if holds.any(axis=0).all():
            chosen = [each for each, held in zip(candidates, holds, strict=True) if held.any()]
            return Mesh(*joined([(each.vertices, each.faces) for each in chosen]))
    return next(iter(spaces.chambers), None)


def seeds_for(housing: Mesh, contents: Floats) -> list[Point]:
    """For `find_cavity`, from points that are spread evenly through what a designer put into the housing."""
    spaces = _spaces_of(housing)
    in_chambers, in_hull = (
        np.array([are_within(each, contents) for each in own], dtype=bool).reshape(len(own), len(contents))
        for own in spaces
    )
    is_walled = in_chambers.any(axis=0)
    holds = in_chambers if 2 * is_walled.sum() >= in_hull.sum() else in_hull & ~is_walled
    # The point in the middle of each space's contents is the likeliest to stay in it if the housing changes.
    groups = [contents[held] for held in holds if held.any()]
    return [tuple(own[np.linalg.norm(own - own.mean(axis=0), axis=1).argmin()].tolist()) for own in groups]


def are_within(space: Mesh, points: Floats) -> Flags:
    import igl

    if len(points) == 0:
        return np.zeros(0, dtype=bool)
    return igl.fast_winding_number(space.vertices, space.faces, np.ascontiguousarray(points)) > 0.5


def _spaces_of(housing: Mesh) -> _Spaces:
    if (spaces := _last_found.get(housing.digest)) is None:
        spaces = _find_spaces(housing)
        _last_found.clear()
        _last_found[housing.digest] = spaces
    return spaces


def _find_spaces(housing: Mesh) -> _Spaces:
    material = material_of(housing)
    if material.is_empty():
        return _Spaces([], [])
    free, smallest = _inset_hull(material, housing) - material, _SMALLEST * material.volume()
    if not (pieces := pieces_of(free, smallest)):
        return _Spaces([], [])
    interior, spanned, chambers = Interior(material, housing), [*map(mesh_of, pieces)], []
    for piece, mesh in zip(pieces, spanned, strict=True):
        # The grid only chooses among the exact pieces, unless one leaks to the outside of a wall.
        if interior.share_of_surface(mesh) >= _SEALED:
            chambers.append(mesh)
        else:
            chambers += map(mesh_of, pieces_of((piece ^ interior.envelope).simplify(), smallest))
    return _Spaces(sorted(chambers, key=lambda chamber: -chamber.volume), spanned)


def _inset_hull(material: Manifold, mesh: Mesh) -> Manifold:
    corners = mesh_of(material.hull()).vertices
    middle = corners.mean(axis=0)
    # Far from the origin, coordinates that were stored as float32 are coarser.
    inset = _HULL_INSET * min(max(1.0, np.abs(mesh.bounds).max() / mesh.extents.max()), 100.0)
    return Manifold.hull_points(middle + (corners - middle) * (1 - inset))
