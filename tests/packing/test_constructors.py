"""Patterns, blocks and clusters, on small jobs whose counts a person can work out."""

from dataclasses import replace

import numpy as np
import pytest
from manifold3d import CrossSection, Manifold

from snugpack import Box, Item, Job, Part, Run, Settings, filling, pack, validate
from snugpack.geometry.gaps import signed_gap
from snugpack.geometry.mesh import PosedMesh
from snugpack.proxy.build import build_proxy
from snugpack.proxy.pair_weights import fresh_weights
from snugpack.search.construct.cell import CellBuilder, Doubling
from tests.shapes import ball, brick, elbow, mesh_of, pose, random_pose, ring, wedge


def extruded(corners, height):
    return Part("extruded", mesh_of(CrossSection([corners]).extrude(height)))


def post(bottom, top, height, sides=24):
    return Part("post", mesh_of(Manifold.cylinder(height, bottom, top, sides)))


def cut_block(count, seed):
    """The cells round some points in a block of 30 × 24 × 18, each turned and moved by chance."""
    random = np.random.default_rng(seed)
    points, pieces = random.uniform(0, (30, 24, 18), (count, 3)), []
    for point in points:
        solid = Manifold.cube((30, 24, 18))
        for other in points[(points != point).any(axis=1)]:
            normal = (point - other) / np.linalg.norm(point - other)
            solid = solid.trim_by_plane(normal, normal @ (point + other) / 2)
        pieces.append(Item(Part(f"piece{len(pieces)}", mesh_of(solid).transformed(random_pose(random, 50)))))
    return pieces


def ending(job, iterations=400, start=None):
    run = Run(job, Settings(iterations=iterations, threads=1, device="cpu"), start)
    last = list(run)[-1]
    assert validate(job, last.best.layout) == []
    return last


BRACKET = [(0, 0), (20, 0), (20, 2), (2, 2), (2, 20), (0, 20)]
FULL_JOBS = {
    # Five rows of five and four, 8.66 apart, where a square grid has four of five.
    "honeycomb": Job([Item(post(5, 5, 12), 23)], Box(50.1, 44.8, 12.1)),
    "honeycomb with clearance": Job(
        [Item(post(4, 4, 12), 23)], Box(50.1, 44.8, 14.1), clearance=2, wall_clearance=1
    ),
    "honeycomb on the floor": Job(
        [Item(post(5, 5, 12), 23)], Box(50.1, 44.8, 40), support="floor", clearance=0.01
    ),
    # The corners and face centres of a cube whose side is 10√2.
    "close-packed balls": Job([Item(ball(5, 1), 14)], Box(24.2, 24.2, 24.2)),
    # Each adds 2√2 to the first one's 15.6, in a row that is 20√2 wide.
    "chevrons": Job([Item(extruded(BRACKET, 10), 20)], Box(69.5, 28.4, 10.1)),
    "pairs that make bricks": Job([Item(extruded([(0, 0), (12, 0), (0, 7)], 5), 24)], Box(36, 14, 10)),
    # A chequerboard with a pitch of 5 + 2.
    "head to tail": Job([Item(post(5, 2, 11), 20)], Box(38.5, 31.4, 11.05)),
    "upright nuts": Job([Item(post(6, 6, 4, 6), 28, up=[(0, 0, 1)])], Box(41.7, 39.1, 8.1)),
    "pinwheel": Job([Item(brick(3, 2, 9), 4)], Box(5, 5, 9), rotation="z"),
    "bricks modelled askew": Job(
        [Item(Part("askew", brick(5, 3, 7).mesh.transformed(pose((9, 0, 0), (20, 35, 50)))), 8)],
        Box(11, 11, 7.01),
    ),
    "pattern beside a box": Job([Item(post(5, 5, 12), 23), Item(brick(12, 44, 20))], Box(70.2, 44.8, 12.1)),
    "cut block": Job(cut_block(7, 1), Box(30.3, 24.2, 18.2)),
    "cut block with clearance": Job(cut_block(5, 2), Box(32, 25.6, 19.2), clearance=0.2),
}


@pytest.mark.parametrize("name", FULL_JOBS)
def test_every_part_is_placed_and_the_run_says_so(name):
    last = ending(FULL_JOBS[name])
    assert last.best.layout.unplaced == ()
    assert last.message == "Finished: every part is placed"
    assert last.iterations < 400


def test_a_pattern_gives_the_lowest_pile_and_the_smallest_box():
    wedges = FULL_JOBS["pairs that make bricks"]
    assert ending(replace(wedges, container=Box(36, 14))).best.layout.size[2] == pytest.approx(10, abs=1e-3)
    assert ending(replace(wedges, container=Box()), 200).best.layout.density == pytest.approx(1, abs=1e-4)


def test_a_pattern_answers_how_many_fit_on_a_bed():
    bed = Job([Item(post(5, 5, 12), 1, up=[(0, 0, 1)])], Box(50.1, 44.8, 14), support="floor")
    assert len(ending(filling(bed, 0), 60).best.layout.placements) == 23


@pytest.mark.parametrize(
    ("job", "count"),
    [
        (Job([Item(brick(10, 10, 10), 9)], Box(20, 20, 21)), 8),  # by volume
        (Job([Item(brick(10, 10, 10), 20)], Box(29, 29, 29), rotation="quarter"), 8),  # by the longest rows
    ],
)
def test_a_bound_ends_the_run(job, count):
    last = ending(job)
    assert (len(last.best.layout.placements), last.message, last.iterations) == (
        count,
        "Finished: no more parts fit",
        0,
    )


def test_no_bound_is_claimed_where_another_choice_of_parts_might_hold_more():
    job = Job([Item(brick(6, 10, 10, "large")), Item(brick(4.5, 10, 10, "small"), 2)], Box(10, 10, 10))
    last = ending(job, 20)
    assert (last.best.layout.unplaced, last.message) == (("large 1",), "Finished")


def test_continuing_from_a_full_container_lowers_the_pile():
    job = Job([Item(elbow(), 2)], Box(30, 20, 50))
    first = pack(job, Settings(iterations=200, threads=1)).layout
    last = ending(job, 200, first)
    assert last.iterations >= 200
    assert max(each.bounds[1, 2] for each in last.best.layout.placements) == pytest.approx(10, abs=0.05)


@pytest.mark.parametrize("part", [wedge(), elbow(), ring()], ids=lambda part: part.name)
@pytest.mark.parametrize("clearance", [0, 0.7])
def test_a_double_slides_in_until_it_touches(part, clearance):
    proxy = build_proxy(Job([Item(part, 2)], clearance=clearance), 64, lambda *_: None)
    builder, random = CellBuilder(proxy, 0, np.full(3, np.inf)), np.random.default_rng(0)
    for flip in range(4):
        doubling = Doubling(int(random.integers(3)), flip, tuple(random.uniform(-0.2, 0.2, 3)), None)
        cell = builder.doubled(builder.single(random_pose(random, 0)[:3, :3]), doubling)
        size = cell.size * 1.5 + np.nan_to_num(cell.periods, posinf=0) * 2
        row = [PosedMesh(part.mesh, proxy.matrix_from(0, each)) for each in cell.poses(size, 99)]
        gaps = [signed_gap(row[one], other, 9.0, 1e-5) for one in range(len(row)) for other in row[:one]]
        assert min(gaps) == pytest.approx(clearance, abs=1e-5)


def test_pair_weights_agree_with_a_full_table():
    random = np.random.default_rng(0)
    stiffnesses = random.uniform(1, 9, 400).astype(np.float32)
    weights, table = fresh_weights(stiffnesses), np.minimum.outer(stiffnesses, stiffnesses)
    np.fill_diagonal(table, 1)
    usual, every = table.copy(), np.indices(table.shape)
    first, second, learnt = np.arange(400), np.arange(400) * 7 % 400, np.full(400, 50.0)
    table[first, second] = table[second, first] = learnt
    weights.learn(first, second, learnt)
    differs = weights.of(*every) != table  # only where two pairs wanted one slot
    assert differs.sum() < 20
    assert (weights.of(*every) == usual)[differs].all()
    weights.forget()
    assert (weights.of(*every) == usual).all()
