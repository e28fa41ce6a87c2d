"""Sums of wells: the Shekel and Hartmann functions."""

import numpy as np

from snugpack.problems.problem import Function, analytic

_SHEKEL_CENTRES = np.array(
    [[4, 4, 4, 4], [1, 1, 1, 1], [8, 8, 8, 8], [6, 6, 6, 6], [3, 7, 3, 7], [2, 9, 2, 9], [5, 5, 3, 3]]
)
_SHEKEL_WIDTHS = np.array([0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3])


def _shekel(wells: int) -> Function:
    centres, widths = _SHEKEL_CENTRES[:wells], _SHEKEL_WIDTHS[:wells]
    return lambda x: -(1 / (((x[..., None, :] - centres) ** 2).sum(axis=-1) + widths)).sum(axis=-1)


def _hartmann(steepness: list[list[float]], centres: list[list[float]]) -> Function:
    a, p, depths = np.array(steepness), np.array(centres), np.array([1, 1.2, 3, 3.2])
    return lambda x: -np.exp(-(a * (x[..., None, :] - p) ** 2).sum(axis=-1)) @ depths


_hartmann_3 = _hartmann(
    [[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]],
    [[0.3689, 0.117, 0.2673], [0.4699, 0.4387, 0.747], [0.1091, 0.8732, 0.5547], [0.0381, 0.5743, 0.8828]],
)
_hartmann_6 = _hartmann(
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ],
    [
        [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
        [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
        [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665],
        [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
    ],
)
_HARTMANN_6_BEST = (0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.657301)

PROBLEMS = [
    analytic("hartmann-3", _hartmann_3, 0, 1, -3.86277978733267, [(0.114589, 0.555649, 0.852547)]),
    analytic("hartmann-6", _hartmann_6, 0, 1, -3.32236801141552, [_HARTMANN_6_BEST]),
    analytic("shekel-5", _shekel(5), 0, 10, -10.1531996790583, [(4.000037, 4.000133, 4.000037, 4.000133)]),
    analytic("shekel-7", _shekel(7), 0, 10, -10.4029405668187, [(4.000573, 4.000689, 3.99949, 3.999606)]),
]
