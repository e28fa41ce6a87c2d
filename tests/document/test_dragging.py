from itertools import combinations

import numpy as np
import pytest

from snugpack import Item, Mesh, Part
from snugpack.geometry.mesh import rigid_matrix, transform_points
from snugpack_app.document import part_edits, poses
from snugpack_app.document.grip import Grip, Ray
from snugpack_app.document.scene import stage
from tests.document.states import cubes, in_a_row, shifted

FACING = np.array([-1.0, 2.0, -2.0]) / 3
FAR_CUBE = Mesh.box(10, 10, 10).transformed(shifted(1000, 0, 0))
GRIP = Grip(FAR_CUBE, shifted(-1000), np.array([10.0, 3.0, 8.0]), FACING)


def ray_through(point):
    return Ray(np.array(point) - 100 * FACING, FACING)


def grabbed_point(pose):
    return transform_points(rigid_matrix("pose", pose) @ np.linalg.inv(GRIP.pose), GRIP.point)


def distance(ray, point):
    return np.linalg.norm(np.cross(point - ray.origin, ray.direction))


@pytest.mark.parametrize("guide", ["free", "level"])
def test_a_moved_point_stays_under_the_pointer(guide):
    ray = ray_through([25, -7, 14])
    point = grabbed_point(GRIP.moved(ray, guide))
    assert distance(ray, point) < 1e-9
    assert (point[2] == pytest.approx(8)) == (guide == "level")


def test_a_vertical_move_follows_a_pointer_that_goes_straight_up():
    assert grabbed_point(GRIP.moved(ray_through([10, 3, 20]), "vertical")) == pytest.approx([10, 3, 20])


def test_a_turned_point_stays_under_the_pointer_and_the_middle_stays_put():
    ray = ray_through([7, 2, 9])
    pose = GRIP.turned(ray)
    assert distance(ray, grabbed_point(pose)) < 1e-9
    assert poses.middle_of(FAR_CUBE, pose) == pytest.approx([5, 5, 5])


def test_turns_about_z_and_in_quarters_keep_to_their_rule():
    ray = ray_through([7.3, 10, 8])
    assert GRIP.turned(ray, about_z=True)[2, :3] == pytest.approx([0, 0, 1])
    assert poses.angles_of(GRIP.turned(ray, about_z=True, step_degrees=90)) == pytest.approx((0, 0, 90))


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
