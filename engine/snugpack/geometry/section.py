"""A container seen from above: a rectangle with rounded corners. A box has none; a cylinder is all corner."""

from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.vector_arrays import unit_rows

_WIDTH_DIRECTIONS = 24  # so a circle counts as a polygon of 48 sides
_CORNER_ANGLES = np.radians([45, 30, 60, 15, 75])


class Section(NamedTuple):
    """From the origin to `size`, which has x and y."""

    size: Floats
    corner_radius: float

    def curved_wall(self, points: Floats) -> tuple[Floats, Floats]:
        """Its inward normal at each point, and the distance, which is infinite if there is no curve."""
        if self.corner_radius == 0:
            return np.zeros(3), np.full(points.shape[:-1], np.inf)
        inward = np.zeros(points.shape)
        centres = np.clip(points[..., :2], self.corner_radius, self.size - self.corner_radius)
        inward[..., :2] = centres - points[..., :2]
        return unit_rows(inward), self.corner_radius - np.linalg.norm(inward, axis=-1)

    def widths(self) -> tuple[Floats, Floats]:
        """Level directions that outline it, and how wide it is along each."""
        if self.corner_radius == 0:
            return np.eye(3)[:2], self.size
        angles = np.linspace(0, np.pi, _WIDTH_DIRECTIONS, endpoint=False)
        directions = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
        straight = self.size - 2 * self.corner_radius
        return directions, np.abs(directions[:, :2]) @ straight + 2 * self.corner_radius

    def inner_rectangles(self, inset: float) -> Floats:
        """Some of the largest that keep `inset` from the wall, as rows of a low and a high corner."""
        if self.corner_radius == 0:
            lows = np.full((1, 2), inset)
        else:
            rays = np.column_stack([np.cos(_CORNER_ANGLES), np.sin(_CORNER_ANGLES)])
            lows = self.corner_radius - (self.corner_radius - max(inset, 0)) * rays
        return np.stack([lows, self.size - lows], axis=1)
