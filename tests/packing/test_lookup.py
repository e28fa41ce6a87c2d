"""The search on depth tables, which serves jobs whose parts turn by quarters or not at all."""

import numpy as np
import pytest

from snugpack import Box, Connection, Cylinder, Item, Job, KeepOut, Part, Settings, pack
from snugpack.geometry.turns import QUARTER_TURNS
from snugpack.jit.decorators import kernel
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.overlap.tables.attempt import Attempt
from snugpack.overlap.tables.builder import build_tables, suits_tables
from snugpack.overlap.tables.pile import TOUCHING, empty_view
from snugpack.overlap.tables.rounds import Rounds, Tally, run_rounds
from snugpack.overlap.tables.scan import NOWHERE, empty_scan, find_room
from snugpack.overlap.tables.view import look_from
from snugpack.proxy.scene import FINE
from tests.packing.test_kernels import arranged, even_forces, proxy_of
from tests.shapes import ball, brick, elbow, pose, wedge

ROOM = Box(60, 60, 60)


def tabled(items, container=ROOM, rotation="none", seconds=30, **rules):
    proxy = proxy_of(Job(items, container, rotation=rotation, **rules))
    return proxy, build_tables(proxy, seconds, lambda share: None)


def attempt_at(proxy, tables, matrices):
    margins = np.zeros((len(matrices),) * 2, dtype=np.float32)
    return Attempt(proxy, tables, arranged(proxy, matrices), margins)


def depth_in_mm(proxy, tables, matrices):
    pile = attempt_at(proxy, tables, matrices).pile
    run_rounds(
        Rounds(pile, empty_view(pile), empty_scan(1), pile.turns.copy(), pile.places.copy()),
        Tally(),
        1,
        0,
    )
    return pile.depths[1, 0] * tables.cell * proxy.unit


def any_quarter_pose(random, place):
    matrix = pose(place)
    matrix[:3, :3] = QUARTER_TURNS[random.integers(24)]
    return matrix


@pytest.mark.parametrize("clearance", [0, 3])
def test_the_depth_of_two_balls_is_how_far_their_centres_are_too_close(clearance):
    proxy, tables = tabled([Item(ball(5, 3)), Item(ball(4, 3))], clearance=clearance)
    random = np.random.default_rng(0)
    for direction, depth in zip(random.normal(size=(40, 3)), random.uniform(-1, 0.8, 40), strict=True):
        shift = direction / np.linalg.norm(direction) * (9 + clearance - depth)
        found = depth_in_mm(proxy, tables, [pose((30, 30, 30)), pose(30 + shift)])
        assert found == pytest.approx(max(depth, 0), abs=0.15)


def test_thin_plates_that_cross_are_as_deep_as_the_way_out():
    proxy, tables = tabled([Item(brick(20, 20, 2)), Item(brick(2, 20, 20))])
    assert 0.6 * 11 < depth_in_mm(proxy, tables, [pose((20, 20, 29)), pose((29, 20, 20))]) <= 11


@pytest.mark.parametrize(
    "items",
    [[Item(elbow(6)), Item(wedge(8))], [Item(wedge(8)), Item(elbow(6))], [Item(elbow(6), 2)]],
)
def test_tables_and_spheres_agree_on_what_overlaps(items):
    proxy, tables = tabled(items, rotation="quarter")
    random, verdicts = np.random.default_rng(1), set()
    for shift in random.uniform(-9, 9, (150, 3)):
        matrices = [any_quarter_pose(random, place) for place in (np.full(3, 30), 30 + shift)]
        pair = arranged(proxy, matrices)
        by_spheres = CpuBackend(proxy.scene).descend(pair, even_forces(proxy), FINE, 0).deepest * proxy.unit
        by_table = depth_in_mm(proxy, tables, matrices)
        assert by_table > min(by_spheres, 2) - 0.25
        assert by_spheres > 0 or by_table < 0.25
        verdicts.add(by_spheres > 0)
    assert verdicts == {True, False}


@kernel
def _scanned(pile, body, view, scan):
    look_from(pile, body, pile.turns[body], len(view.tables), view)
    find_room(view, (0.0, 0.0, 0.0), scan)


@pytest.mark.parametrize("height", [20, 90])  # the second is scanned in part
def test_a_scans_scores_are_the_weighted_depths_at_the_nearest_nodes(height):
    items = [Item(wedge(), height // 2), Item(brick(6, 9, 12), height // 2)]
    proxy, tables = tabled(items, Box(20, 20, height), "quarter")
    random = np.random.default_rng(2)
    places = random.uniform(0, (20, 20, height), (proxy.part_count, 3))
    pile = attempt_at(proxy, tables, [any_quarter_pose(random, place) for place in places]).pile
    pile.weights[:] = random.integers(1, 5, pile.weights.shape)
    pile.weights[:, 0] = 1
    scan, scores = empty_scan(3), []
    for body in range(1, 12):
        _scanned(pile, body, empty_view(pile), scan)
        axes = QUARTER_TURNS[pile.turns[body]].T
        for score, place in zip(scan.scores, scan.places, strict=True):
            expected = 0
            for other in set(range(proxy.part_count)) - {body}:
                seen = (axes @ QUARTER_TURNS[pile.turns[other]] == QUARTER_TURNS).all(axis=(1, 2)).argmax()
                table = pile.tables[pile.kinds[body], pile.kinds[other], seen]
                node = np.floor(place - axes @ pile.places[other] + 0.5).astype(int) - table["first_shift"]
                if (node >= 0).all() and (node < table["nodes"]).all():
                    index = table["start"] + (node[0] * table["nodes"][1] + node[1]) * table["row"] + node[2]
                    expected += 2 * pile.weights[body, other] * max(0, int(pile.levels[index]) - TOUCHING)
            assert score in (expected, NOWHERE)
            scores.append(score)
    assert 0 < np.median(scores) < NOWHERE


def test_heaped_cubes_find_the_gaps_of_a_tray_that_just_holds_them():
    proxy, tables = tabled([Item(brick(10, 10, 10), 16)], Box(40.5, 40.5, 10))
    attempt = attempt_at(proxy, tables, [pose()] * 16)
    for seed in range(5):
        attempt.go_on(seed)
    assert attempt.progress.least_loss == 0
    cells = np.floor(attempt.best.poses[:, :2, 3] * proxy.unit / 10.125)
    assert len(np.unique(cells, axis=0)) == 16


def test_elbows_that_may_not_turn_interlock(packed, judged):
    turned = Part("turned", elbow().mesh.transformed(pose(degrees=(0, 0, 180))))
    layout = packed(Job([Item(elbow(), 3), Item(turned, 3)], Box(30, 20), rotation="none"), 150)
    assert layout.size[2] == pytest.approx(30, abs=0.05)
    assert judged(layout) == []


def test_elbows_turn_by_quarters_to_interlock(packed, judged):
    layout = packed(Job([Item(elbow(), 6)], Box(30, 20), rotation="quarter"), 150)
    assert layout.size[2] == pytest.approx(30, abs=0.05)
    assert judged(layout) == []


@pytest.mark.parametrize("rule", ["none", "quarter"])
def test_parts_on_tables_respect_what_is_fixed(packed, judged, rule):
    leaning = pose((9, 3, 1), (0, 0, 30))
    job = Job(
        [Item(ball(3), 8), Item(wedge(6), 4, clearance=0.4, rotation="none"), Item(brick(4, 4, 9))],
        Box(20, 20),
        rotation=rule,
        clearance=0.3,
        wall_clearance=0.5,
        fixed={"brick 1": leaning},
        keep_outs=[KeepOut("post", brick(3, 3, 50), pose((0, 17, 0)))],
    )
    layout, first = packed(job, 100), packed(job, 1)
    assert judged(layout) == []
    assert layout.size[2] < 0.85 * first.size[2]
    assert np.array_equal(layout.placements[-1].matrix, leaning)


def test_a_seeded_run_on_tables_repeats_exactly(packed):
    job = Job([Item(wedge(), 5), Item(ball(3), 4)], rotation="quarter")
    first, second = ([placement.matrix for placement in packed(job, 40).placements] for _ in range(2))
    assert np.array_equal(first, second)


def test_only_jobs_without_gradual_turns_curved_walls_or_goals_use_tables():
    still, free = Item(wedge(), 2, rotation="none"), Item(ball(3))
    assert suits_tables(Job([still]))
    assert suits_tables(Job([still, free], ROOM, fixed={"ball 1": pose((9, 9, 9))}))
    assert not suits_tables(Job([still, free]))
    assert not suits_tables(Job([still], Cylinder(30)))
    assert not suits_tables(
        Job([still], connections=[Connection("wire", "wedge 1", (0, 0, 0), "wedge 2", (0, 0, 0))])
    )


def test_a_job_whose_tables_would_be_huge_goes_without(packed):
    items, zones = [Item(wedge(2), 3)], [KeepOut("bed", brick(300, 300, 300), pose((0, 0, -300)))]
    assert tabled(items, keep_outs=zones)[1] is None
    assert packed(Job(items, ROOM, rotation="none", keep_outs=zones), 10).unplaced == ()


def test_the_time_has_no_say_in_a_run_that_counts_iterations():
    job = Job([Item(wedge(side)) for side in range(6, 12)], rotation="quarter")
    short, long = (pack(job, Settings(time=time, iterations=30, threads=1)).layout for time in (1, 30))
    assert np.array_equal(short.size, long.size)


def test_a_short_run_gets_smaller_tables():
    items = [Item(brick(4, 5, side)) for side in range(6, 12)]
    short, long = (tabled(items, rotation="quarter", seconds=seconds)[1] for seconds in (1, 30))
    assert short.levels.size <= 16e6 < long.levels.size
