"""`snugpack check`"""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

import click

from snugpack.errors import InputError
from snugpack_app.cli.terminal import DONE, NOT_ACHIEVED, show_facts, show_notice

if TYPE_CHECKING:
    from snugpack.geometry.layout import Layout


@click.command(short_help="Check a layout file on the original triangles.")
@click.argument("file", metavar="LAYOUT.json", type=click.Path(path_type=Path))
@click.option(
    "--removal", is_flag=True, help="Also find an order in which the parts come out by straight moves."
)
@click.pass_context
def check_command(ctx: click.Context, file: Path, removal: bool) -> None:
    """Check a layout file, or the layout in a project, on the original triangles of its meshes.

    Exits with 0 if the layout is valid, 1 if it is not (or, with --removal, if parts are stuck), and 2 if a
    file cannot be read.
    """
    from snugpack.files.layout_file import NotRigidError

    try:
        layouts, fixed = _read(file)
    except NotRigidError as error:
        _show_verdict([str(error)])
        ctx.exit(NOT_ACHIEVED)
    passed = True
    for number, layout in enumerate(layouts, start=1):
        if len(layouts) > 1:
            show_facts([("Container", f"{number} of {len(layouts)}")])
        passed &= _is_valid(layout) and (not removal or _comes_apart(layout, fixed))
    ctx.exit(DONE if passed else NOT_ACHIEVED)


def _read(file: Path) -> tuple[list["Layout"], Collection[str]]:
    """The file's layouts, and the names of the copies that are fixed in place."""
    from snugpack.files.layout_file import load_layout
    from snugpack.files.project import SUFFIX, load_project

    if file.suffix.lower() != SUFFIX:
        return [load_layout(file)], ()
    project = load_project(file)
    for text in project.notices:
        show_notice(text)
    if project.layout is None:
        raise InputError(f"{file} holds no layout yet. Pack it first.")
    return [project.layout, *project.overflow], project.job.fixed


def _is_valid(layout: "Layout") -> bool:
    from snugpack.files.summary import layout_facts
    from snugpack.geometry.check import check

    if not layout.placements:
        _show_verdict(["No part is placed."])
        return False
    report = check(layout)
    show_facts(layout_facts(layout, report))
    _show_verdict([fault.message for fault in report.faults])
    return report.valid


def _show_verdict(faults: list[str]) -> None:
    show_facts([("Result", "not valid" if faults else "valid"), *(("Fault", fault) for fault in faults)])


def _comes_apart(layout: "Layout", fixed: Collection[str]) -> bool:
    from snugpack.geometry.removal import removal_order

    removal = removal_order(layout, fixed)
    for number, step in enumerate(removal.steps, start=1):
        direction = ", ".join(f"{round(value, 3) + 0.0:g}" for value in step.direction)
        show_facts([(f"Step {number}", f"{', '.join(step.names)} along ({direction})")])
    show_facts([("Stuck", ", ".join(names)) for names in removal.stuck])
    show_facts([("Removal", "does not come apart" if removal.stuck else "comes apart")])
    return not removal.stuck
