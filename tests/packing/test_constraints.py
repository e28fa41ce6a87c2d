import numpy as np
import pytest

from snugpack import (
    Balance,
    Box,
    Connection,
    InputError,
    Item,
    Job,
    KeepOut,
    Run,
    Settings,
    check,
    removal_order,
)
from snugpack.model.goals.catalogue import measure_goals
from tests.shapes import ball, brick, pose, ring, wedge


def test_a_fixed_part_has_not_moved(packed):
    bolted = pose((6, 5, 2), (0, 0, 30))
    job = Job([Item(brick(8, 6, 4, "pump")), Item(wedge(), 6)], Box(20, 20), fixed={"pump 1": bolted})
    layout = packed(job)
    assert layout.unplaced == ()
    assert np.array_equal(layout.placements[0].matrix, bolted)
    assert layout.size[2] < 12


def test_a_keep_out_zone_stays_empty(packed):
    zone = KeepOut.box("duct", (0, 0, 0), (12, 24, 100))
    layout = packed(Job([Item(wedge(), 6)], Box(24, 24), keep_outs=[zone]))
    assert layout.unplaced == ()
    assert min(placement.bounds[0, 0] for placement in layout.placements) >= 12 - 1e-4


def test_a_parts_own_clearance_and_rule_apply_to_it_alone(packed):
    items = [Item(brick(4, 4, 12, "battery"), rotation="z", clearance=1.5), Item(wedge(), 5)]
    layout = packed(Job(items, Box(16, 16)))
    assert layout.placements[0].matrix[2, :3] == pytest.approx([0, 0, 1])
    assert check(layout, only="battery 1").smallest_gap >= 1.5 - 1e-4
    assert check(layout).smallest_gap < 1


def test_connections_end_shorter_with_their_weight_than_without(packed):
    def length(weight):
        links = [
            Connection(f"hose {a}", f"brick {a}", (0, 0, 0), f"brick {b}", (9, 6, 4), weight)
            for a, b in ((1, 8), (2, 6))
        ]
        job = Job([Item(brick(9, 6, 4), 8)], Box(22, 22, 12), connections=links)
        return sum(measure_goals(job, packed(job, 150)).values())

    assert length(3.0) < 0.3 * length(0.0)


def test_the_centre_of_mass_goes_to_its_target(packed):
    items = [Item(ball(3), mass=100), Item(wedge(5), 3, mass=1)]
    job = Job(items, Box(40, 40, 8), balance=Balance((30, 12, 3), 5.0))
    assert measure_goals(job, packed(job, 100))["centre of mass"] < 0.5


def test_a_removable_layout_comes_apart(packed):
    layout = packed(Job([Item(ring(8, 1), 4), Item(wedge(), 2)], Box(20, 20), removable=True))
    assert layout.unplaced == ()
    assert removal_order(layout).stuck == ()


def test_a_part_that_cannot_fit_is_named_before_the_search():
    run = Run(Job([Item(brick(40, 40, 2, "plate")), Item(ball(2))], Box(20, 20, 20)), Settings(iterations=5))
    first = next(snapshot for snapshot in run if snapshot.phase == "searching")
    assert first.iterations == 0
    assert "plate (40 × 40 × 2 mm) does not fit" in first.notices[0]


def test_fixed_parts_that_collide_are_named(packed):
    job = Job(
        [Item(brick(5, 5, 5), 2)], Box(20, 20, 20), fixed={"brick 1": pose(), "brick 2": pose((2, 0, 0))}
    )
    with pytest.raises(InputError, match="brick 1 overlaps brick 2"):
        packed(job)
