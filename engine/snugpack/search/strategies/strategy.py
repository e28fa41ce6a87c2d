"""What a strategy is, and what it works with."""

from dataclasses import dataclass

from snugpack.arrays import Integers
from snugpack.overlap.tables.pile import DepthTables
from snugpack.proxy.scene import Arrangement
from snugpack.search.construct.blocks import Stock
from snugpack.search.incumbent import Incumbent
from snugpack.search.separator import Separator


@dataclass(eq=False)
class SearchState:
    """What the strategies of one search share."""

    separator: Separator
    incumbent: Incumbent
    placeable: Integers  # the movable bodies that may fit
    stock: Stock | None  # what the constructors place
    depth_tables: DepthTables | None = None
    is_loose: bool = True  # the best arrangement is still a first layout, and worth starting from again


class Strategy:
    """At each attempt, the first of a method's strategies that wants the turn takes it."""

    def __init__(self, state: SearchState) -> None:
        self.state, self.separator = state, state.separator
        self.proxy, self.budget, self.random = (
            self.separator.proxy,
            self.separator.budget,
            self.separator.random,
        )

    def wants_turn(self, best: Arrangement) -> bool:
        return bool((best.present & self.proxy.movable).any())

    def step(self, best: Arrangement) -> Arrangement | None:
        """A short piece of work. An arrangement that it gives has no overlap, and is kept if better."""
        raise NotImplementedError

    def reset(self) -> None:
        """The best arrangement has come from elsewhere, so work on an earlier one is worthless."""
