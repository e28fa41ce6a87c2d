"""Where a dragged part goes. The point that was grabbed stays under the pointer."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from snugpack import Mesh
from snugpack.frontend import Floats, Matrix
from snugpack_app.document.poses import middle_of, pose_at

Guide = Literal["free", "level", "vertical"]
UP = np.array([0.0, 0.0, 1.0])
_GRAZING = 0.05  # cosine under which a ray meets a plane too far away to be of use


class Ray(NamedTuple):
    origin: Floats
    direction: Floats  # of length 1


@dataclass(frozen=True, eq=False)
class Grip:
    """A part as it was when the button went down."""

    mesh: Mesh
    pose: Matrix
    point: Floats  # grabbed, in the container's coordinates
    facing: Floats  # the camera's direction

    def moved(self, ray: Ray, guide: Guide = "free") -> Matrix:
        """Slide parallel to the screen, on the level, or straight up and down."""
        shift = self._meet(ray, UP if guide == "level" else self.facing) - self.point
        if guide == "level":
            shift[2] = 0.0
        elif guide == "vertical":
            # On the screen, a vertical line is shortened by the camera's tilt.
            shift[:] = UP * shift[2] / max(1 - self.facing[2] ** 2, _GRAZING)
        pose = self.pose.copy()
        pose[:3, 3] += shift
        return pose

    def turned(self, ray: Ray, *, about_z: bool = False, step_degrees: float | None = None) -> Matrix:
        """Roll about the middle like a ball, or spin about the vertical."""
        middle = middle_of(self.mesh, self.pose)
        start = self.point - middle
        if about_z:
            end: Floats = self._meet(ray, UP) - middle
            turn = Rotation.from_rotvec(UP * (np.arctan2(end[1], end[0]) - np.arctan2(start[1], start[0])))
        else:
            end = _on_ball(ray, middle, start)
            turn = Rotation.align_vectors([end], [start])[0] if start.any() else Rotation.identity()
        matrix = turn.as_matrix() @ self.pose[:3, :3]
        if step_degrees:
            matrix = _snapped(matrix, step_degrees)
        return pose_at(self.mesh, middle, matrix)

    def _meet(self, ray: Ray, normal: Floats) -> Floats:
        """Where the ray meets the plane through the grabbed point."""
        if abs(ray.direction @ normal) < _GRAZING:
            normal = self.facing
        return ray.origin + ray.direction * ((self.point - ray.origin) @ normal) / (ray.direction @ normal)


def _on_ball(ray: Ray, middle: Floats, start: Floats) -> Floats:
    """The point under the ray on the ball through `start`, on the same side; past the rim, the nearest."""
    nearest = ray.origin + ray.direction * ((middle - ray.origin) @ ray.direction) - middle
    depth = np.sqrt(np.maximum(start @ start - nearest @ nearest, 0.0))
    return nearest + ray.direction * np.copysign(depth, start @ ray.direction)


def _snapped(turn: Floats, step_degrees: float) -> Floats:
    # The nearest quarter turn first: rounded Euler angles alone jump about near the poles.
    quarters = Rotation.create_group("O").as_matrix().round()
    quarter = quarters[np.einsum("nij,ij->n", quarters, turn).argmax()]
    rest = Rotation.from_matrix(turn @ quarter.T).as_rotvec(degrees=True)
    if step_degrees >= 90:
        return quarter
    steps = np.round(rest / step_degrees) * step_degrees
    return Rotation.from_rotvec(steps, degrees=True).as_matrix() @ quarter
