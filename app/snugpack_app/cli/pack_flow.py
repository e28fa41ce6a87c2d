"""The work of `snugpack pack`: search, write, and say what came of it."""

from dataclasses import dataclass, replace

import click
from snugpack.packing.run import Run

from snugpack.errors import InputError
from snugpack.files.project import Project
from snugpack.files.summary import layout_facts, millimetres
from snugpack.geometry.layout import Layout
from snugpack.geometry.prepared import prepare
from snugpack.packing.job import Job
from snugpack.packing.progress import Result, Snapshot
from snugpack_app.cli.interrupts import Interrupts, catching_interrupts
from snugpack_app.cli.pack_outputs import Outputs
from snugpack_app.cli.pack_request import Request
from snugpack_app.cli.progress import follow
from snugpack_app.cli.terminal import BAD_INPUT, DONE, NOT_ACHIEVED, show_facts, show_notice


@dataclass(frozen=True)
class _Packed:
    """One container."""

    job: Job
    result: Result
    last: Snapshot


def pack_and_write(request: Request) -> int:
    """Returns the exit status."""
    outputs = Outputs(request)
    with catching_interrupts() as interrupts:
        first = _pack_first(request, outputs, interrupts)
        if first is None:
            show_notice("Stopped before there was a valid layout. Nothing was written.")
            return NOT_ACHIEVED
        interrupts.has_results = True
        outputs.export(first.result, 1)
        containers = [first]
        try:
            while request.overflow and (further := _pack_further(request, containers, outputs, interrupts)):
                containers.append(further)
                outputs.export(further.result, len(containers))
        except InputError as error:
            outputs.fail(error)
        overflow = tuple(packed.result.layout for packed in containers[1:])
        outputs.save(Project(first.job, request.settings, first.result.layout, overflow))
    _summarise(request, containers, outputs)
    if outputs.failed:
        return BAD_INPUT
    return NOT_ACHIEVED if containers[-1].result.layout.unplaced else DONE


def _pack_first(request: Request, outputs: Outputs, interrupts: Interrupts) -> _Packed | None:
    job = request.job
    if request.filled is not None:
        from snugpack.packing.overflow import filling

        job = filling(job, request.filled)
    outputs.check(job, 1)
    packed = _search(job, request, request.start, interrupts)
    return packed if packed is None or request.filled is None else _without_surplus(packed, request.filled)


def _pack_further(
    request: Request, containers: list[_Packed], outputs: Outputs, interrupts: Interrupts
) -> _Packed | None:
    from snugpack.packing.overflow import remainder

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


def _search(job: Job, request: Request, start: Layout | None, interrupts: Interrupts) -> _Packed | None:
    interrupts.run = run = Run(job, request.settings, start)
    if interrupts.requested:
        return None
    last = follow(run)
    return None if run.result is None or last is None else _Packed(job, run.result, last)


def _without_surplus(packed: _Packed, index: int) -> _Packed:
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
    return _Packed(kept, replace(packed.result, layout=layout), packed.last)


def _summarise(request: Request, containers: list[_Packed], outputs: Outputs) -> None:
    for number, packed in enumerate(containers, start=1):
        result, last = packed.result, packed.last
        facts = layout_facts(result.layout, result.report, result.goals)
        if number < len(containers):
            facts = [("Passed on" if label == "Unplaced" else label, value) for label, value in facts]
        if len(containers) > 1:
            facts.insert(0, ("Container", f"{number} of {len(containers)}"))
        ending = ", stopped early" if last.phase == "stopped" else ""
        facts.append(
            ("Time", f"{last.seconds:.1f} s{ending}; this layout was found after {result.seconds:.1f} s")
        )
        show_facts([*facts, ("Device", last.device)])
        if len(containers) > 1:
            click.echo()
    first = containers[0]
    if request.filled is not None:
        part = first.job.items[request.filled].part
        count = sum(placement.part is part for placement in first.result.layout.placements)
        show_facts([("Copies", f"{count} of {part.name} fit")])
    for item in first.job.items:
        prepared = prepare(item.part.mesh, request.settings.spheres)
        size = millimetres(*item.part.mesh.extents)
        spheres = f"{len(prepared.spheres)} spheres fill {100 * prepared.fill:.0f} %"
        unit = f" (file in {item.part.source.unit})" if item.part.source else ""
        show_facts([("Part", f"{item.part.name}, quantity {item.count}, {size}{unit}; {spheres}")])
    show_facts([("Wrote", str(output.path)) for output in outputs.written])
