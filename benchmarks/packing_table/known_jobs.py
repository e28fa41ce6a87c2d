"""Boxes with published answers, and large real builds."""

from collections.abc import Iterator

from packing_table import jobs
from snugpack import Box, Item, Job, Mesh, Part, load_project, read_part, read_parts_list

KNOWN = ("cans", "cartons", "soma", "wedges", "nuts", "modules", "balls", "stoppers", "angles", "shards")
# The mean fill of sets 1 to 7 after 30 s of BSG-VCS, by Rojas and Araya (OscarRojasG/CLP-Framework).
PUBLISHED_FILLS = (0.956, 0.962, 0.965, 0.964, 0.964, 0.963, 0.960)
# Count, ratios of the sides, and the best density in André Müller's muellan/packing.
CUBOIDS = ((20, (1, 0.5, 0.25), 0.879), (30, (1, 0.5, 0.1), 0.865), (50, (1, 0.75, 0.5), 0.925))


def known(name: str) -> Job:
    return load_project(jobs.JOBS / "known" / f"{name}.snugpack").job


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
    items = read_parts_list(jobs.JOBS / "real" / "voron-2.4" / "parts.csv")
    return Job(items, Box(165, 165), clearance=2, removable=removable)


def small_parts(count: int) -> Job:
    """Of the ten smallest sample parts, in equal numbers."""
    parts = [read_part(path) for path in sorted((jobs.ROOT / "meshes" / "parts").iterdir())]
    parts.sort(key=lambda part: part.mesh.extents.prod())
    return Job([Item(part, count // 10) for part in parts[:10]], clearance=1)
