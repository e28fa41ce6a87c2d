"""Gains that lock parts together are mended before they are kept."""

import math

import numpy as np
import pytest

from snugpack import Box, Item, Job, Settings, validate
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.runtime.clock import Clock
from snugpack.search.budget import Budget
from snugpack.search.separator import Separator
from snugpack.search.unlock import unlocked
from tests.gpu.scenes import proxy_of
from tests.shapes import pose, ring


def two_rings(distance, removable=True):
    """At right angles to each other. They are linked at a distance of 8."""
    proxy = proxy_of(Job([Item(ring(), 2)], Box(70, 70, 70), clearance=0.5, removable=removable))
    arrangement = proxy.empty_arrangement()
    arrangement.poses[:2] = [pose((25, 35, 35))[:3], pose((25 + distance, 35, 35), (90, 0, 0))[:3]]
    arrangement.poses[:2, :, 3] /= proxy.unit
    arrangement.present[:2] = True
    budget = Budget(Clock(), Settings(iterations=1000))
    return Separator(proxy, CpuBackend(proxy.scene), budget, np.random.default_rng(0), True), arrangement


def test_linked_rings_are_parted():
    separator, linked = two_rings(8)
    proxy = separator.proxy
    assert [fault.rule for fault in validate(proxy.job, proxy.layout(linked))] == ["removable"]
    layout = proxy.layout(unlocked(separator, linked, math.inf))
    assert layout.unplaced == ()
    assert "removable" not in [fault.rule for fault in validate(proxy.job, layout)]


@pytest.mark.parametrize(("distance", "removable"), [(25, True), (8, False)])
def test_what_keeps_the_jobs_rules_is_left_alone(distance, removable):
    separator, arrangement = two_rings(distance, removable)
    assert unlocked(separator, arrangement, math.inf) is arrangement
