"""Recipes for periodic patterns: drawn by chance, or small changes to others. All obey the part's joints."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.geometry.hull import silhouette_sides
from snugpack.geometry.turns import QUARTER_TURNS, turn_about
from snugpack.rules.joint import nearest_turn
from snugpack.search.construct.blocks import Kind, Stock
from snugpack.search.construct.cell import Doubling
from snugpack.search.construct.cell_slide import FLIPS
from snugpack.search.tuning import PATTERNS

Option = TypeVar("Option")


class Recipe(NamedTuple):
    turn: Floats
    flips: Integers  # those that the part's joints allow from this turn
    doublings: tuple[Doubling, ...]


class RecipeDraws:
    def __init__(self, stock: Stock, kind: Kind, random: np.random.Generator) -> None:
        self._stock, self._kind, self._random = stock, kind, random
        self._joints, self._part = stock.proxy.joints[kind.bodies[0]], stock.proxy.prepared[kind.bodies[0]]
        self._frames = [turn for turn in QUARTER_TURNS if turn[2, 2] == 1 or not stock.is_one_layer]

    def _any_of(self, options: Sequence[Option]) -> Option:
        return options[int(self._random.integers(len(options)))]

    def fresh(self) -> Recipe:
        random, turn = self._random, self._any_of(list(self._kind.turns))
        if random.random() < PATTERNS.share_of_stances:
            stance = self._part.stances[int(random.random() ** 2 * len(self._part.stances))]
            turn = QUARTER_TURNS[random.integers(len(QUARTER_TURNS))] @ stance
        if random.random() < PATTERNS.share_of_spins:
            turn = self._spun(turn)
        recipe = self._with_turn(Recipe(turn, np.zeros(1, np.int64), ()), turn)
        axes = random.permutation(self._stock.axes).tolist()
        if random.random() < PATTERNS.share_close_packed:
            return recipe._replace(doublings=self._close_packed(axes))
        for stage, axis in enumerate(axes):
            recipe = recipe._replace(doublings=(*recipe.doublings, self._doubling(recipe, stage, axis)))
        return recipe

    def _close_packed(self, axes: list[int]) -> tuple[Doubling, ...]:
        """Rows that lie in each other's gaps and reach from wall to wall. Chance seldom draws that."""
        first, second = np.eye(3)[axes[:2]]
        row = Doubling(axes[0], 0, (0.0, 0.0, 0.0), self._any_of((None, 0, 1, 1, 2, 3)))
        if len(axes) == 2:
            return row, Doubling(axes[1], 0, tuple(first / 4), None)
        stagger = self._any_of((0 * first, first / 4, second / 4, first / 4 + second / 6))
        layer = Doubling(axes[1], 0, tuple(first / 4), self._any_of((None, 0, 0, 1)))
        return row, layer, Doubling(axes[2], 0, tuple(stagger), None)

    def _spun(self, turn: Floats) -> Floats:
        """So that a long side of its silhouette is square to the walls, or by a round angle."""
        random, axis = self._random, self._spin_axis()
        angle = random.integers(24) * np.pi / 12
        sides = silhouette_sides(self._part.outline @ np.roll(turn, -axis - 1, axis=0)[:2].T)
        if len(sides) and random.random() < 0.5:
            odds = (sides**2).sum(axis=1)
            x, y = sides[random.choice(len(sides), p=odds / odds.sum())]
            angle = random.integers(4) * np.pi / 2 - np.arctan2(y, x)
        return turn_about(np.eye(3)[axis], angle) @ turn

    def _spin_axis(self) -> int:
        axes = self._joints[0].turn_axes
        return int(np.abs(axes[0]).argmax() if len(axes) == 1 else self._random.integers(3))

    def _with_turn(self, recipe: Recipe, turn: Floats) -> Recipe:
        """With the nearest turn that the part may take, and without the flips that it then may not."""
        turn = nearest_turn(self._joints, turn)
        flipped = FLIPS[:, :, None] * turn
        is_free = len(self._joints[0].turn_axes) == 3
        flips = np.flatnonzero(
            [is_free or abs(nearest_turn(self._joints, each) - each).max() < 1e-7 for each in flipped]
        )
        if len(flips) < len(FLIPS):  # two different half turns would make the third
            flips = flips[:2]
        doublings = tuple(each._replace(flip=each.flip * (each.flip in flips)) for each in recipe.doublings)
        return Recipe(turn, flips, doublings)

    def _doubling(self, recipe: Recipe, stage: int, axis: int) -> Doubling:
        random, shift = self._random, [0.0, 0.0, 0.0]
        repeating = [each.axis for each in recipe.doublings[:stage]]
        is_in_line = random.random() < PATTERNS.share_in_line
        for side in () if is_in_line else self._stock.axes:
            if side in repeating:
                shift[side] = self._any_of(PATTERNS.staggers)
            elif random.random() < PATTERNS.share_out_of_line:
                shift[side] = random.integers(-6, 7) / 12
        flip = self._any_of(recipe.flips.tolist()) if random.random() < PATTERNS.share_of_flips else 0
        is_last = stage == len(self._stock.axes) - 1
        return Doubling(axis, flip, tuple(shift), None if is_last else self._any_of(PATTERNS.quarters_spared))

    def changed(self, recipe: Recipe) -> Recipe:
        random, doublings = self._random, list(recipe.doublings)
        stage, draw = int(random.integers(len(doublings))), random.random()
        nudge = random.normal() * 10 ** random.uniform(*PATTERNS.nudge_exponents)
        if draw > 0.8:
            return self._reframed(recipe, self._any_of(self._frames))
        if draw < 0.1:
            return self._with_turn(recipe, turn_about(np.eye(3)[self._spin_axis()], nudge) @ recipe.turn)
        old, new = doublings[stage], self._doubling(recipe, stage, doublings[stage].axis)
        if draw < 0.2:
            side = self._any_of([side for side in self._stock.axes if side != old.axis])
            new = old._replace(shift=tuple(old.shift + nudge * np.eye(3)[side]))
        elif draw < 0.35:
            new = old._replace(quarters_spared=new.quarters_spared)
        elif draw < 0.5:
            new = old._replace(flip=new.flip, shift=(0.0, 0.0, 0.0))
        doublings[stage] = new
        return recipe._replace(doublings=tuple(doublings))

    def _reframed(self, recipe: Recipe, quarter_turn: Floats) -> Recipe:
        """The whole pattern, turned."""
        axes = np.abs(quarter_turn).argmax(axis=0).tolist()
        doublings = tuple(
            Doubling(axes[axis], flip and axes[flip - 1] + 1, tuple(quarter_turn @ shift), spared)
            for axis, flip, shift, spared in recipe.doublings
        )
        return self._with_turn(recipe._replace(doublings=doublings), quarter_turn @ recipe.turn)
