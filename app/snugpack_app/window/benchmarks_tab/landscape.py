"""A function sampled over a plane, cut into levels and ready to draw."""

import math
import time
from dataclasses import dataclass

import contourpy
import numpy as np

from snugpack.arrays import Floats
from snugpack.problems.problem import Problem

BANDS = 14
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
    return Landscape(
        plane, xs, ys, heights, levels, logarithmic, contours, excess, _lines(xs, ys, edges, [0])
    )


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
    first = np.clip(np.quantile(above, 0.001), 1e-30 * span, 1e-2 * span)
    return lowest + np.append(0, np.geomspace(max(first, 1e-13 * abs(lowest)), span, BANDS)), True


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
