"""Fit the parameters a and b of the FitzHugh-Nagumo neuron to noisy observations."""

from typing import Any

import numpy as np
from scipy.optimize import minimize

from snugpack.arrays import Floats
from snugpack.jit.decorators import inlined, kernel
from snugpack.problems.problem import Problem, analytic, complex_step

TRUE_PARAMETERS = (0.2, 0.2)
_SAMPLES, _STEP, _NOISE = 400, 0.05, 0.5
_BLOWN_UP = 1e6  # the loss where the integration diverges


@inlined
def _rates(v: Any, r: Any, a: Any, b: Any) -> tuple[Any, Any]:
    return 3 * (v + r) - v * v * v, (a - v - b * r) * (1 / 3)


@inlined
def _advance(v: Any, r: Any, a: Any, b: Any) -> tuple[Any, Any]:
    """One classical Runge-Kutta step."""
    v1, r1 = _rates(v, r, a, b)
    v2, r2 = _rates(v + _STEP / 2 * v1, r + _STEP / 2 * r1, a, b)
    v3, r3 = _rates(v + _STEP / 2 * v2, r + _STEP / 2 * r2, a, b)
    v4, r4 = _rates(v + _STEP * v3, r + _STEP * r3, a, b)
    return v + _STEP / 6 * (v1 + 2 * (v2 + v3) + v4), r + _STEP / 6 * (r1 + 2 * (r2 + r3) + r4)


@kernel
def trajectory(a: float, b: float) -> Floats:
    states = np.empty((_SAMPLES, 2))
    v, r = -1.0, 1.0
    for sample in range(_SAMPLES):
        states[sample, 0], states[sample, 1] = v, r
        v, r = _advance(v, r, a, b)
    return states


@kernel
def _losses(a: Any, b: Any, observed: Floats) -> Any:
    v, r, total = -np.ones_like(a), np.ones_like(a), np.zeros_like(a)
    for sample in range(_SAMPLES):
        seen_v, seen_r = observed[sample, 0], observed[sample, 1]
        for i in range(len(a)):  # innermost, so that it compiles to vector instructions
            total[i] += (v[i] - seen_v) * (v[i] - seen_v) + (r[i] - seen_r) * (r[i] - seen_r)
            v[i], r[i] = _advance(v[i], r[i], a[i], b[i])
    for i in range(len(a)):
        total[i] = total[i] / _SAMPLES if abs(total[i]) < _BLOWN_UP * _SAMPLES else _BLOWN_UP
    return total


def fitzhugh_nagumo() -> Problem:
    observed = trajectory(*TRUE_PARAMETERS) + np.random.default_rng(0).normal(0, _NOISE, (_SAMPLES, 2))

    def function(points: Floats) -> Any:
        a, b = np.ascontiguousarray(points.reshape(-1, 2).T)
        return _losses(a, b, observed).reshape(points.shape[:-1])

    # The minimum depends on the noise that was drawn, and lies beside the true parameters.
    best = minimize(function, TRUE_PARAMETERS, jac=complex_step(function), tol=1e-9)
    return analytic("fitzhugh-nagumo", function, -1, 1, float(best.fun), [best.x])
