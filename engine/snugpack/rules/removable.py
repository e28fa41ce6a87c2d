"""The layout comes apart by straight moves: no part is shut in another, or linked with it."""

import math
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from snugpack.arrays import Flags, Floats, Integers, Point
from snugpack.errors import require_choice
from snugpack.geometry.disassembly import Disassembly
from snugpack.geometry.mesh import Mesh, PosedMesh
from snugpack.geometry.triangle_tree import outward_faces
from snugpack.geometry.vector_arrays import area_normals, unit_rows
from snugpack.model.containers import Cylinder, side_direction, walls_of
from snugpack.model.job import Job
from snugpack.model.layout import Layout, posed_mesh
from snugpack.model.names import stuck_text
from snugpack.model.report import Fault, Report
from snugpack.model.settings import SIDES
from snugpack.rules.rule import Audit, Relaxation, Rule
from snugpack.rules.tolerance import tolerance_of

_LID_DEPTH = 1e-4  # of the container's; a cavity's lid is flat only to rounding
_SECONDS_FOR_A_WARNING = 1.0  # for the whole test, where the job does not ask for it


@dataclass(frozen=True)
class Step:
    """These parts leave as one, along a unit vector. The next steps take a group apart, clear of the rest."""

    names: tuple[str, ...]
    direction: Point


@dataclass(frozen=True)
class Removal:
    steps: tuple[Step, ...]
    stuck: tuple[tuple[str, ...], ...]  # groups that hold each other, or that fixed parts hold


class Removable(Rule):
    name = "removable"

    def job_faults(self, job: Job, audit: Audit) -> Iterator[Fault]:
        # Parts that overlap hold each other anyway, and this is by far the slowest rule.
        if job.removable and not audit.faults and audit.only is None:
            audit.stuck = removal_order(audit.layout, job.fixed, job.opening).stuck
            way = f" through its {job.opening} side" if job.opening else ""
            for group in audit.stuck:
                yield self.fault(group, f"{stuck_text(group)}, but the job must come apart{way}", len(group))

    def conflicts(self, job: Job) -> Iterator[str]:
        if isinstance(job.container, Cylinder) and job.opening not in (None, "+z", "-z"):
            yield f"a cylinder opens at +z or -z, and not at {job.opening}"

    def relaxations(self, job: Job, name: str, faults: Sequence[Fault]) -> Iterator[Relaxation]:
        if job.removable:
            yield Relaxation.to(
                "if the layout need not come apart", replace(job, removable=False), is_general=True
            )


def removal_order(layout: Layout, fixed: Collection[str] = (), opening: str | None = None) -> Removal:
    """Copies named in `fixed` stay, in the way. Keep-out zones and routes count as absent.

    So do the container's walls, unless `opening` names the one side that is open, such as "+z".
    """
    if opening is not None:
        require_choice("opening", opening, SIDES)
    return removal_within(math.inf, layout, fixed, opening)


def removal_within(seconds: float, layout: Layout, fixed: Collection[str], opening: str | None) -> Removal:
    """Raises TimeoutError if it takes longer."""

    def check() -> None:
        if time.monotonic() > deadline:
            raise TimeoutError

    if not layout.placements:
        return Removal((), ())
    disassembly = _disassembly(layout, opening, check)
    deadline = time.monotonic() + seconds
    disassembly.take_apart(*_parts_and_staying(layout, fixed, opening))
    # Adding zero clears the sign of -0.0.
    steps = (Step(_names(layout, parts), tuple((way + 0.0).tolist())) for parts, way in disassembly.moves)
    return Removal(tuple(steps), tuple(_names(layout, parts) for parts in disassembly.stuck))


def with_stuck_parts(report: Report, layout: Layout, job: Job | None = None) -> Report:
    """A valid layout's report, with its `stuck` groups. A large pile gets the quicker test of pairs."""
    if not report.valid or report.stuck is not None or not layout.placements:
        return report

    def check() -> None:
        if time.monotonic() > deadline:
            raise TimeoutError

    fixed, opening = (job.fixed, job.opening) if job else ((), None)
    disassembly = _disassembly(layout, opening, check)
    deadline = time.monotonic() + _SECONDS_FOR_A_WARNING
    try:
        disassembly.take_apart(*_parts_and_staying(layout, fixed, opening))
    except TimeoutError:
        disassembly.lock_pairs()
    return replace(report, stuck=tuple(_names(layout, parts) for parts in disassembly.stuck))


def _disassembly(layout: Layout, opening: str | None, check: Callable[[], None]) -> Disassembly:
    # As much as the validator lets parts cross, so that whatever it accepts can slide.
    inset = max(tolerance_of(placement.part.mesh, placement.bounds) for placement in layout.placements)
    solids, bounds = (
        [posed_mesh(each) for each in layout.placements],
        [each.bounds for each in layout.placements],
    )
    numbers = {placement.name: number for number, placement in enumerate(layout.placements)}
    hosts = [
        next((numbers[name] for name in each.touches if name in numbers), -1) for each in layout.placements
    ]
    if opening is not None:
        walls = _without_lid(walls_of(layout.container, around=True), side_direction(opening))
        solids, bounds, hosts = (
            [*solids, PosedMesh(walls, np.eye(4), True)],
            [*bounds, walls.bounds],
            [*hosts, -1],
        )
    return Disassembly(solids, np.array(bounds), np.array(hosts), inset, check)


def _without_lid(walls: Mesh, outward: Floats) -> Mesh:
    """The lid is the outermost flat face on that side or, if there is none, all that looks that way."""
    faces = outward_faces(walls)
    heights = walls.vertices[faces] @ outward
    is_lid = heights.min(axis=1) > heights.max() - _LID_DEPTH * np.ptp(heights)
    if not is_lid.any():
        is_lid = unit_rows(area_normals(walls.vertices[faces])) @ outward > 1e-6
    return Mesh(walls.vertices, faces[~is_lid])


def _parts_and_staying(layout: Layout, fixed: Collection[str], opening: str | None) -> tuple[Flags, Flags]:
    """The walls come last, and stay."""
    staying = np.array([placement.name in fixed for placement in layout.placements] + [True] * bool(opening))
    return np.ones_like(staying), staying


def _names(layout: Layout, parts: Integers) -> tuple[str, ...]:
    return tuple(layout.placements[part].name for part in parts if part < len(layout.placements))
