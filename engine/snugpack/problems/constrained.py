"""The five constrained problems of the NSGSP paper, with its misprints corrected. Limits must be ≤ 0."""

from typing import Any

import numpy as np

from snugpack.problems.problem import LinearRows, analytic, by_coordinates, listed_by_coordinates


def _third(points: Any) -> Any:
    x1, _, x3, _, x5 = points.T
    return 5.3578547 * x3**2 + 0.8356891 * x1 * x5 + 37.293239 * x1 - 40792.141


def _third_limits(points: Any) -> Any:
    x1, x2, x3, x4, x5 = points.T
    u = 85.334407 + 0.0056858 * x2 * x5 + 0.0006262 * x1 * x4 - 0.0022053 * x3 * x5
    v = 80.51249 + 0.0071317 * x2 * x5 + 0.0029955 * x1 * x2 + 0.0021813 * x3**2
    w = 9.300961 + 0.0047026 * x3 * x5 + 0.0012547 * x1 * x3 + 0.0019085 * x3 * x4
    return np.array([u - 92, -u, v - 110, 90 - v, w - 25, 20 - w]).T


def _fourth(points: Any) -> Any:
    x1, x2, x3, x4, x5, x6, x7 = points.T
    separate = (x1 - 10) ** 2 + 5 * (x2 - 12) ** 2 + x3**4 + 3 * (x4 - 11) ** 2 + 10 * x5**6
    return separate + 7 * x6**2 + x7**4 - 4 * x6 * x7 - 10 * x6 - 8 * x7


def _fourth_limits(points: Any) -> Any:
    x1, x2, x3, x4, x5, x6, x7 = points.T
    limits = [
        2 * x1**2 + 3 * x2**4 + x3 + 4 * x4**2 + 5 * x5 - 127,
        7 * x1 + 3 * x2 + 10 * x3**2 + x4 - x5 - 282,
        23 * x1 + x2**2 + 6 * x6**2 - 8 * x7 - 196,
        4 * x1**2 + x2**2 - 3 * x1 * x2 + 2 * x3**2 + 5 * x6 - 11 * x7,
    ]
    return np.array(limits).T


_FIFTH_CENTRE = np.array([7, 8, 10, 5, 3, 1, 0, 11, 10, 7])
_FIFTH_WEIGHTS = np.array([1, 1, 1, 4, 1, 2, 5, 7, 2, 1])
_FIFTH_ROWS = LinearRows(
    np.array(
        [
            [4.0, 5, 0, 0, 0, 0, -3, 9, 0, 0],
            [10, -8, 0, 0, 0, 0, -17, 2, 0, 0],
            [-8, 2, 0, 0, 0, 0, 0, 0, 5, -2],
        ]
    ),
    np.array([105.0, 0, 12]),
)


def _fifth(points: Any) -> Any:
    # The paper's polynomial, with the squares of x₁ and x₂ completed.
    return (points - _FIFTH_CENTRE) ** 2 @ _FIFTH_WEIGHTS + points[..., 0] * points[..., 1] - 68


def _fifth_limits(points: Any) -> Any:
    x1, x2, x3, x4, x5, x6, _, _, x9, x10 = points.T
    limits = [
        3 * (x1 - 2) ** 2 + 4 * (x2 - 3) ** 2 + 2 * x3**2 - 7 * x4 - 120,
        5 * x1**2 + 8 * x2 + (x3 - 6) ** 2 - 2 * x4 - 40,
        x1**2 + 2 * (x2 - 2) ** 2 - 2 * x1 * x2 + 14 * x5 - 6 * x6,
        0.5 * (x1 - 8) ** 2 + 2 * (x2 - 4) ** 2 + 3 * x5**2 - x6 - 30,
        -3 * x1 + 6 * x2 + 12 * (x9 - 8) ** 2 - 7 * x10,
    ]
    return np.array(limits).T


PROBLEMS = [
    analytic(
        "constrained-1",
        by_coordinates(lambda x, y: (x - 2) ** 2 + (y - 1) ** 2),
        lower=-10,
        upper=10,
        minimum=1.393465,
        minimisers=[(0.822876, 0.911438)],
        inequalities=listed_by_coordinates(lambda x, y: [x**2 / 4 + y**2 - 1]),
        linear_equalities=LinearRows(np.array([[1.0, -2.0]]), np.array([-1.0])),
    ),
    analytic(
        "constrained-2",
        by_coordinates(lambda x, y: (x**2 + y - 11) ** 2 + (x + y**2 - 7) ** 2),
        lower=0,
        upper=6,
        minimum=13.590842,
        minimisers=[(2.246826, 2.381863)],
        inequalities=listed_by_coordinates(
            lambda x, y: [(x - 0.05) ** 2 + (y - 2.5) ** 2 - 4.84, 4.84 - x**2 - (y - 2.5) ** 2]
        ),
    ),
    analytic(
        "constrained-3",
        _third,
        lower=(78, 33, 27, 27, 27),
        upper=(102, 45, 45, 45, 45),
        minimum=-30665.53867,
        minimisers=[(78, 33, 29.995256, 45, 36.775813)],
        inequalities=_third_limits,
    ),
    analytic(
        "constrained-4",
        _fourth,
        lower=-10,
        upper=10,
        minimum=680.630057,
        minimisers=[(2.330499, 1.951372, -0.477541, 4.365726, -0.624487, 1.038131, 1.594227)],
        inequalities=_fourth_limits,
    ),
    analytic(
        "constrained-5",
        _fifth,
        lower=-10,
        upper=10,
        minimum=24.306209,
        minimisers=[
            (
                2.171996,
                2.363683,
                8.773926,
                5.095984,
                0.990655,
                1.430574,
                1.321644,
                9.828726,
                8.280092,
                8.375927,
            )
        ],
        inequalities=_fifth_limits,
        linear_inequalities=_FIFTH_ROWS,
    ),
]
