"""The separate bodies of a file, and which of them are copies of one another."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.files.readers.model import Instance
from snugpack.files.repair.solid import Solid
from snugpack.files.repair.topology import components, members, renumbered
from snugpack.geometry.mesh import Mesh, transform_points

_FLAT = 2e-6  # thickness over length; rounding alone leaves a tilted sheet nearly this thick


@dataclass(frozen=True)
class Body:
    name: str  # empty if the file gives none
    mesh: Mesh


def placed(instance: Instance, vertices: Floats, faces: Integers, scale: float) -> tuple[Floats, Integers]:
    """Triangles of the instance's surface, where the file puts them, in mm and still facing outward."""
    mirrors = np.linalg.det(instance.matrix[:3, :3]) < 0
    return transform_points(instance.matrix, vertices) * scale, faces[:, ::-1] if mirrors else faces


def is_flat(points: Floats) -> bool:
    centred = points - points.mean(axis=0)
    extents = np.ptp(centred @ np.linalg.eigh(centred.T @ centred)[1], axis=0)
    return bool(extents.min() <= _FLAT * extents.max())


def bodies_of(instance: Instance, solid: Solid, scale: float) -> list[Body]:
    starts = sorted(instance.surface.names)
    in_file = np.flatnonzero(solid.kept)
    bodies = []
    for chosen in members(_body_of_face(solid)):
        used, faces = np.unique(solid.faces[chosen], return_inverse=True)
        mesh = Mesh(*placed(instance, solid.vertices[used], faces.reshape(-1, 3), scale))
        named = bisect_right(starts, int(in_file[chosen[0]]))
        bodies.append(Body(instance.surface.names[starts[named - 1]] if named else instance.name, mesh))
    return bodies


def _body_of_face(solid: Solid) -> Integers:
    """Pieces, but a cavity stays with the body around it, and a flat scrap with the nearest body."""
    count = int(solid.piece.max()) + 1
    if count == 1:
        return solid.piece
    from scipy.spatial import KDTree

    shells = solid.shells
    piece_of_shell = solid.piece[np.unique(shells.of_face, return_index=True)[1]]
    links = [(piece_of_shell[at], piece_of_shell[shells.parent[at]]) for at in np.flatnonzero(shells.cavity)]
    points = [solid.vertices[np.unique(solid.faces[chosen])] for chosen in members(solid.piece)]
    flat = np.array([is_flat(each) for each in points])
    if flat.all():
        return np.zeros_like(solid.piece)
    if flat.any():
        thick = np.flatnonzero(~flat)
        owner = np.repeat(thick, [len(points[piece]) for piece in thick])
        tree = KDTree(np.concatenate([points[piece] for piece in thick]))
        links += [(piece, owner[tree.query(points[piece][0])[1]]) for piece in np.flatnonzero(flat)]
    first, second = np.array(links, dtype=np.int64).reshape(-1, 2).T
    return renumbered(components(count, first, second)[solid.piece])
