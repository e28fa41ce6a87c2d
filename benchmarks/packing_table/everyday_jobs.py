"""Boxes with published answers, and large real builds."""

import re
from collections.abc import Iterator
from pathlib import Path

from packing_table import jobs
from snugpack import Box, Item, Job, Mesh, Part, load_project, read_part

# The mean fill of sets 1 to 7 after 30 s of BSG-VCS, by Rojas and Araya (OscarRojasG/CLP-Framework).
PUBLISHED_FILLS = (0.956, 0.962, 0.965, 0.964, 0.964, 0.963, 0.960)
# Count, ratios of the sides, and the best density in André Müller's muellan/packing.
CUBOIDS = ((20, (1, 0.5, 0.25), 0.879), (30, (1, 0.5, 0.1), 0.865), (50, (1, 0.75, 0.5), 0.925))
_VORON_FILES = Path(__file__).with_name("voron_files.txt")  # the source also has variants and extras


def projects() -> Iterator[tuple[str, Job]]:
    """Further jobs in fixed containers, if the data has any."""
    for path in sorted((jobs.JOBS / "known").glob("*.snugpack")):
        yield path.stem, load_project(path).job


def container_loads(number: int) -> Iterator[Job]:
    """Bischoff and Ratcliff's set of this number. Each box may stand on any side."""
    words = map(int, (jobs.JOBS / "boxes" / "thpack" / f"thpack{number}.txt").read_text().split())
    for _ in range(next(words)):
        _, _, *size, kinds = (next(words) for _ in range(6))
        rows = [[next(words) for _ in range(8)] for _ in range(kinds)]
        items = [Item(Part(f"type {row[0]}", Mesh.box(*row[1:7:2])), row[7]) for row in rows]
        yield Job(items, Box(*size), rotation="quarter")


def cuboids(count: int, ratios: tuple[float, ...]) -> Job:
    sides = ([2 * number * ratio for ratio in ratios] for number in range(1, count + 1))
    return Job([Item(Part(f"cuboid {each[0]:g}", Mesh.box(*each))) for each in sides])


def printer_build(*, removable: bool = False) -> Job:
    """A file whose name ends in _x4 is printed four times."""
    folder, names = jobs.JOBS / "real" / "voron-2.4", _VORON_FILES.read_text(encoding="utf-8").split()
    found = {path.name: path for path in folder.rglob("*")}
    items = [
        Item(read_part(path), int(count[1]) if (count := re.search(r"_x(\d+)$", path.stem)) else 1)
        for path in (found.get(name, folder / name) for name in names)
    ]
    return Job(items, Box(165, 165), clearance=2, removable=removable)
