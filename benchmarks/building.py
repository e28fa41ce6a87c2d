"""Packs projects with mounts and routes, and times new routes after each part has been dragged.

From the checkout's root: python -m benchmarks.building [PROJECT ...]
"""

import time
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from snugpack import Job, Layout, Run, Settings, export, load_project, reroute
from snugpack.rules.seating import seated

SAMPLE = Path(__file__).parents[1] / "meshes" / "cooling-unit.snugpack"
DRAG = 15.0  # mm, in a random direction


def seconds_to_reroute(job: Job, layout: Layout, random: np.random.Generator) -> list[float]:
    """For each part in turn. A drag may well block a route, which is the slow case."""
    seconds = []
    for placement in layout.placements:
        dragged, direction = placement.matrix.copy(), random.normal(size=3)
        dragged[:3, 3] += DRAG * direction / np.linalg.norm(direction)
        poses = seated(job, layout, placement.name, dragged)
        placements = (replace(each, matrix=poses.get(each.name, each.matrix)) for each in layout.placements)
        began = time.perf_counter()
        reroute(job, replace(layout, placements=tuple(placements)))
        seconds.append(time.perf_counter() - began)
    return seconds


@click.command()
@click.argument("projects", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--time", "seconds", default=90.0, help="Of search, for each seed.")
@click.option("--seeds", default=1, help="How many runs.")
@click.option(
    "--keep", type=click.Path(file_okay=False, exists=True, path_type=Path), help="Write the layouts here."
)
def main(projects: tuple[Path, ...], seconds: float, seeds: int, keep: Path | None) -> None:
    print("| Job | Seed | All placed and routed | Density | Routes | New routes: median, longest |")
    for path in projects or (SAMPLE,):
        job = load_project(path).job
        for seed in range(seeds):
            run = Run(job, Settings(time=seconds, seed=seed))
            complete = [each.seconds for each in run if each.best and not each.best.layout.unplaced]
            assert run.result is not None
            layout = run.result.layout
            if keep is not None:
                export(layout, keep / f"{path.stem}-{seed}.json")
            drags = seconds_to_reroute(job, layout, np.random.default_rng(seed))
            cells = (
                f"{complete[0]:.1f} s" if complete else "never",
                f"{100 * layout.density:.1f} %",
                f"{sum(route.length for route in layout.routes):.0f} mm",
                f"{np.median(drags):.2f} s, {max(drags):.2f} s",
            )
            print(f"| {path.stem} | {seed} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
