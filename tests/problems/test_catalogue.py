import numpy as np
import pytest
from scipy.optimize import minimize

from snugpack.errors import InputError
from snugpack.problems import named_problem, problem_names
from snugpack.problems.catalogue import CATALOGUE
from snugpack.problems.large_scale import turn_pairs

CASES = [(name, None) for name in problem_names()]
CASES += [(name, n) for name, entry in CATALOGUE.items() if entry.scalable for n in (2, 5, 12)]
KNOWN = [case for case in CASES if case not in (("softmax", None), ("epistatic-michalewicz", 12))]


def samples(problem, count):
    return problem.region.sample(np.random.default_rng(0), count)


@pytest.mark.parametrize(("name", "dimension"), CASES)
def test_gradient_matches_finite_differences(name, dimension):
    problem = named_problem(name, dimension)
    rng = np.random.default_rng(1)
    near = [problem.bounds.clip(best + rng.normal(0, 0.3, len(best))) for best in problem.minimisers[:1]]
    for x in [*samples(problem, 8), *near]:
        gradient = problem.gradient(x)
        for direction in rng.standard_normal((3, len(x))):
            step = 1e-6 * direction
            slope = (problem.function(x + step) - problem.function(x - step)) / 2e-6
            rounding = 1e-8 * (1 + abs(problem.function(x)))
            assert gradient @ direction == pytest.approx(slope, rel=1e-4, abs=rounding)


@pytest.mark.parametrize(("name", "dimension"), CASES)
def test_a_batch_equals_its_points(name, dimension):
    problem = named_problem(name, dimension)
    for count in (1, 2, 7):
        points = samples(problem, count)
        assert problem.function(points) == pytest.approx([float(problem.function(x)) for x in points])
        if problem.constrained:
            assert problem.excess(points) == pytest.approx(np.array([problem.excess(x) for x in points]))


@pytest.mark.parametrize(("name", "dimension"), KNOWN)
def test_the_stated_optimum_is_one(name, dimension):
    problem = named_problem(name, dimension)
    assert len(problem.minimisers)
    scale = max(1, abs(problem.minimum))
    for best in np.array(problem.minimisers, dtype=float):
        assert problem.bounds.holds(best)
        assert problem.violation(best) < 1e-4
        assert problem.function(best) == pytest.approx(problem.minimum, abs=2e-6 * scale)
    constraints = {"type": "ineq", "fun": lambda x: -problem.excess(x)} if problem.constrained else ()
    bounds = list(zip(problem.bounds.lower, problem.bounds.upper, strict=True))
    for start in [best, *samples(problem, 3)]:
        found = minimize(
            problem.function, start, method="SLSQP", bounds=bounds, constraints=constraints, tol=1e-12
        )
        assert problem.violation(found.x) > 1e-8 or found.fun >= problem.minimum - 1e-7 * scale


@pytest.mark.parametrize("name", [name for name, entry in CATALOGUE.items() if entry.dimension == 2])
def test_nothing_on_a_grid_is_below_the_minimum(name):
    problem = named_problem(name)
    points = samples(problem, 20_000)
    if problem.constrained:
        points = points[problem.excess(points).max(axis=1) <= 0]
    assert (problem.function(points) >= problem.minimum).all()


@pytest.mark.parametrize(
    ("name", "dimension", "minimum"),
    [
        ("du", None, -123.150935),
        ("low-rank-1", None, 32.871076),
        ("low-rank-2", None, 7.871076),
        ("low-rank-3", None, 0.445),
        ("neumaier", 500, -20_958_000),
        ("cosine-chain", 500, -4.014665),
        ("cosine-chain", 900, -4.291607),
        ("cosine-chain", 4000, -4.095668),
        ("cosine-chain", 2000, -2.289506),
        ("cosine-mixture", 9000, -900),
        ("inverted-cosine-wave", 9000, -8999),
        ("zero-sum-rastrigin", 9000, 0),
    ],
)
def test_computed_minima(name, dimension, minimum):
    problem = named_problem(name, dimension)
    assert problem.minimum == pytest.approx(minimum, abs=1e-6)
    assert problem.function(np.array(problem.minimisers[0])) == pytest.approx(minimum, abs=1e-6)


@pytest.mark.parametrize("n", [10, 500])
def test_michalewicz_minimum_is_the_sum_of_its_separate_minima(n):
    problem = named_problem("epistatic-michalewicz", n)
    best = []
    for j in range(1, n + 1):
        peaks = np.pi * np.sqrt((np.arange(j) + 0.5) / j)
        y = peaks[np.sin(peaks).argmax()] + np.linspace(-0.2, 0.2, 4001) / j
        best.append(y[(np.sin(y) * np.sin(j * y * y / np.pi) ** 20).argmax()])
    x = turn_pairs(np.array(best), -np.pi / 6)
    assert problem.bounds.holds(x)
    assert problem.function(x) == pytest.approx(problem.minimum, rel=2e-6)


@pytest.mark.parametrize("name", [name for name, entry in CATALOGUE.items() if entry.scalable])
def test_terms_add_up_and_reach_only_their_neighbours(name):
    problem = named_problem(name, 9)
    if problem.terms is None:
        return
    x, other = samples(problem, 2)
    assert problem.terms(x).sum() == pytest.approx(problem.function(x))
    for axis in range(9):
        moved = np.where(np.arange(9) == axis, other, x)
        assert abs(np.flatnonzero(problem.terms(moved) != problem.terms(x)) - axis).max() <= 1


@pytest.mark.parametrize(
    ("name", "saddle"),
    [
        ("mccormick", (1.54719, 0.54719)),
        ("dixon-price", (1 / 3, 0)),
        ("beale", (0, 1)),
        ("du", (4 * np.e, 0)),
    ],
)
def test_saddles_are_stationary(name, saddle):
    assert named_problem(name).gradient(np.array(saddle, dtype=float)) == pytest.approx(0, abs=1e-4)


def test_other_bounds_keep_the_minimum_only_if_it_must_be_the_same():
    mccormick = named_problem("mccormick")
    assert mccormick.within([(-1, 0), (-2, 0)]).minimum == mccormick.minimum
    assert mccormick.within([(0, 1)]).minimum is None
    assert mccormick.within([(-10, 10)]).minimum is None


@pytest.mark.parametrize(
    ("name", "dimension", "words"),
    [
        ("akley", None, "Did you mean ackley"),
        ("booth", 3, "fixed at 2"),
        ("sphere", 0, "whole number from 2"),
    ],
)
def test_refusals(name, dimension, words):
    with pytest.raises(InputError, match=words):
        named_problem(name, dimension)
