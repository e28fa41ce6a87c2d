"""`snugpack check`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from snugpack import InputError
from snugpack_app.cli.terminal import DONE, NOT_ACHIEVED, show_facts, show_notice

if TYPE_CHECKING:
    from snugpack import Job, Layout


@click.command(short_help="Check a layout file on the original triangles.")
@click.argument("file", metavar="LAYOUT.json", type=click.Path(path_type=Path))
@click.option(
    "--removal", is_flag=True, help="Also find an order in which the parts come out by straight moves."
)
@click.pass_context
def check_command(ctx: click.Context, file: Path, removal: bool) -> None:
    """Check a layout file, or the layout in a project, on the original triangles of its meshes.
    A project's layout is checked against every rule of its job.

    Exits with 0 if the layout is valid, 1 if it is not (or, with --removal, if parts are stuck), and 2 if a
    file cannot be read.
    """
    from snugpack.frontend import NotRigidError

    try:
        containers = _read(file)
    except NotRigidError as error:
        _show_verdict([str(error)])
        ctx.exit(NOT_ACHIEVED)
    passed = True
    for number, (job, layout) in enumerate(containers, start=1):
        if len(containers) > 1:
            show_facts([("Container", f"{number} of {len(containers)}")])
        later = containers[number:]
        passed &= _is_valid(job, layout, bool(later)) and (not removal or _comes_apart(job, layout))
    ctx.exit(DONE if passed else NOT_ACHIEVED)


def _read(file: Path) -> list[tuple["Job | None", "Layout"]]:
    """The file's layouts, each with its job if the file is a project."""
    from snugpack import load_layout, load_project
    from snugpack.frontend import PROJECT_SUFFIX, jobs_of

    if file.suffix.lower() != PROJECT_SUFFIX:
        return [(None, load_layout(file))]
    project = load_project(file)
    for text in project.notices:
        show_notice(text)
    if project.layout is None:
        raise InputError(f"{file} holds no layout yet. Pack it first.")
    layouts = [project.layout, *project.overflow]
    return list(zip(jobs_of(project.job, layouts), layouts, strict=True))


def _is_valid(job: "Job | None", layout: "Layout", has_further: bool) -> bool:
    from snugpack.frontend import layout_facts, report_on, split_faults, with_stuck_parts

    if not layout.placements:
        _show_verdict(["No part is placed."])
        return False
    report = with_stuck_parts(report_on(job, layout), layout, job)
    show_facts(layout_facts(layout, report))
    faults = [fault.message for fault in report.faults] + (
        split_faults(job, layout) if job and has_further else []
    )
    _show_verdict(faults)
    return not faults


def _show_verdict(faults: list[str]) -> None:
    show_facts([("Result", "not valid" if faults else "valid"), *(("Fault", fault) for fault in faults)])


def _comes_apart(job: "Job | None", layout: "Layout") -> bool:
    from snugpack import removal_order
    from snugpack.frontend import under_job

    removal = removal_order(under_job(job, layout), job.fixed, job.opening) if job else removal_order(layout)
    for number, step in enumerate(removal.steps, start=1):
        direction = ", ".join(f"{round(value, 3) + 0.0:g}" for value in step.direction)
        show_facts([(f"Step {number}", f"{', '.join(step.names)} along ({direction})")])
    show_facts([("Stuck", ", ".join(names)) for names in removal.stuck])
    show_facts([("Removal", "does not come apart" if removal.stuck else "comes apart")])
    return not removal.stuck
