"""Exporting a state: one file for each of its containers. Slow: not for the GUI thread."""

from collections.abc import Sequence
from pathlib import Path

from snugpack import Report, export
from snugpack.frontend import FORMATS, check_output, job_files
from snugpack_app.document.state import State


def export_paths(state: State, path: Path, kind: str) -> list[Path]:
    """`path` itself for one container; "name-1", "name-2" and so on for several."""
    if len(state.layouts) == 1 or kind == "png":
        return [path]
    stem, suffix = (path.stem, path.suffix) if FORMATS[kind].suffix else (path.name, "")
    return [path.with_name(f"{stem}-{number}{suffix}") for number in range(1, len(state.layouts) + 1)]


def export_state(
    state: State,
    path: Path,
    kind: str,
    reports: Sequence[Report],
    pictures: Sequence[bytes | None],
    include: Sequence[str] = (),
) -> list[str]:
    """Returns what the user should know. `reports` and `pictures` have an entry for each file."""
    paths, inputs = export_paths(state, path, kind), list(job_files(state.job))
    for target in paths:
        check_output(target, inputs, kind=kind)
    notices: list[str] = []
    for (job, layout), target, report, picture in zip(
        state.containers, paths, reports, pictures, strict=False
    ):
        goals = state.goals if layout is state.layout else None
        notices += export(
            layout,
            target,
            kind=kind,
            inputs=inputs,
            picture=picture,
            settings=state.settings,
            report=report,
            goals=goals,
            job=job,
            include=include,
            reasons=state.reasons,
        )
    return notices
