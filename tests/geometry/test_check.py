import numpy as np
import pytest
from manifold3d import Manifold, Mesh64

from snugpack import Box, Cylinder, Enclosure, KeepOut, Layout, Part, Placement
from snugpack.rules.validate import check
from tests.shapes import brick, elbow, mesh_of, opened, pose, random_pose, ring, wedge

CUBE, ROOM = brick(10, 10, 10), Box(100, 100, 100)


def layout_of(*posed_parts, container=ROOM, **rules):
    placements = (Placement(f"part {n}", part, matrix) for n, (part, matrix) in enumerate(posed_parts))
    return Layout(container, tuple(placements), **rules)


@pytest.mark.parametrize("shift", [(10, 0, 0), (10, 3, 4), (10, 10, 0), (10, 10, 10)])
def test_parts_may_touch(shift):
    report = check(layout_of((CUBE, pose()), (CUBE, pose(shift))))
    assert report.valid
    assert (report.smallest_gap, report.smallest_wall_gap) == (0, 0)


@pytest.mark.parametrize(
    "shift", [(0, 0, 0), (9.999, 0, 0), (5, 0, 0), (9.999, 9.999, 0), (9.99, 9.99, 9.99)]
)
def test_aligned_overlaps_are_found(shift):
    report = check(layout_of((CUBE, pose()), (CUBE, pose(shift))))
    assert [fault.names for fault in report.faults] == [("part 0", "part 1")]


@pytest.mark.parametrize("outer", [CUBE, opened(CUBE)])
def test_a_part_wholly_inside_another_is_found(outer):
    small = (brick(1, 1, 1), pose((4, 4, 4)))
    assert not check(layout_of((outer, pose()), small)).valid
    assert not check(layout_of(small, (outer, pose()))).valid


def test_a_part_in_a_cavity_is_valid():
    shell = Part(
        "shell", mesh_of(Manifold.cube((10, 10, 10)) - Manifold.cube((6, 6, 6)).translate((2, 2, 2)))
    )
    report = check(layout_of((shell, pose()), (brick(1, 1, 1), pose((4, 4, 4)))))
    assert report.valid
    assert report.smallest_gap == pytest.approx(2)


def test_the_smallest_gap_is_measured_however_far():
    report = check(layout_of((CUBE, pose((1, 2, 3))), (CUBE, pose((80, 80, 80))), (CUBE, pose((14, 16, 3)))))
    assert (report.smallest_gap, report.smallest_wall_gap) == pytest.approx((5, 1))


def test_clearances_add_up():
    def valid(own, **rules):
        placements = (Placement("a", CUBE, pose((2, 2, 2)), own), Placement("b", CUBE, pose((15, 2, 2))))
        return check(Layout(ROOM, placements, **rules)).valid

    assert valid(1, clearance=2, wall_clearance=1)
    assert not valid(1, clearance=2.01)
    assert not valid(1, wall_clearance=1.01)


def test_walls_of_every_container():
    side = 10 * np.sqrt(2)
    centred = pose((side / 2 - 5, side / 2 - 5, 0))
    assert check(layout_of((CUBE, centred), container=Cylinder(side, 10))).valid
    assert not check(layout_of((CUBE, centred), container=Cylinder(side, 9.99))).valid
    assert not check(layout_of((CUBE, pose((1, 1, 0))), container=Cylinder(side, 10))).valid
    assert not check(layout_of((CUBE, pose((90.01, 0, 0))))).valid
    housing = Enclosure(elbow(21))
    assert check(layout_of((CUBE, pose((30, 1, 1))), container=housing)).smallest_wall_gap == pytest.approx(1)
    assert check(layout_of((CUBE, pose((32, 11, 11))), container=housing)).valid
    for outside in [(11.1, 11.1, 5), (25, 25, 5), (200, 0, 0)]:
        assert not check(layout_of((CUBE, pose(outside)), container=housing)).valid


def test_keep_out_zones():
    zone = KeepOut.box("the fan", (20, 0, 0), (30, 30, 30))
    assert check(layout_of((CUBE, pose((10, 0, 0))), keep_outs=(zone,))).valid
    (fault,) = check(layout_of((CUBE, pose((30, 5, 5))), keep_outs=(zone,))).faults
    assert "overlaps the fan" in fault.message


def test_only_one_placement():
    layout = layout_of((CUBE, pose()), (CUBE, pose((5, 0, 0))), (CUBE, pose((50, 0, 0))))
    assert check(layout, only="part 2").valid
    assert not check(layout, only="part 1").valid


@pytest.mark.parametrize("seed", range(60))
def test_the_verdict_matches_a_boolean_intersection(seed):
    random = np.random.default_rng(seed)
    parts = [[ring(), elbow(6), wedge()][index] for index in random.integers(3, size=2)]
    poses = [pose((50, 50, 50)) @ random_pose(random, 5) for _ in parts]
    first, second = (
        Manifold(Mesh64(part.mesh.transformed(matrix).vertices.copy(), part.mesh.faces.astype(np.uint64)))
        for part, matrix in zip(parts, poses, strict=True)
    )
    assert check(layout_of(*zip(parts, poses, strict=True))).valid == (first ^ second).is_empty()
