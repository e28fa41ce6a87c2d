"""Every part is inside the container, by the wall clearance."""

from collections.abc import Iterator

import numpy as np

from snugpack.geometry.gaps import signed_gap
from snugpack.geometry.mesh import PosedMesh, transform_points
from snugpack.geometry.section import Section
from snugpack.model.containers import Container, Enclosure, corner_radius, housing_of
from snugpack.model.layout import CONTAINER, Placement, posed_mesh
from snugpack.model.report import Fault
from snugpack.rules.rule import Audit, Rule
from snugpack.rules.tolerance import tolerance_of


class Containment(Rule):
    name = "container"

    def faults(self, audit: Audit) -> Iterator[Fault]:
        # A layout may state a container of its own, and must then fit both.
        containers = [audit.layout.container]
        if not _is_same(audit.stated.container, audit.layout.container):
            containers.append(audit.stated.container)
        for placement in audit.examined:
            if CONTAINER in placement.overlaps or (
                placement.name in audit.as_drawn and housing_of(containers[0])
            ):
                continue
            may_touch = CONTAINER in placement.touches
            needed = 0.0 if may_touch else audit.layout.wall_clearance + placement.clearance
            tolerance = tolerance_of(placement.part.mesh, placement.bounds, needed)
            bound = max(needed, audit.smallest_wall_gap)
            gap = min(wall_gap(container, placement, bound, tolerance) for container in containers)
            if not may_touch:
                audit.smallest_wall_gap = min(audit.smallest_wall_gap, max(gap, 0.0))
            if gap < needed - tolerance:
                yield self.gap_fault((placement.name,), "the container's wall", gap, needed)


def wall_gap(container: Container, placement: Placement, bound: float, tolerance: float) -> float:
    """Like `signed_gap`."""
    if isinstance(container, Enclosure):
        walls = PosedMesh(container.part.mesh, np.eye(4), hollow=True)
        gap = signed_gap(posed_mesh(placement), walls, bound, tolerance)
        if gap >= 0 and container.housing:  # the cavity came of Boolean operations, and is not the original
            material = PosedMesh(container.housing.mesh, np.eye(4))
            depth = signed_gap(posed_mesh(placement), material, 0.0, tolerance)
            gap = depth if depth < 0 else gap
        return gap
    size = container.bounds[1]
    gap = min(placement.bounds[0].min(), (size - placement.bounds[1]).min())
    if radius := corner_radius(container):
        vertices = transform_points(placement.matrix, placement.part.mesh.vertices)
        gap = min(gap, Section(size[:2], radius).curved_wall(vertices)[1].min())
    return float(gap)


def _is_same(first: Container, second: Container) -> bool:
    if isinstance(first, Enclosure) and isinstance(second, Enclosure):
        return first.part.mesh.digest == second.part.mesh.digest
    return first == second
