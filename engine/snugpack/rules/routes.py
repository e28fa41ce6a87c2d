"""A routed connection's tube leaves each port in its direction, bends gently, and crosses nothing."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Matrix
from snugpack.geometry.gaps import deepest_in
from snugpack.geometry.mesh import Mesh, PosedMesh, transform_points
from snugpack.geometry.point_queries import are_in_solid, distances_to_mesh
from snugpack.geometry.segment_queries import gap_between_lines, line_gap
from snugpack.geometry.triangle_tree import tree_of
from snugpack.geometry.tube import (
    distances_along,
    points_at,
    stretch_of,
    tube_mesh,
    turning_angles,
    without_repeats,
)
from snugpack.geometry.turns import UP, angle_of, square_frame
from snugpack.geometry.vector_arrays import unit_rows
from snugpack.model.containers import walls_of, with_sizes
from snugpack.model.job import Job, routed
from snugpack.model.layout import CONTAINER, Layout, Route, posed_mesh, poses_of
from snugpack.model.relations import Connection, Port, ports_of
from snugpack.model.report import Fault
from snugpack.rules.hold import FAR_SIDE
from snugpack.rules.joint import ANGLE_TOLERANCE
from snugpack.rules.reserved import reserved_spaces
from snugpack.rules.rule import Attachment, Audit, Relaxation, Rule
from snugpack.rules.tolerance import LANDING

MOST_TURN = 10.0  # degrees, at one point of a centre line
_CUT_CORNERS = 0.015  # of a diameter: a line of points cuts the corners of its arcs
_PORT_ANGLE = MOST_TURN / 2 + 0.25  # degrees: the first chord of an arc leaves half a turn off


class Obstacle(NamedTuple):
    name: str  # fit to show
    solid: PosedMesh
    owner: str | None = None  # of its ports: a copy, or CONTAINER
    copy: str | None = None  # that would have to move, if any


class Routes(Rule):
    name = "route"

    def faults(self, audit: Audit) -> Iterator[Fault]:
        routes = audit.layout.routes
        for first, second in combinations(routes if audit.only is None else (), 2):
            needed = (first.diameter + second.diameter) * (0.5 - _CUT_CORNERS)
            if (gap := gap_between_lines(first.points.copy(), second.points.copy())) < needed:
                yield self.fault(
                    [],
                    f"{first.name} runs {needed - gap:.3g} mm into {second.name}",
                    needed - gap,
                    first.name,
                    second.name,
                )
        for name, count in Counter(route.name for route in routes).items():
            if count > 1:
                yield self.fault([], f"{name} has {count} routes", count - 1, name)
        if audit.job is None and routes:  # a layout does not say whose ports they are
            obstacles = obstacles_of(None, audit.layout)
            for route in routes:
                yield from self._collisions(route, obstacles, None)

    def job_faults(self, job: Job, audit: Audit) -> Iterator[Fault]:
        poses, routes = poses_of(audit.layout), {route.name: route for route in audit.layout.routes}
        due = {link.name: link for link in routed(job) if link.first in poses and link.second in poses}
        for name in routes.keys() - due.keys():
            yield self.fault(
                [], f"{name} has a route, but is no routed connection between placed parts", 1, name
            )
        obstacles = obstacles_of(job, audit.layout) if due else []
        for name, link in due.items() if audit.only is None else ():
            ends = [end for end in dict.fromkeys((link.first, link.second)) if end != CONTAINER]
            if name not in routes:
                yield self.fault(ends, f"{name} has no route", 1, name)
                continue
            for message, amount in _shape_faults(job, link, routes[name], poses):
                yield self.fault(ends, message, amount, name)
            yield from self._collisions(routes[name], obstacles, link)

    def _collisions(
        self, route: Route, obstacles: Sequence[Obstacle], link: Connection | None
    ) -> Iterator[Fault]:
        """Within a diameter of a port, the tube may be in the port's owner, but its centre line may not."""
        diameter, length = route.diameter, route.length
        samples = points_at(route.points, np.linspace(0, length, 2 + int(min(4 * length / diameter, 200))))
        for name, (mesh, matrix, hollow), owner, copy in obstacles:
            tree, to_mesh = tree_of(mesh, hollow=hollow), np.linalg.inv(matrix)
            start = diameter * (link is None or link.first == owner)
            end = length - diameter * (link is None or link.second == owner)
            gap = diameter / 2
            if start < end:
                gap = line_gap(tree, transform_points(to_mesh, stretch_of(route.points, start, end)), gap)
            depth = deepest_in(transform_points(to_mesh, samples), tree)
            if max(diameter / 2 - gap, depth) > _CUT_CORNERS * diameter:
                depth += diameter / 2 - gap
                yield self.fault(
                    [copy] if copy else [], f"{route.name} runs {depth:.3g} mm into {name}", depth, route.name
                )

    def attachments(self, job: Job) -> Iterator[Attachment]:
        """A stub before each port keeps the room that its tube needs for a first bend."""
        for link in routed(job):
            for port in ports_of(link):
                pose = np.eye(4)
                pose[:3, :3], pose[:3, 3] = square_frame(way_out(job, port)).T, port.point
                yield Attachment(port.owner, _stub(diameter_of(link), bend_radius_of(link)), pose, link.name)

    def conflicts(self, job: Job) -> Iterator[str]:
        for link in routed(job):
            for port in ports_of(link):
                diameter, solid = diameter_of(link), _owner_of(job, port)
                tree, owner = (
                    tree_of(solid.mesh, hollow=solid.hollow),
                    "the wall" if solid.hollow else port.owner,
                )
                way = port.point + np.outer((0, 0.5, 1), diameter * way_out(job, port))
                if (depth := deepest_in(way[:1], tree)) > _CUT_CORNERS * diameter:
                    yield f"a port of {link.name} lies {depth:.3g} mm inside {owner}"
                elif deepest_in(way, tree) > _CUT_CORNERS * diameter:
                    yield f"a port of {link.name} points into {owner}"

    def relaxations(self, job: Job, name: str, faults: Sequence[Fault]) -> Iterator[Relaxation]:
        blocked = {route for fault in faults for route in fault.routes}
        for link in (each for each in routed(job) if name in (each.first, each.second)):
            others, is_unbroken = (
                [each for each in job.connections if each is not link],
                link.name not in blocked,
            )
            if spare := bend_radius_of(link) - diameter_of(link) / 2:
                yield Relaxation(partial(_with_tighter_bends, job, link), spare, is_last_resort=is_unbroken)
            yield Relaxation.to(
                f"without {link.name}", replace(job, connections=others), is_last_resort=is_unbroken
            )


def _with_tighter_bends(job: Job, link: Connection, amount: float) -> tuple[str, Job]:
    tighter = replace(link, bend_radius=round(bend_radius_of(link) - amount, 9))
    links = [tighter if each is link else each for each in job.connections]
    return f"if {link.name} may bend with a radius of {tighter.bend_radius:g} mm", replace(
        job, connections=links
    )


def diameter_of(link: Connection) -> float:
    assert link.diameter is not None
    return link.diameter


def bend_radius_of(link: Connection) -> float:
    """No tube bends tighter than its own radius."""
    return max(link.bend_radius or 0.0, diameter_of(link) / 2)


def way_out(job: Job, port: Port) -> Floats:
    """Its direction or, without one, the way straight out of the nearest surface."""
    if port.direction is not None:
        return unit_rows(np.array(port.direction))
    solid = _owner_of(job, port)
    tree, step = tree_of(solid.mesh, hollow=solid.hollow), 1e-3 * float(solid.mesh.extents.min())
    around = port.point + min(step, 0.1) * unit_rows(np.array(list(np.ndindex(3, 3, 3))) - 1.0)
    heights = distances_to_mesh(tree, around) * np.where(are_in_solid(tree, around), -1, 1)
    rise = heights @ (around - port.point)
    return unit_rows(rise) if rise.any() else UP


def obstacles_of(job: Job | None, layout: Layout) -> list[Obstacle]:
    """All that a route must keep out of, but for other routes."""
    walls = PosedMesh(walls_of(layout.container), np.eye(4), hollow=True)
    spaces = reserved_spaces(job, layout) if job else []
    return [
        Obstacle("the container's wall", walls, owner=CONTAINER),
        *(Obstacle(each.name, posed_mesh(each), each.name, each.name) for each in layout.placements),
        *(Obstacle(zone.name, posed_mesh(zone)) for zone in layout.keep_outs),
        *(Obstacle(f"the {space.name}", posed_mesh(space), copy=owner) for owner, space in spaces),
    ]


def _owner_of(job: Job, port: Port) -> PosedMesh:
    if port.owner == CONTAINER:
        return PosedMesh(walls_of(with_sizes(job.container, [FAR_SIDE] * 3)), np.eye(4), hollow=True)
    return PosedMesh(job.copies[port.owner].part.mesh, np.eye(4))


@lru_cache(maxsize=64)
def _stub(diameter: float, bend_radius: float) -> Mesh:
    """Along z. It starts a little out, so that it stays clear of a wall which the port is in."""
    return tube_mesh(np.outer((diameter / 2, 1.15 * bend_radius + diameter / 2), UP), 1.05 * diameter, 12)


def _shape_faults(
    job: Job, link: Connection, route: Route, poses: Mapping[str, Matrix]
) -> Iterator[tuple[str, float]]:
    name, points = link.name, without_repeats(route.points)
    if not math.isclose(route.diameter, diameter_of(link)):
        yield (
            f"{name} is {route.diameter:g} mm thick, and not {link.diameter:g}",
            abs(route.diameter - diameter_of(link)),
        )
    for port, line in zip(ports_of(link), (points, points[::-1]), strict=True):
        pose = poses[port.owner]
        if (miss := math.dist(transform_points(pose, np.array(port.point)), line[0])) > LANDING:
            yield f"{name} misses its port on {port.owner} by {miss:.3g} mm", miss
        elif len(line) > 1:
            angle = math.degrees(
                angle_of(*unit_rows(np.array([pose[:3, :3] @ way_out(job, port), line[1] - line[0]])))
            )
            if angle > _PORT_ANGLE:
                yield f"{name} leaves {port.owner} {angle:.3g}° askew", angle
    angles, along = turning_angles(points), distances_along(points)
    if (kink := math.degrees(angles.max(initial=0))) > MOST_TURN + ANGLE_TOLERANCE:
        yield f"{name} has a kink of {kink:.3g}°", kink - MOST_TURN
    elif (radius := _tightest_radius(angles, along)) < (1 - _CUT_CORNERS) * (needed := bend_radius_of(link)):
        yield (
            f"{name} bends with a radius of {radius:.3g} mm, but needs {needed:g} mm",
            needed - radius,
        )
    # Only points that are a full turn's length apart along the tube can meet.
    loop = math.pi * route.diameter
    for cut in np.arange(loop, route.length - loop, loop / 2):
        gap = gap_between_lines(
            stretch_of(points, 0, cut - loop / 2), stretch_of(points, cut + loop / 4, route.length)
        )
        if gap < route.diameter * (1 - 2 * _CUT_CORNERS):
            yield f"{name} runs {route.diameter - gap:.3g} mm into itself", route.diameter - gap
            break


def _tightest_radius(angles: Floats, along: Floats) -> float:
    """An arc that rounds a corner may take half of each side."""
    sides = np.diff(along)
    with np.errstate(divide="ignore"):
        return float(((sides[:-1] + sides[1:]) / 4 / np.sin(angles / 2)).min(initial=math.inf))
