"""The outputs of `snugpack pack`: checked before the search, and written after it."""

import os
from datetime import datetime

from snugpack import InputError, Job, Project, Result, export, save_project
from snugpack.frontend import FORMATS, PROJECT_SUFFIX, check_output, data_folder, write_errors
from snugpack_app.cli.arguments import PROJECT, Output
from snugpack_app.cli.pack_request import Request
from snugpack_app.cli.terminal import show_notice


class Outputs:
    """One output that fails does not keep the others from being written."""

    def __init__(self, request: Request) -> None:
        self.written: list[Output] = []
        self.failed = False
        self._request = request
        self._claimed: set[str] = set()

    def check(self, job: Job, number: int) -> None:
        """For the container with this number, counted from 1."""
        parts = [item.part for item in job.items]
        for output in self._exports(number) + (self._projects() if number == 1 else []):
            if (key := os.path.normcase(os.path.realpath(output.path))) in self._claimed:
                raise InputError(f"{output.path} is named as an output twice.")
            self._claimed.add(key)
            check_output(
                output.path, self._request.input_files, kind=output.kind, names=job.copies, parts=parts
            )

    def export(self, job: Job, result: Result, number: int) -> None:
        for output in self._exports(number):
            if FORMATS[output.kind].needs_parts and not result.layout.placements:
                show_notice(f"{output.path} was not written: no part is placed.")
                continue
            try:
                notices = export(
                    result.layout,
                    output.path,
                    kind=output.kind,
                    inputs=self._request.input_files,
                    settings=self._request.settings,
                    report=result.report,
                    goals=result.goals,
                    job=job,
                    reasons=result.reasons,
                    include=self._request.include,
                )
            except InputError as error:
                self.fail(error)
                continue
            self.written.append(output)
            for text in notices:
                show_notice(text)

    def save(self, project: Project) -> None:
        """Write the projects that were asked for. If an output has failed, keep the layout elsewhere."""
        saved = False
        for output in self._projects():
            try:
                save_project(project, output.path)
            except InputError as error:
                self.fail(error)
                continue
            self.written.append(output)
            saved = True
        if self.failed and not saved:
            _rescue(project)

    def fail(self, error: InputError) -> None:
        self.failed = True
        show_notice(f"Error: {error}")

    def _exports(self, number: int) -> list[Output]:
        return [output.numbered(number) for output in self._request.outputs if output.kind != PROJECT]

    def _projects(self) -> list[Output]:
        return [output for output in self._request.outputs if output.kind == PROJECT]


def _rescue(project: Project) -> None:
    path = data_folder() / "rescued" / f"{datetime.now():%Y-%m-%d-%H%M%S}-{os.getpid()}{PROJECT_SUFFIX}"
    try:
        with write_errors(path):
            path.parent.mkdir(parents=True, exist_ok=True)
        save_project(project, path)
    except InputError:
        show_notice("The layout could not be kept in your data folder either.")
    else:
        show_notice(f"The layout is kept in the project {path}")
