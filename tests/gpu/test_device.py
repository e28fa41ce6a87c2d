"""The inner loop stays on its device, and a missing or failing device is handled."""

import re

import pytest
import torch
from torch._subclasses.fake_tensor import FakeTensorMode
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves, tree_map_only

from benchmarks.torch_counts import launches_per_step
from snugpack import InputError, Job, Run, Settings, check, pack
from snugpack.overlap.gpu import solver
from snugpack.overlap.gpu.backend import TorchBackend
from snugpack.overlap.gpu.descent import descend
from snugpack.proxy.scene import FINE
from snugpack.runtime import devices
from tests.gpu.scenes import MIXED, SPHERES, jumble


class SingleOnMeta(TorchDispatchMode):
    def __torch_dispatch__(self, operation, types, args=(), kwargs=None):
        result = operation(*args, **(kwargs or {}))
        for tensor in tree_leaves((args, result)):
            if isinstance(tensor, torch.Tensor):
                assert tensor.device.type == "meta", operation
                assert tensor.dtype != torch.float64, operation
        return result


@pytest.mark.parametrize("kind", ["kept volume", "cylinder", "goals"])
def test_the_inner_loop_is_device_clean(kind):
    """Fake tensors have no values, so whatever would wait for one raises."""
    proxy, arrangement, forces = jumble(kind)
    backend = TorchBackend(proxy.scene, "meta")
    batch = backend.solver.planner.plan(arrangement, forces, backend.trial_of_all(arrangement, FINE))[0]
    sent, mode = (backend.solver.tables[FINE], backend.solver.send(batch)), FakeTensorMode()
    tables, batch = tree_map_only(torch.Tensor, mode.from_tensor, sent)
    with mode:
        with SingleOnMeta():
            reached = descend(tables, batch, 2)
        assert reached.moves.shape == batch.movers.scales.shape
        with pytest.raises(RuntimeError):
            reached.values.item()
        with pytest.raises(RuntimeError):
            reached.values + torch.ones(1)


def test_a_step_takes_few_launches_and_no_transfer():
    proxy, arrangement, forces = jumble("box")
    backend, transfers = TorchBackend(proxy.scene, "cpu"), []
    assert 50 < launches_per_step(backend, arrangement, forces) < 200
    for steps in (1, 15):
        before = backend.device.transfers
        backend.descend(arrangement, forces, FINE, steps)
        transfers.append(backend.device.transfers - before)
    assert transfers == [3, 3]


@pytest.mark.parametrize("device", ["cuda", "mps", "cpu+gpu"])
def test_a_missing_device_is_a_clear_error(device, monkeypatch):
    monkeypatch.setattr(devices, "gpus", list)
    with pytest.raises(InputError, match=re.escape(f"device {device} is not available")):
        pack(Job(MIXED), Settings(device=device))


def out_of_memory(*_):
    raise torch.OutOfMemoryError("CUDA out of memory.\nTried to allocate 2 GiB")


def garbage(*arguments):
    reached = descend(*arguments)
    return reached._replace(moves=reached.moves * torch.nan)


@pytest.mark.parametrize(
    ("stage", "fault", "cause"),
    [
        ("send_scene", out_of_memory, "out of memory"),
        ("descend", out_of_memory, "out of memory"),
        ("descend", garbage, "not finite"),
    ],
)
def test_the_run_goes_on_with_the_cpu_when_the_gpu_fails(stage, fault, cause, monkeypatch):
    monkeypatch.setattr(solver, stage, fault)
    *_, last = Run(Job(MIXED), Settings(device="torch-cpu", iterations=10, spheres=SPHERES))
    (notice,) = last.notices
    assert cause in notice
    assert notice.endswith("The run goes on with the CPU.")
    assert (last.phase, last.device) == ("finished", "CPU")
    assert last.iterations >= 10
    assert check(last.best.layout).valid
