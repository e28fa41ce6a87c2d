"""What Python's lock costs the searches, as threads and as processes. Needs Linux or macOS.

.venv/bin/python benchmarks/many_cores.py [--only lock|rounds] [--seconds 15] [--seeds 2]
"""

import argparse
import ctypes
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numba
import numpy as np

from snugpack import Job, Run, Settings, load_project
from snugpack.arrays import Integers
from snugpack.jit.numba_extras import intrinsic
from snugpack.runtime import search_processes
from snugpack.runtime.bench import bench_job

_SAMPLES = Path(__file__).resolve().parents[1] / "meshes"
_INTERVAL = 1e-3  # seconds of processor time between samples, or the system's tick if that is longer
_has_lock = numba.types.ExternalFunction("PyGILState_Check", numba.int32())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=["lock", "rounds"])
    parser.add_argument("--seconds", type=float, default=15)
    parser.add_argument("--seeds", type=int, default=2)
    options = parser.parse_args()
    jobs = {
        name: load_project(_SAMPLES / f"{name}.snugpack").job for name in ("machine-parts", "cooling-unit")
    }
    for name, job in (jobs | {"300 parts": bench_job(300)}).items():
        if options.only != "rounds":
            print(f"{name}: the lock is held for {lock_share(job, options.seconds):.0%}", flush=True)
        for label, own in (("threads", 2), ("processes", 1)) if options.only != "lock" else ():
            rounds = [rounds_of_two(job, options.seconds, seed, own) for seed in range(options.seeds)]
            print(f"{name}: two {label} do {rounds} rounds", flush=True)


def rounds_of_two(job: Job, seconds: float, seed: int, own_searches: int) -> int:
    """The time that a process takes to start counts against it."""
    with patch.multiple(search_processes, OWN_SEARCHES=own_searches, SHORTEST_RUN=0):
        *_, last = Run(job, Settings(time=seconds, threads=2, device="cpu", seed=seed))
    return last.iterations


def lock_share(job: Job, seconds: float) -> float:
    """A timer of processor time interrupts the running thread, and asks whether it has the lock."""
    snapshots = iter(Run(job, Settings(time=seconds, threads=1, device="cpu")))
    next(snapshot for snapshot in snapshots if snapshot.phase == "searching")
    with _sampling() as counts:
        list(snapshots)
    return float(counts[1] / counts.sum())


@contextmanager
def _sampling() -> Iterator[Integers]:
    """Counts the samples without the lock, and those with it."""
    counts = np.zeros(2, dtype=np.int64)
    address = counts.ctypes.data

    @numba.cfunc("void(int32)")
    def sample(_: int) -> None:
        _pointer_to(address)[_has_lock()] += 1

    ctypes.CDLL(None).signal(signal.SIGPROF, sample.ctypes)
    signal.setitimer(signal.ITIMER_PROF, _INTERVAL, _INTERVAL)
    try:
        yield counts
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, signal.SIG_IGN)


@intrinsic
def _pointer_to(typing_context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return numba.types.CPointer(numba.int64)(address), generate


if __name__ == "__main__":
    main()
