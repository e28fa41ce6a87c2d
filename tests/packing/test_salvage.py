"""What becomes of a dense pile in which the exact stage cannot free one pair."""

import numpy as np
import pytest

from snugpack import Box, Item, Job, Settings
from snugpack.packing.board import Board, Ranked
from snugpack.packing.clock import Clock, Controls
from snugpack.packing.cpu.backend import CpuBackend
from snugpack.packing.exact_stage import ExactStage
from snugpack.packing.search import Search
from snugpack.packing.separation import Separator
from tests.packing.test_kernels import arranged, model_of
from tests.shapes import brick, pose, ring

SMALL_RING = 2


@pytest.fixture
def model():
    return model_of(Job([Item(brick(4, 4, 4)), Item(ring(6, 1.5)), Item(ring(4, 1))], Box(40, 40)))


@pytest.fixture
def separator(model):
    clock = Clock(Controls(), Settings(iterations=1000))
    return Separator(model, CpuBackend(model.scene), clock, np.random.default_rng(0), perturb=True)


def piled(model, small_ring):
    return model.tightened(arranged(model, [pose((1, 1, 0)), pose((20, 20, 5)), small_ring]))


def test_only_the_smaller_of_a_crossing_pair_counts_as_tangled(model, separator):
    stage = ExactStage(model, piled(model, pose((20, 20, 5), (90, 0, 0)) @ pose((2, 0, 0))), separator.clock)
    stage._spares = stage._gauge.measure(stage._arrangement, np.full(3, 0.01), unhook=True).spares
    assert stage.tangled.tolist() == [SMALL_RING]


def test_a_banished_part_leaves_even_a_place_where_it_fits(model, separator):
    for _ in range(10):
        arrangement = piled(model, pose((33, 33, 5)))
        before = arrangement.poses.copy()
        separator.banish(arrangement, np.array([SMALL_RING]))
        travels = np.linalg.norm(arrangement.poses[:, :, 3] - before[:, :, 3], axis=1)
        assert arrangement.present.all()
        assert travels[:SMALL_RING].max() == 0
        assert travels[SMALL_RING] > model.radii[SMALL_RING] / 2


def test_a_failed_proof_of_a_large_gain_still_gives_a_result(model, separator, monkeypatch, judged):
    board, dense = Board(model, Controls()), piled(model, pose((22, 20, 5), (90, 0, 0)))
    assert board.submit(piled(model, pose((20, 20, 60))))
    board.claim_lead(Ranked(model.rank(dense), dense))
    passes, stages = ExactStage.__iter__, []

    def first_stage_gives_up(stage):
        stages.append(stage)
        if len(stages) > 1:
            return passes(stage)
        stage._spares = stage._gauge.measure(dense, np.full(3, 0.01), unhook=True).spares
        return iter(())

    monkeypatch.setattr(ExactStage, "__iter__", first_stage_gives_up)
    Search(separator, board, np.arange(3))._prove_leader()
    assert board.result.layout.size[2] < 12
    assert judged(board.result.layout) == []
