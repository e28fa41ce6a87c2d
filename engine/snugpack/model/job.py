"""What is to be packed, and under which rules."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

from snugpack.arrays import Matrix, Point
from snugpack.errors import InputError, point_of, require_choice, require_integer, require_number
from snugpack.geometry.mesh import rigid_matrix
from snugpack.model.assembly import Address, Assembly, Node
from snugpack.model.containers import Box, Container, Enclosure
from snugpack.model.goals.balance import Balance
from snugpack.model.goals.goal import Goal
from snugpack.model.layout import CONTAINER, KeepOut
from snugpack.model.part import Part, as_part, members_of
from snugpack.model.relations import SURFACES, Connection, Mount, Reserved, Spacing
from snugpack.model.settings import MOST_COPIES, ROTATIONS, SIDES, SUPPORTS, Rotation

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
    up: Sequence[Point] = ()  # directions in the part's coordinates, one of which must point along +Z
    tilt: float = 0.0  # degrees by which it may miss
    mount: Mount | None = None
    reserved: Sequence[Reserved] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "part", as_part(self.part))
        name = self.part.name
        require_integer(f"The quantity of {name}", self.count, 1, MOST_COPIES)
        require_number(f"The clearance of {name}", self.clearance)
        require_integer(f"The priority of {name}", self.priority, LOWEST_PRIORITY, HIGHEST_PRIORITY)
        if self.rotation is not None:
            require_choice(f"The rotation of {name}", self.rotation, ROTATIONS)
        if self.mass is not None:
            require_number(f"The mass of {name}", self.mass, positive=True)
        ups = (point_of(f"Each up direction of {name}", each, is_direction=True) for each in self.up)
        object.__setattr__(self, "up", tuple(ups))
        object.__setattr__(self, "reserved", tuple(self.reserved))
        require_number(f"The tilt of {name}", self.tilt)
        if self.tilt > 180:
            raise InputError(f"The tilt of {name} must be 180° at most, not {self.tilt:g}.")

    @property
    def grams(self) -> float:
        return self.part.mesh.volume / 1000 if self.mass is None else self.mass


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
    spacings: Sequence[Spacing] = ()
    support: str | None = None  # "floor": one layer, with every part on the floor
    opening: str | None = None  # the side through which parts leave, such as "+z"; the other walls then count
    assembly: Assembly | None = None  # that the parts came from
    goals: Sequence[Goal] = ()  # at most one of each kind; a `Balance` among them moves to `balance`

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "items", [each if isinstance(each, Item) else Item(each) for each in self.items]
        )
        if not isinstance(self.container, Container):
            object.__setattr__(self, "container", Enclosure(self.container))
        self._sort_goals()
        for name in ("items", "keep_outs", "connections", "spacings"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        poses = {name: rigid_matrix(f"The fixed pose of {name}", pose) for name, pose in self.fixed.items()}
        object.__setattr__(self, "fixed", poses)
        require_number("clearance", self.clearance)
        require_number("wall clearance", self.wall_clearance)
        require_choice("rotation", self.rotation, ROTATIONS)
        if self.removable not in (True, False):
            raise InputError(f"removable must be true or false, not {self.removable!r}.")
        if self.support is not None:
            require_choice("support", self.support, SUPPORTS)
        if self.opening is not None:
            require_choice("opening", self.opening, SIDES)
        if (total := sum(item.count for item in self.items)) > MOST_COPIES:
            raise InputError(f"The job has {total:,} parts; the limit is {MOST_COPIES:,}.")
        self._require_known_names()
        for name, item in self.copies.items():
            chain = [name]
            while (host := host_of(item)) not in (None, CONTAINER) and chain.count(chain[-1]) == 1:
                chain.append(host)
                item = self.copies[host]
            if chain.count(chain[-1]) > 1:
                circle = chain[chain.index(chain[-1]) :]
                raise InputError(f"The mounts go round in a circle: {' is on '.join(circle)}.")

    def _sort_goals(self) -> None:
        goals = self.all_goals
        if not all(isinstance(goal, Goal) for goal in goals):
            raise InputError("Each of a job's goals must be one such as Balance or Inertia.")
        for kind, count in Counter(goal.kind for goal in goals).items():
            if count > 1:
                raise InputError(f"The job has {count} goals of the kind {kind}. Keep one.")
        object.__setattr__(self, "balance", next((each for each in goals if isinstance(each, Balance)), None))
        object.__setattr__(self, "goals", tuple(each for each in goals if each is not self.balance))

    @property
    def all_goals(self) -> tuple[Goal, ...]:
        return (*([self.balance] if self.balance else []), *self.goals)

    def _require_known_names(self) -> None:
        references = [("A fixed pose", name) for name in self.fixed]
        references += [("A spacing", end) for each in self.spacings for end in (each.first, each.second)]
        others = [(link.name, end) for link in self.connections for end in (link.first, link.second)]
        others += [(f"The mount of {item.part.name}", host_of(item) or CONTAINER) for item in self.items]
        for owner, name in references + [other for other in others if other[1] != CONTAINER]:
            if name not in self.copies:
                raise InputError(f"{owner} refers to {name!r}, but the job has no part of that name.")
        names = Counter(link.name for link in self.connections)
        for link in routed(self):
            if names[link.name] > 1:
                raise InputError(
                    f"Two connections are called {link.name}. A routed one needs a name of its own."
                )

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


def host_of(item: Item) -> str | None:
    """The copy on which it is mounted, or CONTAINER."""
    if item.mount is None:
        return None
    return CONTAINER if item.mount.on in SURFACES else item.mount.on


def node_of(job: Job, name: str) -> Node | None:
    """In the job's assembly. A group is none, and neither is a copy beyond those that were drawn."""
    if job.assembly is None or (cad := job.assembly.file) is None or name not in job.assembly.addresses:
        return None
    return None if cad.address_of(job.copies[name].part) is None else cad.nodes[job.assembly.addresses[name]]


def addresses_of(job: Job, name: str) -> list[Address]:
    """Of a copy's node, or of its members' nodes."""
    if node := node_of(job, name):
        return [node.address]
    cad = job.assembly and job.assembly.file
    own = [cad.address_of(each.part) for each in job.copies[name].part.members] if cad else []
    return [address for address in own if address is not None]


def can_open(job: Job, name: str) -> bool:
    """Whether the copy is a group, or a node with parts."""
    node = node_of(job, name)
    return len(members_of(job.copies[name].part)) > 1 or bool(node and node.parts)


def routed(job: Job) -> list[Connection]:
    return [connection for connection in job.connections if connection.diameter is not None]


def renamed_copies(job: Job, items: Sequence[Item], names: Mapping[str, str]) -> Job:
    """The job with other items. `names` maps each copy that stays from its old name to its new one.

    Fixed poses, connections, spacings and mounts follow. Those that refer to a lost copy are dropped.
    """
    names = {**names, CONTAINER: CONTAINER}

    def remounted(item: Item) -> Item:
        host = host_of(item)
        if item.mount is None or host is None or names.get(host) == host:
            return item
        return replace(item, mount=replace(item.mount, on=names[host]) if host in names else None)

    def followed(pairs: Sequence[Any]) -> list[Any]:
        kept = (pair for pair in pairs if pair.first in names and pair.second in names)
        return [replace(pair, first=names[pair.first], second=names[pair.second]) for pair in kept]

    return replace(
        job,
        items=[remounted(item) for item in items],
        fixed={names[name]: pose for name, pose in job.fixed.items() if name in names},
        connections=followed(job.connections),
        spacings=followed(job.spacings),
        assembly=job.assembly
        and replace(
            job.assembly,
            addresses={names[name]: at for name, at in job.assembly.addresses.items() if name in names},
        ),
    )


def with_goals(job: Job, goals: Sequence[Goal]) -> Job:
    """In place of all its own."""
    return replace(job, balance=None, goals=goals)


def with_item(job: Job, name: str, **changes: Any) -> Job:
    """With these changes to the item of that copy, and so to all its copies."""
    return replace(
        job, items=[replace(each, **changes) if each is job.copies[name] else each for each in job.items]
    )
