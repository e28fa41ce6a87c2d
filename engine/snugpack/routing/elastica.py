"""The energy of a taut centre line, and one Gauss-Newton step on it.

It is the line's length, with penalties on uneven spacing, on tight bends, and on points behind their planes.
Each term involves three neighbouring points at most, so the normal equations are banded.
"""

import math
from typing import NamedTuple

from snugpack.arrays import Floats
from snugpack.jit.decorators import inlined, routine
from snugpack.jit.vectors import ZERO, Vector, along, dot, length, scaled, subtract, unit, vector_of
from snugpack.routing.field import Tube
from snugpack.routing.tuning import SMOOTHING

BAND = 9  # entries of a row, from the diagonal on


class Penalties(NamedTuple):
    planes: Floats  # rows of a point's index, a normal, the least height along it, and a stiffness
    spacing: float
    most_turn: float
    stiffness: float


class Equations(NamedTuple):
    """With one spare point before the line and one after, so that the ends need no cases of their own."""

    bands: Floats
    gradient: Floats


@inlined
def _add_term(
    equations: Equations, point: int, jacobian: tuple[Vector, Vector, Vector], force: float, stiffness: float
) -> None:
    """The Jacobian is for the point before, the point itself, and the one after."""
    flat = jacobian[0] + jacobian[1] + jacobian[2]
    for row in range(BAND):
        if flat[row] != 0.0:
            equations.gradient[3 * point + row] += force * flat[row]
            for column in range(row, BAND):
                equations.bands[3 * point + row, column - row] += stiffness * flat[row] * flat[column]


@routine
def bend_at(tube: Tube, points: Floats, point: int, most_turn: float) -> tuple[float, float, Vector, Vector]:
    """The angle, the most that it may be, and the gradients of their difference for the two chords.

    At a port, the port's direction stands for the missing chord.
    """
    before, after = vector_of(tube.directions[0]), scaled(vector_of(tube.directions[1]), -1.0)
    length_before = length_after = 0.0
    if point > 0:
        before = subtract(vector_of(points[point]), vector_of(points[point - 1]))
        length_before, before = length(before), unit(before)
    if point < len(points) - 1:
        after = subtract(vector_of(points[point + 1]), vector_of(points[point]))
        length_after, after = length(after), unit(after)
    cosine, per_length = dot(before, after), 0.5 / tube.bend_radius
    allowed, cap = (
        (length_before + length_after) * per_length,
        most_turn * (1.0 if 0 < point < len(points) - 1 else 0.5),
    )
    if allowed > cap:
        allowed, per_length = cap, 0.0
    for_before = for_after = ZERO
    if length_before > 0.0:
        for_before = along(
            scaled(before, -per_length), unit(along(after, before, -cosine)), -1 / length_before
        )
    if length_after > 0.0:
        for_after = along(scaled(after, -per_length), unit(along(before, after, -cosine)), -1 / length_after)
    return 2 * math.asin(min(1.0, length(subtract(after, before)) / 2)), allowed, for_before, for_after


@routine
def line_energy(
    tube: Tube, points: Floats, penalties: Penalties, equations: Equations, assembles: bool
) -> float:
    """If it `assembles`, it also adds to the equations."""
    spacing, energy = penalties.spacing, 0.0
    stretching = SMOOTHING.stretching / spacing
    bending = (
        SMOOTHING.bending
        * penalties.stiffness
        * tube.bend_radius**2
        / min(spacing, tube.bend_radius * penalties.most_turn)
    )
    for point in range(len(points)):
        angle, allowed, for_before, for_after = bend_at(tube, points, point, penalties.most_turn)
        excess = max(angle - allowed, 0.0)
        energy += bending * excess * excess / 2
        if assembles and excess > 0.0:
            jacobian = scaled(for_before, -1.0), subtract(for_before, for_after), for_after
            _add_term(equations, point, jacobian, bending * excess, bending)
        if assembles:
            # What the Jacobian misses of a bend's stiffness sideways, and some damping.
            sideways = (
                bending * excess / max(angle, 1e-9) + SMOOTHING.damping * tube.bend_radius**2 / spacing
            ) / spacing**2
            for row in range(3 * point, 3 * point + 3):
                equations.bands[row, 0] += sideways
                equations.bands[row + 3, 0] += sideways * (4.0 if 0 < point < len(points) - 1 else 1.0)
                equations.bands[row + 6, 0] += sideways
                if 0 < point < len(points) - 1:
                    equations.bands[row, 3] -= 2 * sideways
                    equations.bands[row + 3, 3] -= 2 * sideways
                    equations.bands[row, 6] += sideways
        if point > 0:
            chord = subtract(vector_of(points[point]), vector_of(points[point - 1]))
            stretch, tangent = length(chord) - spacing, unit(chord)
            energy += length(chord) + stretching * stretch * stretch / 2
            if assembles:
                _add_term(
                    equations,
                    point,
                    (scaled(tangent, -1.0), tangent, ZERO),
                    1 + stretching * stretch,
                    stretching,
                )
                for row in range(3 * point, 3 * point + 3):
                    equations.bands[row, 0] += 1 / spacing
                    equations.bands[row + 3, 0] += 1 / spacing
                    equations.bands[row, 3] -= 1 / spacing
    for plane in penalties.planes:
        point, normal = int(plane[0]), vector_of(plane[1:])
        depth = plane[4] - dot(normal, vector_of(points[point]))
        if depth > 0.0:
            energy += plane[5] * depth * depth / 2
            if assembles:
                _add_term(equations, point, (ZERO, normal, ZERO), -plane[5] * depth, plane[5])
    return energy


@routine
def solve_inner_points(equations: Equations, count: int, step: Floats) -> None:
    """By the banded LDLᵀ factorisation, which overwrites the bands. The two ends of the line stay."""
    bands, first, end = equations.bands, 6, 3 * count
    for row in range(first, end):
        step[row] = -equations.gradient[row]
    for row in range(first, end):
        for offset in range(1, min(BAND, end - row)):
            factor = bands[row, offset] / bands[row, 0]
            step[row + offset] -= factor * step[row]
            for column in range(offset, BAND):
                bands[row + offset, column - offset] -= factor * bands[row, column]
    for row in range(end - 1, first - 1, -1):
        for offset in range(1, min(BAND, end - row)):
            step[row] -= bands[row, offset] * step[row + offset]
        step[row] /= bands[row, 0]
