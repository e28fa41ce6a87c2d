"""Blocks: copies of one part that are loaded as one box, side by side or in a pattern."""

from collections.abc import Callable, Iterator, Mapping
from copy import copy
from functools import partial
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.geometry.maximal_spaces import ROUNDING
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import Arrangement
from snugpack.rules.term_kinds import TermKind
from snugpack.search.construct.crates import Crate, crate_of, nesting_pitch
from snugpack.search.tuning import BLOCKS, FIRST_LAYOUT


class Followers(NamedTuple):
    """Further bodies in a body's crate."""

    bodies: Integers = np.zeros(0, dtype=np.int64)
    poses: Floats = np.zeros((0, 3, 4))  # in that body's coordinates


class Kind(NamedTuple):
    """The copies of one item, or the first member of a cluster."""

    bodies: Integers
    crate: Crate  # of one copy
    turns: Floats  # those that the constructors were given
    volume: float  # in one crate
    fullness: float  # the share of its box that this fills
    followers: Followers = Followers()

    @property
    def crate_volume(self) -> float:
        return float(self.crate.sizes.prod(axis=1).min())


class Block(NamedTuple):
    kind: int
    copies: int
    size: tuple[float, ...]  # with half the clearance all round
    poses: Callable[[], Floats]  # of its copies, from its low corner


class Stock:
    """What the constructors place: the bodies in `turns`, each with the rotations to try, round `base`."""

    HONOURS = TermKind.FLOOR

    def __init__(
        self, proxy: Proxy, turns: Mapping[int, Floats], base: Arrangement | None = None, air: float = 0.0
    ) -> None:
        self.proxy, self.turns, self._base = proxy, turns, base or proxy.empty_arrangement()
        groups = [list(bodies) for _, bodies in groupby(turns, lambda body: id(proxy.items[body]))]
        self.kinds = [_kind(proxy, bodies, turns[bodies[0]], air) for bodies in groups]
        self.is_one_layer = bool(proxy.is_held[list(turns)].any())  # on the floor
        self.axes = [0, 1] if self.is_one_layer else [0, 1, 2]  # along which copies may follow each other
        self.near, self.far = proxy.crate_insets(list(turns))
        self.margins = self.near + self.far
        self.room = proxy.max_size - self.margins

    def base(self) -> Arrangement:
        """A copy."""
        return self._base.copy()

    def with_kinds(self, kinds: list[Kind]) -> "Stock":
        """The same bodies, grouped otherwise."""
        regrouped = copy(self)
        regrouped.kinds = kinds
        return regrouped


def _kind(proxy: Proxy, bodies: list[int], turns: Floats, air: float) -> Kind:
    box = np.ptp(turns @ proxy.hulls[bodies[0]].T, axis=2).prod(axis=1).min()
    fullness = min(1.0, proxy.volumes[bodies[0]] / max(box, 1e-300))
    return Kind(
        np.array(bodies),
        crate_of(proxy, bodies[0], turns, air=air),
        turns,
        float(proxy.volumes[bodies[0]]),
        float(fullness),
    )


def grid_blocks(stock: Stock) -> Iterator[Block]:
    """Each kind's crates in rows, layers and stacks, as far as they fit the room."""
    for number, kind in enumerate(stock.kinds):
        crate, copies = kind.crate, len(kind.bodies)
        allowance = max(1, BLOCKS.most_blocks // (len(stock.kinds) * len(crate.sizes)))
        longest = [copies if axis in stock.axes else 1 for axis in range(3)]
        for turn, size, origin in zip(crate.turns, crate.sizes, crate.origins, strict=True):
            size = np.maximum(size, ROUNDING)
            most = np.minimum((stock.room + ROUNDING) / size, longest).astype(int)
            for counts in _grids(most, copies, allowance):
                poses = partial(_grid_poses, turn, origin, size, counts)
                yield Block(number, counts[0] * counts[1] * counts[2], tuple(size * counts), poses)


def nest_blocks(stock: Stock) -> Iterator[Block]:
    """Copies that go into each other like cups, in nests of several lengths."""
    for number, kind in enumerate(stock.kinds):
        body, copies = kind.bodies[0], len(kind.bodies)
        if copies == 1 or (pitch := nesting_pitch(stock.proxy, body, kind.turns[0])) is None:
            continue
        steps = np.maximum(np.abs(kind.crate.turns @ pitch), ROUNDING)
        longest = 1 + (np.minimum(stock.room - kind.crate.sizes + ROUNDING, 1e6) / steps).min(axis=1).max()
        lengths = {min(-(-copies // nests), int(longest)) for nests in FIRST_LAYOUT.nest_counts}
        for count in sorted(
            {each for length in lengths if length > 1 for each in (length, copies % length) if each > 1}
        ):
            for turn, size, origin, step in zip(
                *crate_of(stock.proxy, body, kind.turns, count, pitch), strict=True
            ):
                if not (stock.is_one_layer and abs(step[2]) > ROUNDING):
                    yield Block(number, count, tuple(size), partial(_nest_poses, turn, origin, step, count))


def _nest_poses(turn: Floats, origin: Floats, step: Floats, count: int) -> Floats:
    poses = np.tile(np.column_stack([turn, origin]), (count, 1, 1))
    poses[:, :, 3] += np.arange(count)[:, None] * step
    return poses


def _grids(most: Integers, stock: int, allowance: int) -> list[tuple[int, ...]]:
    """Counts along each axis. If there are too many, each axis keeps a few, from one to the most."""
    if not most.all():
        return []
    for choices in (24, 12, 8, 6, 4, 3, 2, 1):
        along = (
            range(1, count + 1) if count <= choices else np.unique(np.geomspace(1, count, choices).round())
            for count in most
        )
        grids = [(int(x), int(y), int(z)) for x, y, z in product(*along) if x * y * z <= stock]
        if len(grids) <= allowance:
            break
    return list(grids)


def _grid_poses(turn: Floats, origin: Floats, size: Floats, counts: tuple[int, ...]) -> Floats:
    poses = np.tile(np.column_stack([turn, origin]), (counts[0] * counts[1] * counts[2], 1, 1))
    poses[:, :, 3] += np.indices(counts).reshape(3, -1).T * size
    return poses
