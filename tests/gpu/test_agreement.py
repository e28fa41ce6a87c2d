"""Both back ends give the twin's loss, and gradients that match finite differences."""

from functools import cache, partial

import numpy as np
import pytest
import torch
from torch.utils._pytree import tree_map_only

from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.overlap.gpu import descent, device
from snugpack.overlap.gpu.backend import TorchBackend
from snugpack.proxy.scene import COARSE, FINE
from tests.gpu import twin
from tests.gpu.scenes import KINDS, jumble

DEVICES = ["cpu"] + ["cuda"] * torch.cuda.is_available() + ["mps"] * torch.backends.mps.is_available()


def backends(scene):
    return [CpuBackend(scene), *(TorchBackend(scene, kind) for kind in DEVICES)]


@pytest.mark.parametrize("level", [COARSE, FINE])
@pytest.mark.parametrize("kind", KINDS)
def test_the_back_ends_agree_with_the_twin_and_each_other(kind, level):
    proxy, arrangement, forces = jumble(kind)
    terms = twin.terms(proxy.scene, arrangement, forces, level)
    assert {first == second for first, second in terms} == {True, False}
    _, cpu_gradients, cpu_size_gradients = CpuBackend(proxy.scene).gradients(arrangement, forces, level)
    for backend in backends(proxy.scene):
        energy, gradients, size_gradients = backend.gradients(arrangement, forces, level)
        assert energy == pytest.approx(twin.energy(proxy.scene, arrangement, forces, level), rel=1e-4)
        assert gradients == pytest.approx(cpu_gradients, abs=1e-3 * np.abs(cpu_gradients).max())
        assert size_gradients == pytest.approx(cpu_size_gradients, rel=1e-3, abs=1e-5)
        overlaps = backend.descend(arrangement, forces, level, 0)
        losses = dict(zip(map(tuple, np.sort(overlaps.pairs).tolist()), overlaps.losses, strict=True))
        assert losses == pytest.approx({pair: loss for pair, (loss, _) in terms.items()}, rel=1e-3, abs=1e-6)
        assert overlaps.deepest == pytest.approx(max(depth for _, depth in terms.values()), rel=1e-4)
        assert overlaps.energy == pytest.approx(energy, rel=1e-5)


def test_the_scene_with_skins_has_one():
    assert jumble("skins")[0].scene.shapes["skin"].max() > 0


@cache
def differences(kind):
    """Random directions, each with the twin's slope along it."""
    proxy, arrangement, forces = jumble(kind, seed=1)
    random, scene, found = np.random.default_rng(2), proxy.scene, []
    energy = partial(twin.energy, scene, forces=forces, level=FINE)
    for _ in range(2):
        moves = random.normal(size=(len(scene.bodies), 6)) * (proxy.movable & arrangement.present)[:, None]
        growth = random.normal(size=3) * ([0, 0, 1] if scene.constants.corner_radius else 1)
        found.append((moves, growth, twin.difference(energy, arrangement, moves, growth, 1e-7)))
    return found


@pytest.mark.parametrize("torch_device", [None, *DEVICES])
@pytest.mark.parametrize("kind", KINDS)
def test_slopes_match_finite_differences(kind, torch_device):
    proxy, arrangement, forces = jumble(kind, seed=1)
    backend = TorchBackend(proxy.scene, torch_device) if torch_device else CpuBackend(proxy.scene)
    _, gradients, size_gradients = backend.gradients(arrangement, forces, FINE)
    for moves, growth, expected in differences(kind):
        slope = (gradients * moves).sum() + size_gradients @ growth
        assert slope == pytest.approx(expected, abs=1e-3 * np.linalg.norm(gradients))


@pytest.mark.parametrize("kind", ["smallest box", "rotation rules", "fixed and absent", "goals"])
def test_the_descents_gradient_matches_finite_differences_away_from_the_anchors(kind):
    proxy, arrangement, forces = jumble(kind)
    backend = TorchBackend(proxy.scene, "cpu")
    solver = backend.solver
    batch = solver.send(solver.planner.plan(arrangement, forces, backend.trial_of_all(arrangement, FINE))[0])
    tables, batch = tree_map_only(
        torch.Tensor,
        lambda part: part.double() if part.is_floating_point() else part,
        (solver.tables[FINE], batch),
    )
    start, *directions = torch.tensor(
        np.random.default_rng(0).normal(size=(5, 1, 1, batch.movers.scales.numel()))
    )
    gradient = descent._evaluate(tables, batch, 0.1 * start).gradient
    for direction in directions:
        up, down = (
            descent._evaluate(tables, batch, 0.1 * start + step * direction).values for step in (1e-8, -1e-8)
        )
        assert float(up - down) / 2e-8 == pytest.approx(float((gradient * direction).sum()), abs=1e-4)


def test_chunks_change_nothing(monkeypatch):
    proxy, arrangement, forces = jumble("enclosure")
    unchunked = TorchBackend(proxy.scene, "cpu")
    whole = unchunked.gradients(arrangement, forces, FINE)
    three_rows = 3 * unchunked.solver.tables[FINE].spheres.shape[2]
    monkeypatch.setattr(device, "_CPU_LIMITS", device._CPU_LIMITS._replace(lookups_at_once=three_rows))
    backend = TorchBackend(proxy.scene, "cpu")
    assert backend.solver.tables[FINE].rows_at_once == 3
    for chunked, expected in zip(backend.gradients(arrangement, forces, FINE), whole, strict=True):
        assert chunked == pytest.approx(expected, rel=1e-5, abs=1e-5)
