"""What the torch back end does to an arrangement."""

import numpy as np
import pytest

from snugpack import Box, Item, Job
from snugpack.packing.backend import Effort
from snugpack.packing.cpu.backend import CpuBackend
from snugpack.packing.gpu import device
from snugpack.packing.gpu.backend import TorchBackend
from snugpack.packing.scene import COARSE, FINE, Forces
from snugpack.packing.turns import nearest_allowed
from tests import shapes
from tests.gpu import twin
from tests.gpu.scenes import KINDS, any_pose, jumble, model_of


def assert_rules_hold(model, before, after):
    for pose, rule in zip(after.poses, model.scene.bodies["rotation"], strict=True):
        assert np.abs(pose[:, :3] - nearest_allowed(pose[:, :3], rule)).max() < 1e-12
    still = ~(model.movable & after.present)
    assert after.poses[still].tobytes() == before.poses[still].tobytes()


def cubes_at(*places):
    """Cubes of 10 mm in a box of 60 × 20 × 20 mm, by their centres' x."""
    model = model_of(Job([Item(shapes.brick(10, 10, 10), len(places))], Box(60, 20, 20)))
    arrangement = model.empty_arrangement()
    arrangement.poses[:], arrangement.present[:] = poses_at(model, *places), True
    return model, arrangement, Forces(np.ones((len(places),) * 2, dtype=np.float32))


def poses_at(model, *places):
    return np.array([shapes.pose(np.array([x, 10, 10]) / model.unit)[:3] for x in places])


@pytest.mark.parametrize("kind", KINDS)
def test_a_descent_goes_down_within_the_rules_and_reports_the_true_energy(kind):
    model, before, forces = jumble(kind)
    cpu, backend, after = CpuBackend(model.scene), TorchBackend(model.scene, "cpu"), before.copy()
    start = cpu.slopes(before, forces, FINE)[0]
    reached = backend.descend(after, forces, FINE, 30).energy
    assert reached == pytest.approx(twin.energy(model.scene, after, forces, FINE), rel=1e-3, abs=1e-4)
    assert start - reached > 0.6 * (start - cpu.descend(before.copy(), forces, FINE, 30).energy) > 0
    assert_rules_hold(model, before, after)
    assert (after.size != before.size).tolist() == [side > 0 for side in forces.free_sides]
    if forces.keep_volume:
        assert after.size.prod() == pytest.approx(before.size.prod(), rel=1e-12)


@pytest.mark.parametrize("kind", ["enclosure", "rotation rules", "fixed and absent", "goals"])
def test_relocating_is_never_uphill_and_moves_only_the_chosen(kind):
    model, before, forces = jumble(kind)
    random, after, cpu = np.random.default_rng(0), before.copy(), CpuBackend(model.scene)
    bodies = np.flatnonzero(model.movable & before.present)[:3]
    candidates = np.array([[any_pose(model, before, body, random) for _ in range(12)] for body in bodies])
    accepted = TorchBackend(model.scene, "cpu").relocate(after, forces, bodies, candidates, Effort())
    assert accepted.any()
    assert cpu.slopes(after, forces, FINE)[0] < cpu.slopes(before, forces, FINE)[0]
    assert_rules_hold(model, before, after)
    assert np.delete(after.poses, bodies, 0).tobytes() == np.delete(before.poses, bodies, 0).tobytes()
    assert after.size.tobytes() == before.size.tobytes()


def test_a_body_that_nothing_touches_comes_back_bit_for_bit():
    model, arrangement, forces = cubes_at(10.1, 19.3, 47.7)
    arrangement.poses[2, 0, 1] = -0.0
    before, backend = arrangement.copy(), TorchBackend(model.scene, "cpu")
    assert not backend.relocate(arrangement, forces, np.array([2]), poses_at(model, 35)[None], Effort()).any()
    assert backend.descend(arrangement, forces, FINE, 20).deepest < 1e-3
    assert arrangement.poses[2].tobytes() == before.poses[2].tobytes()
    assert arrangement.size.tobytes() == before.size.tobytes()


def test_two_bodies_that_enter_at_once_do_not_take_the_same_hole():
    model, arrangement, forces = cubes_at(10, 10, 10)
    arrangement.present[1:] = False
    candidates, backend = np.array([poses_at(model, 11, 30, 50)] * 2), TorchBackend(model.scene, "cpu")
    assert backend.relocate(arrangement, forces, np.array([1, 2]), candidates, Effort()).all()
    assert arrangement.present.all()
    assert sorted(arrangement.poses[:, 0, 3] * model.unit) == pytest.approx([10, 30, 50], abs=0.1)


def test_an_empty_container_has_no_overlap():
    model, arrangement, forces = cubes_at(10)
    arrangement.present[:] = False
    overlaps = TorchBackend(model.scene, "cpu").descend(arrangement, forces, COARSE, 3)
    assert (len(overlaps.pairs), overlaps.deepest, overlaps.energy) == (0, 0, 0)


def test_a_call_ends_at_its_budget_so_that_stop_can_act(monkeypatch):
    monkeypatch.setattr(device, "_CPU_APPETITE", device._CPU_APPETITE._replace(lookups_per_descent=50_000))
    model, arrangement, forces = jumble("smallest box")
    backend = TorchBackend(model.scene, "cpu")
    before = backend.device.transfers
    backend.descend(arrangement, forces, FINE, 1000)
    assert backend.device.transfers - before == 3  # one visit
