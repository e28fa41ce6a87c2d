"""A layout by true shape: largest first, each part takes the lowest free place on a grid of voxels.

After Cui et al., "Dense, interlocking-free and scalable spectral packing of generic 3D objects" (2023).
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import Arrangement
from snugpack.search.construct.bit_grid import Turned, bit_grid, take_lowest
from snugpack.search.construct.blocks import Kind, Stock
from snugpack.search.sample.voxels import taken_cells, voxels_around


class Recipe(NamedTuple):
    """What differs from one layout to the next."""

    size: Floats  # of the container
    cell: float
    top_weight: float = 0.7  # a place is as low as a mean of the part's top, by this, and its centroid
    disorder: float = 0.0  # spread of the logarithm of a part's size, when they are put in order


class _Voxelised(NamedTuple):
    """A part under those of its turns that are quarter turns of each other."""

    voxels: Turned
    poses: Floats  # for each turn, with the cells at the origin


def place_by_shape(
    stock: Stock,
    recipe: Recipe,
    random: np.random.Generator,
    on_part: Callable[[bool], None],
) -> Arrangement:
    """What finds no place stays absent. `on_part` hears whether each found one, and may raise to give up."""
    proxy, corner, cell = stock.proxy, stock.near, recipe.cell
    arrangement = proxy.resized(stock.base(), recipe.size)
    grid = bit_grid(taken_cells(proxy, arrangement, recipe.size, cell))
    for kind in _kinds_in_order(stock, recipe.disorder, random):
        families = list(_voxelised(proxy, kind.bodies[0], kind.turns, recipe, random))
        for body in kind.bodies:
            for voxels, poses in families:
                turn, *shift = take_lowest(grid, voxels)
                if turn >= 0:
                    arrangement.poses[body], arrangement.present[body] = poses[turn], True
                    arrangement.poses[body, :, 3] += corner + cell * np.array(shift)
                    break
            on_part(turn >= 0)
            if turn < 0:
                break
    return proxy.tightened(arrangement)


def _kinds_in_order(stock: Stock, disorder: float, random: np.random.Generator) -> list[Kind]:
    """The most wanted first, and then the largest."""
    proxy, firsts = stock.proxy, [kind.bodies[0] for kind in stock.kinds]
    sizes = np.log(proxy.bulks[firsts] + 1e-12) / 3 + np.log(proxy.radii[firsts])
    sizes += disorder * random.normal(size=len(firsts))
    return [stock.kinds[kind] for kind in np.lexsort((-sizes, proxy.priority_levels[firsts]))]


def _voxelised(
    proxy: Proxy, body: int, turns: Floats, recipe: Recipe, random: np.random.Generator
) -> Iterator[_Voxelised]:
    """A quarter turn only reorders cells, so most parts are voxelised once."""
    while len(turns):
        changes = turns @ turns[0].T
        related = np.abs(changes - changes.round()).max(axis=(1, 2)) < 1e-9
        filled, origin = voxels_around(proxy, body, turns[0], recipe.cell)
        quarters, counts = changes[related].round().astype(np.int64), np.array(filled.shape)
        turned_counts, backwards = np.abs(quarters) @ counts, np.maximum(-quarters, 0)
        origins = quarters @ origin + recipe.cell * backwards @ counts
        rises = (
            recipe.top_weight * turned_counts[:, 2] + (1 - recipe.top_weight) * origins[:, 2] / recipe.cell
        )
        order = np.argsort(rises + 1e-6 * random.random(len(rises)))
        shuffled = random.permutation(np.flatnonzero(filled))
        cells = np.stack(np.unravel_index(shuffled, filled.shape), axis=1, dtype=np.int32)
        moves = np.concatenate([quarters, (backwards @ (counts - 1))[:, :, None]], axis=2)
        poses = np.concatenate([turns[related], origins[:, :, None]], axis=2)
        floors = np.zeros(len(order), dtype=np.int64)
        yield _Voxelised(
            Turned(cells, moves[order], turned_counts[order], rises[order], floors), poses[order]
        )
        turns = turns[~related]
