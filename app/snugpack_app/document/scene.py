"""What the 3D view draws: the layout, pulled apart if asked, with unplaced parts beside the container."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from snugpack import Box, Connection, Cylinder, Enclosure, Job, Layout, Mesh, Part, Route
from snugpack.frontend import Container, Floats, Matrix, has_fixed_size, ports_of, transform_points, unit_rows
from snugpack_app.document.hoses import followed, pose_of, sketch
from snugpack_app.document.poses import middle_of


class Figure(NamedTuple):
    part: Part
    pose: Matrix
    placed: bool


@dataclass(frozen=True, eq=False)
class Scene:
    job: Job
    container: Container | None  # None while the search has yet to choose every side
    figures: Mapping[str, Figure]
    connections: Sequence[Connection]  # those that are drawn
    layout: Layout | None = None  # as it was before any part was dragged or pulled apart

    def with_poses(self, poses: Mapping[str, Matrix]) -> "Scene":
        moved = {name: Figure(self.figures[name].part, pose, True) for name, pose in poses.items()}
        return replace(self, figures={**self.figures, **moved})

    @cached_property
    def poses(self) -> dict[str, Matrix]:
        """Of the placed parts."""
        return {name: figure.pose for name, figure in self.figures.items() if figure.placed}

    @cached_property
    def bounds(self) -> Floats:
        return self._bounds_with(self.figures)

    @cached_property
    def focus(self) -> Floats:
        """What the camera frames. A mast that is pinned outside the housing is not the work at hand."""
        is_housed = isinstance(self.container, Enclosure)
        return self._bounds_with(self.figures.keys() - self.job.fixed.keys()) if is_housed else self.bounds

    def _bounds_with(self, names: Iterable[str]) -> Floats:
        """Of the container, and of the boxes around whatever has its middle outside it."""
        posed = [self.figures[name][:2] for name in names]
        posed += [(zone.part, zone.matrix) for zone in self.job.keep_outs]
        corners = [] if self.container is None else list(self.container.bounds)
        for part, pose in posed:
            middle, reach = middle_of(part.mesh, pose), np.abs(pose[:3, :3]) @ part.mesh.extents / 2
            if self.container is None or (np.clip(middle, *corners[:2]) != middle).any():
                corners += [middle - reach, middle + reach]
        corners = corners or [np.zeros(3), np.full(3, 100.0)]
        return np.array([np.min(corners, axis=0), np.max(corners, axis=0)])

    @cached_property
    def routes(self) -> dict[str, Route]:
        """They follow parts that are drawn away from their place in the layout."""
        if self.layout is None or not self.layout.routes:
            return {}
        links = {link.name: link for link in self.connections}
        resting = {each.name: each.matrix for each in self.layout.placements}
        routes = (
            followed(links[each.name], each, resting, self.poses)
            for each in self.layout.routes
            if each.name in links
        )
        return {route.name: route for route in routes if route}

    @property
    def links(self) -> dict[str, Floats]:
        """A line for each connection between placed parts that has no route."""
        lines = {
            link.name: sketch(link, self.poses) for link in self.connections if link.name not in self.routes
        }
        return {name: line for name, line in lines.items() if line is not None}

    def ports(self) -> list[tuple[str, Floats, Floats]]:
        """The owner, point and direction of each end of a connection. Without a direction, that is zero."""
        poses = {name: figure.pose for name, figure in self.figures.items()}
        return [
            (
                port.owner,
                transform_points(pose, np.array(port.point)),
                unit_rows(pose[:3, :3] @ (port.direction or np.zeros(3))),
            )
            for link in self.connections
            for port in ports_of(link)
            if (pose := pose_of(poses, port.owner)) is not None
        ]

    def feet(self) -> list[tuple[str, Floats, Floats]]:
        """The owner of each foot of a mount, where it is on the part, and where it lands."""
        feet = []
        for name, figure in self.figures.items():
            if mount := self.job.copies[name].mount:
                standoff = figure.pose[:3, :3] @ unit_rows(np.array(mount.normal)) * mount.standoff
                feet += [
                    (name, point, point + standoff)
                    for point in transform_points(figure.pose, np.array(mount.points))
                ]
        return feet

    def spaces(self) -> list[tuple[str, Mesh, Matrix]]:
        """The owner, shape and pose of each reserved space."""
        return [
            (name, space.part.mesh, figure.pose @ space.matrix)
            for name, figure in self.figures.items()
            for space in self.job.copies[name].reserved
        ]

    @property
    def centre_of_mass(self) -> Floats | None:
        """Of the placed parts."""
        placed = {name: figure for name, figure in self.figures.items() if figure.placed}
        masses = [self.job.copies[name].grams for name in placed]
        centres = [transform_points(figure.pose, figure.part.mesh.centroid) for figure in placed.values()]
        return np.average(centres, axis=0, weights=masses) if sum(masses) else None


def stage(job: Job, layout: Layout | None, *, explode: float = 0.0, show_unplaced: bool = True) -> Scene:
    """With `explode` at 1, the parts' middles are twice as far from the container's."""
    container = layout.container if layout else _empty_container(job)
    figures = {}
    for placement in layout.placements if layout else ():
        pose = placement.matrix
        if explode and container:
            pose = pose.copy()
            pose[:3, 3] += explode * (middle_of(placement.part.mesh, pose) - container.bounds.mean(axis=0))
        figures[placement.name] = Figure(placement.part, pose, True)
    waiting = [(name, item.part) for name, item in job.copies.items() if name not in figures]
    if waiting and show_unplaced:
        corner = np.zeros(3)
        if container:
            lowest, highest = container.bounds
            corner = lowest + np.array([(highest - lowest)[0] * (1.15 + explode / 2), 0.0, 0.0])
        figures |= _laid_in_rows(waiting, corner)
    return Scene(job, container, figures, job.connections, layout)


def _empty_container(job: Job) -> Container | None:
    """An open top is drawn as a low rim."""
    container = job.container
    if has_fixed_size(container):
        return container
    if isinstance(container, Cylinder):
        return Cylinder(container.diameter, container.diameter / 20)
    if isinstance(container, Box) and container.x and container.y:
        return Box(container.x, container.y, min(container.x, container.y) / 20)
    return None


def _laid_in_rows(parts: Sequence[tuple[str, Part]], corner: Floats) -> dict[str, Figure]:
    """On the floor, as their files have them, in a patch that is about square."""
    sizes = np.array([part.mesh.extents for _, part in parts])
    gap = 0.15 * float(np.median(sizes.max(axis=1)))
    cells = sizes[:, :2] + gap
    row_length = 1.15 * math.sqrt(cells.prod(axis=1).sum())
    figures = {}
    x = y = row_width = 0.0
    for index in np.argsort(-cells[:, 0], kind="stable"):
        (name, part), (width, length) = parts[index], cells[index]
        if y > 0 and y + length > row_length:
            x, y, row_width = x + row_width, 0.0, 0.0
        pose = np.eye(4)
        pose[:3, 3] = corner + np.array([x, y, 0.0]) - part.mesh.bounds[0]
        figures[name] = Figure(part, pose, False)
        y, row_width = y + length, max(row_width, width)
    return figures
