"""A first valid arrangement: the parts' crates, stacked. Crates may touch, so exact fits come out exact."""

from collections.abc import Callable
from itertools import product

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.maximal_spaces import ROUNDING, without
from snugpack.proxy.scene import Arrangement
from snugpack.search.construct.blocks import Stock
from snugpack.search.construct.crates import Crate, ways_to_crate
from snugpack.search.construct.spaces import first_spaces
from snugpack.search.sample.voxels import padding_of
from snugpack.search.tuning import FIRST_LAYOUT


def stack_crates(stock: Stock, should_stop: Callable[[], bool], *, loose: bool = False) -> list[Arrangement]:
    """The best stack of single parts, and the best of nested ones. What finds no space stays absent.

    A `loose` stack has no nests, and a little air round each part.
    """
    proxy, turns, best_of_each = stock.proxy, stock.turns, []
    for crates in ways_to_crate(proxy, turns, loose) if turns else ():
        smallest = min(crate.sizes.min() for crate in crates) - ROUNDING
        footprints = _footprints(stock, crates) if proxy.is_smallest_box else [proxy.limits[:2]]
        stacks = []
        for footprint in footprints:
            spaces = free_spaces(stock, footprint, smallest)
            for flat in (True, False) if len(crates) < FIRST_LAYOUT.most_crates_tried_twice else (True,):
                stacks.append(_stack(stock, crates, spaces, flat, should_stop))
        best_of_each.append(min(stacks, key=proxy.rank))
    chosen = best_of_each[:1] + sorted(best_of_each[1:], key=proxy.rank)[:1]
    return [proxy.tightened(proxy.resized(stack, stack.size)) for stack in chosen]


def _footprints(stock: Stock, crates: list[Crate]) -> list[Floats]:
    """Whole multiples of the largest crate's sides, those nearest to a cube's footprint first."""
    side = sum(crate.sizes[0].prod() for crate in crates) ** (1 / 3)
    if stock.is_one_layer:  # with room to spare
        side = (FIRST_LAYOUT.floor_per_crate * sum(crate.sizes[0, :2].prod() for crate in crates)) ** 0.5
    kinds = list({id(crate.sizes): crate.sizes for crate in crates}.values())
    least = np.max([sizes[np.argmin(sizes[:, :2].max(axis=1)), :2] for sizes in kinds], axis=0)
    options = {tuple(np.maximum(least, side))}
    for size in np.maximum(max(kinds, key=lambda sizes: sizes[0].prod()), ROUNDING):
        middle = np.clip(np.round(side / size[:2]), 1, len(crates))
        counts = [{1, *range(max(1, int(count) - 2), int(count) + 3)} for count in middle]
        options |= {(size[0] * x, size[1] * y) for x, y in product(*counts)}
    usable = [
        option
        for option in sorted(options, key=lambda option: (np.ptp(np.log([*option, side + ROUNDING])), option))
        if all((sizes[:, :2] <= np.array(option) + ROUNDING).all(axis=1).any() for sizes in kinds)
    ]
    return [
        np.array(option) + stock.margins[:2]
        for option in usable[: max(1, FIRST_LAYOUT.placements_to_try // (2 * len(crates)))]
    ]


def free_spaces(stock: Stock, footprint: Floats, smallest: float) -> Floats:
    """Round the boxes of all that the stock's base holds."""
    proxy, arrangement = stock.proxy, stock.base()
    spaces = first_spaces(proxy, stock.near, stock.far, footprint, smallest)
    for body in np.flatnonzero(arrangement.present).tolist():
        if not proxy.body_meshes[body].hollow:
            low, high = proxy.bounds(arrangement, body) + np.array([[-1], [1]]) * padding_of(proxy, body)
            spaces = without(spaces, low, high, smallest)
    return spaces


def _stack(
    stock: Stock, crates: list[Crate], spaces: Floats, flat: bool, should_stop: Callable[[], bool]
) -> Arrangement:
    """`flat` keeps each crate's top low; otherwise each takes the lowest space, turned to tile it best."""
    proxy, arrangement = stock.proxy, stock.proxy.tightened(stock.base(), shift=False)
    smallest = min(crate.sizes.min() for crate in crates) - ROUNDING
    highest = arrangement.size * arrangement.present[: proxy.part_count].any()
    floor = stock.near[2] + ROUNDING
    for crate in crates:
        rooms = spaces[:, 1] - spaces[:, 0]
        fits = (crate.sizes[None] <= rooms[:, None] + ROUNDING).all(axis=2)
        if stock.is_one_layer:
            fits &= (spaces[:, 0, 2, None] <= floor) & (np.abs(crate.pitches[:, 2]) < ROUNDING)
        space, turn = np.nonzero(fits)
        if len(space) == 0 or should_stop():
            continue
        lows, sizes = spaces[space, 0], np.maximum(crate.sizes[turn], ROUNDING)
        tiling = (np.floor((rooms[space] + ROUNDING) / sizes) * sizes / rooms[space]).prod(axis=1)
        level = lows[:, 2] + sizes[:, 2] if flat else lows[:, 2]
        best = np.lexsort(np.round([sizes[:, 2], -tiling, lows[:, 0], lows[:, 1], level], 7))[0]
        steps = np.arange(len(crate.bodies))[:, None] * crate.pitches[turn[best]]
        arrangement.poses[crate.bodies, :, :3] = crate.turns[turn[best]]
        arrangement.poses[crate.bodies, :, 3] = lows[best] + crate.origins[turn[best]] + steps
        arrangement.present[crate.bodies] = True
        highest = np.maximum(highest, lows[best] + sizes[best] + stock.far)
        spaces = without(spaces, lows[best], lows[best] + sizes[best], smallest)
    arrangement.size[:] = np.where(proxy.free_sides, np.maximum(highest, ROUNDING), arrangement.size)
    return arrangement
