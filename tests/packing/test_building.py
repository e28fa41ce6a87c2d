"""The search keeps the rules for building. Each answer is measured here, and not only by the validator."""

from dataclasses import replace

import numpy as np
import pytest
from manifold3d import Manifold

from snugpack import (
    Box,
    Connection,
    Cylinder,
    Enclosure,
    InputError,
    Item,
    Job,
    KeepOut,
    Part,
    Reserved,
    Run,
    Settings,
    Spacing,
    pack,
    settle,
    validate,
)
from tests.rules.test_build_rules import STEPPED, underside
from tests.rules.test_validate import laid_out
from tests.shapes import brick, elbow, mesh_of, pose, wedge

BASE, CHIP, FAN = brick(30, 20, 10, "base"), brick(8, 6, 4, "chip"), brick(20, 20, 6, "fan")
AIR = Reserved.box("air", (0, 0, 6), (20, 20, 15))


def built(job, iterations=120, device="cpu", **settings):
    layout = pack(job, Settings(iterations=iterations, threads=1, device=device, **settings)).layout
    assert (validate(job, layout), layout.unplaced) == ([], ())
    return layout, {placement.name: placement for placement in layout.placements}


def is_square(placement):
    return np.allclose(np.abs(placement.matrix[:3, :3]).max(axis=1), 1, atol=1e-9)


def box_gap(first, second):
    return np.linalg.norm(np.maximum(np.maximum(first[0] - second[1], second[0] - first[1]), 0))


@pytest.mark.parametrize("rotation", ["free", "quarter", "z"])
def test_a_tall_part_stays_upright(rotation):
    tall = Item(brick(30, 5, 6), 3, up=[(-1, 0, 0)])
    layout, _ = built(Job([tall], Box(40, 40), rotation=rotation), 30)
    assert layout.size[2] == pytest.approx(30, abs=0.01)
    assert [each.matrix[2, 0] for each in layout.placements] == pytest.approx([-1] * 3)


def test_a_rod_leans_as_far_as_it_may():
    layout, placed = built(Job([Item(brick(2, 2, 60, "rod"), up=[(0, 0, 1)], tilt=30)], Box(60, 60)))
    assert np.degrees(np.arccos(placed["rod 1"].matrix[2, 2])) == pytest.approx(29.7, abs=0.31)
    assert layout.size[2] < 60 * np.cos(np.radians(29.4)) + 2 * 2**0.5 / 2


@pytest.mark.parametrize("container", [Box(70, 70, 60), Box(70, 70), Box(), Cylinder(90)], ids=str)
def test_every_part_lies_on_the_floor(container):
    job = Job(
        [Item(wedge(14), 5), Item(elbow(7), 4)], container, support="floor", clearance=1, wall_clearance=2
    )
    layout, _ = built(job, 60)
    lows = np.array([each.bounds[0] for each in layout.placements])
    assert lows[:, 2] == pytest.approx(0, abs=1e-3)
    assert lows[:, :2].min() > 2 - 1e-4


def test_what_the_bed_cannot_hold_is_left_over():
    job = Job([Item(brick(10, 10, 10), 12)], Box(31, 31, 100), support="floor")
    assert len(pack(job, Settings(iterations=40, threads=1)).layout.placements) == 9


MOUNTED = [
    Item(BASE, mount=underside(BASE, "floor", 3)),
    Item(CHIP, 2, mount=underside(CHIP, "base 1")),
    Item(FAN, 2, mount=underside(FAN, "wall"), reserved=[AIR]),
    Item(wedge(), 2),
]


@pytest.mark.parametrize(
    ("container", "options"),
    [
        (Box(60, 50, 30), {}),
        (Box(60, 50, 30), {"method": "gd"}),
        (Box(60, 50, 30), {"device": "torch-cpu", "iterations": 25}),
        (Box(60, 50), {}),
        (Box(), {}),
    ],
    ids=str,
)
def test_mounted_parts_sit_square_on_their_faces(container, options):
    layout, placed = built(Job(MOUNTED, container, clearance=1, wall_clearance=1.5), **options)
    assert placed["base 1"].bounds[0, 2] == pytest.approx(3)
    for name in ("chip 1", "chip 2"):
        assert box_gap(placed[name].bounds, placed["base 1"].bounds) == pytest.approx(0, abs=1e-6)
    for name in ("fan 1", "fan 2"):
        gaps = np.sort(np.ravel([placed[name].bounds[0], layout.size - placed[name].bounds[1]]))
        assert gaps[0] == pytest.approx(0, abs=1e-6)
        assert gaps[1] > 1.5 - 1e-4
    assert all(is_square(each) for name, each in placed.items() if "wedge" not in name)


def test_both_levels_of_a_stepped_floor_are_used():
    plate = brick(36, 55, 8, "plate")
    _, placed = built(Job([Item(plate, 2, mount=underside(plate, "floor"))], STEPPED, clearance=1))
    assert sorted(each.bounds[0, 2] for each in placed.values()) == pytest.approx([0, 20])


def test_a_part_is_mounted_on_a_slanted_face():
    room = Enclosure(Part("room", mesh_of(Manifold.cube((60, 60, 60)).rotate((20, 0, 0)))))
    _, placed = built(Job([Item(BASE, 3, mount=underside(BASE, "any"))], room), 30)
    normals = np.array([each.matrix[:3, 2] for each in placed.values()]) @ pose(degrees=(20, 0, 0))[:3, :3]
    assert np.abs(normals).max(axis=1) == pytest.approx(1)


def test_a_mounted_part_sits_at_an_angle_only_if_it_must():
    bar = brick(62, 4, 4, "bar")
    _, placed = built(Job([Item(bar, mount=underside(bar, "floor"))], Box(50, 50, 10)), 400)
    assert not is_square(placed["bar 1"])


def test_reserved_room_counts_in_the_smallest_box():
    layout, _ = built(Job([Item(FAN, 2, reserved=[AIR])], rotation="quarter"), 300)
    assert layout.size.prod() == pytest.approx(20 * 20 * (6 + 15 + 6), rel=0.02)  # the two share their air


def test_spacings_hold_both_ways():
    spacings = [
        Spacing("chip 1", "chip 2", least=45),
        Spacing("chip 3", "base 1", most=2),
        Spacing("chip 4", "base 1", 10, 12),
    ]
    items = [Item(BASE), Item(CHIP, 4, mount=underside(CHIP, "any"))]
    _, placed = built(Job(items, Box(60, 60, 40), rotation="quarter", spacings=spacings), 300)
    gaps = [box_gap(placed[each.first].bounds, placed[each.second].bounds) for each in spacings]
    assert gaps[0] > 45 - 1e-3
    assert gaps[1] < 2 + 1e-3
    assert 10 - 1e-3 < gaps[2] < 12 + 1e-3


def hose(name, first, second, **shape):
    ends = {"first_direction": (1, 0, 0), "second_direction": (-1, 0, 0)}
    return Connection(
        name, first, (30, 10, 5), second, (0, 10, 5), **{"diameter": 4, "bend_radius": 6} | ends | shape
    )


@pytest.mark.parametrize("options", [{"iterations": 400}, {"device": "torch-cpu", "iterations": 30}], ids=str)
def test_a_hose_draws_two_parts_together_but_leaves_room_for_a_plug(options):
    job = Job(
        [Item(BASE, 2, mount=underside(BASE, "floor"))],
        Box(150, 100, 30),
        connections=[hose("hose", "base 1", "base 2")],
    )
    (route,) = built(job, **options)[0].routes
    assert 6 < route.length < (60 if "device" in options else 16)


def test_parts_make_room_for_a_hose_between_two_bulkheads():
    ends = {"first_direction": (1, 0, 0), "second_direction": (-1, 0, 0)}
    through = Connection(
        "hose", "container", (0, 20, 6), "container", (90, 20, 6), diameter=8, bend_radius=8, **ends
    )
    block = brick(28, 15, 12, "block")
    layout, _ = built(Job([Item(block, 4)], Box(90, 40, 12), rotation="quarter", connections=[through]), 400)
    assert layout.routes[0].length < 100


def test_a_blocked_route_is_named_with_what_blocks_it():
    fixed = {"base 1": pose((0, 10, 0))}
    wall = KeepOut.box("firewall", (50, -5, -5), (4, 60, 40))
    bulkhead = Connection(
        "mains", "base 1", (30, 10, 5), "container", (100, 20, 10), diameter=4, bend_radius=6
    )
    job = Job([Item(BASE)], Box(100, 40, 20), fixed=fixed, keep_outs=[wall], connections=[bulkhead])
    with pytest.raises(InputError, match="mains has no route: firewall is in the way"):
        pack(job, Settings(iterations=5))


def test_a_part_whose_route_stays_blocked_is_left_out_with_that_reason():
    wall = KeepOut.box("firewall", (80, -5, -5), (4, 60, 40))
    bulkhead = Connection(
        "mains", "base 1", (30, 10, 5), "container", (100, 20, 10), diameter=4, bend_radius=6
    )
    job = Job(
        [Item(BASE, rotation="none"), Item(CHIP)], Box(100, 40, 20), keep_outs=[wall], connections=[bulkhead]
    )
    *_, last = Run(job, Settings(iterations=30, threads=1))
    assert last.best.layout.unplaced == ("base 1",)
    assert "mains has no route: firewall is in the way" in last.best.reasons[0].cause


def test_settling_keeps_mounts_and_finds_the_routes():
    items = [Item(BASE, 2, mount=underside(BASE, "floor")), Item(CHIP, mount=underside(CHIP, "base 1"))]
    job = Job(items, Box(150, 100, 30), clearance=1, connections=[hose("hose", "base 1", "base 2")])
    layout = settle(job, laid_out(job, pose((40, 30, 0)), pose((50, 45, 0)), pose((45, 32, 10)))).layout
    assert (validate(job, layout), len(layout.routes)) == ([], 1)
    assert layout.placements[0].bounds[0] == pytest.approx((40, 30, 0), abs=12)


def test_parts_with_room_to_spare_end_square():
    job = Job([Item(BASE, 2), Item(CHIP, 3)], Box(100, 100))
    askew = laid_out(
        replace(job, container=Box(100, 100, 10)),
        *(pose((20 + 35 * (k % 2), 5 + 30 * (k // 2), 0), (0, 0, 3.7 + 5 * k)) for k in range(5)),
    )
    layout = pack(job, Settings(iterations=20, threads=1), askew).layout
    assert layout.size[2] < 10.05
    assert all(map(is_square, layout.placements))


def test_a_part_stays_askew_where_squaring_would_cost_more():
    layout, placed = built(Job([Item(brick(55, 2, 2, "rod"))], Box(50, 50)), 30)
    assert (layout.size[2] < 3, is_square(placed["rod 1"])) == (True, False)
