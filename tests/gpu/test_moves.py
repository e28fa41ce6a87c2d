"""What the torch back end does to an arrangement."""

import numpy as np
import pytest

from snugpack import Box, Item, Job
from snugpack.overlap.backend import Effort
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.overlap.gpu import device
from snugpack.overlap.gpu.backend import TorchBackend
from snugpack.proxy.pair_weights import fresh_weights
from snugpack.proxy.scene import COARSE, FINE, Forces
from snugpack.rules.joint import nearest_turn
from tests import shapes
from tests.gpu import twin
from tests.gpu.scenes import KINDS, any_pose, jumble, proxy_of


def assert_rules_hold(proxy, before, after):
    for pose, joints in zip(after.poses, proxy.joints, strict=False):
        assert np.abs(pose[:, :3] - nearest_turn(joints, pose[:, :3])).max() < 1e-12
    still = ~(proxy.movable & after.present)
    assert after.poses[still].tobytes() == before.poses[still].tobytes()


def cubes_at(*places):
    """Cubes of 10 mm in a box of 60 × 20 × 20 mm, by their centres' x."""
    proxy = proxy_of(Job([Item(shapes.brick(10, 10, 10), len(places))], Box(60, 20, 20)))
    arrangement = proxy.empty_arrangement()
    arrangement.poses[:], arrangement.present[:] = poses_at(proxy, *places), True
    return proxy, arrangement, Forces(fresh_weights(np.ones(len(places))))


def poses_at(proxy, *places):
    return np.array([shapes.pose(np.array([x, 10, 10]) / proxy.unit)[:3] for x in places])


@pytest.mark.parametrize("kind", KINDS)
def test_a_descent_goes_down_within_the_rules_and_reports_the_true_energy(kind):
    proxy, before, forces = jumble(kind)
    cpu, backend, after = CpuBackend(proxy.scene), TorchBackend(proxy.scene, "cpu"), before.copy()
    start = cpu.gradients(before, forces, FINE)[0]
    reached = backend.descend(after, forces, FINE, 30).energy
    assert reached == pytest.approx(twin.energy(proxy.scene, after, forces, FINE), rel=1e-3, abs=1e-4)
    assert start - reached > 0.6 * (start - cpu.descend(before.copy(), forces, FINE, 30).energy) > 0
    assert_rules_hold(proxy, before, after)
    assert (after.size != before.size).tolist() == [side > 0 for side in forces.free_sides]
    if forces.keep_volume:
        assert after.size.prod() == pytest.approx(before.size.prod(), rel=1e-12)


@pytest.mark.parametrize("kind", ["enclosure", "rotation rules", "fixed and absent", "goals"])
def test_relocating_is_never_uphill_and_moves_only_the_chosen(kind):
    proxy, before, forces = jumble(kind)
    random, after, cpu = np.random.default_rng(0), before.copy(), CpuBackend(proxy.scene)
    bodies = np.flatnonzero(proxy.movable & before.present)[:3]
    candidates = np.array([[any_pose(proxy, before, body, random) for _ in range(12)] for body in bodies])
    accepted = TorchBackend(proxy.scene, "cpu").relocate(after, forces, bodies, candidates, Effort())
    assert accepted.any()
    assert cpu.gradients(after, forces, FINE)[0] < cpu.gradients(before, forces, FINE)[0]
    assert_rules_hold(proxy, before, after)
    assert np.delete(after.poses, bodies, 0).tobytes() == np.delete(before.poses, bodies, 0).tobytes()
    assert after.size.tobytes() == before.size.tobytes()


def test_a_body_that_nothing_touches_comes_back_bit_for_bit():
    proxy, arrangement, forces = cubes_at(10.1, 19.3, 47.7)
    arrangement.poses[2, 0, 1] = -0.0
    before, backend = arrangement.copy(), TorchBackend(proxy.scene, "cpu")
    assert not backend.relocate(arrangement, forces, np.array([2]), poses_at(proxy, 35)[None], Effort()).any()
    assert backend.descend(arrangement, forces, FINE, 20).deepest < 1e-3
    assert arrangement.poses[2].tobytes() == before.poses[2].tobytes()
    assert arrangement.size.tobytes() == before.size.tobytes()


def test_two_bodies_that_enter_at_once_do_not_take_the_same_hole():
    proxy, arrangement, forces = cubes_at(10, 10, 10)
    arrangement.present[1:] = False
    candidates, backend = np.array([poses_at(proxy, 11, 30, 50)] * 2), TorchBackend(proxy.scene, "cpu")
    assert backend.relocate(arrangement, forces, np.array([1, 2]), candidates, Effort()).all()
    assert arrangement.present.all()
    assert sorted(arrangement.poses[:, 0, 3] * proxy.unit) == pytest.approx([10, 30, 50], abs=0.1)


def test_an_empty_container_has_no_overlap():
    proxy, arrangement, forces = cubes_at(10)
    arrangement.present[:] = False
    overlaps = TorchBackend(proxy.scene, "cpu").descend(arrangement, forces, COARSE, 3)
    assert (len(overlaps.pairs), overlaps.deepest, overlaps.energy) == (0, 0, 0)


def test_a_call_ends_at_its_budget_so_that_stop_can_act(monkeypatch):
    monkeypatch.setattr(device, "_CPU_LIMITS", device._CPU_LIMITS._replace(lookups_per_descent=50_000))
    proxy, arrangement, forces = jumble("smallest box")
    backend = TorchBackend(proxy.scene, "cpu")
    before = backend.device.transfers
    backend.descend(arrangement, forces, FINE, 1000)
    assert backend.device.transfers - before == 3  # one visit
