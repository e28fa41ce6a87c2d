"""Periodic patterns of one part, as a cell that repeats along the container's axes.

A copy is doubled into a row, the row into a layer, and the layer into a stack. Each time the double may get
a half turn and a sideways shift, and then slides in until it touches. That gives honeycombs, close-packed
balls, chevrons and head-to-tail pairs alike. Half turns keep a part's box, so all copies have the same crate.
"""

from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.geometry.inset import inward_shifts
from snugpack.geometry.maximal_spaces import ROUNDING
from snugpack.geometry.slide import Slider
from snugpack.geometry.triangle_tree import outward_faces, tree_of
from snugpack.proxy.proxy import Proxy
from snugpack.rules.tolerance import tolerance_of
from snugpack.search.construct.cell_slide import FLIPS, Crated, slide_cells
from snugpack.search.tuning import PATTERNS


class Doubling(NamedTuple):
    axis: int
    flip: int  # of the double
    shift: tuple[float, ...]  # of the double: in periods along an axis that has one, else in crates
    # None leaves the period tight. Else it widens until the walls hold a whole number of quarter periods,
    # this many fewer than would fit. The next double can then sink deeper into the gaps.
    quarters_spared: int | None


class Cell(NamedTuple):
    turn: Floats  # of a copy without a flip
    size: Floats  # of a copy's crate
    middle: Floats  # of that crate, from the origin of a copy without a flip
    flips: Integers  # for each copy
    lows: Floats  # of each copy's crate
    periods: Floats  # infinite along an axis on which it does not repeat

    def counts(self, axis: int, lengths: Floats) -> Integers:
        """Copies × lengths: how often each copy recurs within that length."""
        spare = lengths - self.size[axis] - self.lows[:, axis, None] + ROUNDING
        return np.where(spare < 0, 0, 1 + np.maximum(spare, 0) // self.periods[axis]).astype(np.int64)

    def poses(self, size: Floats, most: int) -> Floats:
        """Of the lowest copies within a box of this size."""
        counts = np.hstack([self.counts(axis, size[axis, None]) for axis in range(3)])
        steps = np.vstack([np.indices(each).reshape(3, -1).T for each in counts])
        copies = np.repeat(np.arange(len(counts)), counts.prod(axis=1))
        lows = self.lows[copies] + steps * np.nan_to_num(self.periods, posinf=0.0)
        lowest = np.lexsort(lows.round(7).T)[:most]
        signs = FLIPS[self.flips[copies[lowest]]]
        origins = lows[lowest] + self.size / 2 - signs * self.middle
        return np.concatenate([signs[:, :, None] * self.turn, origins[:, :, None]], axis=2)


class CellBuilder:
    """For copies of this body, whose crates have `room`. `work` counts the steps that sliding has taken."""

    def __init__(self, proxy: Proxy, body: int, room: Floats) -> None:
        mesh, self._unit, self._room = proxy.body_meshes[body].mesh, proxy.unit, room
        self._hull, self._centroid = proxy.hulls[body], proxy.centroids[body] / proxy.unit
        self._gap = proxy.scene.constants.clearance + 2 * proxy.scene.bodies["clearance"][body]
        # Shrunk a little, so that flush faces slide past each other.
        shrinkage = PATTERNS.shrinkage * tolerance_of(mesh, mesh.bounds, self._gap * proxy.unit)
        shrunk = mesh.vertices + shrinkage * inward_shifts(mesh)
        tree = tree_of(mesh)._replace(corners=np.ascontiguousarray(shrunk[outward_faces(mesh)]))
        self._slider = Slider(
            tree, float(self._gap * proxy.unit + shrinkage), 4 * shrinkage, PATTERNS.most_steps_per_slide
        )
        self.work = 0

    def single(self, turn: Floats) -> Cell:
        corners = turn @ self._hull.T
        low, high = corners.min(axis=1), corners.max(axis=1)
        size = np.maximum(high - low + self._gap, 10 * ROUNDING)
        return Cell(
            np.array(turn, order="C"),
            size,
            (low + high) / 2,
            np.zeros(1, np.int64),
            np.zeros((1, 3)),
            np.full(3, np.inf),
        )

    def doubled(self, cell: Cell, doubling: Doubling) -> Cell:
        axis, repeats = doubling.axis, np.isfinite(cell.periods)
        lows = cell.lows * FLIPS[doubling.flip]
        lows -= np.where(repeats, 0.0, lows.min(axis=0))
        lows += np.where(repeats, cell.periods, cell.size) * doubling.shift * (np.arange(3) != axis)
        double = cell._replace(flips=cell.flips ^ doubling.flip, lows=lows)
        there, back = self._slide(cell, double, axis), self._slide(double, cell, axis)
        period = max(there + back, PATTERNS.shortest_period * cell.size[axis])
        period = self._slide(cell, cell, axis, period)
        span = self._room[axis] - cell.size[axis] - cell.lows[:, axis].max()
        if doubling.quarters_spared is not None and period < 4 * span < np.inf:
            period = 4 * span / max(1, int(4 * span / period) - doubling.quarters_spared)
        lows[:, axis] += there + (period - there - back) / 2
        periods, lows = np.where(np.arange(3) == axis, period, cell.periods), np.vstack([cell.lows, lows])
        lows -= np.where(np.isfinite(periods), 0.0, lows.min(axis=0))
        lows = (lows + ROUNDING / 4) % periods - ROUNDING / 4
        return cell._replace(flips=np.append(cell.flips, double.flips), lows=lows, periods=periods)

    def _slide(self, still: Cell, sliding: Cell, axis: int, least: float = 0.0) -> float:
        """How far along the axis the one must be to stay clear of the other, or `least` if that is more."""
        part = Crated(still.turn, still.size, still.middle + still.turn @ self._centroid, self._unit)
        flips, lows = np.array([still.flips, sliding.flips]), np.array([still.lows, sliding.lows])
        slide, steps = slide_cells(self._slider, part, still.periods, flips, lows, axis, float(least))
        self.work += steps + PATTERNS.steps_per_call
        return slide
