"""Makes the tables of docs/performance.md. All take about 50 minutes, on an idle machine.

python benchmarks/packing.py [TABLE...]

Most tables need public data, which that page lists.
"""

import tempfile
from pathlib import Path

import click
from packing_table import density, everyday, jobs, speed
from packing_table.trials import Trials

from snugpack import InputError

_TABLES = (
    "patterns",
    "projects",
    "loading",
    "cuboids",
    "build",
    "piles",
    "methods",
    "boxes",
    "special",
    "speed",
    "no-rotation",
    "records",
)


@click.command(help=__doc__)
@click.argument("tables", nargs=-1, type=click.Choice(_TABLES))
@click.option("--seeds", default=1, type=click.IntRange(1), help="For the records.")
@click.option(
    "--keep", type=click.Path(path_type=Path), help="Keep the layouts here, and reuse the runs found here."
)
def main(tables: tuple[str, ...], seeds: int, keep: Path | None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        trials = Trials(keep or Path(scratch))
        rows_by_table = {
            "patterns": everyday.patterns(trials),
            "projects": everyday.projects(trials),
            "loading": everyday.container_loading(trials),
            "cuboids": everyday.cuboids(trials),
            "build": everyday.printer_build(trials),
            "piles": density.large_piles(trials),
            "methods": density.methods(trials, jobs.ROOT / "docs" / "pictures" / "density.png"),
            "boxes": density.smallest_boxes(trials),
            "special": density.special_cases(trials),
            "speed": speed.speeds(),
            "no-rotation": density.without_rotation(trials),
            "records": density.records(trials, seeds),
        }
        for table in tables or _TABLES:
            try:
                header, *rows = rows_by_table[table]
            except (FileNotFoundError, InputError) as error:
                raise click.ClickException(f"{error} (see Data, in docs/performance.md)") from error
            for row in (header, ["---"] * len(header), *rows):
                click.echo("| " + " | ".join(row) + " |")
            click.echo()


if __name__ == "__main__":
    main()
