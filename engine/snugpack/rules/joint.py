"""What a copy may do, in the terms of kinematics. Rules state it; the search knows no more of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.turns import turn_about

NO_AXES, ALL_AXES = np.empty((0, 3)), np.eye(3)


@dataclass(frozen=True, eq=False)
class Joint:
    """A connected set of poses. A copy has several to choose from, such as one for each quarter turn.

    The axes are square unit rows, in the container's coordinates.
    """

    turn: Floats = field(default_factory=lambda: np.eye(3))  # one of its rotations
    turn_axes: Floats = field(default_factory=lambda: ALL_AXES)  # none, one or all three
    shift_axes: Floats = field(default_factory=lambda: ALL_AXES)

    def nearest_turn(self, turn: Floats) -> Floats:
        if len(self.turn_axes) == 0:
            return self.turn
        if len(self.turn_axes) == 3:
            left, _, right = np.linalg.svd(turn)
            return left @ right
        axis, change = self.turn_axes[0], turn @ self.turn.T
        sine = axis @ (change - change.T)[(2, 0, 1), (1, 2, 0)]
        return turn_about(axis, math.atan2(sine, change.trace() - axis @ change @ axis)) @ self.turn


def nearest_turn(joints: Sequence[Joint], turn: Floats) -> Floats:
    return max((joint.nearest_turn(turn) for joint in joints), key=lambda allowed: (allowed * turn).sum())
