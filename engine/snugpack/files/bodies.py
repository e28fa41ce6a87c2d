"""The separate bodies of a file, and which of them are copies of one another."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.files.readers.model import Instance
from snugpack.geometry.mesh import Mesh, transform_points
from snugpack.geometry.repair.pieces import body_of_face
from snugpack.geometry.repair.solid import Solid
from snugpack.geometry.repair.topology import members


@dataclass(frozen=True)
class Body:
    name: str  # empty if the file gives none
    mesh: Mesh


def placed(instance: Instance, vertices: Floats, faces: Integers, scale: float) -> tuple[Floats, Integers]:
    """Triangles of the instance's surface, where the file puts them, in mm and still facing outward."""
    mirrors = np.linalg.det(instance.matrix[:3, :3]) < 0
    return transform_points(instance.matrix, vertices) * scale, faces[:, ::-1] if mirrors else faces


def bodies_of(instance: Instance, solid: Solid, scale: float) -> list[Body]:
    starts = sorted(instance.surface.names)
    in_file = np.flatnonzero(solid.kept)
    bodies = []
    for chosen in members(body_of_face(solid)):
        used, faces = np.unique(solid.faces[chosen], return_inverse=True)
        mesh = Mesh(*placed(instance, solid.vertices[used], faces.reshape(-1, 3), scale))
        named = bisect_right(starts, int(in_file[chosen[0]]))
        bodies.append(Body(instance.surface.names[starts[named - 1]] if named else instance.name, mesh))
    return bodies
