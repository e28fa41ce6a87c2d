"""What the search asks of a back end. Both change the arrangement that they are given."""

from typing import NamedTuple, Protocol

from snugpack.arrays import Flags, Floats, Integers
from snugpack.proxy.scene import Arrangement, Forces, Overlaps

DEVICE_FAILURES = (RuntimeError, MemoryError, OSError)  # how torch reports them


class Effort(NamedTuple):
    """How one body's candidate poses are narrowed down."""

    own_steps: int = 2  # on the fine level, from its present pose
    harmless_depth: float = 0.0  # if that leaves no deeper overlap than this, it stays
    shortlist: int = 4  # the best on the coarse level
    coarse_steps: int = 6
    finalists: int = 1  # the best of those after their coarse descent, if no worse than the present pose
    fine_steps: int = 5
    least_gain: float = 0.05


class Backend(Protocol):
    name: str  # fit to show
    batch_factor: int  # how many times the usual number of candidates it likes at once
    bodies_at_once: int  # in one call of `relocate`
    failures: tuple[type[Exception], ...]  # by which its device says that it has failed

    def gradients(self, arrangement: Arrangement, forces: Forces, level: int) -> tuple[float, Floats, Floats]:
        """The energy, and its gradients: for each body's shift and turn, and for the size."""

    def descend(
        self, arrangement: Arrangement, forces: Forces, level: int, steps: int, least_gain: float = 0.0
    ) -> Overlaps:
        """Move all bodies downhill, for about `steps` evaluations, or until steps gain too small a share."""

    def relocate(
        self, arrangement: Arrangement, forces: Forces, bodies: Integers, candidates: Floats, effort: Effort
    ) -> Flags:
        """Give each body the best of its candidates if that is no worse than where it is; say which took one.

        `candidates` is bodies × count × 3 × 4. An absent body always takes one, and becomes present with its
        rooms. All that a body carries goes with it.
        """
