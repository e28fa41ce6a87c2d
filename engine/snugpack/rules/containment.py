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
        walls, *material = solids_of(container)
        gap = signed_gap(posed_mesh(placement), walls, bound, tolerance)
        depths = (signed_gap(posed_mesh(placement), each, 0.0, tolerance) for each in material if gap >= 0)
        return next((depth for depth in depths if depth < 0), gap)
    size = container.bounds[1]
    gap = min(placement.bounds[0].min(), (size - placement.bounds[1]).min())
    if radius := corner_radius(container):
        vertices = transform_points(placement.matrix, placement.part.mesh.vertices)
        gap = min(gap, Section(size[:2], radius).curved_wall(vertices)[1].min())
    return float(gap)


def solids_of(enclosure: Enclosure) -> list[PosedMesh]:
    """Its walls, and a housing's material too: a cavity comes of Boolean operations, and is no original."""
    material = [PosedMesh(enclosure.housing.mesh, np.eye(4))] if enclosure.housing else []
    return [PosedMesh(enclosure.part.mesh, np.eye(4), hollow=True), *material]


def _is_same(first: Container, second: Container) -> bool:
    if isinstance(first, Enclosure) and isinstance(second, Enclosure):
        return first.part.mesh.digest == second.part.mesh.digest
    return first == second
