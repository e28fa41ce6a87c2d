"""The work of `snugpack pack`: search, write, and say what came of it."""

from snugpack import InputError, OverflowRun, Project, Run
from snugpack.frontend import FillingRun
from snugpack_app.cli.interrupts import catching_interrupts
from snugpack_app.cli.pack_outputs import Outputs
from snugpack_app.cli.pack_request import Request
from snugpack_app.cli.pack_summary import summarise
from snugpack_app.cli.progress import follow
from snugpack_app.cli.terminal import BAD_INPUT, DONE, NOT_ACHIEVED, show_notice


def pack_and_write(request: Request) -> int:
    """Returns the exit status."""
    outputs = Outputs(request)
    with catching_interrupts() as interrupts:
        interrupts.run = run = _run_for(request)
        outputs.check(request.job, 1)
        last = None if interrupts.requested else follow(run)
        if last is None or (first := last.best) is None:
            show_notice("Stopped before there was a valid layout. Nothing was written.")
            return NOT_ACHIEVED
        job, containers = first.job or request.job, [first, *first.overflow]
        try:
            for number, result in enumerate(containers, 1):
                if number > 1:
                    outputs.check(result.job or job, number)
                outputs.export(result.job or job, result, number)
        except InputError as error:
            outputs.fail(error)
        outputs.save(
            Project(job, request.settings, first.layout, tuple(each.layout for each in first.overflow))
        )
    summarise(request, last, outputs.written)
    if outputs.failed:
        return BAD_INPUT
    return NOT_ACHIEVED if containers[-1].layout.unplaced else DONE


def _run_for(request: Request) -> Run | OverflowRun:
    if request.filled is not None:
        return FillingRun(
            request.job, request.filled, request.settings, request.start, cluster=request.cluster
        )
    kind = OverflowRun if request.overflow else Run
    return kind(request.job, request.settings, request.start, cluster=request.cluster)
