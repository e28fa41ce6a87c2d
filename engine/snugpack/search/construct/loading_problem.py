"""A job's parts as blocks for the loader, and the way back from a load to an arrangement."""

import math
from collections.abc import Sequence

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.maximal_spaces import ROUNDING
from snugpack.proxy.scene import Arrangement
from snugpack.proxy.ties import carried_along
from snugpack.search.construct.beam import Loaded
from snugpack.search.construct.blocks import Block, Kind, Stock, grid_blocks
from snugpack.search.construct.loader import LoadingArrays
from snugpack.search.construct.spaces import free_spaces
from snugpack.search.tuning import BLOCKS


class LoadingProblem:
    """`patterns` are blocks beside those of plain crates."""

    def __init__(self, stock: Stock, patterns: Sequence[Block] = ()) -> None:
        self.stock = stock
        self.proxy, self.kinds = proxy, kinds = stock.proxy, stock.kinds
        blocks, firsts = [*grid_blocks(stock), *patterns], [kind.bodies[0] for kind in kinds]
        of_kind = np.array([block.kind for block in blocks], dtype=np.int64)
        counts = np.array([block.copies for block in blocks], dtype=np.int64)
        sizes = np.array([block.size for block in blocks]).reshape(-1, 3)
        # The room that one copy takes: in each block, and in its kind's densest.
        takes, least = sizes.prod(axis=1) / counts, np.array([kind.crate_volume + ROUNDING for kind in kinds])
        np.minimum.at(least, of_kind, takes)
        # So that no volume of lesser parts makes up for a more wanted one.
        weights = BLOCKS.priority_factor ** -np.minimum(proxy.priority_levels[firsts], 3)
        appeals = (weights * least)[of_kind] * counts**BLOCKS.count_power
        appeals *= (least[of_kind] / takes) ** BLOCKS.density_power
        order = np.argsort(-appeals, kind="stable")
        self._blocks, of_kind, counts = [blocks[each] for each in order], of_kind[order], counts[order]
        copies, volumes = (
            np.array([len(kind.bodies) for kind in kinds]),
            np.array([kind.volume for kind in kinds]),
        )
        values = weights * volumes
        self.total_value, self.least_volume = float(values @ copies), float(least @ copies)
        self._fullest = float((volumes / least).max())
        self.tallest = float(sizes[:, 2].max(initial=0.0)) + stock.margins[2]
        smallest = sizes.min(initial=np.inf) - ROUNDING
        footprint = np.minimum(proxy.max_size[:2], 1e6)
        spaces = free_spaces(stock, footprint, smallest).reshape(-1, 6)
        self._is_upright = bool((spaces[:, 2::3] == spaces[:1, 2::3]).all())  # no obstacle is under a space
        longest = np.minimum(stock.room, 4 * max(self.least_volume ** (1 / 3), sizes.max(initial=0.0))).max()
        step = float(min(longest, 1e6)) / BLOCKS.length_steps
        self._arrays = LoadingArrays(
            sizes[order],
            of_kind,
            counts,
            values[of_kind] * counts,
            appeals[order],
            copies,
            np.array([_fillable_lengths(kinds, axis, step) for axis in range(3)]),
            step,
            spaces,
            np.zeros(6),
        )

    def may_beat(self, best: Arrangement) -> bool:
        """False if even a load without any gap would be no better."""
        proxy = self.proxy
        if all(best.present[kind.bodies].all() for kind in self.kinds):
            return self.least_volume < (best.size - self.stock.margins).prod() * (1 - BLOCKS.least_gain)
        if math.isinf(proxy.capacity):
            return True
        placed = proxy.volumes @ (best.present & proxy.movable)[: proxy.part_count]
        return bool(self._fullest * self.stock.room.prod() > placed or proxy.priority_levels.any())

    def arrays(self, size: Floats) -> LoadingArrays:
        """For a container of this size."""
        arrays, spaces = self._arrays, self._arrays.spaces.copy()
        np.minimum(spaces[:, 3:], size - self.stock.far, out=spaces[:, 3:])
        walls = np.concatenate([self.stock.near, size - self.stock.far])
        if self.stock.is_one_layer:  # each block takes the whole height
            sizes, height = arrays.sizes.copy(), walls[5] - walls[2]
            sizes[:, 2] = np.maximum(sizes[:, 2], height)
            arrays = arrays._replace(sizes=sizes)
        return arrays._replace(spaces=spaces, walls=walls)

    def arrangement(self, loaded: Loaded) -> Arrangement:
        arrangement, used = self.stock.base(), [0] * len(self.kinds)
        boxes = _lowered(loaded.boxes, self.stock.near[2]) if self._is_upright else loaded.boxes
        for number, low in zip(loaded.blocks, boxes[:, :3], strict=True):
            block = self._blocks[number]
            bodies = self.kinds[block.kind].bodies[used[block.kind] :][: block.copies]
            used[block.kind] += block.copies
            arrangement.poses[bodies], arrangement.present[bodies] = block.poses(), True
            arrangement.poses[bodies, :, 3] += low
            followers, poses = self.kinds[block.kind].followers
            arrangement.poses[followers] = carried_along(poses, np.eye(3, 4), arrangement.poses[bodies[0]])
            arrangement.present[followers] = True
        return self.proxy.tightened(self.proxy.resized(arrangement, arrangement.size))


def _lowered(boxes: Floats, floor: float) -> Floats:
    """The loader works from every corner, so it leaves boxes under the lid. Each sinks onto those below."""
    boxes, order = boxes.copy(), np.argsort(boxes[:, 2], kind="stable")
    for done, box in enumerate(order):
        below, own = boxes[order[:done]], boxes[box]
        is_under = ((below[:, :2] < own[3:5] - ROUNDING) & (below[:, 3:5] > own[:2] + ROUNDING)).all(axis=1)
        own[2::3] -= own[2] - below[is_under, 5].max(initial=floor)
    return boxes


def _fillable_lengths(kinds: list[Kind], axis: int, step: float) -> Floats:
    """For each length in steps, the longest row of crates that is no longer. A bit stands for each row."""
    rows, every_length = 1, (1 << BLOCKS.length_steps + 1) - 1
    for kind in kinds:
        lengths = {min(int(length / step), BLOCKS.length_steps + 1) for length in kind.crate.sizes[:, axis]}
        for _ in kind.bodies:
            before = rows
            for length in lengths:
                rows |= (before << length) & every_length
            if rows == before:
                break
    is_row = np.array([digit == "1" for digit in f"{rows:0{BLOCKS.length_steps + 1}b}"[::-1]])
    fillable = np.maximum.accumulate(np.arange(len(is_row)) * is_row) * step
    fillable[-1] = np.inf  # stands for all greater lengths
    return fillable
