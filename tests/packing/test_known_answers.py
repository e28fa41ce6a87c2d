from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from snugpack import (
    Box,
    Cylinder,
    Enclosure,
    Item,
    Job,
    Part,
    Run,
    Settings,
    check,
    filling,
    read_part,
    remainder,
)
from tests.shapes import ball, brick, cup, elbow, pose, ring, wedge


@pytest.mark.parametrize(
    ("count", "sides"), [(8, (10, 10, 10)), (27, (10, 10, 10)), (12, (10, 20, 30)), (7, (3, 5, 11))]
)
def test_equal_bricks_fill_their_box(packed, count, sides):
    assert packed(Job([Item(brick(*sides), count)])).density == pytest.approx(1)


def test_bricks_that_were_modelled_askew_fill_their_box(packed):
    askew = Part("askew", brick(10, 20, 30).mesh.transformed(pose((500, 0, 0), (20, 35, 50))))
    assert packed(Job([Item(askew, 6)])).density == pytest.approx(1, abs=1e-6)


def test_parts_that_touch_with_flush_faces_are_not_taken_to_overlap():
    parts = [read_part(path) for path in sorted((Path(__file__).parents[2] / "meshes" / "parts").iterdir())]
    run = Run(Job([Item(part, 8) for part in parts], Box(250, 250)), Settings(iterations=1, threads=1))
    first = next(snapshot.best for snapshot in run if snapshot.best)
    assert first.layout.unplaced == ()


def test_two_elbows_interlock_on_a_footprint_that_just_holds_them(packed):
    layout = packed(Job([Item(elbow(), 2)], Box(30, 20)), 200)
    assert layout.size[2] == pytest.approx(10, abs=0.02)


def test_balls_penetrate_each_others_gaps(packed):
    # Two balls of diameter 10 on a square of 15 are 5√2 apart sideways, and so as much upwards.
    layout = packed(Job([Item(ball(5, 3), 2)], Box(15, 15)), 100)
    assert layout.size[2] == pytest.approx(10 + 5 * 2**0.5, rel=0.015)


def test_cups_nest(packed):
    # A wall of 1.2 mm that leans by 11 in 80 lets the next cup in but for 9.9 mm.
    sides = np.sort(packed(Job([Item(cup(), 10)]), 10).size)
    assert sides == pytest.approx([72, 72, 80 + 9 * 9.93], rel=0.01)


def test_a_peg_goes_into_a_ring(packed):
    layout = packed(Job([Item(ring(8, 2)), Item(brick(5, 5, 3.5))], Box(20.5, 20.5)))
    assert layout.size[2] < 4.01


def test_a_rod_that_fits_only_aslant_is_placed(packed):
    assert packed(Job([Item(brick(30, 1, 1))], Box(20, 20, 20)), 10).unplaced == ()


@pytest.mark.parametrize("side", [21, 20])
def test_24_cubes_fill_an_l_shaped_enclosure(packed, side):
    layout = packed(Job([Item(brick(10, 10, 10), 24)], Enclosure(elbow(side))), 10)
    assert (len(layout.placements), layout.unplaced) == (24, ())


def test_the_search_fills_an_enclosure_that_has_no_square_room(packed, judged):
    layout = packed(Job([Item(wedge(6), 6), Item(ball(2), 4)], Enclosure(ring(14, 5)), wall_clearance=0.2))
    assert layout.unplaced == ()
    assert judged(layout) == []


def test_seven_rods_stand_in_a_cylinder_three_rods_wide(packed):
    rod = Part("rod", cup().mesh.transformed(np.diag([1 / 7.2, 1 / 7.2, 0.5, 1])))
    layout = packed(Job([Item(ball(5), 7)], Cylinder(30.2)), 150)
    assert layout.size[2] < 10.01
    assert packed(Job([Item(rod, 2)], Cylinder(10.01, 60)), 10).unplaced == ()


def test_what_does_not_fit_is_named(packed):
    layout = packed(Job([Item(brick(10, 10, 10), 9), Item(brick(30, 30, 30, "crate"))], Box(21, 21, 21)))
    assert sorted(layout.unplaced) == ["brick 9", "crate 1"]


def test_a_run_may_end_with_nothing_placed(packed):
    # It fits the ring's box, so only the search can find out.
    assert packed(Job([Item(brick(9, 9, 3.5))], Enclosure(ring(8, 2))), 10).unplaced == ("brick 1",)


def test_priority_beats_volume(packed):
    items = [Item(brick(10, 10, 10, "large")), Item(brick(6, 6, 6, "urgent"), priority=1)]
    assert packed(Job(items, Box(11, 11, 11))).unplaced == ("large 1",)


def test_as_many_as_fit_go_in_after_the_other_parts(packed):
    job = filling(
        Job([Item(brick(10, 10, 10, "filler")), Item(brick(20, 20, 5, "plate"))], Box(21, 21, 26)), 0
    )
    names = [placement.part.name for placement in packed(job).placements]
    assert (names.count("filler"), names.count("plate")) == (8, 1)


def test_overflow_ends_with_every_part_in_some_container(packed):
    job, counts = Job([Item(brick(10, 10, 10), 5)], Box(20, 10, 10)), []
    while job is not None:
        layout = packed(job, 10)
        counts.append(len(layout.placements))
        job = remainder(job, layout)
    assert counts == [2, 2, 1]


def test_clearances_are_kept_and_not_wasted(packed):
    layout = packed(Job([Item(brick(10, 10, 10), 2)], clearance=2, wall_clearance=1))
    report = check(layout)
    assert np.sort(layout.size) == pytest.approx([12, 12, 24], abs=0.01)
    assert (report.smallest_gap, report.smallest_wall_gap) == pytest.approx((2, 1), abs=0.01)


@pytest.mark.parametrize("rule", ["none", "z", "quarter"])
def test_rotation_rules_hold(packed, rule):
    layout = packed(Job([Item(wedge(), 5), Item(elbow(4), 2)], Box(14, 14), rotation=rule))
    turns = np.array([placement.matrix[:3, :3] for placement in layout.placements])
    obeys = {
        "none": np.allclose(turns, np.eye(3), atol=1e-9),
        "z": np.allclose(turns[:, 2], (0, 0, 1), atol=1e-9),
        "quarter": np.allclose(turns, turns.round(), atol=1e-9),
    }
    assert obeys[rule]
    assert rule == "none" or Rotation.from_matrix(turns).magnitude().max() > 0.1
