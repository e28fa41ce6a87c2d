"""A part's feet land on a flat face of the container or of another part, on which it slides and spins."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from snugpack.arrays import Floats, Matrix
from snugpack.geometry.flat_faces import FlatFace, flat_faces
from snugpack.geometry.mesh import Mesh, transform_points
from snugpack.geometry.point_queries import distances_to_mesh
from snugpack.geometry.triangle_tree import outward_faces, tree_of
from snugpack.geometry.turns import UP, angle_of, turn_about
from snugpack.geometry.vector_arrays import area_normals, unit_rows
from snugpack.model.containers import Container, Enclosure, housing_of, side_direction, walls_of, with_sizes
from snugpack.model.job import Item, Job, host_of, with_item
from snugpack.model.layout import CONTAINER, poses_of
from snugpack.model.relations import Mount
from snugpack.model.report import Fault
from snugpack.rules.hold import FAR_SIDE, Hold, container_faces
from snugpack.rules.joint import ANGLE_TOLERANCE, NO_AXES, Joint
from snugpack.rules.rotation import Turning
from snugpack.rules.rule import Audit, Limit, Relaxation, Rule
from snugpack.rules.tolerance import LANDING, tolerance_of
from snugpack.rules.upright import Upright

_LIMITS_PER_FOOT = 4  # the nearest sides of its face
_DRAWS_TO_FIND_ROOM = (16, 200, 400, 400)  # in turn, before a face is given up
_MEANINGS = {"floor": "the floor", "wall": "a wall", "any": "the container"}

_holds: WeakKeyDictionary[Job, dict[Item, Hold]] = WeakKeyDictionary()


class Mounted(Rule):
    name = "mount"

    def job_faults(self, job: Job, audit: Audit) -> Iterator[Fault]:
        poses = poses_of(audit.layout)
        for name, placement in audit.placed.items():
            mount, host = job.copies[name].mount, host_of(job.copies[name])
            if mount is None or host is None or not audit.concerns(name, host):
                continue
            target, names = _MEANINGS.get(mount.on, mount.on), [name] if host == CONTAINER else [name, host]
            if host not in poses:
                yield self.fault([name], f"{name} is mounted on {host}, which is not placed", 1)
                continue
            normal = placement.matrix[:3, :3] @ unit_rows(np.array(mount.normal))
            if angle := _facing_miss(mount.on, normal):
                yield self.fault(names, f"The mount of {name} is {angle:.3g}° from facing {target}", angle)
                continue
            to_host = np.linalg.solve(poses[host], placement.matrix)
            mesh = (
                walls_of(audit.layout.container, around=True)
                if host == CONTAINER
                else job.copies[host].part.mesh
            )
            # The container's mesh is that of its free space, so its faces look the way that the mount does.
            facing = poses[host][:3, :3].T @ normal * (1 if host == CONTAINER else -1)
            feet = transform_points(to_host, _feet_of(mount))
            miss = _landing_miss(mesh, facing, feet)
            if host == CONTAINER and (housing := housing_of(audit.layout.container)):
                miss = max(miss, _landing_miss(housing.mesh, -facing, feet))
            if (
                host == CONTAINER
                and job.opening
                and _is_lid(job, audit.layout.container, -normal, -feet[0] @ normal)
            ):
                yield self.fault(names, f"{name} is mounted on the lid, which comes off", 1)
            elif miss == math.inf:
                yield self.fault(names, f"The mount of {name} faces no flat face of {target}", 1)
            elif miss > LANDING:
                yield self.fault(names, f"The mount of {name} is {miss:.3g} mm off {target}", miss)

    def touches(self, job: Job, name: str) -> tuple[str, ...]:
        host = host_of(job.copies[name])
        return () if host is None else (host,)

    def hold(self, job: Job, name: str) -> Hold | None:
        item, known = job.copies[name], _holds.setdefault(job, {})
        if item.mount is None or (host := host_of(item)) is None:
            return None
        if item not in known:
            faces = (
                _container_faces(job, item.mount.on)
                if host == CONTAINER
                else flat_faces(job.copies[host].part.mesh)
            )
            is_on_walls = host == CONTAINER and not isinstance(job.container, Enclosure)
            hold = Hold(
                host, faces, is_on_walls, unit_rows(np.array(item.mount.normal)), _feet_of(item.mount)
            )
            faces = [face for face in faces if _is_large_enough(hold, face)]
            # Drawing poses proves nothing, so if none lands anywhere, the search gets all these faces.
            known[item] = replace(hold, faces=[face for face in faces if _has_room(hold, face)] or faces)
        return known[item]

    def restrict(self, job: Job, name: str, joints: list[Joint]) -> list[Joint]:
        """A host keeps to the turns in which its riders can keep their own rules."""
        for rider, item in job.copies.items() if any(each.mount for each in job.items) else ():
            if host_of(item) != name or (hold := self.hold(job, rider)) is None:
                continue
            own = self._joints(job, rider)
            freedom = max((len(joint.turn_axes) for joint in own), default=3)
            if freedom < 3:
                ups = np.vstack([np.eye(3), *(face.normal for face in hold.faces[:3])])
                stances = [
                    each for joint in joints for each in _stances(joint, np.vstack([ups, -ups]), freedom)
                ]
                joints = [joint for joint in stances if hold.seats(own, _pose(joint.turn))]
        return joints

    def limits(self, job: Job, poses: Mapping[str, Matrix]) -> Iterator[Limit]:
        for name, pose in poses.items():
            hold = self.hold(job, name) if name in job.copies and name not in job.fixed else None
            if hold is not None and not hold.is_on_walls and hold.host in poses:
                yield _foot_limits(name, hold, np.linalg.solve(poses[hold.host], pose))

    def conflicts(self, job: Job) -> Iterator[str]:
        for name, item in job.copies.items():
            if item.mount is None or (hold := self.hold(job, name)) is None:
                continue
            if name in job.fixed:
                if hold.host != CONTAINER and hold.host not in job.fixed:
                    yield f"{name} is fixed and mounted on {hold.host}, which must then be fixed too"
                continue
            target, normal = (
                _MEANINGS.get(item.mount.on, item.mount.on),
                unit_rows(np.array(item.mount.normal)),
            )
            part = item.part.name  # all its copies have the same conflict, which is then said once
            heights = _feet_of(item.mount) @ normal
            solids = [(item.part.mesh, np.eye(4)), *((each.part.mesh, each.matrix) for each in item.reserved)]
            reach = max((transform_points(matrix, mesh.vertices) @ normal).max() for mesh, matrix in solids)
            if np.ptp(heights) > LANDING / 2:
                yield (
                    f"the points of the mount of {part} do not lie in one plane that is square to its normal"
                )
            elif hold.is_on_walls and reach - heights[0] > tolerance_of(
                item.part.mesh, item.part.mesh.bounds
            ):
                yield (
                    f"{part} reaches {reach - heights[0]:.3g} mm beyond its mount, into {target}; give "
                    "it a standoff"
                )
            elif not hold.faces:
                yield f"{target} has no flat face that is large enough for the mount of {part}"
            elif not any(
                hold.seats(self._joints(job, name), pose) for pose in self._host_poses(job, hold.host)
            ):
                yield f"{part} cannot be mounted on {target} in any turn that their rules allow"

    def _joints(self, job: Job, name: str) -> list[Joint]:
        joints: list[Joint] = []
        for rule in (Turning(), Upright(), self):
            joints = rule.restrict(job, name, joints)
        return joints

    def _host_poses(self, job: Job, host: str) -> list[Matrix]:
        if host == CONTAINER or host in job.fixed:
            return [job.fixed.get(host, np.eye(4))]
        return [_pose(joint.turn) for joint in self._joints(job, host)]

    def relaxations(self, job: Job, name: str, faults: Sequence[Fault]) -> Iterator[Relaxation]:
        if (mount := job.copies[name].mount) is None:
            return

        def lowered(amount: float) -> tuple[str, Job]:
            lower = replace(mount, standoff=round(mount.standoff - amount, 9))
            return f"with a standoff of {lower.standoff:g} mm, not {mount.standoff:g}", with_item(
                job, name, mount=lower
            )

        if mount.standoff:
            yield Relaxation(lowered, mount.standoff)
        if mount.on != "any":
            anywhere = with_item(job, name, mount=replace(mount, on="any"))
            yield Relaxation.to(
                "if it may be mounted on any side of the container", anywhere, is_last_resort=True
            )
        yield Relaxation.to("without its mount", with_item(job, name, mount=None), is_last_resort=True)


def _pose(turn: Floats) -> Matrix:
    pose = np.eye(4)
    pose[:3, :3] = turn
    return pose


def _feet_of(mount: Mount) -> Floats:
    return np.array(mount.points) + mount.standoff * unit_rows(np.array(mount.normal))


def _facing_miss(on: str, normal: Floats) -> float:
    """In degrees; 0 if it is within the tolerance."""
    from_down = math.degrees(angle_of(normal, -UP))
    miss = {"floor": from_down, "wall": abs(from_down - 90)}.get(on, 0.0)
    return miss if miss > ANGLE_TOLERANCE else 0.0


def _landing_miss(mesh: Mesh, facing: Floats, feet: Floats) -> float:
    """From the furthest foot to the triangles that look this way."""
    faces = outward_faces(mesh)
    faces = faces[
        unit_rows(area_normals(mesh.vertices[faces])) @ facing > math.cos(math.radians(5 * ANGLE_TOLERANCE))
    ]
    return (
        float(distances_to_mesh(tree_of(Mesh(mesh.vertices, faces)), feet).max()) if len(faces) else math.inf
    )


def _container_faces(job: Job, on: str) -> list[FlatFace]:
    """Nothing is mounted on the lid, which comes off, nor across an opening of a housing."""
    faces = [
        face
        for face in container_faces(job.container)
        if not _facing_miss("floor" if job.support else on, -face.normal)
    ]
    if housing := housing_of(job.container):
        corners = housing.mesh.vertices[outward_faces(housing.mesh)]
        normals = unit_rows(area_normals(corners))
        faces = [
            face
            for face in faces
            if (
                np.abs(corners[normals @ face.normal > 0.9999, 0] @ face.normal - face.offset) < LANDING
            ).any()
        ]
    container = with_sizes(job.container, [FAR_SIDE] * 3)
    return [face for face in faces if not (job.opening and _is_lid(job, container, face.normal, face.offset))]


def _is_lid(job: Job, container: Container, normal: Floats, offset: float) -> bool:
    """Of a face that looks inward."""
    outward = side_direction(str(job.opening))
    return bool(normal @ outward < -0.999 and -offset > (container.bounds @ outward).max() - LANDING)


def _is_large_enough(hold: Hold, face: FlatFace) -> bool:
    assert hold.feet is not None
    spread = np.linalg.norm(hold.feet - hold.feet[0], axis=1).max()
    return bool(spread <= np.hypot(*np.ptp(face.sides[:, 0], axis=0)) + LANDING)


def _has_room(hold: Hold, face: FlatFace) -> bool:
    """Whether a pose is found in which all feet land on it."""
    seat = replace(hold, faces=[face]).seats([Joint()], np.eye(4))[0]
    random = np.random.default_rng(0)
    return any(len(hold.draw_poses(seat, np.eye(4), random, count, False)) for count in _DRAWS_TO_FIND_ROOM)


def _stances(joint: Joint, ups: Floats, freedom: int) -> list[Joint]:
    """The joint, narrowed to as few axes as a rider has: upright in several ways, or in quarter turns."""
    if len(joint.turn_axes) == 3:
        distinct = ups[np.sort(np.unique(ups.round(6) + 0.0, axis=0, return_index=True)[1])]
        return [each for up in distinct for each in _stances(joint.pointing(up, UP)[0], ups, freedom)]
    if len(joint.turn_axes) <= freedom:
        return [replace(joint, lean=0.0)]
    spins = (turn_about(joint.turn_axes[0], quarters * math.pi / 2) for quarters in range(4))
    return [replace(joint, turn=spin @ joint.turn, turn_axes=NO_AXES, lean=0.0) for spin in spins]


def _foot_limits(name: str, hold: Hold, to_host: Matrix) -> Limit:
    """Each foot stays on its side of the nearest sides of the outline, or goes back over the nearest."""
    assert hold.feet is not None
    assert hold.normal is not None
    feet, facing = transform_points(to_host, hold.feet), -to_host[:3, :3] @ hold.normal
    normals, offsets = hold.planes
    face = hold.faces[(np.abs(normals @ feet[0] - offsets) + FAR_SIDE * (1 - normals @ facing)).argmin()]
    feet = feet @ face.frame[:2].T
    normals, depths = face.lines_near(feet, _LIMITS_PER_FOOT)
    foot, line = np.nonzero(depths < np.inf)
    normals = normals[foot, line]
    offsets = (normals * feet[foot]).sum(axis=1) - depths[foot, line]
    return Limit(name, hold.feet[foot], hold.host, normals @ face.frame[:2], offsets)
