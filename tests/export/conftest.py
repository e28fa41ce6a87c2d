import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from snugpack import Box, Layout, Placement
from snugpack.files.parts import read_part


@pytest.fixture
def pose():
    """`pose(position, degrees)`: turn about X, Y and Z, then move."""

    def make(position=(0, 0, 0), degrees=(0, 0, 0)):
        matrix = np.eye(4)
        matrix[:3, :3] = Rotation.from_euler("xyz", degrees, degrees=True).as_matrix()
        matrix[:3, 3] = position
        return matrix

    return make


@pytest.fixture
def folder(tmp_path):
    """A job's folder: a 10 × 20 × 30 mm brick, and a wedge in inches that lies away from the origin."""
    parts = tmp_path / "job" / "parts"
    parts.mkdir(parents=True)
    trimesh.creation.box(bounds=[[0, 0, 0], [10, 20, 30]]).export(parts / "brick.stl")
    corners = np.array([[0, 0, 0], [1, 0, 0], [0, 0.5, 0], [0, 0, 0.25]]) + np.array([2, 0, 0])
    trimesh.Trimesh(corners, [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]).export(parts / "wedge.obj")
    return parts.parent


@pytest.fixture
def brick(folder):
    return read_part(folder / "parts" / "brick.stl")


@pytest.fixture
def wedge(folder):
    return read_part(folder / "parts" / "wedge.obj", unit="inch")


@pytest.fixture
def layout(brick, wedge, pose):
    """Valid, with no pose that is its own transpose."""
    placements = (
        Placement("brick 1", brick, pose((2, 2, 2))),
        Placement("brick 2", brick, pose((40, 30, 20), (20, 30, 40))),
        Placement("wedge 1", wedge, pose((20, 20, 80), (0, 15, 70)), clearance=0.25),
    )
    return Layout(Box(100, 120, 110), placements, ("wedge 2",), clearance=1.0, wall_clearance=0.5)
