"""Makes the tables of docs/performance.md. All take about 80 minutes, on an idle machine.

python benchmarks/packing.py [TABLE...]

It needs the instances and the judge in ../shared. A layout that the judge refuses ends the benchmark.
"""

import tempfile
from pathlib import Path

import click
from packing_table import density, jobs, speed
from packing_table.trials import JUDGE, Trials

_TABLES = ("methods", "boxes", "special", "speed", "no-rotation", "records")


@click.command(help=__doc__)
@click.argument("tables", nargs=-1, type=click.Choice(_TABLES))
@click.option("--seeds", default=3, type=click.IntRange(1), help="For the records.")
@click.option(
    "--keep", type=click.Path(path_type=Path), help="Keep the layouts here, and reuse the runs found here."
)
def main(tables: tuple[str, ...], seeds: int, keep: Path | None) -> None:
    if not JUDGE.is_file():
        raise click.ClickException(f"{JUDGE} is missing.")
    with tempfile.TemporaryDirectory() as scratch:
        trials = Trials(keep or Path(scratch))
        rows_by_table = {
            "methods": density.methods(trials, jobs.ROOT / "docs" / "pictures" / "density.png"),
            "boxes": density.smallest_boxes(trials),
            "special": density.special_cases(trials),
            "speed": speed.speeds(),
            "no-rotation": density.without_rotation(trials),
            "records": density.records(trials, seeds),
        }
        for table in tables or _TABLES:
            header, *rows = rows_by_table[table]
            for row in (header, ["---"] * len(header), *rows):
                click.echo("| " + " | ".join(row) + " |")
            click.echo()


if __name__ == "__main__":
    main()
