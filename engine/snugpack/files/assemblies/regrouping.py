"""Other copies in the place of some, with every rule passed on to whichever now holds its point."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from snugpack.arrays import Floats, Matrix, Point
from snugpack.files.project import Project
from snugpack.geometry.mesh import transform_points
from snugpack.model.assembly import Address
from snugpack.model.job import Item, host_of
from snugpack.model.layout import CONTAINER, Placement
from snugpack.model.relations import Connection, Mount, Spacing


class Copy(NamedTuple):
    """All that a project says of one copy, apart from its name. Its mount is on a copy's key."""

    item: Item
    pose: Matrix | None
    is_fixed: bool = False
    address: Address | None = None


class Heir(NamedTuple):
    key: str  # of a copy, or CONTAINER
    matrix: Matrix  # from the coordinates of the copy that goes to the heir's


def copies_of(project: Project) -> dict[str, Copy]:
    """By their names, which serve as keys."""
    job, layout = project.job, project.layout
    poses = {each.name: each.matrix for each in (layout.placements if layout else ())} | dict(job.fixed)
    addresses = job.assembly.addresses if job.assembly else {}
    singles = {id(item): replace(item, count=1) for item in job.items}
    return {
        name: Copy(singles[id(item)], poses.get(name), name in job.fixed, addresses.get(name))
        for name, item in job.copies.items()
    }


def regrouped(project: Project, copies: Mapping[str, Copy], heirs: Mapping[str, Sequence[Heir]]) -> Project:
    """With these copies, numbered anew. `heirs` has each of the project's copies that is not among them."""
    job, layout, succession = project.job, project.layout, _Succession(project, copies, heirs)
    names = succession.names
    runs = groupby(succession.remounted(key) for key in copies)
    changed = replace(
        job,
        items=[replace(item, count=len(list(run))) for item, run in runs],
        fixed={
            names[key]: each.pose for key, each in copies.items() if each.is_fixed and each.pose is not None
        },
        connections=[new for link in job.connections if (new := succession.reconnected(link))],
        spacings=list(dict.fromkeys(new for spacing in job.spacings for new in succession.respaced(spacing))),
        assembly=job.assembly
        and replace(
            job.assembly,
            addresses={names[key]: each.address for key, each in copies.items() if each.address is not None},
        ),
    )
    if layout is not None:
        placements = tuple(
            Placement(names[key], each.item.part, each.pose, each.item.clearance)
            for key, each in copies.items()
            if each.pose is not None
        )
        unplaced = tuple(names[key] for key, each in copies.items() if each.pose is None)
        routed = {link.name for link in changed.connections}
        routes = tuple(route for route in layout.routes if route.name in routed)
        layout = replace(layout, placements=placements, unplaced=unplaced, routes=routes)
    return replace(
        project, job=changed, layout=layout, overflow=(), notices=(*project.notices, *succession.losses)
    )


def moved_mount(mount: Mount, matrix: Matrix) -> Mount:
    """In other coordinates."""
    points = transform_points(matrix, np.array(mount.points)).tolist()
    return replace(mount, points=points, normal=turned(mount.normal, matrix))


def turned(direction: Point, matrix: Matrix) -> Point:
    x, y, z = (matrix[:3, :3] @ direction).round(15).tolist()
    return x, y, z


def nearest_heir(heirs: Sequence[Heir], copies: Mapping[str, Copy], points: Floats) -> Heir:
    """To points in the coordinates of the copy that goes."""
    import igl

    def distance(heir: Heir) -> float:
        mesh = copies[heir.key].item.part.mesh
        own = np.ascontiguousarray(transform_points(heir.matrix, np.reshape(points, (-1, 3))))
        return float(igl.point_mesh_squared_distance(own, mesh.vertices, mesh.faces)[0].sum())

    return heirs[0] if len(heirs) == 1 else min(heirs, key=distance)


class _Succession:
    def __init__(
        self, project: Project, copies: Mapping[str, Copy], heirs: Mapping[str, Sequence[Heir]]
    ) -> None:
        self._copies, self._heirs, self._before = copies, heirs, copies_of(project)
        self.losses: list[str] = []
        self.names, numbers = {CONTAINER: CONTAINER}, Counter[str]()
        for key, each in copies.items():
            numbers[stem := each.item.part.name] += 1
            self.names[key] = f"{stem} {numbers[stem]}"

    def remounted(self, key: str) -> Item:
        item, pose = self._copies[key][:2]
        if item.mount is None or (host := host_of(item)) in (None, CONTAINER):
            return item
        assert host is not None
        host_pose = self._before[host].pose if host in self._heirs else None
        feet = np.array(item.mount.points)
        if pose is not None and host_pose is not None:
            feet = transform_points(np.linalg.solve(host_pose, pose), feet)
        heir = self._heir(host, feet).key
        return replace(item, mount=replace(item.mount, on="any" if heir == CONTAINER else self.names[heir]))

    def reconnected(self, link: Connection) -> Connection | None:
        changes: dict[str, Any] = {}
        for end in ("first", "second"):
            point, direction = np.array(getattr(link, f"{end}_point")), getattr(link, f"{end}_direction")
            key, matrix = self._heir(getattr(link, end), point)
            changes[end], changes[f"{end}_point"] = (
                self.names[key],
                tuple(transform_points(matrix, point).tolist()),
            )
            changes[f"{end}_direction"] = direction and turned(direction, matrix)
        if changes["first"] == changes["second"] and link.diameter is None:
            self.losses.append(f"{link.name} was removed: its two ends now move as one.")
            return None
        return replace(link, **changes)

    def respaced(self, spacing: Spacing) -> list[Spacing]:
        """Every heir keeps the least distance, and the largest of each side the most."""
        ends = [self._keys(name) for name in (spacing.first, spacing.second)]
        pairs = [(self.names[one], self.names[other]) for one in ends[0] for other in ends[1]]
        if CONTAINER in pairs[0] or pairs[0][0] == pairs[0][1]:
            cause = "one of them is now the housing" if CONTAINER in pairs[0] else "they now move as one"
            self.losses.append(f"The spacing of {spacing.first} and {spacing.second} was removed: {cause}.")
            return []
        further = [Spacing(*pair, spacing.least) for pair in pairs[1:] if spacing.least]
        return [Spacing(*pairs[0], spacing.least, spacing.most), *further]

    def _heir(self, name: str, points: Floats) -> Heir:
        return nearest_heir(self._heirs.get(name) or [Heir(name, np.eye(4))], self._copies, points)

    def _keys(self, name: str) -> list[str]:
        keys = [heir.key for heir in self._heirs.get(name, ())] or [name]
        return (
            keys if len(keys) == 1 else sorted(keys, key=lambda key: -self._copies[key].item.part.mesh.volume)
        )
