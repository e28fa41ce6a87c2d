import numpy as np
import pytest

from snugpack import Box, InputError, Item, Job, Layout, Placement, check, settle
from tests.shapes import brick, pose, wedge

CUBE = brick(10, 10, 10)


def row_of_cubes(box, *places):
    return Layout(box, tuple(Placement(f"brick {n}", CUBE, pose((x, 5, 0))) for n, x in enumerate(places, 1)))


def places(result):
    return [placement.matrix[0, 3] for placement in result.layout.placements]


def test_overlapping_parts_share_the_way_and_the_others_stay():
    box = Box(60, 20, 10)
    result = settle(Job([Item(CUBE, 3)], box), row_of_cubes(box, 10, 18, 45))
    assert check(result.layout).valid
    assert places(result) == pytest.approx([9, 19, 45], abs=0.25)


def test_a_fixed_part_does_not_give_way():
    box = Box(60, 20, 10)
    job = Job([Item(CUBE, 2)], box, fixed={"brick 1": pose((10, 5, 0))})
    assert places(settle(job, row_of_cubes(box, 10, 18))) == pytest.approx([10, 20], abs=0.25)


def test_a_valid_layout_is_left_alone():
    box = Box(60, 20, 10)
    assert places(settle(Job([Item(CUBE, 2)], box), row_of_cubes(box, 10, 20))) == pytest.approx(
        [10, 20], abs=1e-9
    )


def test_an_open_side_gives_way():
    result = settle(Job([Item(CUBE, 2)]), row_of_cubes(Box(18, 15, 10), 0, 8))
    assert result.layout.size[0] == pytest.approx(20, abs=0.3)


def test_too_little_room_is_one_clear_message():
    box = Box(18, 15, 10)
    with pytest.raises(InputError, match="too little room"):
        settle(Job([Item(CUBE, 2)], box), row_of_cubes(box, 0, 8))


@pytest.mark.parametrize("shift", [(9.2, 0, 0), (9.7, 0.01, 0.001), (1, 7, 0)])
def test_tips_that_overlap_with_flush_faces_come_apart(shift):
    box, part = Box(40, 40, 40), wedge()
    poses = pose((10, 10, 10)), pose(np.add(shift, 10))
    layout = Layout(box, tuple(Placement(f"wedge {n}", part, matrix) for n, matrix in enumerate(poses, 1)))
    assert not check(layout).valid
    result = settle(Job([Item(part, 2)], box), layout)
    assert check(result.layout).valid
    assert (
        max(
            np.abs(new.bounds - old.bounds).max()
            for new, old in zip(result.layout.placements, layout.placements, strict=True)
        )
        < 1.5
    )
