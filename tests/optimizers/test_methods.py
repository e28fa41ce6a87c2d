"""What holds for every method."""

from dataclasses import replace

import numpy as np
import pytest

from snugpack.errors import InputError
from snugpack.optimizers import solve
from snugpack.optimizers.methods import METHODS
from snugpack.problems import formula_problem, named_problem

every_method = pytest.mark.parametrize("method", METHODS)
GLOBAL = ("spgd", "agd-ngss", "rpcgb", "nsgsp")


@every_method
def test_finds_the_bottom_of_a_bowl(method):
    outcome = solve(named_problem("booth"), method, max_evaluations=8000)
    assert outcome.x == pytest.approx((1, 3), abs=0.05)


@every_method
def test_finds_a_minimum_on_a_bound_without_looking_beyond_it(method):
    problem = formula_problem("(x - 3)^2 + (y - 0.25)^2", [(0, 1), (0, 1)])

    def guarded(points):
        assert ((points >= -1e-12) & (points <= 1 + 1e-12)).all()
        return problem.function(points)

    outcome = solve(replace(problem, function=guarded), method, max_evaluations=5000)
    assert outcome.x == pytest.approx((1, 0.25), abs=0.02)


@every_method
def test_the_path_repeats_and_its_evaluations_are_counted(method):
    problem, calls = named_problem("rastrigin"), []

    def counting(function):
        return lambda points: calls.append(points.size // 2) or function(points)

    counted = replace(problem, function=counting(problem.function), gradient=counting(problem.gradient))
    first, second = [], []
    outcome = solve(counted, method, seed=5, max_evaluations=1500, on_step=first.append)
    solve(problem, method, seed=5, max_evaluations=1500, on_step=second.append)
    assert np.array_equal([step.x for step in first], [step.x for step in second])
    assert outcome.evaluations == sum(calls) <= 1500
    assert first[0].event == "start"
    assert outcome.value == min(step.value for step in first)
    assert [step.value for step in first] == pytest.approx([problem.function(step.x) for step in first])


@every_method
def test_stops_when_asked(method):
    asked = iter(range(10))
    outcome = solve(named_problem("rosenbrock"), method, should_stop=lambda: next(asked) == 9)
    assert outcome.reason == "stopped"
    assert np.isfinite(outcome.value)


@every_method
@pytest.mark.parametrize("text", ["log(x - 9)", "exp(1000 + x)", "-exp(1000 + x)"])
def test_an_undefined_start_ends_the_run_with_a_reason(method, text):
    outcome = solve(formula_problem(text, [(-1, 1)]), method)
    assert (outcome.reason, outcome.is_valid) == ("not finite", False)


@every_method
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", ["-exp(exp(x + y))", "sqrt(x) + log(y)", "3"])
def test_an_awkward_function_keeps_the_best_finite_point(method, text):
    problem = formula_problem(text, [(-9, 9)])
    outcome = solve(problem, method, start=(1, 1), max_evaluations=1500)
    assert -np.inf < outcome.value <= problem.function(np.ones(2))


def test_a_diverging_descent_says_so():
    outcome = solve(formula_problem("x^4 + y^4", [(-1e99, 1e99)]), "gd", {"rate": 1}, start=(2, 2))
    assert (outcome.reason, outcome.value) == ("not finite", 32)


@pytest.mark.parametrize("method", GLOBAL)
@pytest.mark.parametrize(("length", "height"), [(1e-3, 1e4), (1, 1), (1e4, 1e-2)])
def test_defaults_serve_an_unseen_function_at_any_scale(method, length, height):
    u, v = f"(x/{length} - 1.3)", f"(y/{length} + 2.1)"
    text = f"{height} * ({u}^2 + {v}^2 + 6 - 3*cos(4*{u}) - 3*cos(5*{v}))"
    problem = formula_problem(text, [(-4 * length, 6 * length)])
    assert solve(problem, method, target=1e-3 * height).reason == "target"


@pytest.mark.parametrize(
    ("method", "event"),
    [
        ("spgd", "perturbation"),
        ("perturbed-gd", "perturbation"),
        ("rpcgb", "perturbation"),
        ("agd-ngss", "local search"),
        ("gd-sa", "annealing move"),
        ("simulated-annealing", "annealing move"),
        ("nsgsp", "restart"),
    ],
)
def test_events_are_marked(method, event):
    path = []
    solve(named_problem("rastrigin"), method, start=(4.2, 3.1), max_evaluations=5000, on_step=path.append)
    assert {step.event for step in path} == {"start", "step", event}


@pytest.mark.parametrize(
    ("problem", "method", "parameters", "words"),
    [
        (("spring",), "spgd", {}, "cannot handle the constraints"),
        (("spring",), "rpcgb", {}, "nonlinear constraints"),
        (("sphere",), "agd-ngss", {}, "at most 12 dimensions"),
        (("sphere", 8), "agd-ngss", {"partitions": 5}, "fewer partitions"),
        (("sphere", 5000), "nsgsp", {}, "estimate to single"),
        (("booth",), "newton", {}, "must be one of"),
        (("booth",), "spgd", {"speed": 1}, "no parameter 'speed'"),
        (("booth",), "spgd", {"period": 0}, "period must be a whole number"),
        (("booth",), "gd", {"rate": float("nan")}, "finite number"),
        (("booth",), "gd-sa", {"backtracking": 1}, "at most 0.99"),
    ],
)
def test_refusals(problem, method, parameters, words):
    with pytest.raises(InputError, match=words):
        solve(named_problem(*problem), method, parameters)


def test_bfgs_recovers_from_a_line_search_that_hits_a_bound():
    assert solve(named_problem("rosenbrock"), "bfgs", start=(8.41956263, 7.82478254)).value < 1e-9
