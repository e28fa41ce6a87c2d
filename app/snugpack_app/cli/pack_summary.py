"""What `snugpack pack` says of its result."""

from collections.abc import Sequence

import click

from snugpack import Ending, Job, Snapshot
from snugpack.frontend import layout_facts, millimetres, prepare, widest_clearance
from snugpack_app.cli.arguments import Output
from snugpack_app.cli.pack_request import Request
from snugpack_app.cli.terminal import show_facts


def summarise(request: Request, last: Snapshot, written: Sequence[Output]) -> None:
    """The parts come first, so that their lines do not scroll the result away."""
    first = last.best
    assert first is not None
    job, containers = first.job or request.job, [first, *first.overflow]
    show_facts(_part_facts(job, request.settings.spheres))
    for number, result in enumerate(containers, start=1):
        facts = layout_facts(result.layout, result.report, result.goals)
        if number < len(containers):
            facts = [("Passed on" if label == "Unplaced" else label, value) for label, value in facts]
        show_facts([("Container", f"{number} of {len(containers)}")] * bool(first.overflow) + facts)
        if first.overflow:
            click.echo()
    show_facts([("Why", reason.text) for reason in first.reasons])
    if request.filled is not None:
        part = job.items[request.filled].part
        count = sum(placement.part is part for placement in first.layout.placements)
        more = "" if first.ending is Ending.NO_MORE_FIT else "; a longer search may find room for more"
        show_facts([("Copies", f"{count} of {part.name} fit{more}")])
    found = "" if first.overflow else f"; this layout was found after {first.seconds:.1f} s"
    time = f"{last.seconds:.1f} s{', stopped early' if first.ending is Ending.STOPPED else ''}{found}"
    endings = [first.ending] if first.ending not in (Ending.STOPPED, Ending.OUT_OF_TIME) else []
    show_facts(
        [("Time", time), *(("Ending", each.value) for each in endings if each), ("Device", last.device)]
    )
    show_facts([("Wrote", str(output.path)) for output in written])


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
