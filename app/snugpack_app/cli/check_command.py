"""`snugpack check`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from snugpack_app.cli.terminal import DONE, NOT_ACHIEVED, show_facts

if TYPE_CHECKING:
    from snugpack.geometry.layout import Layout


@click.command(short_help="Check a layout file on the original triangles.")
@click.argument("file", metavar="LAYOUT.json", type=click.Path(path_type=Path))
@click.pass_context
def check_command(ctx: click.Context, file: Path) -> None:
    """Check a layout file on the original triangles of its meshes.

    Exits with 0 if the layout is valid, 1 if it is not, and 2 if a file cannot be read.
    """
    from snugpack.files.layout_file import NotRigidError, load_layout

    try:
        layout = load_layout(file)
    except NotRigidError as error:
        faults = [str(error)]
    else:
        faults = _measure(layout) if layout.placements else ["No part is placed."]
    show_facts([("Result", "not valid" if faults else "valid"), *(("Fault", fault) for fault in faults)])
    ctx.exit(NOT_ACHIEVED if faults else DONE)


def _measure(layout: "Layout") -> list[str]:
    from snugpack.files.summary import layout_facts
    from snugpack.geometry.check import check

    report = check(layout)
    show_facts(layout_facts(layout, report))
    return [fault.message for fault in report.faults]
