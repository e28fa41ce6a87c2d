"""The bodies of a job, each with its mesh and what the rules allow it, in the search's own unit of length."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from snugpack.arrays import Floats, Integers, Matrix
from snugpack.geometry.mesh import Mesh, transform_points
from snugpack.model.containers import Enclosure
from snugpack.model.job import Item, Job, routed
from snugpack.model.layout import CONTAINER
from snugpack.proxy.beads import BEADS_PER_ROUTE, bead_mesh
from snugpack.proxy.prepared import PreparedPart
from snugpack.proxy.scene import Arrangement
from snugpack.rules.catalogue import RULES, hold_of, joints_of, overlaps_of, touches_of
from snugpack.rules.routes import diameter_of


@dataclass(frozen=True, eq=False)
class BodyMesh:
    """A mesh in its role. A room is a rule's `Attachment`, and a bead is a piece of a route."""

    mesh: Mesh
    name: str = ""  # fit to show
    role: Literal["part", "zone", "enclosure", "room", "bead"] = "part"
    owner: str | None = None  # to whose coordinates `matrix` leads, if it is bound to a copy or the container
    matrix: Matrix = field(default_factory=lambda: np.eye(4))
    layer: str | None = None

    @property
    def hollow(self) -> bool:
        return self.role == "enclosure"

    @property
    def key(self) -> tuple[str, bool]:
        return self.mesh.digest, self.hollow


def body_meshes_of(job: Job) -> list[BodyMesh]:
    """One for each body, by role."""
    bodies = [
        BodyMesh(item.part.mesh, item.part.name, "part", CONTAINER, job.fixed[name])
        if name in job.fixed
        else BodyMesh(item.part.mesh, item.part.name)
        for name, item in job.copies.items()
    ]
    bodies += [
        BodyMesh(zone.part.mesh, zone.name, "zone", CONTAINER, zone.matrix, "") for zone in job.keep_outs
    ]
    if isinstance(job.container, Enclosure):
        bodies.append(BodyMesh(job.container.part.mesh, "the enclosure", "enclosure", CONTAINER))
    for owner, mesh, matrix, layer in (each for rule in RULES for each in rule.attachments(job)):
        bodies.append(BodyMesh(mesh, layer or f"the room of {owner}", "room", owner, matrix, layer))
    for link in routed(job):
        bodies += [
            BodyMesh(bead_mesh(diameter_of(link)), link.name, "bead", layer=link.name)
        ] * BEADS_PER_ROUTE
    return bodies


def widest_clearance(job: Job) -> float:
    own = max(item.clearance for item in job.items)
    return max(job.clearance + 2 * own, job.wall_clearance + own)


class Bodies:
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
        self.max_size = (
            job.container.bounds[1] - self.origin
        ) / self.unit  # infinite where the search chooses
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
        self.joints = [joints_of(job, name) for name in self.names]
        self.touches = [touches_of(job, name) for name in self.names]
        self.overlaps = [overlaps_of(job, name) for name in self.names]
        self.holds = [hold_of(job, name) for name in self.names]
        # Among equals, what is mounted or carries a mount comes before what is loose.
        hosts = {hold.host for hold in self.holds if hold}
        wants = [2 * item.priority + bool(item.mount or name in hosts) for name, item in job.copies.items()]
        self.priority_levels = np.unique(np.negative(wants), return_inverse=True)[1]
        self.numbers = {name: body for body, name in enumerate(self.names)} | {CONTAINER: -1}
        self.roles = np.array([body_mesh.role for body_mesh in self.body_meshes])
        # These stand in for tubes, which the validator sees by themselves.
        self.is_guide = np.array([bool(body_mesh.layer) for body_mesh in self.body_meshes])
        self._origins = np.vstack([self.centroids, self.origin])
        for body, hold in enumerate(self.holds):
            if hold is not None and hold.feet is not None:  # they must stay within the walls too
                self.hulls[body] = np.vstack([self.hulls[body], self.point_of(body, hold.feet)])

    def point_of(self, body: int | Integers, point: Floats) -> Floats:
        """From its mesh's coordinates to the body's. A body of -1 is the container."""
        return (point - self._origins[body]) / self.unit

    def pose_from(self, body: int | np.integer, matrix: Matrix, owner: int = -1) -> Floats:
        """`matrix` leads from the body's mesh to the owner's."""
        return np.column_stack(
            [matrix[:3, :3], self.point_of(owner, transform_points(matrix, self.centroids[body]))]
        )

    def matrix_from(self, body: int | np.integer, pose: Floats) -> Matrix:
        matrix = np.eye(4)
        matrix[:3] = np.column_stack(
            [pose[:, :3], pose[:, 3] * self.unit + self.origin - pose[:, :3] @ self.centroids[body]]
        )
        return matrix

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
