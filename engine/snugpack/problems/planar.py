"""Test functions of two variables."""

from typing import Any

import numpy as np
from numpy import cos, exp, pi, sin, sqrt

from snugpack.problems.problem import analytic, by_coordinates, listed_by_coordinates


def _magnitude(value: Any) -> Any:
    """abs() in a form that carries a complex step through."""
    return value * np.sign(value.real)


@by_coordinates
def aluffi_pentini(x: Any, y: Any) -> Any:
    return x**4 / 4 - x**2 / 2 + x / 10 + y**2 / 2


@by_coordinates
def beale(x: Any, y: Any) -> Any:
    return (1.5 - x + x * y) ** 2 + (2.25 - x + x * y**2) ** 2 + (2.625 - x + x * y**3) ** 2


@by_coordinates
def bird(x: Any, y: Any) -> Any:
    return sin(x) * exp((1 - cos(y)) ** 2) + cos(y) * exp((1 - sin(x)) ** 2) + (x - y) ** 2


@by_coordinates
def bohachevsky(x: Any, y: Any) -> Any:
    return x**2 + 2 * y**2 - 0.3 * cos(3 * pi * x) - 0.4 * cos(4 * pi * y) + 0.7


@by_coordinates
def booth(x: Any, y: Any) -> Any:
    return (x + 2 * y - 7) ** 2 + (2 * x + y - 5) ** 2


@by_coordinates
def branin(x: Any, y: Any) -> Any:
    return (y - 5.1 * x**2 / (4 * pi**2) + 5 * x / pi - 6) ** 2 + 10 * (1 - 1 / (8 * pi)) * cos(x) + 10


@by_coordinates
def camel(x: Any, y: Any) -> Any:
    return 4 * x**2 - 2.1 * x**4 + x**6 / 3 + x * y - 4 * y**2 + 4 * y**4


@by_coordinates
def dixon_price(x: Any, y: Any) -> Any:
    return (x - 1) ** 2 + 2 * (2 * y**2 - x) ** 2


@by_coordinates
def drop_wave(x: Any, y: Any) -> Any:
    square = x**2 + y**2
    return -(1 + cos(12 * sqrt(square))) / (0.5 * square + 2)


@listed_by_coordinates
def drop_wave_gradient(x: Any, y: Any) -> list[Any]:
    radius = sqrt(x**2 + y**2)
    if radius == 0:
        return [0.0, 0.0]
    divisor = 0.5 * radius**2 + 2
    slope = 12 * sin(12 * radius) / (radius * divisor) + (1 + cos(12 * radius)) / divisor**2
    return [slope * x, slope * y]


@by_coordinates
def easom(x: Any, y: Any) -> Any:
    return -cos(x) * cos(y) * exp(-((x - pi) ** 2) - (y - pi) ** 2)


@listed_by_coordinates
def easom_gradient(x: Any, y: Any) -> list[Any]:
    bell = exp(-((x - pi) ** 2) - (y - pi) ** 2)
    return [bell * cos(b) * (sin(a) + 2 * (a - pi) * cos(a)) for a, b in ((x, y), (y, x))]


@by_coordinates
def eason_fenton(x: Any, y: Any) -> Any:
    return (12 + x**2 + (1 + y**2) / x**2 + (x**2 * y**2 + 100) / (x * y) ** 4) / 10


@by_coordinates
def levi(x: Any, y: Any) -> Any:
    across = (x - 1) ** 2 * (1 + sin(3 * pi * y) ** 2)
    return sin(3 * pi * x) ** 2 + across + (y - 1) ** 2 * (1 + sin(2 * pi * y) ** 2)


@listed_by_coordinates
def levi_gradient(x: Any, y: Any) -> list[Any]:
    ripples = 3 * pi * (x - 1) ** 2 * sin(6 * pi * y) + 2 * pi * (y - 1) ** 2 * sin(4 * pi * y)
    return [
        3 * pi * sin(6 * pi * x) + 2 * (x - 1) * (1 + sin(3 * pi * y) ** 2),
        ripples + 2 * (y - 1) * (1 + sin(2 * pi * y) ** 2),
    ]


@by_coordinates
def mccormick(x: Any, y: Any) -> Any:
    return sin(x + y) + (x - y) ** 2 - 1.5 * x + 2.5 * y + 1


@by_coordinates
def peaks(x: Any, y: Any) -> Any:
    return (
        3 * (1 - x) ** 2 * exp(-(x**2) - (y + 1) ** 2)
        - 10 * (x / 5 - x**3 - y**5) * exp(-(x**2) - y**2)
        - exp(-((x + 1) ** 2) - y**2) / 3
    )


@listed_by_coordinates
def peaks_gradient(x: Any, y: Any) -> list[Any]:
    first = 6 * (1 - x) * exp(-(x**2) - (y + 1) ** 2)
    second, factor = 10 * exp(-(x**2) - y**2), x / 5 - x**3 - y**5
    third = 2 / 3 * exp(-((x + 1) ** 2) - y**2)
    return [
        -first * (1 + x * (1 - x)) - second * (0.2 - 3 * x**2 - 2 * x * factor) + third * (x + 1),
        -first * (1 - x) * (y + 1) + second * (5 * y**4 + 2 * y * factor) + third * y,
    ]


@by_coordinates
def pen_holder(x: Any, y: Any) -> Any:
    return -exp(-1 / _magnitude(cos(x) * cos(y) * exp(_magnitude(1 - sqrt(x**2 + y**2) / pi))))


def shubert(points: Any) -> Any:
    j = np.arange(1, 6)
    return (cos((j + 1) * points[..., None] + j) @ j).prod(axis=-1)


# Du, Jin, Lee, Jordan, Singh and Póczos (2017), with L = γ = 1 and τ = e.
_TAU = np.e
_DROP = 50 * _TAU**2 / 6


def _terrace(t: Any) -> Any:
    ramp = -(t**2) - 4 * (t - _TAU) ** 3 / (3 * _TAU) + (t - _TAU) ** 4 / _TAU**2
    return np.where(t.real <= _TAU, -(t**2), np.where(t.real <= 2 * _TAU, ramp, (t - 4 * _TAU) ** 2 - _DROP))


@by_coordinates
def du(x: Any, y: Any) -> Any:
    """The original pieces hold only for y ≤ τ. This blend equals them there and is smooth on the square."""
    s = x / _TAU - 2
    weight = np.where(s.real <= -1, 1, np.where(s.real <= 0, -(10 * s**3 + 15 * s**4 + 6 * s**5), 0))
    return _terrace(x) + weight * y**2 + (1 - weight) * _terrace(y)


_CAMEL = (-1.03162845348988, [(0.089842, -0.712656), (-0.089842, 0.712656)])
_SHUBERT_PAIRS = [(a, b) for a in (-7.708314, -1.425128, 4.858057) for b in (-7.083506, -0.800321, 5.482864)]
_PEN_HOLDER_CORNERS = [(a * 9.646168, b * 9.646168) for a in (-1, 1) for b in (-1, 1)]

PROBLEMS = [
    analytic("aluffi-pentini", aluffi_pentini, -10, 10, -0.35238607380004, [(-1.046681, 0)]),
    analytic("beale", beale, -4.5, 4.5, 0, [(3, 0.5)]),
    analytic("bird", bird, -2 * pi, 2 * pi, -106.76453674927, [(-1.582142, -3.130247), (4.701043, 3.152939)]),
    analytic("bohachevsky", bohachevsky, -100, 100, 0, [(0, 0)]),
    analytic("booth", booth, -10, 10, 0, [(1, 3)]),
    analytic(
        "branin", branin, (-5, 0), (10, 15), 5 / (4 * pi), [(-pi, 12.275), (pi, 2.275), (3 * pi, 2.475)]
    ),
    analytic("camel", camel, -5, 5, *_CAMEL),
    analytic("camel-narrow", camel, (-3, -2), (3, 2), *_CAMEL),
    analytic("dixon-price", dixon_price, -10, 10, 0, [(1, sqrt(0.5)), (1, -sqrt(0.5))]),
    analytic("drop-wave", drop_wave, -4, 4, -1, [(0, 0)], drop_wave_gradient),
    analytic("du", du, 0, 6 * _TAU, -2 * _DROP, [(4 * _TAU, 4 * _TAU)]),
    analytic("easom", easom, -100, 100, -1, [(pi, pi)], easom_gradient),
    analytic("eason-fenton", eason_fenton, 0.001, 10, 1.74415200558774, [(1.743452, 2.029695)]),
    analytic("levi", levi, -4, 4, 0, [(1, 1)], levi_gradient),
    analytic("mccormick", mccormick, (-1.5, -3), 4, -1.91322295498104, [(-0.547198, -1.547198)]),
    analytic("peaks", peaks, -3, 3, -6.55113333283584, [(0.228279, -1.625535)], peaks_gradient),
    analytic("pen-holder", pen_holder, -11, 11, -0.96353483272651, _PEN_HOLDER_CORNERS),
    analytic(
        "shubert", shubert, -10, 10, -186.73090883103, _SHUBERT_PAIRS + [p[::-1] for p in _SHUBERT_PAIRS]
    ),
]
