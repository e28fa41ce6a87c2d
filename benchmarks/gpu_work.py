"""What the GPU's work beside the cores asks and gives, counted on torch's CPU device.

.venv/bin/python benchmarks/gpu_work.py [--job samples|bench] [--parts 300] [--rounds 100] [--seeds N...]
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from torch_counts import TorchCounter

from snugpack import Job, Settings, load_project, pack
from snugpack.overlap.gpu.device import Device
from snugpack.proxy.build import build_proxy
from snugpack.runtime import warm_up
from snugpack.runtime.bench import bench_job, heap_of
from snugpack.search.sample.spectral import SpectralSampler

_BATCHES = 9


class _TimedSampler(SpectralSampler):
    seconds_in_torch = 0.0  # of the last batch

    def on_device(self, *tensors: Any) -> Any:
        began = time.thread_time()
        result = super().on_device(*tensors)
        self.seconds_in_torch = time.thread_time() - began
        return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--job", choices=["samples", "bench"], default="samples")
    parser.add_argument("--parts", type=int, default=300)
    parser.add_argument("--rounds", type=int, default=100)
    parser.add_argument("--seeds", type=int, nargs="*", default=range(5))
    options = parser.parse_args()
    job = {"samples": sample_job, "bench": bench_job}[options.job](options.parts)
    count_batches(job)
    ratios = []
    for seed in options.seeds:
        without, helped = (
            pack(job, Settings(iterations=options.rounds, threads=1, seed=seed, device=device)).layout.density
            for device in ("cpu", "cpu+torch")
        )
        ratios.append(helped / without)
        print(f"Seed {seed}: {without:.2%} dense without the device, {helped:.2%} with it", flush=True)
    if ratios:
        print(f"Density with it over without, geometric mean: {np.exp(np.log(ratios).mean()):.3f}")


def sample_job(parts: int) -> Job:
    """The machine parts, several times over. They differ in size, as those of `bench_job` do not."""
    job = load_project(Path(__file__).resolve().parents[1] / "meshes" / "machine-parts.snugpack").job
    times = max(1, round(parts / len(job.copies)))
    return replace(job, items=[replace(item, count=times * item.count) for item in job.items])


def count_batches(job: Job) -> None:
    """Each batch has a smaller container, and another number of bodies."""
    warm_up.load_kernels()
    proxy, random = build_proxy(job, Settings().spheres, lambda name, share: None), np.random.default_rng(0)
    heap, counter, outside = heap_of(proxy), TorchCounter(), []
    with counter:
        sampler = _TimedSampler(proxy, heap.size, Device("cpu"))
    transfers, launches = sampler.device.transfers, counter.launches
    for batch in range(_BATCHES):
        heap, bodies = proxy.stretched(heap, 0.98), random.permutation(proxy.part_count)[: 1 + 4 * batch]
        with counter:
            sampler.candidates(heap, bodies, random)
        began = time.thread_time()
        sampler.candidates(heap, bodies, random)
        outside.append(time.thread_time() - began - sampler.seconds_in_torch)
    print(f"Poses in a batch: {sampler.poses_per_batch:,}")
    print(f"Operations in a batch: {(counter.launches - launches) / _BATCHES:g}")
    print(f"Distinct tensor shapes: {len(counter.shapes)}")
    print(f"Waits for the device in a batch: {(sampler.device.transfers - transfers) / (2 * _BATCHES):g}")
    print(f"Processor time outside torch for a batch, median: {1e3 * np.median(outside):.2f} ms", flush=True)


if __name__ == "__main__":
    main()
