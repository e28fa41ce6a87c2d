"""A job as the search sees it, and the way back from an arrangement to a layout in millimetres."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain, repeat
from typing import Any

import numpy as np

from snugpack.arrays import Floats, Matrix
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.section import Section
from snugpack.jit.lanes import WIDTH
from snugpack.model.containers import Enclosure, corner_radius, with_sizes
from snugpack.model.job import Item, Job
from snugpack.model.layout import CONTAINER, Layout, Placement
from snugpack.proxy.prepared import PreparedPart
from snugpack.proxy.scene import BODY, JOINT, LINK, PROBES, SHAPE, Arrangement, Constants, Scene
from snugpack.proxy.sphere_blocks import BlockStore
from snugpack.proxy.tuning import SPHERES
from snugpack.rules.catalogue import joints_of, touches_of
from snugpack.rules.joint import NO_AXES, Joint, nearest_turn


@dataclass(frozen=True, eq=False)
class BodyMesh:
    """A mesh in the role of a solid, or of the hollow that an enclosure leaves."""

    mesh: Mesh
    hollow: bool = False

    @property
    def key(self) -> tuple[str, bool]:
        return self.mesh.digest, self.hollow


def body_meshes_of(job: Job) -> list[BodyMesh]:
    """One for each body: the copies, then the keep-out zones, then the enclosure."""
    body_meshes = [BodyMesh(item.part.mesh) for item in job.copies.values()]
    body_meshes += [BodyMesh(zone.part.mesh) for zone in job.keep_outs]
    if isinstance(job.container, Enclosure):
        body_meshes.append(BodyMesh(job.container.part.mesh, hollow=True))
    return body_meshes


def widest_clearance(job: Job) -> float:
    own = max(item.clearance for item in job.items)
    return max(job.clearance + 2 * own, job.wall_clearance + own)


class Proxy:
    """Lists here have an entry for each body, or for each of the `part_count` copies that lead them."""

    def __init__(self, job: Job, prepared_by_key: Mapping[tuple[str, bool], PreparedPart]) -> None:
        self.job = job
        self.names = list(job.copies)
        self.items: list[Item] = list(job.copies.values())
        self.part_count = len(self.names)
        self.body_meshes = body_meshes_of(job)
        self.prepared = [prepared_by_key[body_mesh.key] for body_mesh in self.body_meshes]
        self.centroids = np.array([body_mesh.mesh.centroid for body_mesh in self.body_meshes])
        extents = np.array([body_mesh.mesh.extents for body_mesh in self.body_meshes[: self.part_count]])
        self.unit = float(np.linalg.norm(extents, axis=1).mean()) / 2  # mm
        self.origin = job.container.bounds[0]
        self.limits = (job.container.bounds[1] - self.origin) / self.unit  # infinite where the search chooses
        self.capacity = job.container.volume / self.unit**3
        self.volumes = np.maximum([item.part.mesh.volume / self.unit**3 for item in self.items], 1e-8)
        # The side of a cube that the parts would fill to a third: soft goals are lengths over this.
        self.goal_length = float(max(3 * self.volumes.sum(), 1e-6)) ** (1 / 3)
        hulls = {
            body_mesh.key: (part.hull - body_mesh.mesh.centroid) / self.unit
            for body_mesh, part in {
                body_mesh.key: (body_mesh, part)
                for body_mesh, part in zip(self.body_meshes, self.prepared, strict=True)
            }.values()
        }
        self.hulls = [hulls[body_mesh.key] for body_mesh in self.body_meshes]
        self.bulks = np.array(
            [np.ptp(part.outline @ part.stances[0].T, axis=0).prod() for part in self.prepared]
        )
        self.priority_levels = np.unique([-item.priority for item in self.items], return_inverse=True)[1]
        self.joints = [joints_of(job, name) for name in self.names]
        self.touches = [touches_of(job, name) for name in self.names]
        self.scene = self._build_scene()
        self.movable = self.scene.bodies["movable"]
        self.radii = self.scene.shapes["radius"][self.scene.bodies["shape"]]

    @property
    def is_smallest_box(self) -> bool:
        return bool(np.isinf(self.limits[0]))

    @property
    def has_goals(self) -> bool:
        return bool(self.scene.links["weight"].any() or self.scene.constants.balance_weight)

    @property
    def free_sides(self) -> tuple[float, float, float]:
        return (1.0, 1.0, 1.0) if self.is_smallest_box else (0.0, 0.0, 1.0)

    def section(self, size: Floats) -> Section:
        return Section(size[:2], self.scene.constants.corner_radius)

    def pose_from(self, body: int, matrix: Matrix) -> Floats:
        turn = matrix[:3, :3]
        return np.column_stack(
            [turn, (turn @ self.centroids[body] + matrix[:3, 3] - self.origin) / self.unit]
        )

    def spheres_of(self, body: int) -> tuple[Floats, Floats]:
        """The inner and the surface ones, around the body's origin."""
        part, origin = self.prepared[body], np.append(self.centroids[body], 0.0)
        inner = part.inner - origin
        # Inner spheres touch the surface, so the grid's error must not make them stick out.
        inner[:, 3] = np.maximum(inner[:, 3] * 0.97 - part.field.cell / 2, 0)
        return inner / self.unit, (part.surface - origin) / self.unit

    def matrices(self, arrangement: Arrangement) -> Floats:
        """Each body's pose from its mesh's coordinates to the container's, in mm."""
        turns = arrangement.poses[:, :, :3]
        matrices = np.tile(np.eye(4), (len(turns), 1, 1))
        matrices[:, :3, :3] = turns
        centres = arrangement.poses[:, :, 3] * self.unit + self.origin
        matrices[:, :3, 3] = centres - np.einsum("bij,bj->bi", turns, self.centroids)
        return matrices

    def empty_arrangement(self) -> Arrangement:
        """Only what cannot move is present. Open sides have a placeholder length."""
        poses = np.tile(np.eye(3, 4), (len(self.body_meshes), 1, 1))
        fixed = [self.job.fixed.get(name) for name in self.names] + [
            zone.matrix for zone in self.job.keep_outs
        ]
        for body, matrix in enumerate([*fixed, np.eye(4)][: len(poses)]):
            if matrix is not None:
                poses[body] = self.pose_from(body, matrix)
        return Arrangement(poses, np.where(np.isinf(self.limits), 1.0, self.limits), ~self.movable)

    def arrangement_from(self, layout: Layout) -> Arrangement:
        """The placements that the job knows by name, turned to obey their rules. Fixed copies stay put."""
        arrangement = self.empty_arrangement()
        bodies = {name: body for body, name in enumerate(self.names)}
        for placement in layout.placements:
            body = bodies.get(placement.name)
            if body is not None and self.movable[body]:
                pose = self.pose_from(body, placement.matrix)
                pose[:, :3] = nearest_turn(self.joints[body], pose[:, :3])
                arrangement.poses[body], arrangement.present[body] = pose, True
        return arrangement

    def layout(self, arrangement: Arrangement) -> Layout:
        job, matrices = self.job, self.matrices(arrangement)
        matrices.flags.writeable = False
        placements = tuple(
            Placement(name, item.part, job.fixed.get(name, matrix), item.clearance, touches)
            for name, item, touches, matrix, present in zip(
                self.names, self.items, self.touches, matrices, arrangement.present, strict=False
            )
            if present
        )
        unplaced = tuple(
            name for name, present in zip(self.names, arrangement.present, strict=False) if not present
        )
        container = with_sizes(job.container, (arrangement.size * self.unit).tolist())
        return Layout(
            container, placements, unplaced, job.clearance, job.wall_clearance, tuple(job.keep_outs)
        )

    def bounds(self, arrangement: Arrangement, body: int | np.integer) -> Floats:
        """The exact lowest and highest corner of a body."""
        pose = arrangement.poses[body]
        corners = pose[:, :3] @ self.hulls[body].T
        return np.array([corners.min(axis=1), corners.max(axis=1)]) + pose[:, 3]

    def tightened(self, arrangement: Arrangement, *, shift: bool = True) -> Arrangement:
        """A copy whose free sides just hold the parts, which `shift` to the near walls if all can move."""
        tight, parts = arrangement.copy(), np.flatnonzero(arrangement.present[: self.part_count])
        if len(parts) == 0:
            return tight
        gaps = self.scene.bodies["wall_gap"][parts, None]
        bounds = np.array([self.bounds(arrangement, body) for body in parts])
        slack = (
            (bounds[:, 0] - gaps).min(axis=0)
            * self.free_sides
            * (shift and self.movable.all() and not self.job.balance)
        )
        tight.poses[:, :, 3] -= slack
        tight.size[:] = np.where(self.free_sides, (bounds[:, 1] + gaps).max(axis=0) - slack, tight.size)
        return tight

    def stretched(self, arrangement: Arrangement, factor: float, sides: Floats | None = None) -> Arrangement:
        """A copy with its height or volume times `factor`, within the limits.

        Parts keep their share of each side. `sides` has a 1 for each to change, if not all the free ones.
        """
        free_sides, changed = np.array(self.free_sides) if sides is None else sides, arrangement.copy()
        changed.size[:] = np.minimum(
            arrangement.size * factor ** (free_sides / free_sides.sum()), self.limits
        )
        changed.poses[self.movable, :, 3] *= changed.size / arrangement.size
        return changed

    def log_size(self, arrangement: Arrangement) -> float:
        """Of the height, or for the smallest box of the volume."""
        return float(np.log(arrangement.size) @ self.free_sides)

    def rank(self, arrangement: Arrangement) -> tuple[float, ...]:
        """Lower is better: the volume left out at each priority, highest first, then the score."""
        missing = np.bincount(self.priority_levels, self.volumes * ~arrangement.present[: self.part_count])
        return *missing.round(9).tolist(), self.score(arrangement)

    def score(self, arrangement: Arrangement) -> float:
        """The logarithm of the height or volume, plus the weighted lengths of the soft goals."""
        score = self.log_size(arrangement)
        links, constants, poses = self.scene.links, self.scene.constants, arrangement.poses
        if len(links):
            ends = np.einsum("leij,lej->lei", poses[links["bodies"], :, :3], links["points"])
            lengths = np.linalg.norm(np.diff(ends + poses[links["bodies"], :, 3], axis=1)[:, 0], axis=1)
            score += float((links["weight"] * lengths) @ arrangement.present[links["bodies"]].all(axis=1))
        masses = self.scene.bodies["mass_share"] * arrangement.present
        if constants.balance_weight and masses.any():
            miss = masses @ poses[:, :, 3] / masses.sum() - constants.balance_target
            score += constants.balance_weight * float(np.linalg.norm(miss))
        return score

    def _build_scene(self) -> Scene:
        first_bodies: dict[tuple[str, bool], int] = {}
        for body, body_mesh in enumerate(self.body_meshes):
            first_bodies.setdefault(body_mesh.key, body)
        shapes, store = np.zeros(len(first_bodies), dtype=SHAPE), BlockStore()
        distinct = [self.prepared[body] for body in first_bodies.values()]
        for shape, body in zip(shapes, first_bodies.values(), strict=True):
            self._describe_shape(shape, body, store)
        shapes["field_start"] = np.cumsum([0] + [part.field.steps.size for part in distinct])[:-1]
        stance_ends = np.cumsum([0] + [len(part.stances) for part in distinct])
        shapes["stances"] = np.column_stack([stance_ends[:-1], stance_ends[1:]])
        # The spare entry lets the last node be read together with its neighbour.
        fields = np.concatenate([*(part.field.steps.ravel() for part in distinct), np.zeros(1, np.int16)])
        stances = np.concatenate([part.stances for part in distinct])
        bodies = self._describe_bodies({key: shape for shape, key in enumerate(first_bodies)})
        joints, links = self._describe_joints(bodies), self._describe_links()
        return Scene(shapes, bodies, store.array(), fields, stances, joints, links, self._constants())

    def _describe_shape(self, shape: Any, body: int, store: BlockStore) -> None:
        part, centroid, field = self.prepared[body], self.centroids[body], self.prepared[body].field
        inner, surface = self.spheres_of(body)
        core = inner[:WIDTH]
        shape["sphere_blocks"], shape["bound_blocks"], shape["bounds_per_block"] = zip(
            store.add_bounded(core, surface[: SPHERES.coarse_points]),
            store.add_bounded(core, np.concatenate([inner[WIDTH:], surface])),
            strict=True,
        )
        first, end = store.add_list(np.pad(part.outline - centroid, ((0, 0), (0, 1))) / self.unit)
        shape["outline_blocks"] = [(first, min(end, first + SPHERES.coarse_outline_blocks)), (first, end)]
        shape["probes"] = (np.resize(part.probes, (PROBES, 3)) - centroid) / self.unit
        shape["half_thickness"] = max(0.0, -field.step * field.steps.min()) / self.unit
        shape["nodes"], shape["field_origin"] = field.steps.shape, (field.origin - centroid) / self.unit
        shape["cell"], shape["cells_per_step"] = field.cell / self.unit, field.step / field.cell
        shape["skin"] = max(0.0, field.skin - self.job.clearance) / self.unit
        shape["radius"] = np.linalg.norm(self.hulls[body], axis=1).max()

    def _describe_bodies(self, shapes_by_key: Mapping[tuple[str, bool], int]) -> Any:
        bodies = np.zeros(len(self.body_meshes), dtype=BODY)
        bodies["shape"] = [shapes_by_key[body_mesh.key] for body_mesh in self.body_meshes]
        parts, walls = bodies[: self.part_count], bodies[self.part_count :]
        walls["is_wall"] = True
        parts["clearance"] = [item.clearance / self.unit for item in self.items]
        parts["wall_gap"] = parts["clearance"] + self.job.wall_clearance / self.unit
        parts["wall_gap"] *= [CONTAINER not in touches for touches in self.touches]
        parts["movable"] = [len(joints[0].shift_axes) > 0 for joints in self.joints]
        masses = np.array([item.grams for item in self.items])
        parts["mass_share"] = masses / max(masses.sum(), 1e-300)
        return bodies

    def _describe_joints(self, bodies: Any) -> Any:
        """Also gives each body its range of them."""
        listed: list[Joint] = []
        starts: dict[tuple[Joint, ...], int] = {}
        of_a_wall = [Joint(turn_axes=NO_AXES, shift_axes=NO_AXES)]
        for body, joints in zip(bodies, chain(self.joints, repeat(of_a_wall)), strict=False):
            start = starts.setdefault(tuple(joints), len(listed))
            listed += joints if start == len(listed) else []
            body["joints"] = start, start + len(joints)
        table = np.zeros(len(listed), dtype=JOINT)
        for row, joint in zip(table, listed, strict=True):
            row["turn"], row["turn_axis_count"] = joint.turn, len(joint.turn_axes)
            row["turn_axes"] = joint.turn_axes.T @ joint.turn_axes
            row["shift_axes"] = joint.shift_axes.T @ joint.shift_axes
            row["axis"] = joint.turn_axes.sum(axis=0)
        return table

    def _describe_links(self) -> Any:
        links = np.zeros(len(self.job.connections), dtype=LINK)
        for link, connection in zip(links, self.job.connections, strict=True):
            link["bodies"] = [self.names.index(connection.first), self.names.index(connection.second)]
            points = np.array([connection.first_point, connection.second_point])
            link["points"] = (points - self.centroids[link["bodies"]]) / self.unit
            link["weight"] = connection.weight / self.goal_length
        return links

    def _constants(self) -> Constants:
        job, balance = self.job, self.job.balance
        x, y, z = ((np.array(balance.target if balance else self.origin) - self.origin) / self.unit).tolist()
        return Constants(
            clearance=job.clearance / self.unit,
            wall_clearance=job.wall_clearance / self.unit,
            corner_radius=corner_radius(job.container) / self.unit,
            balance_weight=balance.weight / self.goal_length if balance else 0.0,
            balance_target=(x, y, z),
        )
