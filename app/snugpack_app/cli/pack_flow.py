"""The work of `snugpack pack`: search, write, and say what came of it."""

from dataclasses import replace

from snugpack import InputError, Job, Layout, Project, Run, filling, remainder
from snugpack_app.cli.interrupts import Interrupts, catching_interrupts
from snugpack_app.cli.pack_outputs import Outputs
from snugpack_app.cli.pack_request import Request
from snugpack_app.cli.pack_summary import Packed, summarise
from snugpack_app.cli.progress import follow
from snugpack_app.cli.terminal import BAD_INPUT, DONE, NOT_ACHIEVED, show_notice


def pack_and_write(request: Request) -> int:
    """Returns the exit status."""
    outputs = Outputs(request)
    with catching_interrupts() as interrupts:
        first = _pack_first(request, outputs, interrupts)
        if first is None:
            show_notice("Stopped before there was a valid layout. Nothing was written.")
            return NOT_ACHIEVED
        outputs.export(first.job, first.result, 1)
        containers = [first]
        try:
            while request.overflow and (further := _pack_further(request, containers, outputs, interrupts)):
                containers.append(further)
                outputs.export(further.job, further.result, len(containers))
        except InputError as error:
            outputs.fail(error)
        overflow = tuple(packed.result.layout for packed in containers[1:])
        outputs.save(Project(first.job, request.settings, first.result.layout, overflow))
    summarise(request, containers, outputs.written)
    if outputs.failed:
        return BAD_INPUT
    return NOT_ACHIEVED if containers[-1].result.layout.unplaced else DONE


def _pack_first(request: Request, outputs: Outputs, interrupts: Interrupts) -> Packed | None:
    job = request.job
    if request.filled is not None:
        job = filling(job, request.filled)
    outputs.check(job, 1)
    packed = _search(job, request, request.start, interrupts)
    return packed if packed is None or request.filled is None else _without_surplus(packed, request.filled)


def _pack_further(
    request: Request, containers: list[Packed], outputs: Outputs, interrupts: Interrupts
) -> Packed | None:
    job = remainder(containers[-1].job, containers[-1].result.layout)
    if job is None or interrupts.requested:
        return None
    outputs.check(job, len(containers) + 1)
    show_notice(f"Container {len(containers) + 1}")
    packed = _search(job, request, None, interrupts)
    # What fits into no empty container would ask for more of them without end.
    if packed is None or all(placement.name in job.fixed for placement in packed.result.layout.placements):
        return None
    return packed


def _search(job: Job, request: Request, start: Layout | None, interrupts: Interrupts) -> Packed | None:
    interrupts.run = run = Run(job, request.settings, start, cluster=request.cluster)
    if interrupts.requested:
        return None
    last = follow(run)
    return None if run.result is None or last is None else Packed(job, run.result, last)


def _without_surplus(packed: Packed, index: int) -> Packed:
    """Of a part that fills the container, keep the copies that fit, and number them without gaps."""
    job, layout = packed.job, packed.result.layout
    item = job.items[index]
    own = [name for name, owner in job.copies.items() if owner is item]
    surplus = set(own) & set(layout.unplaced)
    if len(surplus) == len(own):
        surplus.remove(own[0])  # not even one fits, and that is a failure to report
    items = [replace(item, count=len(own) - len(surplus)) if other is item else other for other in job.items]
    kept = replace(job, items=items)
    names = dict(zip((name for name in job.copies if name not in surplus), kept.copies, strict=True))
    layout = replace(
        layout,
        placements=tuple(replace(placement, name=names[placement.name]) for placement in layout.placements),
        unplaced=tuple(names[name] for name in layout.unplaced if name in names),
    )
    report = packed.result.report
    if report.stuck:
        report = replace(report, stuck=tuple(tuple(names[name] for name in group) for group in report.stuck))
    return Packed(kept, replace(packed.result, layout=layout, report=report), packed.last)
