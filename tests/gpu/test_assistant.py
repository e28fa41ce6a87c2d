"""The GPU beside the CPU's searches: what its FFT finds, and when a run uses it."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import torch
from scipy.spatial.transform import Rotation
from torch._subclasses.fake_tensor import FakeTensorMode

from benchmarks.torch_counts import TorchCounter
from snugpack import Box, InputError, Item, Job, KeepOut, Run, Settings, check, pack
from snugpack.overlap.gpu.device import Device
from snugpack.rules.joint import nearest_turn
from snugpack.runtime import assistant, devices
from snugpack.search.sample import spectral
from snugpack.search.sample.spectral import SpectralSampler
from tests import shapes
from tests.gpu.scenes import MIXED, SPHERES, jumble, proxy_of


@pytest.fixture(autouse=True)
def _small_batches(monkeypatch):
    monkeypatch.setattr(spectral, "SPECTRAL", spectral.SPECTRAL._replace(turns_at_once=8, fewest_cells=24**3))


@pytest.mark.parametrize("hole", [(0, 0, 0), (1, 2, 1), (2, 1, 2)])
def test_it_finds_the_one_hole_in_a_block_of_cubes(hole):
    sites = [site for site in np.ndindex(3, 3, 3) if site != hole]
    duct = KeepOut.box("duct", 10.0 * np.array(sites.pop()), (10, 10, 10))
    proxy = proxy_of(Job([Item(shapes.brick(10, 10, 10), 26)], Box(30, 30, 30), keep_outs=[duct]))
    pile = proxy.empty_arrangement()
    pile.poses[:25, :, 3], pile.present[:25] = (10 * np.array(sites) + 5) / proxy.unit, True
    sampler = SpectralSampler(proxy, pile.size, Device("cpu"))
    overlaps, origins = sampler.best_places(pile, np.array([25]), np.eye(3)[None])
    assert origins[0, overlaps.argmin()] * proxy.unit == pytest.approx(10 * np.array(hole) + 5, abs=0.8)
    assert overlaps.min() < proxy.volumes[0] / 8  # the blur of one cell, of the cube's eight
    # Wherever else the cube lies within the box, it is wholly in others.
    assert overlaps[overlaps < 1e3].max() == pytest.approx(proxy.volumes[0], rel=0.15)


def test_candidates_keep_to_their_joints():
    proxy, pile, _ = jumble("rotation rules")
    bodies = np.arange(proxy.part_count)
    offered = SpectralSampler(proxy, pile.size, Device("cpu")).candidates(
        pile, bodies, np.random.default_rng(0)
    )
    assert sorted(offered) == bodies.tolist()
    for body, poses in offered.items():
        for turn in poses[:, :, :3]:
            assert nearest_turn(proxy.joints[body], turn) == pytest.approx(turn, abs=1e-9)


def test_every_batch_has_the_same_few_shapes_and_one_wait():
    proxy, pile, _ = jumble("smallest box")
    sampler, random, seen = SpectralSampler(proxy, pile.size, Device("cpu")), np.random.default_rng(0), []
    for count in (1, 4, 6):
        pile, before = proxy.stretched(pile, 0.7), sampler.device.transfers
        with TorchCounter() as counter:
            sampler.candidates(pile, np.arange(count), random)
        assert sampler.device.transfers == before + 1
        seen.append(counter.shapes)
    assert seen[0] == seen[1] == seen[2]
    assert len(seen[0]) <= 50


def test_a_batch_stays_on_its_device(monkeypatch):
    """Fake tensors have no values, so whatever would wait for one raises, and so does a stray CPU tensor."""
    proxy, pile, _ = jumble("keep-out")
    monkeypatch.setattr(Device, "fetch", lambda _, tensors: tensors)
    with FakeTensorMode(allow_non_fake_inputs=True):
        sampler = SpectralSampler(proxy, pile.size, Device("meta"))
        places = sampler.best_places(pile, np.arange(3), Rotation.random(3).as_matrix())
    assert {(each.device.type, each.dtype) for each in places} == {("meta", torch.float32)}


def test_one_thread_at_a_time_has_a_device():
    with Device("cpu").working(), ThreadPoolExecutor(1) as other:
        assert not other.submit(Device("cpu").lock.acquire, blocking=False).result()


def last_of(**settings):
    *_, last = Run(Job(MIXED), Settings(spheres=SPHERES, **settings))
    assert check(last.best.layout).valid
    return last


def test_a_required_device_works_beside_all_the_cores(monkeypatch):
    batches, best_places = [], SpectralSampler.best_places
    monkeypatch.setattr(
        SpectralSampler, "best_places", lambda *given: batches.append(1) or best_places(*given)
    )
    last = last_of(device="cpu+torch", threads=2, iterations=40)
    assert (last.device, last.notices) == ("CPU × 2 + CPU (torch)", ())
    assert batches


def test_the_run_goes_on_when_that_device_fails(monkeypatch):
    def fail(*_):
        raise torch.OutOfMemoryError("CUDA out of memory.\nTried to allocate 2 GiB")

    monkeypatch.setattr(SpectralSampler, "best_places", fail)
    last = last_of(device="cpu+torch", threads=2, iterations=40)
    assert last.device == "CPU × 2"
    assert last.notices == ("The GPU search failed (CUDA out of memory.). The run goes on with the CPU.",)


@pytest.fixture
def _faked_gpu(monkeypatch):
    monkeypatch.setattr(devices, "may_have_gpu", lambda: True)
    monkeypatch.setattr(devices, "gpus", lambda: ["cpu"])
    monkeypatch.setattr(assistant, "GPU_TRIAL", assistant.GPU_TRIAL._replace(shortest_run=0))


@pytest.mark.usefixtures("_faked_gpu")
@pytest.mark.parametrize(
    ("gain", "shown"), [(1.2, "CPU + CPU (torch)"), (0.9, "CPU (CPU (torch) gave no gain)")]
)
def test_auto_follows_its_measurement_and_says_so(gain, shown, monkeypatch):
    monkeypatch.setattr(assistant.Assistant, "_gain_of", lambda *_: gain)
    assert last_of(threads=1, time=0.3).device == shown


def test_the_measurement_weighs_better_places_against_the_time_that_they_take(monkeypatch):
    run = Run(Job([Item(shapes.ball(5), 40)]), Settings(threads=1, iterations=1, spheres=SPHERES))
    list(run)
    setup, start = run._prepared

    class CountedClock:
        stopped, seconds, wait_while_paused = False, 0.0, staticmethod(lambda: None)

    def descend(separator, arrangement, original=assistant.Separator.descend):
        clock.seconds += 1
        return original(separator, arrangement)

    def useless(*_):
        clock.seconds += 9
        return {}

    clock = CountedClock()
    monkeypatch.setattr(assistant.Separator, "descend", descend)
    trial = assistant.Assistant(setup, start.incumbent, clock, Settings(time=1e3))
    assert trial._gain_of(useless) == pytest.approx(0.1, rel=0.6)


@pytest.mark.usefixtures("_faked_gpu")
@pytest.mark.parametrize(
    ("error", "words"),
    [
        (
            OSError("[WinError 126] Error loading c10.dll"),
            r"torch does not load ([WinError 126] Error loading c10.dll)",
        ),
        (ModuleNotFoundError(name="torch"), "torch is not installed"),
    ],
)
def test_a_torch_that_does_not_import_ends_only_a_run_that_requires_it(error, words, monkeypatch):
    def fail(_):
        raise error

    monkeypatch.setattr(devices, "import_module", fail)
    assert last_of(threads=1, time=0.3).device == f"CPU (no GPU: {words})"
    with pytest.raises(InputError) as refusal:
        pack(Job(MIXED), Settings(device="cpu+gpu"))
    assert words in str(refusal.value)


def test_the_library_and_the_command_import_without_torch():
    modules = "snugpack.runtime.run, snugpack.runtime.bench, snugpack_app.cli"
    subprocess.run(
        [sys.executable, "-c", f"import sys; sys.modules['torch'] = None; import {modules}"], check=True
    )
