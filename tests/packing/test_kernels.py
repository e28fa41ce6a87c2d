from pathlib import Path

import numpy as np
import pytest

from snugpack import Box, Item, Job, read_part
from snugpack.overlap.cpu import workspace
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.proxy.build import build_proxy
from snugpack.proxy.pair_weights import fresh_weights
from snugpack.proxy.scene import COARSE, FINE, Forces
from snugpack.rules.joint import nearest_turn
from snugpack.search.sample.candidates import CandidateSampler
from snugpack.search.tuning import SEPARATION
from tests.shapes import ball, brick, elbow, pose, random_pose, ring, wedge

SAMPLE_PARTS = Path(__file__).resolve().parents[2] / "meshes" / "parts"


def proxy_of(job):
    return build_proxy(job, 800, lambda name, share: None)


def arranged(proxy, matrices):
    arrangement = proxy.empty_arrangement()
    arrangement.poses[:] = [proxy.pose_from(body, matrix) for body, matrix in enumerate(matrices)]
    arrangement.present[:] = True
    return arrangement


def even_forces(proxy):
    return Forces(fresh_weights(np.ones(proxy.part_count)))


@pytest.mark.parametrize("cramped", [None, ("_MOST_ROWS", 256), ("_MOST_BUCKETS", 8)])
@pytest.mark.parametrize("seed", range(3))
def test_remembered_clearances_change_no_energy(seed, cramped, monkeypatch):
    if cramped:
        monkeypatch.setattr(workspace, *cramped)
    random = np.random.default_rng(seed)
    proxy = proxy_of(
        Job([Item(wedge(), 4), Item(ring(4, 1), 3), Item(elbow(4), 3), Item(ball(3), 2)], Box(18, 18, 18))
    )
    arrangement = arranged(proxy, [pose((9, 9, 9)) @ random_pose(random, 6) for _ in proxy.names])
    seasoned = CpuBackend(proxy.scene)
    for step in range(12):
        forces, level = even_forces(proxy)._replace(margin=0.01 * (step % 3)), (FINE, FINE, COARSE)[step % 3]
        remembered = seasoned.descend(arrangement, forces, level, 3).energy
        assert remembered == pytest.approx(
            CpuBackend(proxy.scene).descend(arrangement, forces, level, 0).energy, rel=1e-4, abs=1e-9
        )


@pytest.mark.parametrize("seed", range(3))
def test_a_contact_is_seen_as_soon_as_a_slow_tumble_or_a_wider_margin_makes_it(seed):
    random = np.random.default_rng(seed)
    proxy = proxy_of(Job([Item(elbow(4)), Item(ring(4, 1))], Box(99, 99, 99)))
    matrices = [pose((45 + 7 * body, 45, 45)) @ random_pose(random, 0) for body in range(2)]
    steps = [pose(degrees=random.normal(0, 1.5, 3)) for _ in matrices]
    seasoned, energies = CpuBackend(proxy.scene), []
    for step in range(200):
        matrices = [matrix @ turn for matrix, turn in zip(matrices, steps, strict=True)]
        arrangement, forces = arranged(proxy, matrices), even_forces(proxy)._replace(margin=0.05 * (step % 4))
        energies.append(
            [
                each.descend(arrangement, forces, FINE, 0).energy
                for each in (seasoned, CpuBackend(proxy.scene))
            ]
        )
    remembered, fresh = np.transpose(energies)
    assert 0 < np.count_nonzero(fresh) < len(fresh)
    assert remembered == pytest.approx(fresh, rel=1e-4, abs=1e-7)


def test_rings_that_overlap_with_flush_faces_are_seen():
    flat = brick(12, 1, 3)
    proxy = proxy_of(Job([Item(flat, 2)], Box(40, 40, 40)))
    for place in np.linspace(11, 19, 15):
        crossed = arranged(proxy, [pose((10, 15, 10)), pose((place, 9.3, 10), (0, 0, 90))])
        assert CpuBackend(proxy.scene).descend(crossed, even_forces(proxy), FINE, 0).deepest > 0.02


def test_a_smooth_pin_through_a_thin_board_never_seems_clear():
    """The edges of both parts draw most spheres away from the pin's shank and the board's faces."""
    pump, board = (read_part(SAMPLE_PARTS / f"{name}.stl") for name in ("pump", "controller"))
    proxy, random = proxy_of(Job([Item(pump), Item(board)], Box(999, 999, 999))), np.random.default_rng(0)
    backend, middle = CpuBackend(proxy.scene), pose((500, 500, 500))
    for _ in range(40):
        on_shank = pose((random.uniform(46, 50), 0, 30), (random.uniform(0, 360), 0, 0))
        pierced = on_shank @ pose(degrees=(0, 90, 0)) @ pose((*random.uniform((-17, -3), (5, 19)), 0))
        arrangement = arranged(proxy, [middle, middle @ pierced])
        before = arrangement.poses.copy()
        deepest = backend.descend(arrangement, even_forces(proxy), FINE, 20).deepest
        has_slid_off = np.abs(arrangement.poses - before).max() > 0.06
        assert deepest > SEPARATION.harmless_depth or has_slid_off


def test_a_block_fits_into_an_inner_corner_without_overlap():
    proxy = proxy_of(Job([Item(elbow(10)), Item(brick(10, 10, 10))], Box(20, 20, 10)))
    snug = arranged(proxy, [pose(), pose((10, 10, 0))])
    assert (
        CpuBackend(proxy.scene).descend(snug, even_forces(proxy), FINE, 0).deepest < SEPARATION.harmless_depth
    )


def test_the_scout_finds_the_one_gap_in_a_wall():
    proxy = proxy_of(Job([Item(brick(10, 10, 10), 16)], Box(40, 40, 10)))
    places = [(x, y, 0) for x in range(0, 40, 10) for y in range(0, 40, 10)]
    arrangement = arranged(proxy, [pose(place) for place in places])
    gap = arrangement.poses[6, :, 3].copy()
    arrangement.poses[6] = arrangement.poses[15]
    candidates = CandidateSampler(proxy, np.random.default_rng(0), 1).candidates(arrangement, np.array([6]))[
        0
    ]
    assert np.linalg.norm(candidates[:, :, 3] - gap, axis=1).min() * proxy.unit < 1.5


@pytest.mark.parametrize("rule", ["free", "quarter", "z", "none"])
def test_every_candidate_obeys_its_rule(rule):
    proxy = proxy_of(Job([Item(wedge(), 3), Item(elbow(4), 2)], Box(30, 30, 30), rotation=rule))
    arrangement = arranged(proxy, [pose((5 * body, 5, 5)) for body in range(5)])
    for turn in (
        CandidateSampler(proxy, np.random.default_rng(0), 2)
        .candidates(arrangement, np.arange(5))[..., :3]
        .reshape(-1, 3, 3)
    ):
        assert turn == pytest.approx(nearest_turn(proxy.joints[0], turn), abs=1e-12)
