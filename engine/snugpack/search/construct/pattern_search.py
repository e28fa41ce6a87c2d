"""Finding the patterns in which one part's copies best fill the container, and cutting blocks from them.

Recipes are drawn by chance, or are small changes to the best so far.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.geometry.maximal_spaces import ROUNDING
from snugpack.search.construct.blocks import Block, Stock
from snugpack.search.construct.cell import Cell, CellBuilder
from snugpack.search.construct.recipes import Recipe, RecipeDraws
from snugpack.search.tuning import PATTERNS


class Pattern(NamedTuple):
    rank: tuple[int, float]  # the copies that its best block leaves out, and that block's cost
    recipe: Recipe
    cells: list[Cell]  # of one copy, and after each doubling
    size: Floats  # of that block
    sparseness: float  # the logarithm of the cell's volume

    @property
    def cell(self) -> Cell:
        return self.cells[-1]


def _kept(patterns: list[Pattern], new: Pattern, cost: Callable[[Pattern], Any]) -> list[Pattern]:
    """The best few. The new one replaces its equal, so that the search drifts along a plateau."""
    by_cost = {cost(each): each for each in (*patterns, new)}
    return [by_cost[each] for each in sorted(by_cost)[: PATTERNS.kept]]


class PatternSearch:
    """For one kind of the stock. `share` is that of the job's volume which its copies have."""

    def __init__(self, stock: Stock, number: int, share: float, random: np.random.Generator) -> None:
        self._stock, self._number, self._share, self._random = stock, number, share, random
        self._kind = stock.kinds[number]
        self._builder = CellBuilder(stock.proxy, int(self._kind.bodies[0]), stock.room)
        self._draws = RecipeDraws(stock, self._kind, random)
        self._densest: list[Pattern] = []  # without walls; turned or widened, they may become the best
        self.best: list[Pattern] = []  # best first
        self.idle_trials = 0

    def step(self) -> bool:
        """A short piece of work. True if it finds a notably better pattern."""
        before, end = self.best[0].rank if self.best else None, self._builder.work + PATTERNS.steps_per_step
        while self._builder.work < end:
            self._builder.work += PATTERNS.steps_per_recipe
            self.idle_trials += 1
            parents = self.best + self._densest
            if parents and self._random.random() < PATTERNS.share_of_changes:
                parent = parents[self._random.integers(len(parents))]
                pattern = self._rated(self._draws.changed(parent.recipe), parent)
            else:
                pattern = self._rated(self._draws.fresh())
            if pattern is not None:
                self.best = _kept(self.best, pattern, lambda each: each.rank)
                self._densest = _kept(self._densest, pattern, lambda each: each.sparseness)
        if not self.best or (before and self.best[0].rank >= (before[0], before[1] - PATTERNS.least_gain)):
            return False
        self.idle_trials = 0
        return True

    def blocks(self, allowance: int) -> Iterator[Block]:
        """Of each pattern: its best block, and large ones that are denser than plain crates."""
        stock = len(self._kind.bodies)
        for pattern in self.best:
            sizes, counts = self._cuts(pattern.cell)
            counts = np.minimum(counts, stock)
            densities = counts * self._kind.crate_volume / sizes.prod(axis=-1)
            is_useful = densities > 1 + PATTERNS.least_gain
            for axis in range(3):
                is_useful &= np.diff(counts, axis=axis, prepend=0) > 0
            order = np.argsort(-(densities * counts**PATTERNS.count_power)[is_useful], kind="stable")
            order = order[: allowance // len(self.best)]
            cuts = zip(sizes[is_useful][order], counts[is_useful][order].tolist(), strict=True)
            for size, copies in ((pattern.size, stock - pattern.rank[0]), *cuts):
                yield Block(self._number, copies, tuple(size), partial(pattern.cell.poses, size, copies))

    def _rated(self, recipe: Recipe, parent: Pattern | None = None) -> Pattern | None:
        """None if not one copy fits. The cells that it shares with its parent are not made again."""
        cells, stock = [self._builder.single(recipe.turn)], len(self._kind.bodies)
        if (cells[0].size > self._stock.room + ROUNDING).any():
            return None
        is_shared = parent is not None and parent.recipe.turn is recipe.turn
        for stage, doubling in enumerate(recipe.doublings):
            if parent is not None and (is_shared := is_shared and doubling == parent.recipe.doublings[stage]):
                cells.append(parent.cells[stage + 1])
            else:
                cells.append(self._builder.doubled(cells[-1], doubling))
        sizes, counts = self._cuts(cells[-1])
        if not counts.any():
            return None
        copies = min(int(counts.max()), stock)
        sizes = sizes[counts >= copies]
        # What a block leaves beside it, between fixed walls, is of use only to other parts.
        shares = self._share * (1 - np.array(self._stock.proxy.free_sides)) * (copies == stock)
        costs = np.log(sizes) @ (1 - 0.99 * shares)
        periods = np.where(np.isinf(cells[-1].periods), cells[-1].size, cells[-1].periods)
        rank, sparseness = (
            (stock - copies, round(float(costs.min()), 5)),
            round(float(np.log(periods).sum()), 2),
        )
        return Pattern(rank, recipe, cells, sizes[costs.argmin()], sparseness)

    def _cuts(self, cell: Cell) -> tuple[Floats, Integers]:
        """On a grid of lengths along the three axes: each block's size, and how many copies it holds."""
        room, stock, lengths, counts = self._stock.room, len(self._kind.bodies), [], []
        wanted = stock
        for axis in range(3):
            period = cell.periods[axis]
            steps = (
                np.arange(1 + int(min(wanted, room[axis] / period))) * period if period < np.inf else [0.0]
            )
            ends = np.sort(np.add.outer(steps, cell.lows[:, axis] + cell.size[axis]), axis=None)
            ends = ends[
                (np.diff(ends, append=np.inf) > PATTERNS.same_length) & (ends <= room[axis] + ROUNDING)
            ]
            if len(ends) > PATTERNS.most_cuts[axis]:
                ends = ends[
                    np.unique(np.geomspace(1, len(ends), PATTERNS.most_cuts[axis]).round()).astype(int) - 1
                ]
            lengths.append(ends)
            counts.append(cell.counts(axis, ends).astype(float))
            if room[axis] < np.inf and self._share == 1:  # alone, the copies take the whole side
                wanted = 1 + wanted // max(1, int(counts[-1].max(axis=1, initial=0).min()))
        layers = (counts[0][:, :, None] * counts[1][:, None]).transpose(1, 2, 0)
        return np.stack(np.meshgrid(*lengths, indexing="ij", copy=False), axis=-1), (
            layers @ counts[2]
        ).astype(int)
