"""What `snugpack pack` says of its result."""

from collections.abc import Sequence
from dataclasses import dataclass

import click

from snugpack import Job, Result, Snapshot
from snugpack.frontend import layout_facts, millimetres, prepare, widest_clearance
from snugpack_app.cli.arguments import Output
from snugpack_app.cli.pack_request import Request
from snugpack_app.cli.terminal import show_facts


@dataclass(frozen=True)
class Packed:
    """One container."""

    job: Job
    result: Result
    last: Snapshot


def summarise(request: Request, containers: Sequence[Packed], written: Sequence[Output]) -> None:
    """The parts come first, so that their lines do not scroll the result away."""
    first = containers[0]
    show_facts(_part_facts(first.job, request.settings.spheres))
    for number, packed in enumerate(containers, start=1):
        facts = _container_facts(packed, is_last=number == len(containers))
        if len(containers) == 1:
            show_facts(facts)
        else:
            show_facts([("Container", f"{number} of {len(containers)}"), *facts])
            click.echo()
    if request.filled is not None:
        part = first.job.items[request.filled].part
        count = sum(placement.part is part for placement in first.result.layout.placements)
        show_facts([("Copies", f"{count} of {part.name} fit")])
    show_facts([("Wrote", str(output.path)) for output in written])


def _container_facts(packed: Packed, *, is_last: bool) -> list[tuple[str, str]]:
    result, last = packed.result, packed.last
    facts = layout_facts(result.layout, result.report, result.goals)
    if not is_last:
        facts = [("Passed on" if label == "Unplaced" else label, value) for label, value in facts]
    ending = ", stopped early" if last.phase == "stopped" else ""
    time = f"{last.seconds:.1f} s{ending}; this layout was found after {result.seconds:.1f} s"
    return [*facts, ("Time", time), ("Device", last.device)]


def _part_facts(job: Job, spheres: int) -> list[tuple[str, str]]:
    # Asked for as the search did, so that nothing is prepared again. Equal meshes were prepared as one.
    meshes, reach = {item.part.mesh.digest: item.part.mesh for item in job.items}, widest_clearance(job)
    facts = []
    pinned = {name for name in job.fixed if job.assembly}  # a product has dozens, and they are not the news
    for item in {id(item): item for name, item in job.copies.items() if name not in pinned}.values():
        part, prepared = item.part, prepare(meshes[item.part.mesh.digest], spheres, reach)
        size = millimetres(*part.mesh.extents) + (f" (file in {part.source.unit})" if part.source else "")
        fill = f"{len(prepared.spheres)} spheres fill {100 * prepared.fill:.1f} %"
        facts.append(("Part", f"{part.name}, quantity {item.count}, {size}; {fill}"))
    return facts + ([("Pinned", f"{len(pinned)} of {len(job.copies)} parts")] if pinned else [])
