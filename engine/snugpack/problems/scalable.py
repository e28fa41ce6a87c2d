"""Test functions of any number of variables. Each builder takes that number."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy import cos, exp, pi, sin, sqrt

from snugpack.arrays import Floats
from snugpack.problems.problem import Function, Problem, analytic


def summed(terms: Function, n: int) -> Function:
    ones = np.ones(n)  # a product sums short rows several times faster than sum()
    return lambda x: terms(x).dot(ones)


def ackley(n: int) -> Problem:
    mean = np.full(n, 1 / n)

    def function(x: Floats) -> Any:
        maths: Any = math if x.ndim == 1 else np  # on single numbers, math is several times quicker
        radius, ripple = maths.sqrt((x * x).dot(mean)), cos(2 * pi * x).dot(mean)
        return 20 + math.e - 20 * maths.exp(-0.2 * radius) - maths.exp(ripple)

    def gradient(x: Floats) -> Floats:
        radius, angle = math.sqrt(x.dot(x)) / math.sqrt(n), 2 * pi * x
        cone = 4 * math.exp(-0.2 * radius) / (n * radius) if radius else 0.0
        return cone * x + 2 * pi / n * math.exp(cos(angle).dot(mean)) * sin(angle)

    return analytic("ackley", function, -32.768, 32.768, 0, [np.zeros(n)], gradient)


def rastrigin(n: int) -> Problem:
    ones = np.ones(n)

    def function(x: Floats) -> Any:
        return (x * x).dot(ones) + 10 * (n - cos(2 * pi * x).dot(ones))

    def gradient(x: Floats) -> Floats:
        return 2 * x + 20 * pi * sin(2 * pi * x)

    problem = analytic("rastrigin", function, -5.12, 5.12, 0, [np.zeros(n)], gradient)
    return replace(problem, terms=lambda x: x * x + 10 - 10 * cos(2 * pi * x))


def rosenbrock(n: int) -> Problem:
    def terms(x: Floats) -> Floats:
        return 100 * (x[..., 1:] - x[..., :-1] ** 2) ** 2 + (1 - x[..., :-1]) ** 2

    def gradient(x: Floats) -> Floats:
        valley, slope = 200 * (x[1:] - x[:-1] ** 2), np.zeros(n)
        slope[:-1] = 2 * (x[:-1] * (1 - valley) - 1)
        slope[1:] += valley
        return slope

    return analytic("rosenbrock", summed(terms, n - 1), -5, 10, 0, [np.ones(n)], gradient)


def griewank(n: int) -> Problem:
    roots = sqrt(np.arange(1, n + 1))

    def function(x: Floats) -> Any:
        return 1 + (x * x).sum(axis=-1) / 4000 - cos(x / roots).prod(axis=-1)

    def gradient(x: Floats) -> Floats:
        return x / 2000 + cos(x / roots).prod() * np.tan(x / roots) / roots

    return analytic("griewank", function, -600, 600, 0, [np.zeros(n)], gradient)


def styblinski_tang(n: int) -> Problem:
    function = summed(lambda x: (x**4 - 16 * x**2 + 5 * x) / 2, n)
    best = [np.full(n, -2.903534)]
    return analytic(
        "styblinski-tang", function, -4, 4, -39.16616570377142 * n, best, lambda x: 2 * x**3 - 16 * x + 2.5
    )


def sphere(n: int) -> Problem:
    return analytic("sphere", summed(np.square, n), -5.12, 5.12, 0, [np.zeros(n)], lambda x: 2 * x)


def zakharov(n: int) -> Problem:
    weights = np.arange(1, n + 1) / 2

    def function(x: Floats) -> Any:
        square = x.dot(weights) ** 2
        return (x * x).sum(axis=-1) + square + square**2

    def gradient(x: Floats) -> Floats:
        total = x.dot(weights)
        return 2 * x + (2 * total + 4 * total**3) * weights

    return analytic("zakharov", function, -100, 100, 0, [np.zeros(n)], gradient)


def exponential(n: int) -> Problem:
    def function(x: Floats) -> Any:
        return exp((x * x).sum(axis=-1) / 2)

    return analytic("exponential", function, -1, 1, 1, [np.zeros(n)], lambda x: function(x) * x)
