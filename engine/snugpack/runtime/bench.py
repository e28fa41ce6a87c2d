"""Measuring each device on one generated job, for `snugpack bench`."""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from manifold3d import Manifold
from scipy.spatial.transform import Rotation

from snugpack.geometry.mesh import Mesh
from snugpack.model.job import Item, Job
from snugpack.model.part import Part
from snugpack.model.settings import Settings
from snugpack.overlap.backend import Backend, Effort
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.overlap.gpu.backend import TorchBackend
from snugpack.overlap.gpu.launch_count import launches_per_step
from snugpack.proxy.build import build_proxy
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import FINE, Arrangement, Forces
from snugpack.runtime import warm_up
from snugpack.runtime.devices import backend_makers
from snugpack.search.sample.candidates import CandidateSampler

AGREEMENT = 5e-3  # single precision may put a sphere in a field's next cell, which has another slope
ROUND_STEPS, ROUND_RELOCATIONS = 10, 5
_DENSITY = 0.4


class Measurement(NamedTuple):
    name: str
    evaluations_per_second: float  # of the loss and its gradients for all parts, within a descent
    rounds_per_second: float
    loss_error: float  # against the CPU's, as a share of it
    gradient_error: float  # likewise, of the vector of all gradients
    launches_per_step: int | None  # None without torch
    synchronisations_per_round: int | None

    @property
    def agrees(self) -> bool:
        return self.loss_error <= AGREEMENT and self.gradient_error <= AGREEMENT


class Bench:
    """A heap of elbows, rings, plates and rods that overlap."""

    def __init__(self, parts: int) -> None:
        warm_up.load_kernels()
        self._proxy = build_proxy(_job(parts), Settings().spheres, lambda name, share: None)
        self._heap = _heap(self._proxy)
        self._forces = Forces(np.ones((parts, parts), dtype=np.float32))
        self._expected = CpuBackend(self._proxy.scene).gradients(self._heap, self._forces, FINE)

    def measure(self, device: str, seconds: float) -> Measurement:
        """`device` is one of `settings.DEVICES` but "auto"."""
        backend = backend_makers(Settings(device=device, threads=1))[0](self._proxy.scene)  # type: ignore[arg-type]
        assert backend is not None
        (loss, gradients, _), (cpu_loss, cpu_gradients, _) = (
            backend.gradients(self._heap, self._forces, FINE),
            self._expected,
        )
        rounds, launches, synchronisations = self._rounds(backend), None, None
        if isinstance(backend, TorchBackend):
            launches = launches_per_step(backend, self._heap, self._forces)
            before = backend.device.transfers
            next(rounds)
            synchronisations = backend.device.transfers - before
        descents = _rate(
            lambda: backend.descend(self._heap.copy(), self._forces, FINE, ROUND_STEPS), seconds / 2
        )
        return Measurement(
            name=backend.name,
            evaluations_per_second=descents * (ROUND_STEPS + 1),
            rounds_per_second=_rate(lambda: next(rounds), seconds / 2),
            loss_error=abs(loss / cpu_loss - 1),
            gradient_error=float(np.linalg.norm(gradients - cpu_gradients) / np.linalg.norm(cpu_gradients)),
            launches_per_step=launches,
            synchronisations_per_round=synchronisations,
        )

    def _rounds(self, backend: Backend) -> Iterator[None]:
        """Each starts from the heap, so that all devices do the same work."""
        random = np.random.default_rng(0)
        sampler = CandidateSampler(self._proxy, random, backend.batch_factor)
        while True:
            heap, chosen = self._heap.copy(), random.permutation(self._proxy.part_count)[:ROUND_RELOCATIONS]
            for start in range(0, len(chosen), backend.bodies_at_once):
                bodies = chosen[start : start + backend.bodies_at_once]
                backend.relocate(heap, self._forces, bodies, sampler.candidates(heap, bodies), Effort())
            backend.descend(heap, self._forces, FINE, ROUND_STEPS)
            yield


def _rate(work: Callable[[], object], seconds: float) -> float:
    began, calls = time.perf_counter(), 0
    while calls == 0 or time.perf_counter() - began < seconds:
        work()
        calls += 1
    return calls / (time.perf_counter() - began)


def _job(parts: int) -> Job:
    solids = {
        "elbow": Manifold.cube((40, 15, 15)) + Manifold.cube((15, 40, 15)),
        "ring": Manifold.cylinder(12, 20, 20, 32) - Manifold.cylinder(12, 12, 12, 32),
        "plate": Manifold.cube((40, 30, 8)),
        "rod": Manifold.cylinder(50, 8, 8, 24),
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


def _heap(proxy: Proxy) -> Arrangement:
    random, heap = np.random.default_rng(0), proxy.empty_arrangement()
    heap.present[:], heap.size[:] = True, (proxy.volumes.sum() / _DENSITY) ** (1 / 3)
    heap.poses[:, :, :3] = Rotation.random(proxy.part_count, rng=random).as_matrix()
    heap.poses[:, :, 3] = random.uniform(0.1, 0.9, (proxy.part_count, 3)) * heap.size
    return heap
