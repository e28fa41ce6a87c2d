"""What each device is worth, for `snugpack bench`: the density of one generated job after equal time."""

import platform
from importlib import metadata
from typing import NamedTuple

import numpy as np
from manifold3d import CrossSection, Manifold
from scipy.spatial.transform import Rotation

from snugpack.geometry.mesh import Mesh
from snugpack.model.job import Item, Job
from snugpack.model.part import Part
from snugpack.model.settings import Settings
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.proxy.build import build_proxy
from snugpack.proxy.pair_weights import fresh_weights
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import FINE, Arrangement, Forces
from snugpack.runtime.devices import backend_makers, cores, is_assisted, required_device
from snugpack.runtime.run import Run
from snugpack.version import VERSION

AGREEMENT = 5e-3  # single precision may put a sphere in a field's next cell, which has another slope
_DENSITY = 0.4  # of the heap on which devices are compared


class Measurement(NamedTuple):
    hardware: str
    density: float
    rounds_per_second: float
    error: float | None  # of the device's numbers, as a share of the CPU's. None for the CPU itself
    notices: tuple[str, ...]  # of a device that failed on the way

    @property
    def agrees(self) -> bool:
        return self.error is None or self.error <= AGREEMENT


def measure_device(settings: Settings, parts: int) -> Measurement:
    job = bench_job(parts)
    *_, last = Run(job, settings)
    assert last.best is not None
    error = None if last.notices else _error(job, settings)
    return Measurement(
        last.device, last.best.layout.density, last.iterations / last.seconds, error, last.notices
    )


def describe_computer() -> str:
    torch = next((f"torch {each.version}" for each in metadata.distributions(name="torch")), "no torch")
    system = f"{platform.system()} {platform.machine()}, {cores()} cores"
    return f"Snugpack {VERSION}, Python {platform.python_version()}, {torch}, {system}"


def bench_job(parts: int) -> Job:
    """Jacks, bends, rings and cones, which no pattern packs well, in the smallest box."""
    rod = Manifold.cylinder(40, 5, 5, 16, center=True)
    pipe = CrossSection.circle(6, 16).translate((20, 0))
    solids = {
        "jack": rod + rod.rotate((90, 0, 0)) + rod.rotate((0, 90, 0)),
        "bend": pipe.revolve(32, 135),
        "ring": Manifold.cylinder(10, 18, 18, 32) - Manifold.cylinder(10, 12, 12, 32),
        "cone": Manifold.cylinder(36, 12, 4, 24),
    }
    meshes = {name: solid.to_mesh64() for name, solid in solids.items()}
    return Job(
        [
            Item(
                Part(name, Mesh(np.asarray(mesh.vert_properties), np.asarray(mesh.tri_verts))),
                len(range(kind, parts, 4)),
            )
            for kind, (name, mesh) in enumerate(meshes.items())
        ]
    )


def heap_of(proxy: Proxy) -> Arrangement:
    """All parts at random, so that they overlap."""
    random, heap = np.random.default_rng(0), proxy.empty_arrangement()
    heap.present[:], heap.size[:] = True, (proxy.volumes.sum() / _DENSITY) ** (1 / 3)
    heap.poses[:, :, :3] = Rotation.random(proxy.part_count, rng=random).as_matrix()
    heap.poses[:, :, 3] = random.uniform(0.1, 0.9, (proxy.part_count, 3)) * heap.size
    return heap


def _error(job: Job, settings: Settings) -> float | None:
    """Of what the device computes under these settings: the overlaps by FFT, or the loss and its gradient."""
    if (device := required_device(settings)) is None:
        return None
    proxy = build_proxy(job, settings.spheres, lambda name, share: None)
    heap = heap_of(proxy)
    if is_assisted(settings):
        from snugpack.overlap.gpu.device import Device
        from snugpack.search.sample.spectral import SpectralSampler

        bodies = np.arange(min(proxy.part_count, 16))
        found, expected = (
            SpectralSampler(proxy, heap.size, Device(kind)).best_places(
                heap, bodies, heap.poses[bodies, :, :3]
            )[0]
            for kind in (device, "cpu")
        )
        return _relative_error(
            found.min(axis=1) + proxy.volumes[bodies], expected.min(axis=1) + proxy.volumes[bodies]
        )
    backend, forces = (
        backend_makers(settings)[0](proxy.scene),
        Forces(fresh_weights(np.ones(proxy.part_count))),
    )
    assert backend is not None
    on_device, on_cpu = (each.gradients(heap, forces, FINE) for each in (backend, CpuBackend(proxy.scene)))
    return max(_relative_error(on_device[0], on_cpu[0]), _relative_error(on_device[1], on_cpu[1]))


def _relative_error(found: np.ndarray | float, expected: np.ndarray | float) -> float:
    return float(np.linalg.norm(found - expected) / np.linalg.norm(expected))
