"""What is to be packed, and under which rules."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np

from snugpack.arrays import Matrix, Point
from snugpack.errors import InputError, require_choice, require_integer, require_number
from snugpack.geometry.mesh import rigid_matrix
from snugpack.model.containers import Box, Container
from snugpack.model.layout import KeepOut
from snugpack.model.part import Part
from snugpack.model.settings import MOST_COPIES, ROTATIONS, Rotation

LOWEST_PRIORITY, HIGHEST_PRIORITY = -1_000, 1_000


@dataclass(frozen=True)
class Item:
    """A part, how many of it, and its own rules. Its copies are named "gear 1", "gear 2" and so on."""

    part: Part
    count: int = 1
    _: KW_ONLY
    rotation: Rotation | None = None  # None follows the job's rule
    clearance: float = 0.0  # added to the job's, towards parts and walls
    mass: float | None = None  # grams per copy; None counts 1 g/cm³
    priority: int = 0  # when not all fit, higher goes in first

    def __post_init__(self) -> None:
        name = self.part.name
        require_integer(f"The quantity of {name}", self.count, 1, MOST_COPIES)
        require_number(f"The clearance of {name}", self.clearance)
        require_integer(f"The priority of {name}", self.priority, LOWEST_PRIORITY, HIGHEST_PRIORITY)
        if self.rotation is not None:
            require_choice(f"The rotation of {name}", self.rotation, ROTATIONS)
        if self.mass is not None:
            require_number(f"The mass of {name}", self.mass, positive=True)

    @property
    def grams(self) -> float:
        return self.part.mesh.volume / 1000 if self.mass is None else self.mass


@dataclass(frozen=True)
class Connection:
    """A hose or cable that should be short. It joins points, in mesh coordinates, on two named copies."""

    name: str
    first: str
    first_point: Point
    second: str
    second_point: Point
    weight: float = 1.0

    def __post_init__(self) -> None:
        require_number(f"The weight of {self.name}", self.weight)
        _require_point(f"The first point of {self.name}", self.first_point)
        _require_point(f"The second point of {self.name}", self.second_point)
        if self.first == self.second:
            raise InputError(f"{self.name} joins {self.first} to itself. Choose two different parts.")


@dataclass(frozen=True)
class Balance:
    """The centre of mass should be near `target`, in the container's coordinates."""

    target: Point
    weight: float = 1.0

    def __post_init__(self) -> None:
        _require_point("The centre of mass target", self.target)
        require_number("The weight of the centre of mass", self.weight)


@dataclass(frozen=True, eq=False)
class Job:
    """Lengths are millimetres. `fixed` holds the poses of copies that may not move, by copy name."""

    items: Sequence[Item]
    container: Container = field(default_factory=Box)
    _: KW_ONLY
    clearance: float = 0.0
    wall_clearance: float = 0.0
    rotation: Rotation = "free"
    fixed: Mapping[str, Matrix] = field(default_factory=dict)
    keep_outs: Sequence[KeepOut] = ()
    connections: Sequence[Connection] = ()
    balance: Balance | None = None
    removable: bool = False  # allow only layouts that come apart by straight moves

    def __post_init__(self) -> None:
        for name in ("items", "keep_outs", "connections"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        poses = {name: rigid_matrix(f"The fixed pose of {name}", pose) for name, pose in self.fixed.items()}
        object.__setattr__(self, "fixed", poses)
        require_number("clearance", self.clearance)
        require_number("wall clearance", self.wall_clearance)
        require_choice("rotation", self.rotation, ROTATIONS)
        if self.removable not in (True, False):
            raise InputError(f"removable must be true or false, not {self.removable!r}.")
        if (total := sum(item.count for item in self.items)) > MOST_COPIES:
            raise InputError(f"The job has {total:,} parts; the limit is {MOST_COPIES:,}.")
        references = [("A fixed pose", name) for name in self.fixed]
        references += [(link.name, end) for link in self.connections for end in (link.first, link.second)]
        for owner, name in references:
            if name not in self.copies:
                raise InputError(f"{owner} refers to {name!r}, but the job has no part of that name.")

    @cached_property
    def copies(self) -> Mapping[str, Item]:
        """Every copy by its name, in the order of the items. Items of one name share a numbering."""
        numbers: Counter[str] = Counter()
        copies = {}
        for item in self.items:
            for _ in range(item.count):
                numbers[item.part.name] += 1
                copies[f"{item.part.name} {numbers[item.part.name]}"] = item
        return copies


def _require_point(field: str, point: Point) -> None:
    try:
        usable = np.shape(point) == (3,) and np.isfinite(point).all()
    except (TypeError, ValueError):
        usable = False
    if not usable:
        raise InputError(f"{field} must be three finite numbers, not {point!r}.")
