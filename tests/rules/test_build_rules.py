"""The rules for building, on layouts whose faults are known."""

from dataclasses import replace

import numpy as np
import pytest
from manifold3d import Manifold

from snugpack import (
    Balance,
    Box,
    Connection,
    Cylinder,
    Enclosure,
    InputError,
    Item,
    Job,
    Layout,
    Mount,
    Part,
    Project,
    Reserved,
    Route,
    Spacing,
    export,
    load_layout,
    load_project,
    remainder,
    removal_order,
    save_project,
    validate,
)
from snugpack.rules.catalogue import hold_of, refuse_conflicts
from snugpack.rules.seating import seated
from snugpack.rules.validate import under_job
from tests.rules.test_validate import laid_out
from tests.shapes import brick, mesh_of, pose, wedge

BASE, CHIP, ROOM = brick(30, 20, 10, "base"), brick(8, 6, 4, "chip"), Box(100, 100, 100)
# A room whose floor has a step of 20 beyond x = 60.
STEPPED = Enclosure(
    Part("room", mesh_of(Manifold.cube((100, 60, 50)) - Manifold.cube((40, 60, 20)).translate((60, 0, 0))))
)


def underside(part, on, standoff=0.0):
    x, y, _ = part.mesh.extents
    return Mount([(0, 0, 0), (x, 0, 0), (x, y, 0), (0, y, 0)], (0, 0, -1), on, standoff)


def one(container=ROOM, rules=None, **own):
    return Job([Item(BASE, **own)], container, **rules or {})


STACKED = Job([Item(BASE), Item(CHIP, mount=underside(CHIP, "base 1"))], ROOM, clearance=2)
AIRY = Job([Item(BASE, reserved=[Reserved.box("air", (0, 0, 10), (30, 20, 15))]), Item(CHIP)], ROOM)
SPACED = Job([Item(BASE), Item(CHIP)], ROOM, spacings=[Spacing("base 1", "chip 1", 10, 20)])
ON_WALL = pose((0, 40, 60), (0, 90, 0))
CASES = {
    "upside down": (one(up=[(0, 0, 1)]), [pose((40, 40, 40), (180, 0, 0))], ("up", 180)),
    "either side up": (one(up=[(0, 0, 1), (0, 0, -2)]), [pose((40, 40, 40), (180, 0, 0))], None),
    "within its tilt": (one(up=[(0, 0, 1)], tilt=15), [pose((40, 40, 40), (14, 0, 0))], None),
    "beyond its tilt": (one(up=[(0, 0, 1)], tilt=15), [pose((40, 40, 40), (20, 0, 0))], ("up", 5)),
    "z, with another axis upright": (
        one(up=[(1, 0, 0)], rotation="z"),
        [pose((40, 40, 40), (0, -90, 0))],
        None,
    ),
    "on its standoff": (one(mount=underside(BASE, "floor", 3)), [pose((40, 40, 3), (0, 0, 17))], None),
    "in the air": (one(mount=underside(BASE, "floor", 3)), [pose((40, 40, 26))], ("mount", 23)),
    "on a wall": (one(mount=underside(BASE, "wall"), rules={"wall_clearance": 5}), [ON_WALL], None),
    "on a wall, not the floor": (one(mount=underside(BASE, "floor")), [ON_WALL], ("mount", 90)),
    "on a step": (one(STEPPED, mount=underside(BASE, "floor")), [pose((65, 9, 20))], None),
    "over a step's edge": (one(STEPPED, mount=underside(BASE, "floor")), [pose((56, 9, 20))], ("mount", 4)),
    "on its host": (STACKED, [pose(), pose((3, 3, 10))], None),
    "off its host's edge": (STACKED, [pose(), pose((25, 3, 10))], ("mount", 3)),
    "on the floor": (one(rules={"support": "floor", "wall_clearance": 2}), [pose((9, 9, 0))], None),
    "off the floor": (one(rules={"support": "floor"}), [pose((9, 9, 2))], ("support", 2)),
    "on an edge": (one(rules={"support": "floor"}), [pose((9, 29, 0), (45, 0, 0))], ("support", 5 / 2**0.5)),
    "beside the air": (AIRY, [pose(), pose((30, 3, 12))], None),
    "in the air's way": (AIRY, [pose(), pose((9, 7, 24))], ("reserved", 1)),
    "air through the lid": (AIRY, [pose((0, 0, 80)), pose()], ("reserved", 5)),
    "well spaced": (SPACED, [pose(), pose((45, 0, 0))], None),
    "too near": (SPACED, [pose(), pose((37, 0, 0))], ("spacing", 3)),
    "too far": (SPACED, [pose(), pose((54, 0, 0))], ("spacing", 4)),
}


def found(job, layout):
    return [(fault.rule, pytest.approx(fault.amount, abs=0.01)) for fault in validate(job, layout)]


@pytest.mark.parametrize("case", CASES)
def test_known_layouts(case):
    job, poses, expected = CASES[case]
    assert found(job, laid_out(job, *poses, container=job.container)) == ([expected] if expected else [])


def elbow_route(radius, steps=12, start=(0, 20, 20)):
    """Along +x for 30 mm in all, then up for 40."""
    angles = np.linspace(0, np.pi / 2, steps)
    arc = np.column_stack(
        [30 - radius + radius * np.sin(angles), 0 * angles, radius - radius * np.cos(angles)]
    )
    return np.vstack([(0, 0, 0), arc, (30, 0, 40)]) + start


HOSE = Connection(
    "hose",
    "container",
    (0, 20, 20),
    "base 1",
    (10, 10, 0),
    diameter=4,
    bend_radius=10,
    first_direction=(1, 0, 0),
    second_direction=(0, 0, -1),
)
PLUMBED = Job([Item(BASE), Item(CHIP)], ROOM, connections=[HOSE])
AWAY = pose((80, 80, 0))


@pytest.mark.parametrize(
    ("points", "chip", "words"),
    [
        (elbow_route(10), AWAY, None),
        (None, AWAY, "hose has no route"),
        (elbow_route(7), AWAY, "bends with a radius of 7 mm"),
        (elbow_route(20, 4), AWAY, "kink of 30°"),
        (elbow_route(10)[:-1], AWAY, "misses its port on base 1 by 30 mm"),
        (np.linspace((0, 20, 20), (30, 20, 60)), AWAY, "askew"),
        (elbow_route(10), pose((5, 21, 18)), "runs 1 mm into chip 1"),
    ],
)
def test_routes(points, chip, words):
    routes = () if points is None else (Route("hose", 4, points),)
    messages = [
        fault.message
        for fault in validate(PLUMBED, replace(laid_out(PLUMBED, pose((20, 10, 60)), chip), routes=routes))
    ]
    assert words in " ".join(messages) if words else messages == []


def test_routes_may_not_cross_each_other():
    links = [
        Connection(name, "container", a, "container", b, diameter=4)
        for name, a, b in (("x", (0, 50, 50), (100, 50, 50)), ("y", (50, 0, 53), (50, 100, 53)))
    ]
    routes = tuple(Route(link.name, 4, [link.first_point, link.second_point]) for link in links)
    (fault,) = validate(Job([], ROOM, connections=links), Layout(ROOM, (), routes=routes))
    assert "x runs 0.88 mm into y" in fault.message


def test_an_opening_makes_the_other_walls_count():
    shelf = Item(brick(40, 40, 2, "shelf"))
    job = Job([shelf, Item(CHIP)], Box(40, 40, 30), fixed={"shelf 1": pose((0, 0, 10))}, removable=True)
    layout = laid_out(job, job.fixed["shelf 1"], pose((9, 9, 0)), container=job.container)
    assert found(job, layout) == found(replace(job, opening="+x"), layout) == []
    assert found(replace(job, opening="+z"), layout) == [("removable", 1)]
    assert [step.direction for step in removal_order(layout, job.fixed, "-y").steps] == [(0, -1, 0)]


def test_a_part_leaves_before_the_one_that_it_is_mounted_on():
    layout = under_job(STACKED, laid_out(STACKED, pose(), pose((30, 3, 9), (0, 90, 0))))
    assert [step.names for step in removal_order(layout, opening="+z").steps] == [("chip 1",), ("base 1",)]


def test_a_dragged_part_stays_on_its_mount_and_carries_its_riders():
    job = replace(STACKED, items=[Item(BASE, mount=underside(BASE, "floor", 3)), STACKED.items[1]])
    layout = laid_out(job, pose((0, 0, 3)), pose((3, 3, 13)))
    moved = seated(job, layout, "base 1", pose((40, 20, 9)))
    assert [moved[name][:3, 3].tolist() for name in job.copies] == [[40, 20, 3], [43, 23, 13]]
    assert seated(job, layout, "chip 1", pose((26, 5, 14)))["chip 1"] == pytest.approx(pose((22, 5, 13)))


def port(point, direction):
    return one(rules={"connections": [replace(HOSE, second_point=point, second_direction=direction)]})


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (
            lambda: Job([Item(CHIP), Item(BASE, mount=underside(BASE, "chip 1"))]),
            "chip 1 has no flat face .* base\\.$",
        ),
        (
            lambda: Job([Item(BASE, 3, mount=underside(BASE, "any"))], Box(25, 19, 19)),
            "hold: [^;]* no flat face .* base\\.$",
        ),
        (lambda: one(Cylinder(90), mount=underside(BASE, "wall")), "a wall has no flat face"),
        (lambda: one(mount=underside(BASE, "wall"), up=[(0, 0, 1)]), "base cannot be mounted on a wall"),
        (lambda: one(mount=Mount([(0, 0, 4)], (0, 0, -1))), "base reaches 4 mm beyond its mount"),
        (lambda: one(mount=underside(BASE, "bse 1")), "The mount of base refers to 'bse 1'"),
        (
            lambda: Job(
                [Item(BASE, mount=underside(CHIP, "chip 1")), Item(CHIP, mount=underside(CHIP, "base 1"))]
            ),
            "circle: base 1 is on chip 1 is on base 1",
        ),
        (
            lambda: Spacing("base 1", "chip 1", 9, 8),
            "base 1 and chip 1 cannot be at least 9 mm and at most 8",
        ),
        (lambda: replace(SPACED, clearance=25), "base 1 and chip 1 may be 20 mm apart at most"),
        (lambda: one(up=[(1, 0, 0)], rotation="none"), "base may not turn"),
        (lambda: one(up=[(0, 0, 0)]), "up direction of base"),
        (
            lambda: one(mount=underside(BASE, "wall"), rules={"support": "floor"}),
            "mount of base holds it off",
        ),
        (lambda: port((9, 9, 0), (0, 0, 1)), "a port of hose points into base 1"),
        (lambda: port((9, 9, 5), None), "a port of hose lies 5 mm inside base 1"),
        (lambda: one(rules={"opening": "top"}), "opening must be one of"),
    ],
)
def test_rules_that_cannot_hold_are_named(make, words):
    with pytest.raises(InputError, match=words):
        refuse_conflicts(make())


def test_small_bosses_count_among_many_larger_faces():
    bosses = [Manifold.cube((1, 1, 9)).translate((x, y, 0)) for x in (0, 29) for y in (0, 19)]
    host = Part("host", mesh_of(sum(bosses, Manifold.cylinder(8, 30, 30, 100).translate((15, 10, 0)))))
    job = Job([Item(host), Item(BASE, mount=underside(BASE, "host 1"))], ROOM)
    assert 9 in [round(face.offset) for face in hold_of(job, "base 1").faces]


def test_what_is_left_over_keeps_its_rules_under_new_names():
    job = Job(
        [Item(BASE, 2), Item(CHIP, mount=underside(CHIP, "base 2"))],
        ROOM,
        spacings=[Spacing("base 2", "chip 1", 0, 1), Spacing("base 1", "base 2", 5)],
    )
    rest = remainder(job, laid_out(job, pose()))
    assert (rest.items[1].mount.on, rest.spacings) == ("base 1", (Spacing("base 1", "chip 1", 0, 1),))


def test_every_rule_survives_saving(tmp_path):
    plug = Reserved("plug", wedge(), pose((30, 0, 0)))
    items = [Item(BASE, up=[(0, 0, 1)], tilt=5, reserved=[*AIRY.items[0].reserved, plug]), STACKED.items[1]]
    job = Job(
        items,
        ROOM,
        spacings=SPACED.spacings,
        connections=[HOSE],
        support="floor",
        opening="-y",
        balance=Balance((1, 2, 3)),
    )
    layout = replace(laid_out(job, pose()), routes=(Route("hose", 4, elbow_route(10)),))
    save_project(Project(job, layout=layout), tmp_path / "job.snugpack")
    export(layout, tmp_path / "layout.json")
    loaded = load_project(tmp_path / "job.snugpack")
    for name in ("spacings", "connections", "support", "opening"):
        assert getattr(loaded.job, name) == getattr(job, name)
    base, chip = loaded.job.items
    assert (base.up, base.tilt, chip.mount) == (((0, 0, 1),), 5, items[1].mount)
    assert [(each.name, each.matrix[:3, 3].tolist()) for each in base.reserved] == [
        ("air", [0, 0, 10]),
        ("plug", [30, 0, 0]),
    ]
    for (route,) in (loaded.layout.routes, load_layout(tmp_path / "layout.json").routes):
        assert (route.name, route.diameter, route.points.tolist()) == ("hose", 4, elbow_route(10).tolist())


def test_nothing_is_mounted_on_the_lid():
    upside_down = pose((40, 40, 100), (180, 0, 0))
    for opening, messages in ((None, []), ("+z", ["base 1 is mounted on the lid, which comes off"])):
        job = one(rules={"opening": opening}, mount=underside(BASE, "any"))
        assert [fault.message for fault in validate(job, laid_out(job, upside_down))] == messages


_ARC = np.radians(np.arange(0, 91, 9))
_HAIRPIN = [
    (10, 50, 50),
    *np.column_stack([49 + np.sin(_ARC), 51 - np.cos(_ARC), 50 + 0 * _ARC]),
    (50, 90, 50),
]


@pytest.mark.parametrize(
    ("ends", "lines", "words"),
    [
        (((0, 20, 50), (100, 80, 50)), [[(0, 20, 50), (100, 80, 50)]], "31° askew"),
        (((0, 50, 50), (50, 100, 50)), [[(0, 50, 50), *_HAIRPIN, (50, 100, 50)]], "but needs 2 mm"),
        (
            ((0, 50, 50), (100, 50, 50)),
            [[(9, 9, 9), (90, 9, 9)], [(0, 50, 50), (100, 50, 50)]],
            "has 2 routes",
        ),
    ],
)
def test_a_route_keeps_the_rules_that_its_connection_does_not_state(ends, lines, words):
    job = one(
        rules={"connections": [Connection("hose", "container", ends[0], "container", ends[1], diameter=4)]}
    )
    faults = validate(job, Layout(ROOM, (), routes=tuple(Route("hose", 4, line) for line in lines)))
    assert faults
    assert all(words in fault.message and fault.routes == ("hose",) for fault in faults)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Connection("hose", "a", (0, 0, 0), "b", (0, 0, 0), diameter=1e-9), "from 0.01 to 10000"),
        (lambda: Connection(" ", "a", (0, 0, 0), "b", (0, 0, 0), diameter=1), "must be a name"),
        (
            lambda: Connection("hose", "a", (1e300, 0, 0), "b", (0, 0, 0)),
            "first point of hose must be within",
        ),
        (lambda: underside(BASE, ""), "must be a name"),
        (lambda: Job([], wall_clearance=1e300), "wall clearance must be from 0"),
    ],
)
def test_a_number_out_of_range_or_an_empty_name_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
