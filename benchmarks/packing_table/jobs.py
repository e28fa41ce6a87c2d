"""The jobs that are measured, and the published figures for them."""

import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from manifold3d import Manifold

from snugpack import Box, Item, Job, Mesh, Part, read_part
from snugpack.files.esicup import read_esicup

ROOT = Path(__file__).resolve().parents[2]
# Public data that is no part of this project; docs/performance.md says what goes where.
INPUTS = Path(os.environ.get("SNUGPACK_BENCHMARK_INPUTS", ROOT.parent / "shared"))
INSTANCES, JOBS = INPUTS / "data" / "instances", INPUTS / "data" / "jobs"


class Instance(NamedTuple):
    """With the heights that sparrow-3d has published for it (Tollenaere, 15 seeds)."""

    name: str
    file: str
    median: float
    best: float
    median_without_rotation: float

    @property
    def job(self) -> Job:
        return read_esicup(INSTANCES / self.file)


STOYAN = Instance("Stoyan 2005, example 3", "Stoyan et al. 2005/Example3.json", 23.00, 22.73, 27.42)
LIU = Instance("Liu 2015, experiment 1", "Liu et al. 2015/Experiment1.json", 22.74, 22.00, 30.30)
CHESS = Instance("Chess", "Lamas-Fernandez, C. et al. 2022/Chess.json", 103.93, 99.45, 131.63)
RECORDS = (
    STOYAN,
    Instance("Stoyan 2004, example 2", "Stoyan et al. 2004/Example2.json", 23.82, 23.82, 29.00),
    Instance("Stoyan 2004, example 4", "Stoyan et al. 2004/Example4.json", 46.21, 43.04, 54.20),
    Instance("Egeblad 2009, merged 2", "Egeblad et al. 2009/Merged2.json", 17.00, 16.01, 21.00),
    Instance("Egeblad 2009, merged 4", "Egeblad et al. 2009/Merged4.json", 22.01, 21.00, 24.01),
    LIU,
    CHESS,
)
_ENGINE_COUNTS = {
    "ac_mount": 1,
    "cam_bearing_cap": 3,
    "cam_gear": 1,
    "camshaft1": 2,
    "connecting_rod_3mm_hole": 4,
    "crank_1": 4,
    "crank_gear": 1,
    "fan_pulley": 1,
    "flywheel": 1,
    "gears_helical_30x10": 2,
    "left_motor_mount": 2,
    "main_cap": 5,
    "oil_pan": 1,
}


def in_smallest_box(job: Job, times: int = 1) -> Job:
    return replace(
        job, container=Box(), items=[replace(item, count=item.count * times) for item in job.items]
    )


def engine(clearance: float = 0.0) -> Job:
    folder = INSTANCES / "Lamas-Fernandez, C. et al. 2022" / "Engine"
    items = [
        Item(read_part(next(folder.rglob(f"{name}.*"))), count) for name, count in _ENGINE_COUNTS.items()
    ]
    return Job(items, clearance=clearance)


def bricks(count: int, x: float, y: float, z: float) -> Job:
    return Job([Item(Part("brick", Mesh.box(x, y, z)), count)])


def part_of(name: str, solid: Manifold) -> Part:
    made = solid.to_mesh64()
    return Part(name, Mesh(np.asarray(made.vert_properties)[:, :3], np.asarray(made.tri_verts)))


def cups(count: int) -> Job:
    """80 mm high, 50 to 72 mm across, with a wall of 1.2 mm."""
    solid = Manifold.cylinder(80, 25, 36, 48) - Manifold.cylinder(80, 23.8, 34.8, 48).translate((0, 0, 1.2))
    return Job([Item(part_of("cup", solid), count)])


def thousand_parts() -> Job:
    """Fifty each of sixteen sample parts and four chess pieces."""
    samples = [
        read_part(path) for path in sorted((ROOT / "meshes" / "parts").iterdir()) if path.stem != "housing"
    ]
    return Job([Item(part, 50) for part in [*samples, *(item.part for item in CHESS.job.items)][:20]])


def small_parts(count: int) -> Job:
    """Of the ten smallest sample parts, in equal numbers."""
    parts = [read_part(path) for path in sorted((ROOT / "meshes" / "parts").iterdir())]
    parts.sort(key=lambda part: part.mesh.extents.prod())
    return Job([Item(part, count // 10) for part in parts[:10]], clearance=1)
