"""Which devices a run uses. torch is optional, and imported only if it may be of use: that takes seconds."""

import ctypes
import math
import os
import platform
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from snugpack.errors import InputError, cause_of
from snugpack.model.settings import Settings
from snugpack.overlap.backend import Backend
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.proxy.scene import Scene

BackendMaker = Callable[[Scene], Backend | None]  # None leaves that search out
# Linux's limit on processor time, in versions 2 and 1 of its control groups.
_CONTROL_GROUP = Path("/sys/fs/cgroup")
_QUOTA_FILES = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))
# For each setting that needs torch: the devices that will do, the preferred one first.
_TORCH_DEVICES = {
    "cuda": ("cuda",),
    "mps": ("mps",),
    "torch-cpu": ("cpu",),
    "cpu+gpu": ("cuda", "mps"),
    "cpu+torch": ("cpu",),
}


def backend_makers(settings: Settings) -> list[BackendMaker]:
    """One for each search."""
    device = required_device(settings)
    if device is None or is_assisted(settings):
        return [CpuBackend] * (settings.threads or cores())
    return [lambda scene: _torch_backend(scene, device)]


def is_assisted(settings: Settings) -> bool:
    """Whether they ask for the CPU's searches with a torch device beside them."""
    return settings.device.startswith("cpu+")


def required_device(settings: Settings) -> str | None:
    """torch's name for it. None if the settings ask for none; an error if it is not there."""
    if settings.device not in _TORCH_DEVICES:
        return None
    problem = torch_problem()
    if problem is None:
        present = ["cpu", *gpus()]
        if found := [device for device in _TORCH_DEVICES[settings.device] if device in present]:
            return found[0]
        problem = f"torch {import_module('torch').__version__} finds no such GPU"
    raise InputError(
        f"device {settings.device} is not available: {problem}. "
        "Choose auto or cpu, or install the build of torch for your GPU."
    )


def torch_problem() -> str | None:
    """Why torch cannot be imported, or None."""
    try:
        import_module("torch")
    except Exception as error:  # a broken install raises many kinds, such as OSError for a missing DLL
        is_absent = isinstance(error, ModuleNotFoundError) and error.name == "torch"
        return "torch is not installed" if is_absent else f"torch does not load ({cause_of(error)})"
    return None


def gpus() -> list[str]:
    import torch

    available = {"cuda": torch.cuda.is_available(), "mps": torch.backends.mps.is_available()}
    return [device for device, is_there in available.items() if is_there]


def may_have_gpu() -> bool:
    """Without torch: whether this is Apple silicon, or has NVIDIA's driver."""
    if sys.platform == "darwin":
        return platform.machine() == "arm64"
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    return True


def cores() -> int:
    """Those that this process may use."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for files in _QUOTA_FILES:  # a container sees all of its host's cores
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((_CONTROL_GROUP / file).read_text() for file in files).split())
            count = min(count, math.ceil(quota / period)) if quota > 0 else count
    return count


def _torch_backend(scene: Scene, device: str) -> Backend:
    from snugpack.overlap.gpu.backend import TorchBackend

    return TorchBackend(scene, device)
