"""Parts that are pinned where their designer drew them may overlap each other and the container.

Plugs, press fits and screws are drawn so. What has moved gets no such pardon.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from snugpack.geometry.gaps import signed_gap
from snugpack.geometry.mesh import Mesh, PosedMesh
from snugpack.model.containers import Container, Enclosure
from snugpack.model.job import Job
from snugpack.model.layout import CONTAINER, Placement, posed_mesh
from snugpack.rules.containment import solids_of, wall_gap
from snugpack.rules.rule import Rule
from snugpack.rules.tolerance import tolerance_of


class _Contacts(NamedTuple):
    overlaps: Mapping[str, list[str]]
    touches: Mapping[str, list[str]]  # nearer than their clearance


_contacts: WeakKeyDictionary[Job, _Contacts] = WeakKeyDictionary()
# By the first mesh. Every edit makes a new job, in which the same pairs stand as before.
_gaps: WeakKeyDictionary[Mesh, dict[object, float]] = WeakKeyDictionary()


class AsDesigned(Rule):
    name = "as designed"

    def touches(self, job: Job, name: str) -> tuple[str, ...]:
        return tuple(_contacts_of(job).touches.get(name, ()))

    def overlaps(self, job: Job, name: str) -> tuple[str, ...]:
        return tuple(_contacts_of(job).overlaps.get(name, ()))


def as_drawn(job: Job) -> frozenset[str]:
    """The copies that are pinned where they were drawn."""
    return frozenset(
        name for name, pose in job.fixed.items() if job.assembly and job.assembly.is_as_drawn(name, pose)
    )


def _contacts_of(job: Job) -> _Contacts:
    if (known := _contacts.get(job)) is None:
        known = _Contacts(defaultdict(list), defaultdict(list))
        for first, second, gap in _near_pairs(job):
            for one, other in ((first, second), (second, first)):
                (known.overlaps if gap < 0 else known.touches)[one].append(other)
        _contacts[job] = known
    return known


def _near_pairs(job: Job) -> Iterator[tuple[str, str, float]]:
    """That overlap, or lie within their clearance."""
    names = as_drawn(job)
    pinned = [
        Placement(name, item.part, job.fixed[name], item.clearance)
        for name, item in job.copies.items()
        if name in names
    ]
    bounds = np.reshape([each.bounds for each in pinned], (-1, 2, 3))
    clearances = np.array([each.clearance for each in pinned])
    for row, first in enumerate(pinned):
        if _reaches_out(job.container, first):
            yield first.name, CONTAINER, -1.0
        needed = job.clearance + first.clearance + clearances
        apart = np.maximum(bounds[:, 0] - first.bounds[1], first.bounds[0] - bounds[:, 1]).max(axis=1)
        for column in np.flatnonzero(apart[:row] <= needed[:row]).tolist():
            second = pinned[column]
            # Half, so that a pair near the limit is listed however it is measured later.
            tolerance = (
                min(tolerance_of(each.part.mesh, each.bounds, needed[column]) for each in (first, second)) / 2
            )
            if (gap := _gap(second, posed_mesh(first), needed[column], tolerance)) < needed[column]:
                yield second.name, first.name, gap


def _reaches_out(container: Container, placement: Placement) -> bool:
    tolerance = tolerance_of(placement.part.mesh, placement.bounds)
    if not isinstance(container, Enclosure):
        return wall_gap(container, placement, 0.0, tolerance) < -tolerance
    return any(_gap(placement, solid, 0.0, tolerance) < 0 for solid in solids_of(container))


def _gap(first: Placement, second: PosedMesh, bound: float, tolerance: float) -> float:
    known = _gaps.setdefault(first.part.mesh, {})
    relative = np.linalg.solve(second.matrix, first.matrix).round(9) + 0.0
    if (key := (second.mesh.digest, second.hollow, relative.tobytes(), bound)) not in known:
        known[key] = signed_gap(posed_mesh(first), second, bound, tolerance)
    return known[key]
