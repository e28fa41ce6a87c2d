"""The six problems of the RPCGB paper. Each builder takes the number of variables."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy import cos, exp, pi, sin, sqrt
from scipy import sparse

from snugpack.arrays import Floats
from snugpack.problems.problem import Bounds, LinearRows, Problem, analytic
from snugpack.problems.scalable import rastrigin, summed

_MICHALEWICZ_MINIMA = {2: -1.80130341009856, 5: -4.68765817908815, 10: -9.660152, 500: -499.617}
_MICHALEWICZ_MINIMISER = (2.693166, 0.258899, 2.074365, 1.022927, 1.720478)


def neumaier(n: int) -> Problem:
    def terms(x: Floats) -> Floats:
        summands = (x - 1) ** 2
        summands[..., 1:] -= x[..., 1:] * x[..., :-1]
        return summands

    def gradient(x: Floats) -> Floats:
        return np.convolve(x, [-1, 2, -1])[1:-1] - 2

    j = np.arange(1.0, n + 1)
    minimum = -n * (n + 4) * (n - 1) / 6
    return analytic(
        "neumaier", summed(terms, n), -n * n, n * n, minimum, [j * (n + 1 - j)], gradient, terms=terms
    )


def cosine_mixture(n: int) -> Problem:
    def terms(x: Floats) -> Floats:
        return x * x - 0.1 * cos(5 * pi * x)

    def gradient(x: Floats) -> Floats:
        return 2 * x + 0.5 * pi * sin(5 * pi * x)

    return analytic("cosine-mixture", summed(terms, n), -1, 1, -n / 10, [np.zeros(n)], gradient, terms=terms)


def inverted_cosine_wave(n: int) -> Problem:
    def squares(x: Floats) -> Floats:
        return x[..., :-1] ** 2 + x[..., 1:] ** 2 + 0.5 * x[..., :-1] * x[..., 1:]

    def terms(x: Floats) -> Floats:
        q, summands = squares(x), np.zeros(x.shape)
        summands[..., :-1] = -exp(-q / 8) * cos(4 * sqrt(q))
        return summands

    def gradient(x: Floats) -> Floats:
        q, slope = squares(x), np.zeros(n)
        by_square = exp(-q / 8) * (cos(4 * sqrt(q)) / 8 + 8 * np.sinc(4 * sqrt(q) / pi))
        slope[:-1] = by_square * (2 * x[:-1] + 0.5 * x[1:])
        slope[1:] += by_square * (2 * x[1:] + 0.5 * x[:-1])
        return slope

    return analytic(
        "inverted-cosine-wave", summed(terms, n), -5, 5, 1 - n, [np.zeros(n)], gradient, terms=terms
    )


def turn_pairs(x: Floats, angle: float) -> Floats:
    """Rotate each pair of neighbouring coordinates. An unpaired last one stays."""
    first, second = np.s_[..., :-1:2], np.s_[..., 1::2]
    turned = x.copy()
    turned[first] = x[first] * cos(angle) - x[second] * sin(angle)
    turned[second] = x[first] * sin(angle) + x[second] * cos(angle)
    return turned


def epistatic_michalewicz(n: int) -> Problem:
    rates = np.arange(1, n + 1) / pi

    def terms(x: Floats) -> Floats:
        y = turn_pairs(x, pi / 6)
        return -sin(y) * (sin(rates * y * y) ** 2) ** 10

    def gradient(x: Floats) -> Floats:
        y = turn_pairs(x, pi / 6)
        wave = sin(rates * y * y)
        by_y = -(wave**19) * (cos(y) * wave + 40 * rates * y * sin(y) * cos(rates * y * y))
        return turn_pairs(by_y, -pi / 6)

    return Problem(
        name="epistatic-michalewicz",
        function=summed(terms, n),
        gradient=gradient,
        terms=terms,
        bounds=Bounds.of(0, pi, n),
        minimum=_MICHALEWICZ_MINIMA.get(n),
        minimisers=[_MICHALEWICZ_MINIMISER[:n]] if n in (2, 5) else [],
    )


def zero_sum_rastrigin(n: int) -> Problem:
    zero_sum = LinearRows(np.ones((1, n)), np.zeros(1))
    return replace(rastrigin(n), name="zero-sum-rastrigin", linear_equalities=zero_sum)


def cosine_chain(n: int) -> Problem:
    """The feasible set is a line, on which f = amplitude · cos(frequency · mean(x))."""
    frequency = 2 * pi * sin(pi / 20)
    amplitude = sin(0.2 * n * frequency) / sin(0.2 * frequency)
    means = np.array([-1, 1] if amplitude > 0 else [-2, 0, 2]) * pi / frequency
    links: Any = sparse.eye_array(n - 1, n) - sparse.eye_array(n - 1, n, k=1)
    offsets = 0.4 * ((n - 1) / 2 - np.arange(n))
    return Problem(
        name="cosine-chain",
        function=summed(lambda x: cos(frequency * x), n),
        gradient=lambda x: -frequency * sin(frequency * x),
        bounds=Bounds.of(-np.inf, np.inf, n),
        window=Bounds(offsets - 10, offsets + 10),
        linear_equalities=LinearRows(links.tocsr(), np.full(n - 1, 0.4)),
        minimum=-abs(amplitude),
        minimisers=[offsets + mean for mean in means],
    )
