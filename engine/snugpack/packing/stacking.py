"""A first valid arrangement: the parts' bounding boxes, stacked into the empty spaces that are left.

The spaces are kept maximal, as in Lai and Chan (1997). Boxes may touch, so exact fits come out exact.
"""

import math
from collections.abc import Callable, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.containers import Enclosure
from snugpack.packing.model import Model
from snugpack.packing.scene import Arrangement

_ROUNDING = 1e-9
_FAR = 1e9
_PLACEMENTS_TO_TRY = 2_000  # over all footprints of a smallest box
_MOST_SPACES = 600


class _Crate(NamedTuple):
    """A part's bounding boxes, with its clearance, one for each distinct way to stand it."""

    turns: Floats
    sizes: Floats
    origins: Floats  # of the body, from the box's low corner


def stack_boxes(model: Model, turns: Mapping[int, Floats], should_stop: Callable[[], bool]) -> Arrangement:
    """`turns` holds the rotations to try for each movable body that fits. What finds no space stays absent."""
    crates_by_item = {id(model.items[body]): body for body in turns}
    made = {item: _crate(model, body, turns[body]) for item, body in crates_by_item.items()}
    crates = {body: made[id(model.items[body])] for body in turns}
    order = sorted(crates, key=lambda body: (-model.items[body].priority, -crates[body].sizes[0].prod()))
    crates = {body: crates[body] for body in order}
    if not crates or isinstance(model.job.container, Enclosure):
        return model.tightened(model.empty_arrangement())
    footprints = _footprints(model, list(crates.values())) if model.is_smallest_box else [model.limits[:2]]
    stacks = []
    for footprint, flat in product(footprints, (True, False) if len(crates) < 300 else (True,)):
        stacks.append(_stack(model, crates, footprint, flat, should_stop))
    return model.tightened(min(stacks, key=model.rank))


def _crate(model: Model, body: int, turns: Floats) -> _Crate:
    corners = model.hulls[body]
    padding = model.scene.bodies[body]["clearance"] + model.scene.rules.clearance / 2
    lows = np.array([(corners @ turn.T).min(axis=0) for turn in turns]) - padding
    sizes = np.array([(corners @ turn.T).max(axis=0) for turn in turns]) + padding - lows
    distinct = np.sort(np.unique(sizes.round(9), axis=0, return_index=True)[1])
    return _Crate(turns[distinct], sizes[distinct], -lows[distinct])


def _footprints(model: Model, crates: list[_Crate]) -> list[Floats]:
    """Whole multiples of the largest part's sides, those nearest to a cube's footprint first."""
    side = sum(crate.sizes[0].prod() for crate in crates) ** (1 / 3)
    least = np.max([crate.sizes[np.argmin(crate.sizes[:, :2].max(axis=1)), :2] for crate in crates], axis=0)
    options = {tuple(np.maximum(least, side))}
    for size in max(crates, key=lambda crate: crate.sizes[0].prod()).sizes:
        middle = np.maximum(np.round(side / size[:2]), 1)
        counts = [{1, *range(max(1, int(count) - 2), int(count) + 3)} for count in middle]
        options |= {(size[0] * x, size[1] * y) for x, y in product(*counts)}
    usable = [
        option
        for option in sorted(options, key=lambda option: (np.abs(np.log(np.array(option) / side)).sum(), option))
        if all((crate.sizes[:, :2] <= np.array(option) + _ROUNDING).all(axis=1).any() for crate in crates)
    ]
    rules = model.scene.rules
    walls = 2 * rules.wall_clearance - rules.clearance
    return [np.array(option) + walls for option in usable[: max(1, _PLACEMENTS_TO_TRY // (2 * len(crates)))]]


def _first_spaces(model: Model, footprint: Floats) -> Floats:
    """Rows of a low and a high corner."""
    rules = model.scene.rules
    inset = rules.wall_clearance - rules.clearance / 2
    top = min(model.limits[2], _FAR) - inset
    if not rules.is_round:
        return np.array([[[inset] * 3, [*(footprint - inset), top]]])
    middle, radius = footprint[0] / 2, footprint[0] / 2 - max(inset, 0)
    halves = [(radius * math.cos(angle), radius * math.sin(angle)) for angle in np.radians([45, 30, 60, 15, 75])]
    return np.array([[[middle - x, middle - y, inset], [middle + x, middle + y, top]] for x, y in halves])


def _stack(
    model: Model, crates: Mapping[int, _Crate], footprint: Floats, flat: bool, should_stop: Callable[[], bool]
) -> Arrangement:
    """`flat` keeps each box's top low; otherwise each takes the lowest space, turned to tile it best."""
    arrangement, rules = model.empty_arrangement(), model.scene.rules
    spaces = _first_spaces(model, footprint)
    smallest = min(crate.sizes.min() for crate in crates.values()) - _ROUNDING
    highest = np.zeros(3)
    for body in np.flatnonzero(arrangement.present):
        record = model.scene.bodies[body]
        padding = record["clearance"] + (rules.wall_clearance if record["is_wall"] else rules.clearance)
        low, high = model.bounds(arrangement, body) + np.array([[-1], [1]]) * (padding - rules.clearance / 2)
        spaces = _without(spaces, low, high, smallest)
        highest = highest if record["is_wall"] else np.maximum(highest, high)
    for body, crate in crates.items():
        rooms = spaces[:, 1] - spaces[:, 0]
        space, turn = np.nonzero((crate.sizes[None] <= rooms[:, None] + _ROUNDING).all(axis=2))
        if len(space) == 0 or should_stop():
            continue
        lows, sizes = spaces[space, 0], crate.sizes[turn]
        tiling = (np.floor((rooms[space] + _ROUNDING) / sizes) * sizes / rooms[space]).prod(axis=1)
        level = lows[:, 2] + sizes[:, 2] if flat else lows[:, 2]
        best = np.lexsort(np.round([sizes[:, 2], -tiling, lows[:, 0], lows[:, 1], level], 7))[0]
        arrangement.poses[body, :, :3] = crate.turns[turn[best]]
        arrangement.poses[body, :, 3] = lows[best] + crate.origins[turn[best]]
        arrangement.present[body] = True
        highest = np.maximum(highest, lows[best] + sizes[best])
        spaces = _without(spaces, lows[best], lows[best] + sizes[best], smallest)
    reached = np.maximum(highest + rules.wall_clearance - rules.clearance / 2, _ROUNDING)
    arrangement.size[:] = np.where(model.free_sides, reached, arrangement.size)
    return arrangement


def _without(spaces: Floats, low: Floats, high: Floats, smallest: float) -> Floats:
    """The maximal spaces that remain around a box, without those too thin for any part."""
    hit = ((spaces[:, 0] < high - _ROUNDING) & (spaces[:, 1] > low + _ROUNDING)).all(axis=1)
    pieces = np.repeat(spaces[None, hit], 6, axis=0)
    for axis in range(3):
        pieces[axis, :, 1, axis], pieces[axis + 3, :, 0, axis] = low[axis], high[axis]
    pieces = pieces.reshape(-1, 2, 3)
    pieces = pieces[(pieces[:, 1] - pieces[:, 0]).min(axis=1) >= smallest]
    spaces = np.concatenate([pieces, spaces[~hit]])
    within = ((pieces[:, None, 0] >= spaces[:, 0]) & (pieces[:, None, 1] <= spaces[:, 1])).all(axis=2)
    count = len(pieces)
    within[:, :count] &= ~np.triu(within[:, :count].T)  # of two equal pieces, the first stays
    spaces = np.concatenate([pieces[~within.any(axis=1)], spaces[count:]])
    if len(spaces) > _MOST_SPACES:
        spaces = spaces[np.argsort((spaces[:, 0] - spaces[:, 1]).prod(axis=1))[:_MOST_SPACES]]
    return spaces
