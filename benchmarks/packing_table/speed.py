"""How fast the search, the preparation and the command are."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil
import trimesh

from packing_table import jobs
from packing_table.step_cost import step_costs
from snugpack import Mesh, Run, Settings
from snugpack.proxy.prepared import build_prepared

# Prints the moment of the first valid layout, and then searches on, for the sake of the memory figure.
_FIRST_VALID = """
import sys, time, snugpack
from snugpack.files.esicup import read_esicup
run = snugpack.Run(read_esicup(sys.argv[1]), snugpack.Settings(time=float(sys.argv[2])))
moments = [time.time() for snapshot in run if snapshot.best]
print(moments[0])
"""


def speeds() -> Iterator[tuple[str, ...]]:
    yield "Measure", "Result"
    for times in (1, 3):
        few, many = step_costs(*(jobs.in_smallest_box(jobs.CHESS.job, times * scale) for scale in (1, 10)))
        yield (
            f"One descent step, {few.parts} and {many.parts} chess pieces",
            f"{1e3 * few.seconds:.2f} and {1e3 * many.seconds:.2f} ms: "
            f"{many.seconds / few.seconds:.1f} times, for {many.pairs / few.pairs:.1f} times the overlaps",
        )
    one, two = np.median([[_rounds_per_second(threads) for threads in (1, 2)] for _ in range(3)], axis=0)
    yield "Rounds a second on chess, 1 and 2 threads", f"{one:.0f} and {two:.0f}: {two / one:.2f} times"
    yield "Preparing a part of 10,000 triangles", f"{_preparing_seconds():.2f} s"
    with tempfile.TemporaryDirectory() as cache:
        (cold, _), (warm, peak) = _first_valid(cache, 0.1), _first_valid(cache, 10)
    yield (
        "From starting Python to a first valid layout of chess",
        f"{warm:.1f} s, with a peak of {peak:.2f} GB",
    )
    yield "The same with an empty cache", f"{cold - warm:.0f} s more"


def _rounds_per_second(threads: int) -> float:
    *_, last = Run(jobs.CHESS.job, Settings(time=6, threads=threads))
    return last.iterations / last.seconds


def _preparing_seconds() -> float:
    ring = trimesh.creation.torus(30, 10, major_sections=100, minor_sections=50)
    times = []
    for _ in range(10):
        began = time.perf_counter()
        build_prepared(Mesh(ring.vertices, ring.faces), Settings().spheres, 0.0, hollow=False)
        times.append(time.perf_counter() - began)
    return float(np.median(times[1:]))


def _first_valid(cache: str, seconds: float) -> tuple[float, float]:
    """Seconds, and the peak memory in gigabytes."""
    command = [sys.executable, "-c", _FIRST_VALID, str(Path(jobs.INSTANCES, jobs.CHESS.file)), str(seconds)]
    began, peak = time.time(), 0
    with psutil.Popen(command, env=os.environ | {"SNUGPACK_CACHE": cache}, stdout=subprocess.PIPE) as process:
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.1)
        return float(process.stdout.read()) - began, peak / 1e9
