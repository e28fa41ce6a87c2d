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


def sheet(profile, length, name="sheet"):
    """A line through these points in x and z, drawn out along y. It has no thickness."""
    vertices = [(x, y, z) for x, z in profile for y in (0, length)]
    quads = [(2 * n, 2 * n + 1, 2 * n + 3, 2 * n + 2) for n in range(len(profile) - 1)]
    return Part(name, Mesh(vertices, [face for a, b, c, d in quads for face in ((a, b, c), (a, c, d))]))


def angle_sheet():
    return sheet([(0, 12), (0, 0), (30, 0)], 40, "angle")


def gutter(radius=15.0):
    angles = np.linspace(0, np.pi, 9)
    return sheet(np.column_stack([np.cos(angles), 1 - np.sin(angles)]) * radius, 40, "gutter")


def open_box(x, y, z):
    """Without its floor."""
    mesh = Mesh.box(x, y, z)
    return Part("lid", Mesh(mesh.vertices, mesh.faces[mesh.vertices[mesh.faces][:, :, 2].any(axis=1)]))


def prism(side, length):
    """Triangular, so that no edge crosses its ends."""
    return Part(
        "prism",
        mesh_of(
            Manifold.hull_points([(x, y, z) for x, y in ((0, 0), (side, 0), (0, side)) for z in (0, length)])
        ),
    )


def cage(side=30.0, wall=2.0):
    """A hollow cube with a hole too small for anything."""
    hollow = Manifold.cube((side - 2 * wall,) * 3).translate((wall,) * 3)
    hole = Manifold.cube((3, 3, 2 * wall)).translate((side / 2, side / 2, side - 1.5 * wall))
    return Part("cage", mesh_of(Manifold.cube((side,) * 3) - hollow - hole))


def resized(part, factor):
    return Part(part.name, Mesh(part.mesh.vertices * factor, part.mesh.faces))
