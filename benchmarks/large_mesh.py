"""Time and peak memory for an STL of 1,000,000 triangles, from the file to the first valid layout.

From the checkout's root: python -m benchmarks.large_mesh [--ascii]
Kernels are compiled beforehand; the part is new each time, so no cache holds it.
"""

import multiprocessing
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import click
import numpy as np
import psutil

from snugpack import Item, Job, Mesh, Part, Run, Settings, pack, read_part

AROUND, ACROSS = 1_000, 500  # quads of a ribbed ring
ASCII_FACET = "facet normal 0 0 0\nouter loop\n" + "vertex %e %e %e\n" * 3 + "endloop\nendfacet"


def write_ring(path: Path, as_text: bool) -> None:
    around, across = np.indices((AROUND, ACROSS)) * 2 * np.pi / np.reshape((AROUND, ACROSS), (2, 1, 1))
    tube = np.random.default_rng().uniform(14.9, 15.1) + 2 * np.sin(24 * around) * np.sin(6 * across)
    reach = 50 + tube * np.cos(across)
    a = np.stack([reach * np.cos(around), reach * np.sin(around), tube * np.sin(across)], axis=-1)
    b, c, d = np.roll(a, -1, 0), np.roll(a, (-1, -1), (0, 1)), np.roll(a, -1, 1)
    triangles = np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 9)
    if as_text:
        np.savetxt(path, triangles, ASCII_FACET, header="solid ring", footer="endsolid ring", comments="")
        return
    records = np.zeros(len(triangles), [("normal", "<f4", 3), ("corners", "<f4", 9), ("attribute", "<u2")])
    records["corners"] = triangles
    path.write_bytes(bytes(80) + len(records).to_bytes(4, "little") + records.tobytes())


def compile_kernels() -> None:
    pack(Job([Item(Part("cube", Mesh.box(1, 1, 1)), 2)]), Settings(iterations=1, device="cpu"))


def peak_gigabytes() -> float:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e9
    import resource

    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    )


def measure(path: Path) -> None:
    start = time.perf_counter()
    part = read_part(path)
    print(f"{len(part.mesh.faces):,} triangles in {path.stat().st_size / 1e6:.0f} MB")
    print(f"read:               {time.perf_counter() - start:5.1f} s, peak {peak_gigabytes():.2f} GB")
    run = Run(Job([Item(part, 2)]), Settings(device="cpu"))
    ready = None
    for _ in run:
        if ready is None and run.result is not None:
            ready = (
                f"first valid layout: {time.perf_counter() - start:5.1f} s, peak {peak_gigabytes():.2f} GB"
            )
            run.stop()
    print(ready or "no valid layout", flush=True)


@click.command()
@click.option("--ascii", "as_text", is_flag=True, help="Use an ASCII STL instead of a binary one.")
def main(as_text: bool) -> None:
    # A process for each step, so that the peak belongs to the measured one alone.
    context = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool,
    ):
        path = Path(folder) / "ring.stl"
        pool.submit(write_ring, path, as_text).result()
        pool.submit(compile_kernels).result()
        pool.submit(measure, path).result()


if __name__ == "__main__":
    main()
