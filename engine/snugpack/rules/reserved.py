"""A part's reserved spaces stay inside the container, and free of other parts.

They may overlap each other.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from snugpack.geometry.gaps import signed_gap
from snugpack.model.job import Job, with_item
from snugpack.model.layout import Layout, Placement, posed_mesh
from snugpack.model.report import Fault
from snugpack.rules.containment import wall_gap
from snugpack.rules.rule import Attachment, Audit, Relaxation, Rule
from snugpack.rules.tolerance import LANDING, tolerance_of


class ReservedRoom(Rule):
    name = "reserved"

    def job_faults(self, job: Job, audit: Audit) -> Iterator[Fault]:
        placements = audit.layout.placements
        bounds = np.array([placement.bounds for placement in placements])
        for owner, space in reserved_spaces(job, audit.layout):
            tolerance = max(tolerance_of(space.part.mesh, space.bounds), LANDING / 10)
            if (
                audit.concerns(owner)
                and (gap := wall_gap(audit.layout.container, space, 0.0, tolerance)) < -tolerance
            ):
                yield self.fault(
                    [owner], f"The {space.name} reaches {-gap:.3g} mm out of the container", -gap
                )
            is_near = ((bounds[:, 0] < space.bounds[1]) & (bounds[:, 1] > space.bounds[0])).all(axis=1)
            for other in (placements[index] for index in np.flatnonzero(is_near)):
                if other.name != owner and audit.concerns(owner, other.name):
                    gap = signed_gap(posed_mesh(other), posed_mesh(space), 0.0, tolerance)
                    if gap < 0:
                        yield self.gap_fault((other.name, owner), f"the {space.name}", gap, 0.0)

    def attachments(self, job: Job) -> Iterator[Attachment]:
        for name, item in job.copies.items():
            for space in item.reserved:
                yield Attachment(name, space.part.mesh, space.matrix, layer="")

    def relaxations(self, job: Job, name: str, faults: Sequence[Fault]) -> Iterator[Relaxation]:
        named = (each for fault in faults if fault.rule == self.name for each in fault.names)
        for owner in dict.fromkeys([*named, name]):
            for space in (spaces := job.copies[owner].reserved):
                without = with_item(job, owner, reserved=[each for each in spaces if each is not space])
                yield Relaxation.to(f"without the {space.name} of {owner}", without)


def reserved_spaces(job: Job, layout: Layout) -> list[tuple[str, Placement]]:
    """Each where it is, named like "air of fan 1", after its owner's name."""
    return [
        (owner.name, Placement(f"{space.name} of {owner.name}", space.part, owner.matrix @ space.matrix))
        for owner in layout.placements
        for space in job.copies[owner.name].reserved
    ]
