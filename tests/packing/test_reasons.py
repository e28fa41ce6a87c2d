"""What a run says of the parts that it leaves out, and of its own end."""

import math
from dataclasses import replace

import numpy as np
import pytest
from manifold3d import Manifold

from snugpack import (
    Box,
    Connection,
    Enclosure,
    Ending,
    InputError,
    Item,
    Job,
    KeepOut,
    Layout,
    Mount,
    OverflowRun,
    Part,
    Placement,
    Route,
    Run,
    Settings,
    Spacing,
    export,
    pack,
    remainder,
    validate,
)
from snugpack.model.overflow import split_faults
from tests.rules.test_build_rules import underside
from tests.shapes import brick, elbow, mesh_of, pose

SETTINGS = Settings(iterations=400, threads=1, device="cpu", spheres=100)
CUBE, PLATE = brick(10, 10, 10, "cube"), brick(40, 30, 20, "plate")


def only_reason(job, settings=SETTINGS):
    result = pack(job, settings)
    (reason,) = result.reasons
    assert reason.names == result.layout.unplaced
    assert validate(reason.remedy.job, reason.remedy.layout) == []
    assert set(reason.names).isdisjoint(reason.remedy.layout.unplaced)
    return reason


def test_a_box_that_is_too_low_is_told_by_how_much():
    reason = only_reason(
        Job([Item(CUBE, 8)], Box(20, 20, 13), rotation="none"), replace(SETTINGS, iterations=1000)
    )
    height = reason.remedy.job.container.z
    assert 20 <= height <= 20.4
    assert (len(reason.names), reason.remedy.text) == (4, f"if the box is {height - 13:g} mm higher")


def test_a_standoff_that_makes_a_part_too_tall_is_named():
    mount = Mount([(2, 2, 0), (38, 2, 0), (20, 28, 0)], (0, 0, -1), "floor", 50)
    reason = only_reason(Job([Item(PLATE, mount=mount)], Box(160, 120, 60)))
    assert "10 mm too large, with its standoff of 50 mm" in reason.cause
    assert reason.remedy.job.items[0].mount.standoff == 40


def test_a_spacing_that_keeps_a_part_out_is_named():
    job = Job(
        [Item(brick(10, 10, 10, "heat sink")), Item(CUBE)],
        Box(40, 10, 10),
        fixed={"heat sink 1": pose()},
        spacings=[Spacing("cube 1", "heat sink 1", 30)],
    )
    reason = only_reason(job, replace(SETTINGS, iterations=150))
    assert reason.remedy.text == "without the spacing to heat sink 1"
    assert "heat sink 1, but needs 30 mm" in reason.cause


def test_a_zone_in_a_housing_is_named_and_the_report_says_so(tmp_path):
    job = Job(
        [Item(CUBE)], Enclosure(brick(20, 11, 11)), keep_outs=[KeepOut.box("hatch", (5, 0, 0), (10, 11, 11))]
    )
    reason = only_reason(job, replace(SETTINGS, iterations=150))
    assert reason.remedy.text == "without the zone hatch"
    export(reason.remedy.layout, tmp_path / "report.html", reasons=[reason])
    assert "Fits without the zone hatch." in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("part", "box", "ending"),
    [
        (CUBE, Box(9, 50, 50), Ending.NO_MORE_FIT),  # a ball within it is too wide
        (brick(90, 2, 2), Box(50, 50, 50), Ending.NO_MORE_FIT),  # it is longer than the diagonal
        (brick(80, 12, 12), Box(50, 50, 50), Ending.NOT_FOUND),  # neither proof holds
        (CUBE, Box(10, 10, 10), Ending.ALL_PLACED),
    ],
)
def test_only_a_proof_says_that_no_more_fit(part, box, ending):
    last = list(Run(Job([Item(part)], box), SETTINGS, explain=False))[-1]
    assert last.best.ending is ending
    assert any("does not fit" in notice for notice in last.notices) == (ending is Ending.NO_MORE_FIT)


@pytest.mark.parametrize("rotation", ["free", "none"])
@pytest.mark.parametrize("rules", [{"support": "floor"}, {}], ids=["lying", "mounted"])
def test_a_part_on_the_floor_needs_the_wall_clearance_only_above_it(rotation, rules):
    item = Item(
        brick(40, 30, 10), 4, mount=None if rules else Mount([(1, 1, 0), (39, 29, 0)], (0, 0, -1), "floor")
    )
    result = pack(Job([item], Box(100, 100, 13), wall_clearance=2, rotation=rotation, **rules), SETTINGS)
    assert (len(result.layout.placements), result.ending) == (4, Ending.ALL_PLACED)


def test_a_route_that_the_router_misses_is_kept_if_the_user_brings_it():
    hole = Manifold.cube((6, 6.4, 6.4)).translate((-1, 146.8, 146.8))
    wall = Part("wall", mesh_of(Manifold.cube((4, 300, 300)) - hole))
    hose = Connection("hose", "container", (0, 150, 150), "container", (600, 150, 150), diameter=6)
    job = Job([Item(wall)], Box(600, 300, 300), fixed={"wall 1": pose((298, 0, 0))}, connections=[hose])
    route = Route("hose", 6, np.array([hose.first_point, hose.second_point]))
    by_hand = Layout(job.container, (Placement("wall 1", wall, job.fixed["wall 1"]),), routes=(route,))
    assert pack(job, SETTINGS, by_hand).layout.routes[0].length == pytest.approx(600)


def test_mounted_parts_go_in_before_loose_ones_which_fill_the_rest():
    mounted = Item(PLATE, 2, mount=underside(PLATE, on="floor"))
    layout = pack(
        Job([Item(CUBE, 200), mounted], Box(80, 30, 40), rotation="quarter"),
        replace(SETTINGS, iterations=100),
    ).layout
    names = [each.part.name for each in layout.placements]
    assert (names.count("plate"), names.count("cube")) == (2, 8 * 3 * 2)


def test_each_part_finds_its_pocket_between_ribs():
    edges = np.cumsum([0, 24, 30, 36, 42]), np.cumsum([0, 26, 33, 40])
    room = Manifold.cube((edges[0][-1], edges[1][-1], 20))
    for axis in (0, 1):
        for at in edges[axis][1:-1]:
            room -= Manifold.cube((2, 500, 12) if axis == 0 else (500, 2, 12)).translate(
                np.eye(3)[axis] * (at - 1)
            )
    parts = [brick(x - 4, y - 4, 15, f"{x} by {y}") for x in np.diff(edges[0]) for y in np.diff(edges[1])]
    job = Job(
        [Item(part, mount=underside(part, on="floor")) for part in parts],
        Enclosure(Part("ribs", mesh_of(room))),
    )
    assert pack(job, SETTINGS).layout.unplaced == ()


TIES = {
    "spacing": {"spacings": [Spacing("b 1", "c 1", most=5)]},
    "route": {"connections": [Connection("lead", "b 1", (5, 5, 10), "c 1", (5, 5, 10), 0, diameter=1)]},
}


@pytest.mark.parametrize("tie", TIES)
def test_parts_that_are_tied_go_into_one_container(tie):
    items = [
        Item(brick(10, 10, 10, name), priority=priority)
        for name, priority in zip("abc", (2, 1, 0), strict=True)
    ]
    job = Job(items, Box(21, 10.5, 16), rotation="none", **TIES[tie])
    run = OverflowRun(job, replace(SETTINGS, iterations=60))
    list(run)
    results = run.result, *run.result.overflow
    assert [[each.name for each in result.layout.placements] for result in results] == [
        ["a 1"],
        ["b 1", "c 1"],
    ]
    assert [validate(result.job, result.layout) for result in results] == [[], []]


def test_a_split_tie_is_never_dropped_in_silence():
    job = Job([Item(brick(10, 10, 10, name)) for name in "bc"], Box(10, 10, 10), **TIES["spacing"])
    layout = Layout(job.container, (Placement("b 1", job.items[0].part, pose()),), ("c 1",))
    assert split_faults(job, layout) == ["c 1 is to stay near b 1, and so cannot go into a further container"]
    with pytest.raises(InputError, match="c 1 is to stay near b 1"):
        remainder(job, layout)


@pytest.mark.parametrize(
    ("before", "after", "ending"),
    [
        ((0, 0, 1.0), (0, 0, 0.9), Ending.STILL_GAINING),
        ((0, 0, 1.0), (0, 0, 0.99), Ending.OUT_OF_TIME),
        ((2, 0, 1.0), (1, 0, 1.5), Ending.STILL_GAINING),
        ((1, 0, 1.0), (1, 0, 0.5), Ending.OUT_OF_TIME),
    ],
)
def test_a_run_is_still_gaining_if_its_last_quarter_brought_much(before, after, ending):
    run = Run(Job([Item(elbow(), 2)]), replace(SETTINGS, iterations=10))
    list(run)
    setup, start = run._prepared
    run._clock.stopped, start.incumbent.history = False, [(0.0, before), (math.inf, after)]
    assert run._ending(setup, start) is ending
