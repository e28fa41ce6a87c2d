"""Where dragged parts go. The point that was grabbed stays under the pointer."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from snugpack.frontend import Floats

UP = np.array([0.0, 0.0, 1.0])
_GRAZING = 0.05  # cosine under which a ray meets a plane too far away to be of use


class Ray(NamedTuple):
    origin: Floats
    direction: Floats  # of length 1


@dataclass(frozen=True, eq=False)
class Grip:
    """The hold that the pointer took when the button went down."""

    pivot: Floats
    point: Floats  # grabbed, in the container's coordinates
    facing: Floats  # the camera's direction

    def moved(self, ray: Ray, plane: Floats | None = None) -> Floats:
        """The shift in the plane with this normal, or else parallel to the screen."""
        normal = self.facing if plane is None else plane
        shift = self._meet(ray, normal) - self.point
        return shift - (shift @ normal) * normal

    def moved_along(self, ray: Ray, axis: Floats) -> Floats:
        # On the screen, the axis is shortened by its slant.
        return axis * (self.moved(ray) @ axis) / max(1 - float(self.facing @ axis) ** 2, _GRAZING)

    def spun(self, ray: Ray, axis: Floats) -> float:
        """In degrees about the axis."""
        start, end = self.point - self.pivot, self._meet(ray, axis) - self.pivot
        sine, cosine = np.cross(start, end) @ axis, start @ end - (start @ axis) * (end @ axis)
        return float(np.degrees(np.arctan2(sine, cosine)))

    def rolled(self, ray: Ray) -> tuple[Floats, float]:
        """The axis and the degrees, if the parts roll about the pivot like a ball."""
        start = self.point - self.pivot
        end = _on_ball(ray, self.pivot, start)
        axis = np.cross(start, end)
        sine = float(np.linalg.norm(axis))
        return (axis / sine if sine else UP), float(np.degrees(np.arctan2(sine, start @ end)))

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


def snapped(values: Floats | float, step: float | None) -> Floats:
    return np.asarray(values) if step is None else np.round(np.divide(values, step)) * step
