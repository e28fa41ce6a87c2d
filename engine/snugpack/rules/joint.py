"""What a copy may do, in the terms of kinematics. Rules state it; the search knows no more of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.turns import angle_of, square_frame, turn_about

ANGLE_TOLERANCE = 0.01  # degrees
NO_AXES, ALL_AXES = np.empty((0, 3)), np.eye(3)


@dataclass(frozen=True, eq=False)
class Joint:
    """A connected set of poses. A copy has several to choose from, such as one for each quarter turn.

    The axes are square unit rows, in the container's coordinates.
    """

    turn: Floats = field(default_factory=lambda: np.eye(3))  # one of its rotations
    turn_axes: Floats = field(default_factory=lambda: ALL_AXES)  # none, one or all three
    shift_axes: Floats = field(default_factory=lambda: ALL_AXES)
    lean: float = 0.0  # radians by which a single axis may lean, as the rule's limits hold it

    def nearest_turn(self, turn: Floats) -> Floats:
        if len(self.turn_axes) == 0:
            return self.turn
        if len(self.turn_axes) == 3:
            left, _, right = np.linalg.svd(turn)
            return left @ right
        axis, change = self.turn_axes[0], turn @ self.turn.T
        if self.lean and axis @ change @ axis >= math.cos(self.lean):
            return turn
        sine = axis @ (change - change.T)[(2, 0, 1), (1, 2, 0)]
        return turn_about(axis, math.atan2(sine, change.trace() - axis @ change @ axis)) @ self.turn

    def pointing(self, direction: Floats, target: Floats, tolerance: float = 0.0) -> list["Joint"]:
        """What is left of it if a unit direction of the part must lie along `target`: one joint, or none.

        A joint without an axis may miss by `tolerance` radians.
        """
        if len(self.turn_axes) == 0:
            return [self] if _is_within(self.turn @ direction, target, tolerance) else []
        aimed = replace(
            self, turn=square_frame(target).T @ square_frame(direction), turn_axes=target[None], lean=0.0
        )
        if len(self.turn_axes) == 3:
            return [aimed]
        axis = self.turn_axes[0]
        own_axis = self.turn.T @ axis
        # The spin about `target` that brings the part's side of this joint's axis nearest to it.
        turn = aimed.nearest_turn(np.outer(axis, own_axis) + 1e-9 * self.turn)
        if not _is_within(turn @ own_axis, axis, self.lean):
            return []
        can_spin = _is_within(target, axis, 0.0) or _is_within(-target, axis, 0.0)
        return [aimed if can_spin else replace(aimed, turn=turn, turn_axes=NO_AXES)]


def _is_within(first: Floats, second: Floats, radians: float) -> bool:
    return angle_of(first, second) <= radians + math.radians(ANGLE_TOLERANCE) / 2


def nearest_turn(joints: Sequence[Joint], turn: Floats) -> Floats:
    return max((joint.nearest_turn(turn) for joint in joints), key=lambda allowed: (allowed * turn).sum())
