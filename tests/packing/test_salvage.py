"""What becomes of a dense pile in which the exact stage cannot free one pair."""

import numpy as np
import pytest

from snugpack import Box, Item, Job, Settings
from snugpack.exact.stage import ExactStage
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.runtime.clock import Clock
from snugpack.search.budget import Budget
from snugpack.search.incumbent import Incumbent, Ranked
from snugpack.search.portfolio import PORTFOLIOS
from snugpack.search.search import Search, Setup
from snugpack.search.separator import Separator
from tests.packing.test_kernels import arranged, proxy_of
from tests.shapes import brick, pose, ring

SMALL_RING = 2


@pytest.fixture
def proxy():
    return proxy_of(Job([Item(brick(4, 4, 4)), Item(ring(6, 1.5)), Item(ring(4, 1))], Box(40, 40)))


@pytest.fixture
def separator(proxy):
    budget = Budget(Clock(), Settings(iterations=1000))
    return Separator(proxy, CpuBackend(proxy.scene), budget, np.random.default_rng(0), perturb=True)


def piled(proxy, small_ring):
    return proxy.tightened(arranged(proxy, [pose((1, 1, 0)), pose((20, 20, 5)), small_ring]))


def test_only_the_smaller_of_a_crossing_pair_counts_as_tangled(proxy, separator):
    stage = ExactStage(proxy, piled(proxy, pose((20, 20, 5), (90, 0, 0)) @ pose((2, 0, 0))), separator.budget)
    stage._slacks = stage._meter.measure(stage._arrangement, np.full(3, 0.01), find_ways_out=True).slacks
    assert stage.crossing_bodies.tolist() == [SMALL_RING]


def test_a_banished_part_leaves_even_a_place_where_it_fits(proxy, separator):
    for _ in range(10):
        arrangement = piled(proxy, pose((33, 33, 5)))
        before = arrangement.poses.copy()
        separator.relocate_far(arrangement, np.array([SMALL_RING]))
        travels = np.linalg.norm(arrangement.poses[:, :, 3] - before[:, :, 3], axis=1)
        assert arrangement.present.all()
        assert travels[:SMALL_RING].max() == 0
        assert travels[SMALL_RING] > proxy.radii[SMALL_RING] / 2


def test_a_failed_proof_of_a_large_gain_still_gives_a_result(proxy, separator, monkeypatch, judged):
    incumbent, dense = Incumbent(proxy, Clock()), piled(proxy, pose((22, 20, 5), (90, 0, 0)))
    assert incumbent.submit(piled(proxy, pose((20, 20, 60))))
    incumbent.claim_lead(Ranked(proxy.rank(dense), dense))
    passes, stages = ExactStage.__iter__, []

    def first_stage_gives_up(stage):
        stages.append(stage)
        if len(stages) > 1:
            return passes(stage)
        stage._slacks = stage._meter.measure(dense, np.full(3, 0.01), find_ways_out=True).slacks
        return iter(())

    monkeypatch.setattr(ExactStage, "__iter__", first_stage_gives_up)
    Search(
        Setup(proxy, np.arange(3)),
        incumbent,
        PORTFOLIOS["spgd"],
        separator.backend,
        separator.budget,
        separator.random,
    )._prove_leader()
    assert incumbent.result.layout.size[2] < 12
    assert judged(incumbent.result.layout) == []
