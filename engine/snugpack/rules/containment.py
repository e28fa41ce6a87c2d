"""Every part is inside the container, by the wall clearance."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from snugpack.geometry.gaps import signed_gap
from snugpack.geometry.mesh import PosedMesh, transform_points
from snugpack.geometry.section import Section
from snugpack.model.containers import Box, Container, Cylinder, Enclosure, corner_radius, housing_of
from snugpack.model.job import Job
from snugpack.model.layout import CONTAINER, Placement, posed_mesh
from snugpack.model.relations import ports_of
from snugpack.model.report import Fault
from snugpack.rules.rule import Audit, Relaxation, Rule, less_of
from snugpack.rules.tolerance import LANDING, tolerance_of

# Each with its axis, and the word for more of it. A bulkhead keeps its wall from moving.
_SIDES: dict[type, list[tuple[str, int, str]]] = {
    Box: [("z", 2, "higher"), ("x", 0, "wider"), ("y", 1, "deeper")],
    Cylinder: [("height", 2, "higher"), ("diameter", 0, "wider")],
}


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

    def relaxations(self, job: Job, name: str, faults: Sequence[Fault]) -> Iterator[Relaxation]:
        container, meshes = job.container, [item.part.mesh for item in job.items]
        longest = max(float(np.linalg.norm(mesh.extents)) for mesh in meshes) + 2 * job.wall_clearance
        longest += max((item.mount.standoff for item in job.items if item.mount), default=0.0)
        crates = sum(item.count * (item.part.mesh.extents + job.clearance).prod() for item in job.items)
        ports = [port.point for link in job.connections for port in ports_of(link) if port.owner == CONTAINER]
        sides = {
            side: word
            for side, axis, word in _SIDES.get(type(container), ())
            if (length := getattr(container, side))
            and not any(point[axis] > length - LANDING for point in ports)
        }
        mosts = {
            side: longest + max(0.0, 1.3 * crates / container.volume - 1) * getattr(container, side)
            for side in sides
        }
        offers = [
            Relaxation(partial(_grown, job, [side], sides[side]), math.ceil(mosts[side]), True)
            for side in sides
        ]
        if len(sides) == len(_SIDES.get(type(container), ())) > 0:
            # A part that needs a place on a wall seldom gets one from a single side.
            every = Relaxation(
                partial(_grown, job, list(sides), "larger each way"), math.ceil(max(mosts.values()) / 3), True
            )
            offers.insert(0 if job.copies[name].mount or job.support else len(offers), every)
        yield from offers
        if job.wall_clearance:
            yield less_of(job, "wall_clearance")


def _grown(job: Job, sides: Sequence[str], word: str, amount: float) -> tuple[str, Job]:
    container: Any = job.container
    grown = replace(container, **{side: getattr(container, side) + amount for side in sides})
    return f"if the {type(grown).__name__.lower()} is {amount:g} mm {word}", replace(job, container=grown)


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
