"""Small jobs and layouts whose answers are known."""

import numpy as np
import trimesh
from manifold3d import Manifold

from snugpack import Box, Item, Job, Mesh, Part, Settings
from snugpack_app.document.state import State, with_poses

QUICK = Settings(iterations=12, threads=1, device="cpu", spheres=100)
ENDLESS = Settings(time=3600, threads=1, device="cpu", spheres=100)


def shifted(x=0.0, y=0.0, z=0.0):
    pose = np.eye(4)
    pose[:3, 3] = x, y, z
    return pose


def cubes(count=3, container=Box(60, 30, 30), settings=QUICK, name="cube", **rules):  # noqa: B008
    """Cubes of 10 mm, not yet placed."""
    return State(Job([Item(Part(name, Mesh.box(10, 10, 10)), count)], container, **rules), settings)


def in_a_row(state):
    """20 mm apart along X, from (5, 10, 10)."""
    poses = {name: shifted(5 + 20 * index, 10, 10) for index, name in enumerate(state.job.copies)}
    return with_poses(state, state.job, poses)


def write_boxes(path, *boxes):
    """An STL of boxes, each given as its two corners."""
    path.parent.mkdir(parents=True, exist_ok=True)
    trimesh.util.concatenate([trimesh.creation.box(bounds=corners) for corners in boxes]).export(path)
    return path


def write_box(path, x=10, y=10, z=10):
    return write_boxes(path, [(0, 0, 0), (x, y, z)])


def mesh_of(solid):
    mesh = solid.to_mesh64()
    return Mesh(mesh.vert_properties, mesh.tri_verts)


def drilled_block():
    """30 × 20 × 10, with a hole 6 wide and 6 deep at (10, 10) in its top."""
    return mesh_of(Manifold.cube((30, 20, 10)) - Manifold.cylinder(7, 3, 3, 24).translate((10, 10, 4)))


def hollow_box():
    """20 each way, with walls of 2."""
    return mesh_of(Manifold.cube((20, 20, 20)) - Manifold.cube((16, 16, 16)).translate((2, 2, 2)))
