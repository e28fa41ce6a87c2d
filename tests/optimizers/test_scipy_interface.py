import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult, minimize

from snugpack import optimizers
from snugpack.errors import InputError
from snugpack.optimizers.methods import METHODS


def bowl(x, centre=(1, -2)):
    return float(((x - centre) ** 2).sum())


@pytest.mark.parametrize("name", METHODS)
def test_each_method_works_with_nothing_but_a_function(name):
    calls = []
    method = getattr(optimizers, name.replace("-", "_"))
    assert method.__name__ in optimizers.__all__
    result = minimize(lambda x: calls.append(1) or bowl(x), [3, 3], method=method, options={"maxfev": 5000})
    assert isinstance(result, OptimizeResult)
    assert result.success
    assert result.x == pytest.approx((1, -2), abs=0.02)
    assert (result.fun, result.nfev, result.njev) == (bowl(result.x), len(calls), 0)


@pytest.mark.parametrize("name", METHODS)
def test_one_variable(name):
    method = getattr(optimizers, name.replace("-", "_"))
    result = minimize(lambda x: (x - 2) ** 2, 0.0, method=method, options={"maxfev": 4500})
    assert result.x == pytest.approx([2], abs=0.02)


@pytest.mark.parametrize(
    "bounds", [[(None, 0.5), (-1, None)], Bounds([-np.inf, -1], [0.5, 4]), [(0.5, 0.5), (-1, 1)]]
)
@pytest.mark.parametrize("method", [optimizers.spgd, optimizers.agd_ngss, optimizers.rpcgb, optimizers.nsgsp])
def test_bounds_arguments_and_gradient(method, bounds):
    def both(x, centre):
        return bowl(x, centre), 2 * (x - centre)

    result = minimize(
        both, [9, 0], ((1, -2),), method, jac=True, bounds=bounds, tol=1e-8, options={"maxfev": 3000}
    )
    assert result.x == pytest.approx((0.5, -1), abs=1e-3)


@pytest.mark.parametrize("method", [optimizers.rpcgb, optimizers.nsgsp])
def test_linear_equalities_and_inequalities(method):
    rows = LinearConstraint([[1, 1, 1], [2, 2, 2], [1, -1, 0]], [3, 6, 1], [3, 6, np.inf])
    result = minimize(
        bowl, [4, 4, 4], (0,), method, bounds=[(-5, 5)] * 3, constraints=rows, options={"maxfev": 3000}
    )
    assert result.x == pytest.approx((1.5, 0.5, 1), abs=0.02)
    assert result.maxcv <= 1e-6


@pytest.mark.parametrize(
    "constraint",
    [
        {"type": "eq", "fun": lambda x, radius: x @ x - radius**2, "args": (1,)},
        [{"type": "ineq", "fun": lambda x: 1 - x @ x}],
        NonlinearConstraint(lambda x: x @ x, 0.25, 1),
    ],
)
def test_nonlinear_constraints(constraint):
    result = minimize(bowl, [2, 2], method=optimizers.nsgsp, constraints=constraint, options={"restarts": 0})
    assert result.x == pytest.approx(np.array([1, -2]) / np.sqrt(5), abs=1e-3)
    with pytest.raises(InputError, match="cannot handle"):
        minimize(bowl, [2, 2], method=optimizers.spgd, constraints=constraint)


def test_constraints_that_contradict_each_other():
    rows = LinearConstraint([[1, 0], [1, 0]], [1, -np.inf], [np.inf, 0])
    with pytest.raises(InputError, match="No point meets"):
        minimize(bowl, [0, 0], method=optimizers.rpcgb, constraints=rows)
    result = minimize(bowl, [0, 0], method=optimizers.nsgsp, constraints=rows, options={"maxfev": 2000})
    assert (result.success, result.message) == (False, "No feasible point was found")


def test_both_forms_of_callback_and_maxiter():
    points = []
    result = minimize(bowl, [3, 3], method=optimizers.gd, callback=points.append, options={"maxiter": 4})
    assert len(points) == result.nit == 4

    def stop(intermediate_result):
        assert intermediate_result.fun == bowl(intermediate_result.x)
        raise StopIteration

    result = minimize(bowl, [3, 3], method=optimizers.spgd, callback=stop)
    assert (result.success, result.nit) == (False, 1)
