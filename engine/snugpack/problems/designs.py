"""The engineering designs of the NSGSP paper, with its misprints corrected. Limits must be ≤ 0."""

from typing import Any

import numpy as np
from numpy import pi, sqrt

from snugpack.problems.problem import analytic, by_coordinates, listed_by_coordinates


@by_coordinates
def _vessel_cost(shell: Any, head: Any, radius: Any, length: Any) -> Any:
    material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    return material + shell**2 * (3.1611 * length + 19.84 * radius)


@listed_by_coordinates
def _vessel_limits(shell: Any, head: Any, radius: Any, length: Any) -> list[Any]:
    volume = pi * radius**2 * (length + 4 * radius / 3)
    return [0.0193 * radius - shell, 0.00954 * radius - head, 1 - volume / 1_296_000]


@listed_by_coordinates
def _spring_limits(wire: Any, coil: Any, turns: Any) -> list[Any]:
    return [
        1 - coil**3 * turns / (71785 * wire**4),
        (4 * coil**2 - wire * coil) / (12566 * (coil * wire**3 - wire**4)) + 1 / (5108 * wire**2) - 1,
        1 - 140.45 * wire / (coil**2 * turns),
        (wire + coil) / 1.5 - 1,
    ]


def _reducer_weight(points: Any) -> Any:
    face, module, teeth, length1, length2, shaft1, shaft2 = points.T
    return (
        0.7854 * face * module**2 * (3.3333 * teeth**2 + 14.9334 * teeth - 43.0934)
        - 1.508 * face * (shaft1**2 + shaft2**2)
        + 7.4777 * (shaft1**3 + shaft2**3)
        + 0.7854 * (length1 * shaft1**2 + length2 * shaft2**2)
    )


def _reducer_limits(points: Any) -> Any:
    face, module, teeth, length1, length2, shaft1, shaft2 = points.T
    pinion = module * teeth
    ratios = [
        27 / (face * module * pinion),
        397.5 / (face * pinion**2),
        1.93 * length1**3 / (pinion * shaft1**4),
        1.93 * length2**3 / (pinion * shaft2**4),
        sqrt((745 * length1 / pinion) ** 2 + 16.9e6) / (110 * shaft1**3),
        sqrt((745 * length2 / pinion) ** 2 + 157.5e6) / (85 * shaft2**3),
        pinion / 40,
        5 * module / face,
        face / (12 * module),
        (1.5 * shaft1 + 1.9) / length1,
        (1.1 * shaft2 + 1.9) / length2,
    ]
    return np.array(ratios).T - 1


@listed_by_coordinates
def _truss_limits(outer: Any, middle: Any) -> list[Any]:
    stiffness = sqrt(2) * outer**2 + 2 * outer * middle
    return [
        2 * (sqrt(2) * outer + middle) / stiffness - 2,
        2 * middle / stiffness - 2,
        2 / (outer + sqrt(2) * middle) - 2,
    ]


@by_coordinates
def _servomotor_cost(k1: Any, k2: Any) -> Any:
    """∫(y² + u²/2)dt under the feedback u = −k₁y − k₂y′, from the Lyapunov equation."""
    position, speed = 3.25, 4.95
    p12 = (1 + 0.5 * k1**2) / (2 * k1)
    p22 = (2 * p12 + 0.5 * k2**2) / (2 * (1 + k2))
    p11 = (1 + k2) * p12 + k1 * p22 - 0.5 * k1 * k2
    return p11 * position**2 + 2 * p12 * position * speed + p22 * speed**2


PROBLEMS = [
    analytic(
        "pressure-vessel",
        _vessel_cost,
        # Plates come in sixteenths of an inch. These lower bounds put the optimum on that grid.
        lower=(1.125, 0.625, 40, 20),
        upper=(6.1875, 6.1875, 80, 60),
        minimum=7197.72892,
        minimisers=[(1.125, 0.625, 58.290155, 43.692656)],
        inequalities=_vessel_limits,
    ),
    analytic(
        "spring",
        by_coordinates(lambda wire, coil, turns: (turns + 2) * coil * wire**2),
        lower=(0.05, 0.25, 2),
        upper=(2, 1.3, 15),
        minimum=0.01266523,
        minimisers=[(0.05168906, 0.3567177, 11.288966)],
        inequalities=_spring_limits,
    ),
    analytic(
        "speed-reducer",
        _reducer_weight,
        lower=(2.6, 0.7, 17, 7.3, 7.8, 2.9, 5),
        upper=(3.6, 0.8, 28, 8.3, 8.3, 3.9, 5.5),
        minimum=2996.34816,
        minimisers=[(3.5, 0.7, 17, 7.3, 7.8, 3.350215, 5.286683)],
        inequalities=_reducer_limits,
    ),
    analytic(
        "three-bar-truss",
        by_coordinates(lambda outer, middle: 100 * (2 * sqrt(2) * outer + middle)),
        lower=0.001,
        upper=1,
        minimum=263.895843,
        minimisers=[(0.788675, 0.408248)],
        inequalities=_truss_limits,
    ),
    analytic("servomotor", _servomotor_cost, 0.01, 5, 49.0849140691034, [(1.414214, 0.956637)]),
]
