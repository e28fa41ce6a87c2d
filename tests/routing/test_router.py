"""Routes whose shortest length is known, and random ones measured by another library."""

import math
import re

import igl
import numpy as np
import pytest
from manifold3d import Manifold

from snugpack import (
    Box,
    Connection,
    Cylinder,
    Enclosure,
    Item,
    Job,
    KeepOut,
    Layout,
    Part,
    Placement,
    reroute,
    validate,
)
from snugpack.geometry.mesh import transform_points
from snugpack.geometry.tube import points_at
from snugpack.routing.router import routed_exactly
from tests.shapes import brick, elbow, mesh_of, pose, random_pose

EAST, WEST, NORTH, SOUTH = (1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0)
ROOM = Box(200, 120, 40)


def between_walls(start, start_way, end, end_way, name="hose", diameter=6, bend_radius=12):
    return Connection(
        name,
        "container",
        start,
        "container",
        end,
        diameter=diameter,
        bend_radius=bend_radius,
        first_direction=start_way,
        second_direction=end_way,
    )


def job_of(*links, container=ROOM, zones=()):
    return Job([Item(brick(1, 1, 1))], container, connections=links, keep_outs=zones)


def empty(job):
    return Layout(job.container, (), keep_outs=job.keep_outs)


def lengths(job):
    layout = reroute(job, empty(job))
    assert validate(job, layout) == []
    return [route.length for route in layout.routes]


def s_bend(run, rise, first_radius, second_radius):
    """Two arcs and their common tangent, between lines that run the same way."""
    radii = first_radius + second_radius
    straight = math.sqrt(run**2 + (rise - radii) ** 2 - radii**2)
    return straight + radii * (math.atan2(rise - radii, run) + math.atan2(radii, straight))


THROUGH = between_walls((0, 40, 20), EAST, (200, 40, 20), WEST, bend_radius=3)
L_ROOM = Enclosure(
    Part(
        "room", mesh_of(Manifold.cube((200, 200, 40)) - Manifold.cube((150, 150, 40)).translate((50, 50, 0)))
    )
)
KNOWN = {
    "straight": (job_of(THROUGH), 200),
    "quarter turn": (
        job_of(between_walls((0, 12.5, 20), EAST, (12.5, 0, 20), NORTH)),
        6 * math.pi + 0.5 * 2**0.5,
    ),
    "U-turn": (job_of(between_walls((0, 20, 20), EAST, (0, 80, 20), EAST)), 12 * math.pi + 36),
    "S-bend": (job_of(between_walls((0, 20, 20), EAST, (200, 100, 20), WEST)), s_bend(200, 80, 12, 12)),
    "round a block, on its nearer side": (
        job_of(THROUGH, zones=[KeepOut.box("block", (80, 15, -1), (40, 60, 42))]),
        2 * s_bend(80, 25 + 3, 3, 3) + 40,
    ),
    "over a block": (
        job_of(THROUGH, zones=[KeepOut.box("block", (80, -1, -1), (40, 122, 31))]),
        2 * s_bend(80, 13, 3, 3) + 40,
    ),
    "round the corner of a housing": (
        job_of(between_walls((200, 47, 20), WEST, (47, 200, 20), SOUTH, bend_radius=3), container=L_ROOM),
        300 + 1.5 * math.pi,
    ),
    "up a cylinder": (
        job_of(between_walls((20, 30, 0), (0, 0, 1), (40, 30, 100), (0, 0, -1)), container=Cylinder(60, 100)),
        s_bend(100, 20, 12, 12),
    ),
}


@pytest.mark.parametrize("case", KNOWN)
def test_known_lengths(case):
    job, shortest = KNOWN[case]
    assert 0.998 * shortest < lengths(job)[0] < 1.01 * shortest


def test_a_route_finds_the_one_hole_in_a_wall():
    wall = Manifold.cube((2, 122, 42)) - Manifold.cube((4, 9, 9)).translate((-1, 100, 25))
    zone = KeepOut("wall", Part("wall", mesh_of(wall)), pose((99, -1, -1)))
    assert lengths(job_of(THROUGH, zones=[zone]))[0] == pytest.approx(2 * math.hypot(100, 63, 7), rel=0.02)


def test_two_routes_pass_over_each_other():
    across = between_walls((100, 0, 20), NORTH, (100, 120, 20), SOUTH, "cable")
    assert lengths(job_of(THROUGH, across)) == pytest.approx([200, 120], rel=0.01)


def test_ports_too_near_for_an_s_bend_are_joined_by_a_loop():
    block = brick(10, 10, 10, "block")
    link = Connection("hose", "block 1", (10, 5, 5), "block 2", (0, 5, 5), diameter=4, bend_radius=15)
    job = Job([Item(block, 2)], Box(200, 200, 200), connections=[link])
    placements = (
        Placement("block 1", block, pose((80, 90, 95))),
        Placement("block 2", block, pose((100, 108, 95))),
    )
    layout = reroute(job, Layout(job.container, placements))
    assert validate(job, layout) == []
    assert math.pi * 15 < layout.routes[0].length < 3 * math.pi * 15


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (job_of(THROUGH, zones=[KeepOut.box("dam", (80, -1, -1), (5, 122, 42))]), "dam is in the way"),
        (
            job_of(THROUGH, zones=[KeepOut.box("weir", (80, -1, -1), (5, 122, 37))]),
            "(weir|the container's wall) is in the way",
        ),
        (
            job_of(between_walls((0, 8, 5), EAST, (0, 18, 5), EAST), container=Box(60, 26, 10)),
            "its bends|wall is in the way",
        ),
    ],
)
def test_what_blocks_a_route_is_named(job, words):
    router = routed_exactly(job, empty(job))
    assert re.search(f"hose has no route: .*({words})", router.blockage("hose").message)
    assert [fault.message for fault in validate(job, router.layout())] == ["hose has no route"]


def test_an_open_side_grows_to_hold_a_route():
    block = brick(40, 10, 10, "block")
    link = Connection("hose", "block 1", (5, 5, 10), "block 1", (35, 5, 10), diameter=4, bend_radius=10)
    job = Job([Item(block)], Box(40, 10), connections=[link])
    layout = reroute(job, Layout(Box(40, 10, 10), (Placement("block 1", block, np.eye(4)),)))
    assert validate(job, layout) == []
    assert layout.size[2] == pytest.approx(22, abs=0.5)


@pytest.mark.parametrize("seed", range(4))
def test_random_routes_keep_clear_by_another_librarys_measure(seed):
    random, part = np.random.default_rng(seed), elbow(12)
    links = [
        Connection(
            f"hose {k}", f"elbow {k}", (0, 6, 6), f"elbow {k + 4}", (6, 0, 6), diameter=5, bend_radius=8
        )
        for k in range(1, 5)
    ]
    job = Job([Item(part, 8)], Box(200, 200, 200), connections=links)
    corners = random.permutation(65 + 70 * np.indices((2, 2, 2)).reshape(3, -1).T)
    placements = [
        Placement(name, part, pose(corner) @ random_pose(random, 2))
        for name, corner in zip(job.copies, corners, strict=True)
    ]
    layout = reroute(job, Layout(job.container, tuple(placements)))
    assert (validate(job, layout), len(layout.routes)) == ([], 4)
    for route in layout.routes:
        samples = points_at(route.points, np.linspace(5, route.length - 5, 400))
        for each in placements:
            vertices = transform_points(each.matrix, part.mesh.vertices)
            assert igl.signed_distance(samples, vertices, np.array(part.mesh.faces))[0].min() > 2.45
    assert [each.length for each in reroute(job, layout).routes] == pytest.approx(
        [each.length for each in layout.routes], rel=0.01
    )
