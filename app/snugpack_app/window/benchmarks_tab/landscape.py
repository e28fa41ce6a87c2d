"""A function sampled over a plane, cut into levels and ready to draw."""

import math
import time
from dataclasses import dataclass

import contourpy
import numpy as np
from scipy.ndimage import zoom

from snugpack.frontend import Floats, Integers
from snugpack.optimizers.frontend import Problem

BANDS = 14
TINTS = (0, 0.08, 0.3)  # how red a pixel is: feasible, infeasible, and on a stripe of the hatching
_PIXELS = 840
_FINEST, _COARSEST = 420, 12  # samples along a side
_SECONDS = 0.7  # a slow function gets a coarser grid
Span = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Plane:
    """Two variables vary, and the others stay as in `anchor`."""

    problem: Problem
    anchor: Floats
    axes: tuple[int, int] = (0, 1)

    @property
    def is_whole(self) -> bool:
        return self.problem.dimension == 2

    def names(self) -> list[str]:
        return ["x", "y"] if self.is_whole else [f"x{axis + 1}" for axis in self.axes]

    def spans(self) -> list[Span]:
        region = self.problem.region
        return [
            (min(region.lower[axis], self.anchor[axis]), max(region.upper[axis], self.anchor[axis]))
            for axis in self.axes
        ]

    def minima(self) -> Floats:
        """The known minimisers, which a slice would only seem to hold."""
        return np.reshape(np.array(self.problem.minimisers if self.is_whole else [], dtype=float), (-1, 2))

    def points(self, xs: Floats, ys: Floats | float) -> Floats:
        points = np.tile(self.anchor, (len(xs), 1))
        points[:, self.axes[0]], points[:, self.axes[1]] = xs, ys
        return points


@dataclass(frozen=True, eq=False)
class Landscape:
    plane: Plane
    xs: Floats
    ys: Floats
    heights: Floats  # [y, x], in bands from 0 to BANDS; NaN where the function is undefined
    levels: Floats  # the function's value at each edge of a band
    logarithmic: bool
    contours: Floats  # polylines, parted by NaN
    excess: Floats | None  # [y, x], the worst inequality: above 0 is infeasible
    borders: Floats  # of the feasible region, and the lines on which an equality holds
    fill: Integers  # [y, x], the picture: tint × (BANDS + 1) + band, where band BANDS is "undefined"


def sample_landscape(plane: Plane, spans: list[Span], logarithmic: bool | None) -> Landscape:
    """With `logarithmic` None, the levels are whichever kind shows more."""
    problem = plane.problem
    with np.errstate(all="ignore"):
        side = _affordable_side(plane, spans)
        xs, ys = (np.linspace(*span, side) for span in spans)
        values = np.array([problem.function(plane.points(xs, y)) for y in ys], dtype=float)
        values[~(abs(values) < 1e300)] = np.nan
        levels, logarithmic = _levels(values[np.isfinite(values)], logarithmic)
        heights = _heights(values, levels, logarithmic)
        excess, edges = None, _equality_residuals(plane, xs, ys)
        if problem.inequalities or problem.linear_inequalities:
            excess = np.array(
                [np.hstack(problem.inequality_excess(plane.points(xs, y))).max(axis=1) for y in ys]
            )
            edges.append(excess)
    contours = _lines(xs, ys, [heights], list(range(1, BANDS)))
    borders, fill = _lines(xs, ys, edges, [0]), _fill(heights, excess)
    return Landscape(plane, xs, ys, heights, levels, logarithmic, contours, excess, borders, fill)


def resampled(grid: Floats, side: int) -> Floats:
    return zoom(grid, side / len(grid), order=1, mode="nearest")


def _fill(heights: Floats, excess: Floats | None) -> Integers:
    """Finer than the samples, so that the edges of the bands are smooth."""
    fill = np.nan_to_num(resampled(heights, _PIXELS).clip(0, BANDS - 1), nan=BANDS).astype(np.uint8)
    if excess is None:
        return fill
    stripes = np.subtract.outer(*2 * [np.arange(_PIXELS)]) % 14 < 3
    return np.where(resampled(excess, _PIXELS) <= 0, fill, fill + (BANDS + 1) * (1 + stripes))


def _affordable_side(plane: Plane, spans: list[Span]) -> int:
    count = 200 if plane.problem.dimension <= 100 else 8
    points = plane.points(np.linspace(*spans[0], count), spans[1][0])
    seconds = math.inf
    for _ in range(3):  # the least of a few, as other threads take their turns
        began = time.perf_counter()
        plane.problem.function(points)
        seconds = min(seconds, time.perf_counter() - began)
    return int(np.clip(math.sqrt(_SECONDS * count / max(seconds, 1e-9)), _COARSEST, _FINEST))


def _levels(values: Floats, logarithmic: bool | None) -> tuple[Floats, bool]:
    lowest = values.min() if values.size else 0.0
    above = values - lowest if values.size else np.zeros(1)
    span = max(above.max(), 1e-12 * abs(lowest)) or 1.0
    if logarithmic is None:
        logarithmic = bool(0 < np.median(above) < 0.15 * span)
    if not logarithmic:
        return lowest + np.linspace(0, span, BANDS + 1), False
    # Levels that differ only in their fifth digit would take the bands from the rest of the landscape.
    first = np.clip(max(np.quantile(above, 0.001), 1e-4 * abs(lowest)), 1e-30 * span, 1e-2 * span)
    return lowest + np.append(0, np.geomspace(first, span, BANDS)), True


def _heights(values: Floats, levels: Floats, logarithmic: bool) -> Floats:
    shift = levels[1] - levels[0]

    def scale(numbers: Floats) -> Floats:
        return np.log(np.maximum(numbers - levels[0], 0) + shift) if logarithmic else numbers

    return np.interp(scale(values), scale(levels), np.arange(BANDS + 1))


def _equality_residuals(plane: Plane, xs: Floats, ys: Floats) -> list[Floats]:
    """Of the equalities that involve the plane's variables. Three points fix each, as they are linear."""
    rows = plane.problem.linear_equalities
    if not rows:
        return []
    origin, along_x, along_y = rows.residual(plane.points(np.array([0.0, 1, 0]), np.array([0.0, 0, 1])))
    return [
        at + by_x * xs + by_y * ys[:, None]
        for at, by_x, by_y in zip(origin, along_x - origin, along_y - origin, strict=True)
        if by_x or by_y
    ]


def _lines(xs: Floats, ys: Floats, fields: list[Floats], levels: list[int]) -> Floats:
    pieces = [np.empty((0, 2))]
    for values in fields:
        tracer = contourpy.contour_generator(
            xs, ys, np.ma.masked_invalid(values), line_type="ChunkCombinedNan"
        )
        for level in levels:
            if (lines := tracer.lines(level)[0][0]) is not None:
                pieces += [np.asarray(lines), np.full((1, 2), np.nan)]
    return np.concatenate(pieces)
