"""A torch device: how much work it likes at once, and the only way to and from it."""

import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from snugpack.arrays import Floats


class BatchLimits(NamedTuple):
    """A look-up is one sphere measured in one distance field. It takes about 250 bytes while it lasts."""

    lookups_at_once: int
    lookups_per_descent: int  # keeps a call short enough for Stop
    batch_factor: int
    most_bodies_at_once: int


GPU_LIMITS = BatchLimits(2**21, 2**28, 8, 32)  # 512 MB
_CPU_LIMITS = BatchLimits(2**15, 2**23, 1, 4)  # stays in the processor's cache
# Apple's GPU crashes if two threads drive it. Elsewhere, a second batch would only double the memory.
_LOCKS: defaultdict[str, threading.RLock] = defaultdict(threading.RLock)


class Device:
    """`kind` is "cuda", "mps" or "cpu". Numbers on it have single precision, since MPS has no other."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.limits = _CPU_LIMITS if kind == "cpu" else GPU_LIMITS
        self.lock = _LOCKS[kind]  # shared by all runs in this process
        self._uploading: Tensor | None = None
        self.transfers = 0  # the host waits for the device at each, and nowhere else

    @property
    def name(self) -> str:
        if self.kind == "cuda":
            return torch.cuda.get_device_name()
        return "Apple GPU" if self.kind == "mps" else "CPU (torch)"

    @contextmanager
    def working(self) -> Iterator[None]:
        """One search at a time has the device. A search has one core, on either back end."""
        with self.lock, torch.inference_mode():
            threads = torch.get_num_threads()
            torch.set_num_threads(1)
            try:
                yield
            finally:
                torch.set_num_threads(threads)

    def send(self, array: Any) -> Tensor:
        self.transfers += 1
        with self.lock:
            return torch.tensor(array).to(self.kind)

    def send_together(self, *arrays: Any) -> list[Tensor]:
        """As real numbers, without waiting. `fetch` before the next, which frees this one's source."""
        self._uploading = torch.from_numpy(
            np.concatenate([array.ravel() for array in arrays], dtype=np.float32)
        )
        pieces = self._uploading.to(self.kind, non_blocking=True).split([array.size for array in arrays])
        return [piece.view(array.shape) for piece, array in zip(pieces, arrays, strict=True)]

    def send_records(self, *records: Any) -> list[Any]:
        """Named tuples of arrays as named tuples of tensors, in two transfers however many there are."""
        arrays = [array for record in records for array in record]
        pieces = {}
        for is_whole, dtype in ((True, np.int64), (False, np.float32)):
            flat = [array.ravel() for array in arrays if (array.dtype.kind == "i") == is_whole]
            joined = self.send(np.concatenate(flat, dtype=dtype))
            pieces[is_whole] = iter(joined.split([len(array) for array in flat]))
        return [
            record._make(next(pieces[array.dtype.kind == "i"]).view(array.shape) for array in record)
            for record in records
        ]

    def fetch(self, tensors: Sequence[Tensor]) -> list[Floats]:
        """In one transfer."""
        self.transfers += 1
        joined = torch.cat([tensor.reshape(-1) for tensor in tensors]).cpu().numpy().astype(np.float64)
        if not np.isfinite(joined).all():
            raise RuntimeError("it gave numbers that are not finite")
        pieces = np.split(joined, np.cumsum([tensor.numel() for tensor in tensors])[:-1])
        return [piece.reshape(tensor.shape) for piece, tensor in zip(pieces, tensors, strict=True)]
