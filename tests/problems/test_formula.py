import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from snugpack.errors import InputError
from snugpack.optimizers import solve
from snugpack.problems import formula_problem
from snugpack.problems.formula_parser import FormulaError
from snugpack.problems.operations import FUNCTIONS


def formula(text):
    return formula_problem(text, [(-5, 5), (-5, 5)])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x + y*2", 8),
        ("-x^2", -4),
        ("x**y**2", 512),
        ("2^-x", 0.25),
        ("y - x - 1", 0),
        ("12/x/y", 2),
        ("x² − 2×Y", -2),
        (" 1.5e1 + .5\n", 15.5),
        ("max(x, y) + MIN(x, -y)", 0),
        ("cos(π*x) + ln(e)", 2),
        ("+".join(["x"] * 2000), 4000),
    ],
    ids=lambda value: str(value)[:20],
)
def test_values(text, value):
    function = formula(text).function
    assert function(np.array([2.0, 3.0])) == pytest.approx(value)
    assert function(np.array([[2.0, 3.0]] * 3)) == pytest.approx([value] * 3)


@pytest.mark.parametrize(
    "text",
    [f"{name}(x*y{', x - y' * (operation.arity - 1)})" for name, operation in FUNCTIONS.items()]
    + ["x^y", "(x - 1)^2 / y", "-x + 3", "7"],
)
def test_gradients(text):
    problem, x = formula(text), np.array([0.4, 0.7])
    with np.errstate(all="ignore"):
        assert problem.gradient(x) == pytest.approx(approx_fprime(x, problem.function), abs=1e-5)


def test_the_tip_of_a_cone_has_a_gradient():
    with np.errstate(all="ignore"):
        assert formula("sqrt(x^2 + y^2)").gradient(np.zeros(2)).tolist() == [0, 0]


def test_a_tower_of_powers_overflows_at_once():
    with np.errstate(all="ignore"):
        assert formula("9^9^9^9").function(np.zeros(2)) == math.inf


@pytest.mark.parametrize(
    ("text", "position", "words"),
    [
        ("x + z", 4, "'z' is unknown"),
        ("2x", 1, "operator is missing"),
        ("sin(x", 5, "closing bracket"),
        ("x + ", 4, "is expected"),
        ("", 0, "is expected"),
        ("x)", 1, "does not belong"),
        ("0,5*x", 1, "with a point"),
        ("sin x", 0, "needs brackets"),
        ("min(x)", 5, "second argument"),
        ("1e999", 0, "too large"),
        ("x.real", 1, "does not belong"),
        ("print(x)", 0, "unknown"),
        ("(" * 500, 100, "too deeply"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_mistake_is_pointed_at(text, position, words):
    with pytest.raises(FormulaError, match=words) as caught:
        formula(text)
    assert caught.value.start == position
    assert f">>{text[position : caught.value.end]}<<" in str(caught.value)


@pytest.mark.parametrize("bounds", [[(1, 1)], [(2, 1), (0, 1)], [(0, math.inf)], [(0, 1)] * 3])
def test_faulty_bounds(bounds):
    with pytest.raises(InputError, match="ounds"):
        formula_problem("x", bounds)


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(st.lists(st.sampled_from([*"xy12.e+-*/^(), ²_'[", "sin(", "max(", "log("]), max_size=9).map("".join))
def test_any_text_is_computed_or_refused(text):
    try:
        problem = formula(text)
    except FormulaError:
        return
    with np.errstate(all="ignore"):
        assert problem.function(np.zeros((3, 2))).shape == (3,)
        assert problem.gradient(np.zeros(2)).shape == (2,)


def test_any_number_of_variables_has_an_exact_gradient():
    problem = formula_problem("x*x2 + z^2 + sin(x12)", [(-1, 1)])
    assert problem.gradient(np.arange(12.0)).tolist() == [1, 0, 4, *[0] * 8, math.cos(11)]


@pytest.mark.parametrize(
    ("text", "constraints", "method", "best"),
    [
        ("x^2 + y^2 + z^2 + x4^2", ["x + y + (z + x4)/1 = 2", "2*x >= 1.6"], "rpcgb", [0.8, 0.4, 0.4, 0.4]),
        ("x + y + z", "0 <= x^2 + y^2 + z^2 ≤ 3;", "nsgsp", [-1, -1, -1]),
        ("x^2 + y^2", "x*y = 1; x > 0", "nsgsp", [1, 1]),
    ],
)
def test_constraints_hold_at_the_known_minimum(text, constraints, method, best):
    outcome = solve(formula_problem(text, [(-2, 2)], constraints=constraints), method)
    assert outcome.is_valid
    assert outcome.x == pytest.approx(best, abs=5e-3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x + y", "comparison is missing"),
        ("x <= 1, y <= 1", "comma"),
        ("x/0 <= 1", "undefined"),
        ("x <=", "expected"),
    ],
)
def test_a_faulty_constraint(text, words):
    with pytest.raises(InputError, match=words):
        formula_problem("x", [(0, 1)], constraints=text)
