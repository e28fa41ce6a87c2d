from itertools import combinations

import numpy as np
import pytest

from snugpack import Item, Mesh, Part
from snugpack.geometry.mesh import transform_points
from snugpack_app.document import part_edits, poses
from snugpack_app.document.grip import UP, Grip, Ray
from snugpack_app.document.scene import stage
from tests.document.states import cubes, in_a_row, shifted

FACING = np.array([-1.0, 2.0, -2.0]) / 3
FAR_CUBE = Mesh.box(10, 10, 10).transformed(shifted(1000, 0, 0))
GRIP = Grip(np.full(3, 5.0), np.array([10.0, 3.0, 8.0]), FACING)


def ray_through(point):
    return Ray(np.array(point) - 100 * FACING, FACING)


def distance(ray, point):
    return np.linalg.norm(np.cross(point - ray.origin, ray.direction))


@pytest.mark.parametrize("plane", [None, UP])
def test_a_moved_point_stays_under_the_pointer(plane):
    ray = ray_through([25, -7, 14])
    point = GRIP.point + GRIP.moved(ray, plane)
    assert distance(ray, point) < 1e-9
    assert (point[2] == pytest.approx(8)) == (plane is UP)


@pytest.mark.parametrize("axis", np.eye(3))
def test_a_move_along_an_axis_follows_a_pointer_that_does(axis):
    assert GRIP.moved_along(ray_through(GRIP.point + 12 * axis), axis) == pytest.approx(12 * axis)


def test_a_rolled_point_stays_under_the_pointer():
    ray = ray_through([7, 2, 9])
    motion = poses.turn_around(GRIP.pivot, *GRIP.rolled(ray))
    assert distance(ray, transform_points(motion, GRIP.point)) < 1e-9


def test_a_spin_is_the_angle_that_the_pointer_has_gone_round():
    assert GRIP.spun(ray_through([7, 10, 8]), UP) == pytest.approx(90)


@pytest.mark.parametrize("angles", [(10, 20, 30), (0, 90, 0), (-170, -45, 180)])
def test_a_typed_turn_reads_back_as_the_same_turn(angles):
    pose = poses.pose_at(FAR_CUBE, (1, 2, 3), poses.turn_from(angles))
    assert poses.middle_of(FAR_CUBE, pose) == pytest.approx([1, 2, 3])
    assert poses.turn_from(poses.angles_of(pose)) == pytest.approx(pose[:3, :3], abs=1e-7)


def test_unplaced_parts_lie_beside_the_container_and_apart():
    extra = [Item(Part("far", FAR_CUBE), 4), Item(Part("bar", Mesh.box(40, 3, 3)), 5)]
    state = part_edits.add_items(in_a_row(cubes()), extra)
    waiting = [each for each in stage(state.job, state.layout).figures.values() if not each.placed]
    boxes = [transform_points(each.pose, each.part.mesh.bounds) for each in waiting]
    assert len(boxes) == 9
    assert all(box[0, 0] > 60 and box[0, 2] == 0 for box in boxes)
    assert all((a[0] > b[1]).any() or (b[0] > a[1]).any() for a, b in combinations(boxes, 2))


def test_an_exploded_scene_doubles_distances_from_the_middle_and_leaves_the_layout():
    state = in_a_row(cubes())
    figures = stage(state.job, state.layout, explode=1).figures.values()
    assert [poses.middle_of(each.part.mesh, each.pose)[0] for each in figures] == [-10, 30, 70]
    assert state.poses["cube 1"][0, 3] == 5
