"""A copy that sits on a flat face, and slides and spins on it. Mounts and the floor both hold a copy so."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Matrix
from snugpack.geometry.flat_faces import FlatFace, flat_faces
from snugpack.geometry.mesh import transform_points
from snugpack.geometry.turns import angle_between, square_frame
from snugpack.model.containers import Container, Cylinder, walls_of, with_sizes
from snugpack.rules.joint import Joint
from snugpack.rules.tolerance import LANDING

FAR_SIDE = 1e5  # mm: the length that an open side counts as


class Seat(NamedTuple):
    """One way to sit. The joint's turn is square to the face's outline where it may spin."""

    face: FlatFace  # in the host's coordinates
    joint: Joint  # in the container's


@dataclass(frozen=True, eq=False)
class Hold:
    host: str  # a copy, or CONTAINER
    faces: Sequence[FlatFace]
    # On the container's outermost planes, which move with its open sides. The walls then keep the feet on
    # them.
    is_on_walls: bool
    normal: Floats | None = None  # the part's direction towards the face; None if any side may be down
    feet: Floats | None = None  # in the part's coordinates; None for whatever is lowest

    def seats(self, joints: Sequence[Joint], host_pose: Matrix) -> list[Seat]:
        seats = []
        for face in self.faces:
            frame = face.frame @ host_pose[:3, :3].T
            for joint in joints:
                for each in [joint] if self.normal is None else joint.pointing(self.normal, -frame[2]):
                    if self.feet is not None and len(each.turn_axes):
                        each = replace(each, turn=frame.T @ self._square_stance)
                    seats.append(Seat(face, replace(each, shift_axes=frame[:2])))
        return seats

    @cached_property
    def planes(self) -> tuple[Floats, Floats]:
        """The faces' normals and offsets."""
        return np.array([face.normal for face in self.faces]), np.array([face.offset for face in self.faces])

    @cached_property
    def _square_stance(self) -> Floats:
        """Stands the part on a floor, with its own axes square to it if they can be."""
        assert self.normal is not None
        return square_frame(-self.normal)

    def nearest_pose(
        self, seats: Sequence[Seat], hull: Floats, pose: Matrix, host_pose: Matrix, bounds: Floats
    ) -> Matrix:
        """The seated pose nearest to `pose`.

        `hull` has the part's outermost points; `bounds` are the container's.
        """
        middle, size = hull.mean(axis=0), float(np.ptp(hull, axis=0).max())
        place, options = transform_points(pose, middle), []
        for face, joint in seats:
            seated = np.eye(4)
            seated[:3, :3] = turn = joint.nearest_turn(pose[:3, :3])
            seated[:3, 3] = place - turn @ middle
            normal = host_pose[:3, :3] @ face.normal
            offset = (bounds @ normal).min() if self.is_on_walls else face.offset + normal @ host_pose[:3, 3]
            lowest = (transform_points(seated, hull if self.feet is None else self.feet) @ normal).min()
            seated[:3, 3] += (offset - lowest) * normal
            if not self.is_on_walls:
                seated[:3, 3] += host_pose[:3, :3] @ self._way_onto(face, np.linalg.solve(host_pose, seated))
            travel = math.dist(transform_points(seated, middle), place)
            options.append((travel + size * angle_between(turn, pose[:3, :3]), seated))
        return min(options, key=lambda option: option[0])[1] if options else pose

    def _way_onto(self, face: FlatFace, pose: Matrix) -> Floats:
        """A shift along the face that brings stray feet back onto it, as far as a few steps do."""
        assert self.feet is not None
        feet, shift = transform_points(pose, self.feet) @ face.frame[:2].T, np.zeros(2)
        for _ in range(2 * len(feet)):
            normals, depths = face.lines_near(feet + shift)
            if depths.min() > -LANDING / 10:
                break
            shift -= depths.min() * normals[depths.argmin(), 0]
        return shift @ face.frame[:2]

    def draw_poses(
        self, seat: Seat, host_pose: Matrix, random: np.random.Generator, count: int, square: bool
    ) -> Floats:
        """Up to `count` poses with every foot on the face. Half put a foot in a corner, for a tight fit."""
        assert self.feet is not None
        face, turns = seat.face, draw_spins(seat.joint, random, count, square)
        to_face = face.frame @ host_pose[:3, :3].T
        feet = (to_face @ turns @ self.feet.T).mT
        corners, chosen = face.sides[:, 0], np.arange(count)
        first, last = (
            corners.min(axis=0) - feet[..., :2].min(axis=1),
            corners.max(axis=0) - feet[..., :2].max(axis=1),
        )
        places = first + (last - first) * random.random((count, 2))
        at_corner = corners[random.integers(len(corners), size=count)]
        at_corner -= feet[chosen, random.integers(len(self.feet), size=count), :2]
        places = np.where(chosen[:, None] % 2, places, at_corner)
        poses = np.tile(np.eye(4), (count, 1, 1))
        poses[:, :3, :3] = turns
        poses[:, :3, 3] = np.column_stack([places, face.offset - feet[:, 0, 2]]) @ to_face + host_pose[:3, 3]
        return poses[face.depths(feet[..., :2] + places[:, None]).min(axis=1) > -LANDING / 2]


def draw_spins(joint: Joint, random: np.random.Generator, count: int, square: bool) -> Floats:
    """Of a joint with one axis or none. Most are quarter turns, and all if `square`."""
    if len(joint.turn_axes) == 0:
        return np.tile(joint.turn, (count, 1, 1))
    quarters = random.integers(4, size=count) + random.random(count) * (
        random.random(count) < 0.3 * (not square)
    )
    axis, angles = joint.turn_axes[0], quarters[:, None, None] * np.pi / 2
    cosines, sines = np.cos(angles).round(15), np.sin(angles).round(15)
    return (
        cosines * np.eye(3) + sines * np.cross(np.eye(3), axis) + (1 - cosines) * np.outer(axis, axis)
    ) @ joint.turn


def container_faces(container: Container) -> list[FlatFace]:
    """Looking inward."""
    faces = flat_faces(walls_of(with_sizes(container, [FAR_SIDE] * 3)))
    return [
        face.reversed() for face in faces if not isinstance(container, Cylinder) or abs(face.normal[2]) > 0.5
    ]
