"""Which back ends a run uses. torch is imported only if it may be of use, since that takes seconds."""

import os
from collections.abc import Callable
from importlib import metadata

from snugpack.errors import InputError
from snugpack.model.settings import Settings
from snugpack.overlap.backend import Backend
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.proxy.scene import Scene

BackendMaker = Callable[[Scene], Backend | None]  # None if the device turns out to be missing


def backend_makers(settings: Settings) -> list[BackendMaker]:
    """One for each search."""
    if settings.device in ("cuda", "mps", "torch-cpu"):
        device = settings.device.removeprefix("torch-")
        if device != "cpu" and device not in _gpus():
            raise InputError(
                f"device {device} is not available: torch {metadata.version('torch')} finds no such GPU. "
                "Choose auto or cpu, or install the build of torch for your GPU."
            )
        return [lambda scene: _torch_backend(scene, device)]
    makers: list[BackendMaker] = [CpuBackend] * (settings.threads or _cores())
    # A run bounded by iterations must repeat exactly, on any machine.
    if settings.device == "auto" and settings.iterations is None:
        makers.append(lambda scene: next((_torch_backend(scene, device) for device in _gpus()), None))
    return makers


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _gpus() -> list[str]:
    if metadata.version("torch").endswith("+cpu"):
        return []
    import torch

    available = {"cuda": torch.cuda.is_available(), "mps": torch.backends.mps.is_available()}
    return [device for device, is_there in available.items() if is_there]


def _torch_backend(scene: Scene, device: str) -> Backend:
    from snugpack.overlap.gpu.backend import TorchBackend

    return TorchBackend(scene, device)
