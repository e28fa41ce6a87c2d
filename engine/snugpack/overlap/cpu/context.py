"""What every term of the energy is given, and how it reports back."""

from typing import NamedTuple

from snugpack.jit.decorators import inlined
from snugpack.jit.vectors import (
    ZERO,
    Pose,
    Vector,
    pose_of,
)
from snugpack.overlap.cpu.workspace import Workspace
from snugpack.proxy.scene import Arrangement, Forces, Scene


class Context(NamedTuple):
    scene: Scene
    arrangement: Arrangement
    forces: Forces
    work: Workspace


@inlined
def add_gradients(
    work: Workspace, body: int, shift_gradient: Vector, turn_gradient: Vector, factor: float
) -> None:
    gradients = work.gradients
    gradients[body, 0] += factor * shift_gradient[0]
    gradients[body, 1] += factor * shift_gradient[1]
    gradients[body, 2] += factor * shift_gradient[2]
    gradients[body, 3] += factor * turn_gradient[0]
    gradients[body, 4] += factor * turn_gradient[1]
    gradients[body, 5] += factor * turn_gradient[2]


@inlined
def note_pair(work: Workspace, first: int, second: int, loss: float, depth: float) -> None:
    count = int(work.tally[0])
    if count < len(work.losses):
        work.pairs[count, 0], work.pairs[count, 1], work.losses[count] = first, second, loss
        work.tally[0] += 1
    work.tally[1] = max(work.tally[1], depth)


@inlined
def pose_or_container(context: Context, body: int) -> Pose:
    """A body of -1 is the container."""
    if body < 0:
        return ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)), ZERO
    return pose_of(context.arrangement.poses[body])


@inlined
def are_present(context: Context, first: int, second: int) -> bool:
    """The container always is."""
    present = context.arrangement.present
    return bool((first < 0 or present[first]) and (second < 0 or present[second]))
