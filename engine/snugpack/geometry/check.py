"""The exact check: whether a layout is valid, judged on the original triangles."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Matrix
from snugpack.geometry.contacts import DEPTH, find_contacts
from snugpack.geometry.containers import Container, Cylinder, Enclosure
from snugpack.geometry.layout import Layout, Placement
from snugpack.geometry.mesh import Mesh, transform_points
from snugpack.geometry.pair_queries import surface_gap
from snugpack.geometry.point_queries import are_in_solid, distances_to_mesh
from snugpack.geometry.report import Fault, Report
from snugpack.geometry.surface import material_probes
from snugpack.geometry.triangle_tree import TriangleTree, tree_of

# Parts may touch, so rounding needs room: this share of the diagonal of the box around all parts.
TOLERANCE = 1e-6


class _Solid(NamedTuple):
    mesh: Mesh
    matrix: Matrix
    hollow: bool = False

    @property
    def tree(self) -> TriangleTree:
        return tree_of(self.mesh, hollow=self.hollow)


def check(layout: Layout, only: str | None = None) -> Report:
    """Find every overlap and every broken clearance. `only` limits that to one placement, by name."""
    if not layout.placements:
        return Report((), None, None)
    bounds = np.array([placement.bounds for placement in layout.placements])
    slack = TOLERANCE * float(np.linalg.norm(bounds[:, 1].max(axis=0) - bounds[:, 0].min(axis=0)))
    faults = []
    smallest_wall_gap = smallest_gap = math.inf
    for placement in layout.placements:
        if only in (None, placement.name):
            needed = layout.wall_clearance + placement.clearance
            for obstacle, gap in _wall_gaps(layout, placement, max(needed, smallest_wall_gap), slack):
                smallest_wall_gap = min(smallest_wall_gap, max(gap, 0.0))
                if gap < needed - slack:
                    faults.append(Fault((placement.name,), _describe(placement.name, obstacle, gap, needed)))
    widest_needed = layout.clearance + 2 * max(placement.clearance for placement in layout.placements)

    def reach() -> float:
        return max(widest_needed, smallest_gap)

    for first, second in _pairs_within(layout, bounds, only, reach):
        needed = layout.clearance + first.clearance + second.clearance
        gap = _signed_gap(_solid(first), _solid(second), max(needed, smallest_gap), slack)
        smallest_gap = min(smallest_gap, max(gap, 0.0))
        if gap < needed - slack:
            faults.append(Fault((first.name, second.name), _describe(first.name, second.name, gap, needed)))
    return Report(tuple(faults), _measured(smallest_gap), _measured(smallest_wall_gap))


def keeps_clear(mesh: Mesh, matrix: Matrix, clearance: float) -> bool:
    """Whether a mesh and its copy at `matrix` are further apart than `clearance`, without touching."""
    own, twin = _Solid(mesh, matrix), _Solid(mesh, np.eye(4))
    beyond = clearance + TOLERANCE * float(mesh.extents.max())
    return surface_gap(own.tree, twin.tree, matrix, beyond) >= beyond and _probe_depth(own, twin, matrix) == 0


def _measured(gap: float) -> float | None:
    return gap if math.isfinite(gap) else None


def _solid(placement: Placement) -> _Solid:
    return _Solid(placement.part.mesh, placement.matrix)


def _describe(name: str, obstacle: str, gap: float, needed: float) -> str:
    if gap < 0:
        return f"{name} overlaps {obstacle} by {-gap:.3g} mm"
    return f"{name} is {gap:.6g} mm from {obstacle}, but needs {needed:g} mm"


def _pairs_within(
    layout: Layout, bounds: Floats, only: str | None, reach: Callable[[], float]
) -> Iterator[tuple[Placement, Placement]]:
    """The pairs whose boxes are within `reach()`, which may shrink as they are examined."""
    for row, placement in enumerate(layout.placements):
        if only not in (None, placement.name):
            continue
        others = np.arange(row + 1, len(bounds)) if only is None else np.delete(np.arange(len(bounds)), row)
        apart = np.maximum(bounds[others, 0] - bounds[row, 1], bounds[row, 0] - bounds[others, 1])
        box_gaps = np.linalg.norm(np.maximum(apart, 0), axis=1)
        for place in np.argsort(box_gaps):
            if box_gaps[place] > reach():
                break
            yield placement, layout.placements[others[place]]


def _wall_gaps(
    layout: Layout, placement: Placement, bound: float, slack: float
) -> Iterator[tuple[str, float]]:
    yield "the container's wall", _container_gap(layout.container, placement, bound, slack)
    for zone in layout.keep_outs:
        yield zone.name, _signed_gap(_solid(placement), _Solid(zone.part.mesh, zone.matrix), bound, slack)


def _container_gap(container: Container, placement: Placement, bound: float, slack: float) -> float:
    if isinstance(container, Enclosure):
        return _signed_gap(
            _solid(placement), _Solid(container.part.mesh, np.eye(4), hollow=True), bound, slack
        )
    gap = min(placement.bounds[0].min(), (container.bounds[1] - placement.bounds[1]).min())
    if isinstance(container, Cylinder):
        radius = container.diameter / 2
        footprint = transform_points(placement.matrix, placement.part.mesh.vertices)[:, :2]
        gap = min(gap, radius - np.linalg.norm(footprint - radius, axis=1).max())
    return float(gap)


def _signed_gap(first: _Solid, second: _Solid, bound: float, slack: float) -> float:
    """The distance between two solids up to about `bound`, or minus the depth of their overlap."""
    to_second = np.linalg.solve(second.matrix, first.matrix)
    gap = surface_gap(first.tree, second.tree, to_second, bound + slack)
    depth = _probe_depth(first, second, to_second)
    if not second.hollow:
        depth = max(depth, _probe_depth(second, first, np.linalg.inv(to_second)))
    elif gap > 0:  # an island of the enclosure's wall may lie wholly inside the part
        depth = max(
            depth, _depth_of_points(transform_points(np.linalg.inv(to_second), second.mesh.vertices), first)
        )
    if gap == 0 and depth <= slack:
        depth = find_contacts(first.tree, second.tree, to_second, slack, 0.0)[0][:, DEPTH].max(initial=depth)
    return -float(depth) if depth > 0 else float(gap)


def _probe_depth(own: _Solid, other: _Solid, to_other: Matrix) -> float:
    return _depth_of_points(transform_points(to_other, material_probes(own.mesh)), other)


def _depth_of_points(points: Floats, solid: _Solid) -> float:
    if not solid.hollow:
        points = points[((points >= solid.mesh.bounds[0]) & (points <= solid.mesh.bounds[1])).all(axis=1)]
    inside = points[are_in_solid(solid.tree, points)]
    return float(distances_to_mesh(solid.tree, inside).max()) if len(inside) else 0.0
