"""One body's descent among neighbours that stand still, by damped Gauss-Newton steps."""

from typing import NamedTuple

from snugpack.jit.decorators import inlined, routine
from snugpack.jit.numba_extras import unsigned
from snugpack.jit.vectors import ZERO, Vector, absolute, along, cross, dot, scaled, subtract, vector_of
from snugpack.overlap.tables.pile import View
from snugpack.overlap.tables.view import depth_in, list_neighbours, loss_per_square
from snugpack.overlap.tuning import ROUNDS


class _Fit(NamedTuple):
    """A body's energy, and the normal equations for the shift that would remove it."""

    energy: float
    slope: Vector
    diagonal: Vector
    mixed: Vector  # yz, xz and xy


@routine
def _fit(view: View, place: Vector, count: int) -> _Fit:
    energy, slope, diagonal, mixed = 0.0, ZERO, ZERO, ZERO
    for index in range(count):
        other = view.neighbours[unsigned(index)]
        depth, (x, y, z) = depth_in(view, other, place)
        if depth > 0.0:
            weight = view.weights[unsigned(other)] * loss_per_square(depth)
            energy, slope = energy + weight * depth * depth, along(slope, (x, y, z), weight * depth)
            diagonal = along(diagonal, (x * x, y * y, z * z), weight)
            mixed = along(mixed, (y * z, x * z, x * y), weight)
    return _Fit(energy, slope, diagonal, mixed)


@inlined
def _freedom(place: float, slope: float, lowest: float, highest: float) -> float:
    """0 along an axis on which the body is pushed against a wall."""
    return 0.0 if (place <= lowest and slope > 0.0) or (place >= highest and slope < 0.0) else 1.0


@inlined
def _newton_shift(fit: _Fit, place: Vector, lowest: Vector, highest: Vector) -> Vector:
    _, slope, diagonal, mixed = fit
    x = _freedom(place[0], slope[0], lowest[0], highest[0])
    y = _freedom(place[1], slope[1], lowest[1], highest[1])
    z = _freedom(place[2], slope[2], lowest[2], highest[2])
    damping = ROUNDS.damping * (diagonal[0] + diagonal[1] + diagonal[2]) + 1e-9
    yz, xz, xy = mixed[0] * y * z, mixed[1] * x * z, mixed[2] * x * y
    first, second = (diagonal[0] + damping, xy, xz), (xy, diagonal[1] + damping, yz)
    third, pull = (xz, yz, diagonal[2] + damping), (x * slope[0], y * slope[1], z * slope[2])
    minors = cross(second, third)
    solved = dot(minors, pull), dot(cross(third, first), pull), dot(cross(first, second), pull)
    return scaled(solved, -1.0 / dot(first, minors))


@inlined
def _clamped(place: Vector, lowest: Vector, highest: Vector) -> Vector:
    return (
        min(max(place[0], lowest[0]), highest[0]),
        min(max(place[1], lowest[1]), highest[1]),
        min(max(place[2], lowest[2]), highest[2]),
    )


@inlined
def longest_side(vector: Vector) -> float:
    x, y, z = absolute(vector)
    return max(x, y, z)


@routine
def descend_body(view: View, start: Vector, steps: int, bound: float) -> tuple[float, Vector]:
    """The energy and the place reached. It gives up once it seems unable to get below `bound`."""
    lowest, highest = vector_of(view.limits[0]), vector_of(view.limits[1])
    place = listed_at = _clamped(start, lowest, highest)
    count = list_neighbours(view, place, ROUNDS.reach)
    fit, share = _fit(view, place, count), ROUNDS.overshoot
    for step in range(steps):
        if fit.energy == 0.0 or (step > 1 and fit.energy > bound * (1.0 + ROUNDS.hoped_fall / step)):
            break
        shift = _newton_shift(fit, place, lowest, highest)
        if share * longest_side(shift) < ROUNDS.shortest_step:
            break
        share = min(share, ROUNDS.longest_step / longest_side(shift))
        trial = _clamped(along(place, shift, share), lowest, highest)
        if longest_side(subtract(trial, listed_at)) > ROUNDS.reach:
            count, listed_at = list_neighbours(view, trial, ROUNDS.reach), trial
        reached = _fit(view, trial, count)
        gain = 1.0 - reached.energy / fit.energy
        if gain <= 0.0:
            share *= ROUNDS.retreat
            continue
        place, fit, share = trial, reached, min(ROUNDS.overshoot, 2 * share)
        if gain < ROUNDS.least_gain:
            break
    return fit.energy, place
