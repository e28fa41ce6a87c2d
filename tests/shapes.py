"""Small meshes with known properties, and poses for them."""

import numpy as np
import trimesh
from manifold3d import Manifold
from scipy.spatial.transform import Rotation

from snugpack import Mesh, Part


def mesh_of(solid):
    made = solid.to_mesh64()
    return Mesh(np.asarray(made.vert_properties)[:, :3], np.asarray(made.tri_verts))


def brick(x, y, z, name="brick"):
    return Part(name, Mesh.box(x, y, z))


def ball(radius, subdivisions=2):
    made = trimesh.creation.icosphere(subdivisions, radius)
    return Part("ball", Mesh(made.vertices, made.faces))


def ring(major=8.0, minor=2.0):
    made = trimesh.creation.torus(major, minor, major_sections=24, minor_sections=10)
    return Part("ring", Mesh(made.vertices, made.faces))


def elbow(side=10.0):
    """Three cubes in an L."""
    return Part(
        "elbow", mesh_of(Manifold.cube((2 * side, side, side)) + Manifold.cube((side, 2 * side, side)))
    )


def wedge(size=10.0):
    corners = size * np.array([[0, 0, 0], [1, 0, 0], [0, 0.8, 0], [0.2, 0.3, 0.9]])
    return Part("wedge", Mesh(corners, [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]))


def cup(height=80.0, wall=1.2):
    """Tapered and thin-walled, so that copies nest."""
    outside = Manifold.cylinder(height, 25, 36, 48)
    inside = Manifold.cylinder(height, 25 - wall, 36 - wall, 48).translate((0, 0, wall))
    return Part("cup", mesh_of(outside - inside))


def opened(part):
    """The same part without its first triangle."""
    return Part(part.name, Mesh(part.mesh.vertices, part.mesh.faces[1:]))


def pose(shift=(0, 0, 0), degrees=(0, 0, 0)):
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_rotvec(degrees, degrees=True).as_matrix()
    matrix[:3, 3] = shift
    return matrix


def random_pose(random, spread):
    return pose(random.uniform(-spread, spread, 3), random.uniform(-180, 180, 3))
