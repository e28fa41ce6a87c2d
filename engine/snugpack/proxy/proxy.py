"""A job as the search sees it, and the way back from an arrangement to a layout in millimetres."""

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import or_

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.section import Section
from snugpack.model.containers import with_sizes
from snugpack.model.goals.goal import moment_of
from snugpack.model.job import Job
from snugpack.model.layout import CONTAINER, Layout, Placement
from snugpack.proxy.bodies import Bodies
from snugpack.proxy.chains import Chains
from snugpack.proxy.limits import LimitTables
from snugpack.proxy.prepared import PreparedPart
from snugpack.proxy.scene import (
    ANY_TURN,
    JOINT_TURN,
    NO_TURN,
    Arrangement,
)
from snugpack.proxy.scene_builder import build_scene
from snugpack.proxy.ties import carried_along, depths_of, facings, with_container
from snugpack.rules.joint import nearest_turn
from snugpack.rules.term_kinds import TermKind, kinds_by_copy

_POINTS_AT_ONCE = 50_000  # of hulls; more would outgrow the processor's cache


class Proxy(Bodies):
    def __init__(self, job: Job, prepared_by_key: Mapping[tuple[str, bool], PreparedPart]) -> None:
        super().__init__(job, prepared_by_key)
        self.scene = scene = build_scene(self)
        self.chains, self.rule_limits = Chains(self), LimitTables(self)
        self.movable = scene.bodies["movable"] & (self.roles == "part")  # where the search likes
        self.radii = scene.shapes["radius"][scene.bodies["shape"]]
        self.parents, self.depths = scene.ties["parent"], depths_of(scene)
        self.is_mounted = np.abs(scene.ties["normal"]).sum(axis=1) > 0
        self.is_held = self.is_mounted | (scene.ties["down"][:, 2] < 0)
        # An engineer bolts parts in square, so those spin freely only if they do not fit otherwise.
        self.turning = np.where(self.is_mounted, NO_TURN, JOINT_TURN).astype(np.int8)
        self.turning[: self.part_count][
            [joints[0].lean > 0 for joints in self.joints] & ~self.is_mounted[: self.part_count]
        ] = ANY_TURN
        kinds = kinds_by_copy(job)
        self._kinds, self.term_kinds = [kinds[name] for name in self.names], reduce(or_, kinds.values())
        # What is bolted into a housing gains nothing from being piled low.
        is_installed = bool(np.isfinite(self.capacity) and (self.is_mounted.any() or self.chains.links))
        self.free_sides = (1.0, 1.0, 1.0) if self.is_smallest_box else (0.0, 0.0, float(not is_installed))
        firsts: dict[int, int] = {}
        self._hull_kinds = np.array(
            [firsts.setdefault(id(hull), body) for body, hull in enumerate(self.hulls)]
        )
        self._rooms = np.flatnonzero((self.roles == "room") & (self.parents >= 0))
        self._rooms_on_owners = np.array(
            [self.pose_from(room, self.body_meshes[room].matrix, self.parents[room]) for room in self._rooms]
        )

    @property
    def is_smallest_box(self) -> bool:
        return bool(np.isinf(self.max_size[0]))

    @property
    def has_goals(self) -> bool:
        return TermKind.GOAL in self.term_kinds

    def bound_only_by(self, kinds: TermKind) -> Flags:
        """The movable bodies that have no other kind of term."""
        is_honoured = np.zeros_like(self.movable)
        is_honoured[: self.part_count] = [own in kinds for own in self._kinds]
        return is_honoured & self.movable

    def crate_insets(self, bodies: Sequence[int] = ()) -> Floats:
        """(Near, far) × 3: from each wall to the room for these bodies' crates."""
        constants = self.scene.constants
        insets = np.full((2, 3), constants.wall_clearance - constants.clearance / 2)
        if self.is_held[list(bodies)].any():  # a crate sinks into the floor by its padding
            insets[0, 2] = -constants.clearance / 2 - self.scene.bodies["clearance"][list(bodies)].min()
        return insets

    def section(self, size: Floats) -> Section:
        return Section(size[:2], self.scene.constants.corner_radius)

    def empty_arrangement(self) -> Arrangement:
        """Only what cannot move is present. Open sides have a placeholder length."""
        scene = self.scene
        poses = np.pad(scene.joints["turn"][scene.bodies["joints"][:, 0]], ((0, 0), (0, 0), (0, 1)))
        for body in np.flatnonzero(~scene.bodies["movable"]):
            poses[body] = self.pose_from(body, self.body_meshes[body].matrix)
        empty = Arrangement(
            poses, np.where(np.isinf(self.max_size), 1.0, self.max_size), ~scene.bodies["movable"]
        )
        self.attach(empty)
        return empty

    def attach(self, arrangement: Arrangement) -> None:
        """Put each room where its owner is, and take it out with its owner."""
        if len(self._rooms):
            owners = self.parents[self._rooms]
            arrangement.poses[self._rooms] = carried_along(
                self._rooms_on_owners, np.eye(3, 4), arrangement.poses[owners]
            )
            arrangement.present[self._rooms] = arrangement.present[owners]
            self.chains.follow_owners(arrangement)

    def move(self, arrangement: Arrangement, body: int | np.integer, pose: Floats) -> None:
        """With all that it carries."""
        carried = self.carried_by(body)
        arrangement.poses[carried] = carried_along(arrangement.poses[carried], arrangement.poses[body], pose)
        arrangement.poses[body] = pose

    def take_out(self, arrangement: Arrangement, body: int | np.integer) -> None:
        """With all that it carries."""
        arrangement.present[np.append(body, self.carried_by(body))] = False
        self.chains.follow_owners(arrangement)

    def carried_by(self, body: int | np.integer) -> Integers:
        return self.scene.carried[slice(*self.scene.ties["carried"][body])]

    def passed_to_parts(self, amounts: Floats | Integers) -> Floats:
        """For each body that the search can move: its own amount, and those of all that it carries."""
        ranges = self.scene.ties["carried"]
        if len(self.scene.carried):
            amounts = amounts + np.diff(np.append(0, amounts[self.scene.carried].cumsum())[ranges])[
                :, 0
            ].clip(0)
        return amounts * self.movable

    def arrangement_from(self, layout: Layout) -> Arrangement:
        """The placements that the job knows by name, moved to obey their joints. Fixed copies stay put."""
        arrangement, poses = self.empty_arrangement(), {CONTAINER: np.eye(4), **self.job.fixed}
        known = [each for each in layout.placements if each.name in self.job.copies]
        arrangement.size[:] = np.where(np.isinf(self.max_size), layout.size / self.unit, self.max_size)
        bounds = self.origin + np.outer((0, 1), arrangement.size * self.unit)
        for placement in sorted(known, key=lambda each: self.depths[self.numbers[each.name]]):
            body, matrix = self.numbers[placement.name], placement.matrix
            hold = self.holds[body]
            if not self.movable[body] or (hold is not None and hold.host not in poses):
                continue
            if hold is None:
                pose = self.pose_from(body, matrix)
                pose[:, :3] = nearest_turn(self.joints[body], pose[:, :3])
                matrix = self.matrix_from(body, pose)
            else:
                seats = hold.seats(self.joints[body], poses[hold.host])
                matrix = hold.nearest_pose(seats, self.prepared[body].hull, matrix, poses[hold.host], bounds)
                pose = self.pose_from(body, matrix)
            arrangement.poses[body], arrangement.present[body], poses[placement.name] = pose, True, matrix
        self.chains.thread(arrangement, {route.name: route.points for route in layout.routes})
        self.attach(arrangement)
        self.chains.follow_owners(arrangement)
        return arrangement

    def layout(self, arrangement: Arrangement) -> Layout:
        job, matrices = self.job, self.matrices(arrangement)
        matrices.flags.writeable = False
        placements = tuple(
            Placement(name, item.part, job.fixed.get(name, matrix), item.clearance, touches, overlaps)
            for name, item, touches, overlaps, matrix, present in zip(
                self.names,
                self.items,
                self.touches,
                self.overlaps,
                matrices,
                arrangement.present,
                strict=False,
            )
            if present
        )
        unplaced = tuple(
            name for name, present in zip(self.names, arrangement.present, strict=False) if not present
        )
        container = with_sizes(job.container, (arrangement.size * self.unit).tolist())
        return Layout(
            container,
            placements,
            unplaced,
            job.clearance,
            job.wall_clearance,
            tuple(job.keep_outs),
            self.chains.routes(arrangement),
        )

    def bounds(self, arrangement: Arrangement, body: int | np.integer) -> Floats:
        """The exact lowest and highest corner of a body."""
        pose = arrangement.poses[body]
        corners = pose[:, :3] @ self.hulls[body].T
        return np.array([corners.min(axis=1), corners.max(axis=1)]) + pose[:, 3]

    def bounds_of_all(self, arrangement: Arrangement, bodies: Integers) -> Floats:
        """Like `bounds`, in one product for the bodies that share a hull."""
        bounds, kinds = np.empty((len(bodies), 2, 3)), self._hull_kinds[bodies]
        for kind in np.unique(kinds):
            rows = np.flatnonzero(kinds == kind)
            for some in np.array_split(rows, 1 + len(rows) * len(self.hulls[kind]) // _POINTS_AT_ONCE):
                corners = (
                    arrangement.poses[bodies[some], :, :3].reshape(-1, 3) @ self.hulls[kind].T
                ).reshape(len(some), 3, len(self.hulls[kind]))
                bounds[some, 0], bounds[some, 1] = corners.min(axis=2), corners.max(axis=2)
        return bounds + arrangement.poses[bodies, None, :, 3]

    def wall_gaps(self, arrangement: Arrangement, bodies: Integers) -> Floats:
        """Bodies × (near, far) × 3. A body keeps none to the wall that it sits on."""
        walls = (
            facings(self.scene, bodies, arrangement.poses[bodies])
            * self.scene.ties["is_on_walls"][bodies, None]
        )
        return self.scene.bodies["wall_gap"][bodies, None, None] * np.stack(
            [walls > -0.5, walls < 0.5], axis=1
        )

    def tightened(self, arrangement: Arrangement, *, shift: bool = True) -> Arrangement:
        """A copy whose free sides just hold the parts, which `shift` to the near walls if all can move."""
        tight, bodies = arrangement.copy(), self.scene.bodies
        inside = np.flatnonzero(arrangement.present & ~bodies["is_wall"] & (bodies["wall_gap"] >= 0))
        if len(inside) == 0:
            return tight
        bounds = self.bounds_of_all(arrangement, inside)
        bounds += self.wall_gaps(arrangement, inside) * [[-1], [1]]
        slack = bounds[:, 0].min(axis=0) * self.free_sides * (shift and self.can_shift)
        tight.poses[:, :, 3] -= slack
        tight.size[:] = np.where(self.free_sides, bounds[:, 1].max(axis=0) - slack, tight.size)
        self._seat_on_walls(tight)
        return tight

    @property
    def can_shift(self) -> bool:
        """Whether the whole pile may move within the container."""
        is_tied_down = len(self.scene.moments) or (self.scene.links["bodies"] < 0).any()
        return bool(self.scene.bodies["movable"].all() and not is_tied_down)

    def stretched(self, arrangement: Arrangement, factor: float, sides: Floats | None = None) -> Arrangement:
        """A copy with its height or volume times `factor`, within the limits.

        Parts keep their share of each side. `sides` has a 1 for each to change, if not all the free ones.
        """
        free_sides = np.array(self.free_sides) if sides is None else sides
        size = np.minimum(arrangement.size * factor ** (free_sides / max(free_sides.sum(), 1)), self.max_size)
        changed = arrangement._replace(size=size).copy()
        changed.poses[self.scene.bodies["movable"] & (self.parents < 0), :, 3] *= size / arrangement.size
        for body in np.flatnonzero(self.parents >= 0)[np.argsort(self.depths[self.parents >= 0])]:
            parent = self.parents[body]
            changed.poses[body, :, 3] += changed.poses[parent, :, 3] - arrangement.poses[parent, :, 3]
        self._seat_on_walls(changed)
        return changed

    def resized(self, arrangement: Arrangement, size: Floats) -> Arrangement:
        """A copy in which only what sits on a far wall has moved."""
        changed = arrangement._replace(size=size).copy()
        self._seat_on_walls(changed)
        return changed

    def seated(self, body: int | np.integer, poses: Floats, size: Floats) -> Floats:
        """These poses of a body that sits on a wall, shifted onto the wall that each faces."""
        walls = facings(self.scene, np.full(len(poses), body), poses).round()
        reaches = (np.einsum("pi,pij->pj", walls, poses[..., :3]) @ self.hulls[body].T).max(axis=1)
        places = np.where(walls, (walls > 0) * size - walls * reaches[:, None], poses[..., 3])
        return np.concatenate([poses[..., :3], places[..., None]], axis=2)

    def _seat_on_walls(self, arrangement: Arrangement) -> None:
        for body in np.flatnonzero(self.scene.ties["is_on_walls"] & arrangement.present):
            self.move(arrangement, body, self.seated(body, arrangement.poses[[body]], arrangement.size)[0])

    def log_size(self, arrangement: Arrangement) -> float:
        """Of the height, or for the smallest box of the volume."""
        return float(np.log(arrangement.size) @ self.free_sides)

    def rank(self, arrangement: Arrangement) -> tuple[float, ...]:
        """Lower is better: the volume left out by falling priority, the missing routes, then the score."""
        missing = np.bincount(self.priority_levels, self.volumes * ~arrangement.present[: self.part_count])
        return *missing.round(9).tolist(), self.chains.count_missing(arrangement), self.score(arrangement)

    def score(self, arrangement: Arrangement) -> float:
        """The logarithm of the height or volume, plus the weighted lengths of the soft goals."""
        score = self.log_size(arrangement)
        links, poses = self.scene.links, arrangement.poses
        if len(links):
            owners, present = with_container(poses)[links["bodies"]], np.append(arrangement.present, True)
            ends = np.einsum("leij,lej->lei", owners[..., :3], links["points"]) + owners[..., 3]
            lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
            score += float((links["weight"] * lengths) @ present[links["bodies"]].all(axis=1))
        for moment, rows in zip(self.scene.moments, self.scene.point_masses, strict=True):
            points = rows[..., :3] @ poses[:, :, :3].mT + poses[:, None, :, 3]
            offsets = (points.reshape(-1, 3) - moment["target"]) @ moment["projection"]
            masses = (rows[..., 3] * arrangement.present[:, None]).ravel()
            score += float(moment["weight"]) * moment_of(offsets, masses, moment["order"])
        return score
