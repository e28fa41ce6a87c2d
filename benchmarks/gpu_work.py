"""What the GPU's work beside the cores asks and gives, counted on torch's CPU device.

.venv/bin/python benchmarks/gpu_work.py [--parts 300] [--rounds 300] [--seeds 5]
"""

import argparse
import time
from typing import Any

import numpy as np
from torch.overrides import TorchFunctionMode
from torch_counts import TorchCounter

from snugpack import Job, Settings, pack
from snugpack.overlap.gpu.device import Device
from snugpack.proxy.build import build_proxy
from snugpack.runtime import warm_up
from snugpack.runtime.bench import bench_job, heap_of
from snugpack.search.sample.spectral import SpectralSampler

_BATCHES = 9


class _TorchTimer(TorchFunctionMode):
    def __init__(self) -> None:
        self.seconds = 0.0
        self._results: list[Any] = []  # freeing them is torch's work too, so it is put off

    def __torch_function__(self, function: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        began = time.thread_time()
        result = function(*args, **(kwargs or {}))
        self.seconds += time.thread_time() - began
        self._results.append(result)
        return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--parts", type=int, default=300)
    parser.add_argument("--rounds", type=int, default=300)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    job = bench_job(options.parts)
    count_batches(job)
    ratios = []
    for seed in range(options.seeds):
        without, helped = (
            pack(job, Settings(iterations=options.rounds, threads=1, seed=seed, device=device)).layout.density
            for device in ("cpu", "cpu+torch")
        )
        ratios.append(helped / without)
        print(f"Seed {seed}: {without:.2%} dense without the device, {helped:.2%} with it", flush=True)
    if ratios:
        print(f"Density with it over without, geometric mean: {np.exp(np.log(ratios).mean()):.3f}")


def count_batches(job: Job) -> None:
    """Each batch has a smaller container, and another number of bodies."""
    warm_up.load_kernels()
    proxy, random = build_proxy(job, Settings().spheres, lambda name, share: None), np.random.default_rng(0)
    heap, counter, outside = heap_of(proxy), TorchCounter(), []
    with counter:
        sampler = SpectralSampler(proxy, heap.size, Device("cpu"))
    transfers, launches = sampler.device.transfers, counter.launches
    for batch in range(_BATCHES):
        heap, bodies = proxy.stretched(heap, 0.98), random.permutation(proxy.part_count)[: 1 + 4 * batch]
        with counter:
            sampler.candidates(heap, bodies, random)
        with _TorchTimer() as timer:
            began = time.thread_time()
            sampler.candidates(heap, bodies, random)
            outside.append(time.thread_time() - began - timer.seconds)
    print(f"Poses in a batch: {sampler.poses_per_batch:,}")
    print(f"Operations in a batch: {(counter.launches - launches) / _BATCHES:g}")
    print(f"Distinct tensor shapes: {len(counter.shapes)}")
    print(f"Waits for the device in a batch: {(sampler.device.transfers - transfers) / (2 * _BATCHES):g}")
    print(f"Processor time outside torch for a batch, median: {1e3 * np.median(outside):.2f} ms", flush=True)


if __name__ == "__main__":
    main()
