"""Which container sizes to load, and with how wide a beam.

Many sizes get a greedy load, and the more promising ones ever wider beams, by successive halving. A
container of fixed size that does not yet hold every part just gets the wider beams.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from snugpack.arrays import Floats
from snugpack.proxy.scene import Arrangement
from snugpack.search.construct.beam import Loaded, beam_search
from snugpack.search.construct.loading_problem import LoadingProblem
from snugpack.search.tuning import BLOCKS


class LoadSearch:
    """`hints` are the sizes of blocks around which a container is worth trying."""

    def __init__(
        self, problem: LoadingProblem, random: np.random.Generator, hints: Sequence[Floats] = ()
    ) -> None:
        self._hints = [hint + problem.stock.margins for hint in hints]
        limits = problem.proxy.max_size.copy()
        if problem.stock.is_one_layer:  # more height would hold no more
            limits[2] = min(limits[2], problem.tallest)
        self._limits, self._is_bounded = limits, bool(np.isfinite(limits).all())
        self.problem, self._proxy, self._random = problem, problem.proxy, random
        self._size: Floats | None = None  # the smallest that has held every part
        self._value = 0.0  # of the best load, until then
        self._work = self._trials()
        volumes = np.array([kind.crate_volume**2 * len(kind.bodies) for kind in problem.kinds]) + 1e-300
        self._odds = (volumes / volumes.sum()).cumsum()

    def step(self, work: int = BLOCKS.placements_per_step) -> Arrangement | None:
        """About so many placements. Gives its best load, if that beats the earlier ones."""
        found, placements = None, 0
        while placements < work:
            loaded, cost = next(self._work)
            placements += cost + BLOCKS.placements_per_call
            if loaded.is_complete:
                found, self._value = loaded, math.inf
                reach = loaded.boxes[:, 3:].max(axis=0) + self.problem.stock.far
                self._size = np.where(self._proxy.free_sides, reach, self._proxy.max_size)
            elif loaded.value > self._value and self._is_bounded:
                found, self._value = loaded, loaded.value
        return None if found is None else self.problem.arrangement(found)

    def _trials(self) -> Iterator[tuple[Loaded, int]]:
        if self._is_bounded:
            # Each search has widths of its own, which lead to other loads.
            width, growth = 1.0, self._random.uniform(*BLOCKS.width_growths)
            while self._size is None:
                yield from self._loads(self._limits, int(width))
                width = min(width * growth + 1, BLOCKS.widest_beam)
        for hint in self._hints:
            yield from self._loads(np.where(self._proxy.free_sides, hint, self._limits), 1)
        for attempt in count(1):
            if self._size is not None:
                break
            volume = self.problem.least_volume * (1 + BLOCKS.first_slack * attempt**2)
            yield from self._loads(self._draw_size(volume, attempt), 1)
        yield from self._halving()

    def _loads(self, size: Floats, width: int) -> Iterator[tuple[Loaded, int]]:
        return beam_search(self.problem.arrays(size), width, self._random)

    def _halving(self) -> Iterator[tuple[Loaded, int]]:
        widths, tickets = BLOCKS.widths, count()
        waiting: list[list[tuple[float, int, Floats]]] = [[] for _ in widths]  # heaps, by the volume needed
        credits = [0] * len(widths)  # trials at each width since one went on from it
        while True:
            assert self._size is not None
            level = next(
                (rung + 1 for rung in range(len(widths) - 1) if credits[rung] >= BLOCKS.trials_per_promotion),
                0,
            )
            limit = float(self._size.prod()) * (1 - BLOCKS.least_gain)
            if level == 0:
                slack = max(0.0, limit - self.problem.least_volume)
                size = self._draw_size(limit - slack * BLOCKS.boldest_cut * self._random.random() ** 2)
            else:
                credits[level - 1], size = 0, heapq.heappop(waiting[level - 1])[2]
                size = self._cut_to(size, limit)
            for loaded, cost in self._loads(size, widths[level]):
                yield loaded, cost
            missing = 1 - loaded.value / self.problem.total_value
            needed = float(size.prod()) * (1 + BLOCKS.room_per_missing * missing)
            heapq.heappush(waiting[level], (needed, next(tickets), size))
            credits[level] += 1
            if len(waiting[level]) > 2 * BLOCKS.most_waiting:
                waiting[level] = sorted(waiting[level])[: BLOCKS.most_waiting]

    def _cut_to(self, size: Floats, volume: float) -> Floats:
        """With one free side shortened, if the volume is greater."""
        side = self._random.integers(3) if self._proxy.is_smallest_box else 2
        return size * np.where(np.arange(3) == side, min(1.0, volume / size.prod()), 1.0)

    def _draw_size(self, volume: float, least_share: float = 0.0) -> Floats:
        """Of this volume. A smallest box gets two sides that rows of large crates fill exactly.

        With `least_share`, each free side is at least that many quarters of the longest crate's.
        """
        proxy, random, size = self._proxy, self._random, self._proxy.max_size.copy()
        if proxy.is_smallest_box:
            side = max(volume ** (1 / 3), (volume / self._limits[2]) ** 0.5)
            wanted = side * np.exp(random.normal(0, BLOCKS.spread_of_sides, 2))
            size[:2] = [self._row_length(axis, wanted[axis]) for axis in range(2)]
            if self._hints and random.random() < BLOCKS.share_of_hints:
                size[:2] = self._hints[random.integers(len(self._hints))][:2]
            if self._size is not None and random.random() < BLOCKS.share_near_best:
                kept = random.integers(2)
                size[kept] = self._size[kept]
        size[2] = volume / size[:2].prod()
        if least_share:
            longest = (
                max(kind.crate.sizes.max() for kind in self.problem.kinds) + self.problem.stock.margins.max()
            )
            size = np.maximum(size, longest * least_share / 4)
        return np.minimum(size, self._limits)

    def _row_length(self, axis: int, wanted: float) -> float:
        """That of a row of crates drawn by chance, with the walls' clearance, near to `wanted`."""
        length, random = 0.0, self._random
        while True:
            sides = self.problem.kinds[int(self._odds[:-1].searchsorted(random.random()))].crate.sizes[
                :, axis
            ]
            side = max(float(sides[random.integers(len(sides))]), wanted / 1000)
            if length and length + side / 2 > wanted:
                return max(length + self.problem.stock.margins[axis], 1e-6)
            length += side * max(1, int((wanted - length) / side * random.random() * 1.5))
