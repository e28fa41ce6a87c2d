"""The pieces of single methods, against obvious twins."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from snugpack.optimizers import solve
from snugpack.optimizers.golden_section import PHI, golden_cells, golden_line
from snugpack.optimizers.polytope import Polytope
from snugpack.problems import named_problem
from snugpack.problems.problem import LinearRows


def test_golden_line_finds_a_parabola_s_vertex():
    assert golden_line(lambda t: (t - 1.7) ** 2, 2, 40) == pytest.approx(1.7, abs=1e-7)


def test_golden_cells_equal_one_cell_at_a_time():
    function, centres = named_problem("rastrigin").function, []
    for corner in product((-3.0, -1, 1), (0.5, 1.5, 2.5)):
        low, side = np.array(corner), np.array([2.0, 1.0])
        for _ in range(12):
            shares = min(product((1 - PHI, PHI), repeat=2), key=lambda at: function(low + side * at))
            low, side = low + side * (1 - PHI) * (np.array(shares) > 0.5), side * PHI
        centres.append(low + side / 2)
    found, _ = golden_cells(function, np.array([-3, 0.5]), np.array([3, 3.5]), 3, 12)
    assert found == pytest.approx(min(centres, key=function))


@pytest.mark.parametrize("coordinates", ["box", "spherical"])
@pytest.mark.parametrize(("name", "saddle"), [("du", (0, 0)), ("low-rank-1", (0, 0, 0))])
def test_the_local_search_leaves_a_saddle_where_plain_agd_stays(coordinates, name, saddle):
    problem = named_problem(name)
    assert solve(problem, "agd", start=saddle).x.tolist() == list(saddle)
    assert solve(problem, "agd-ngss", {"coordinates": coordinates}, start=saddle).reaches(
        problem.minimum, 1e-6
    )


def test_the_closed_form_corner_equals_the_linear_programme():
    rng = np.random.default_rng(0)
    for _ in range(10):
        rows, gradient = (
            LinearRows(rng.uniform(0.1, 2, (1, 8)), rng.uniform(-3, 3, 1)),
            rng.standard_normal(8),
        )
        polytope = Polytope(replace(named_problem("rastrigin", 8), linear_equalities=rows))
        expected = linprog(gradient, A_eq=rows.matrix, b_eq=rows.limit, bounds=(-5.12, 5.12)).x
        assert polytope.best_corner(gradient, np.zeros(8)) == pytest.approx(expected)


def test_a_start_enters_a_thin_wedge():
    wedge = LinearRows(np.array([[1e-3, 1], [1e-3, -1]]), np.zeros(2))
    problem = replace(named_problem("booth"), linear_inequalities=wedge)
    assert Polytope(problem).project(np.array([5.0, 1.0])) is None
    assert Polytope(problem).enter(np.array([5.0, 1.0])) == pytest.approx((0, 0), abs=1e-6)


def test_draws_by_terms_do_as_well_as_one_draw_at_a_time():
    problem = named_problem("cosine-mixture", 40)
    bulk, plain = solve(problem, "rpcgb"), solve(replace(problem, terms=None), "rpcgb")
    assert (bulk.value, plain.value) == pytest.approx((-4, -4), abs=1e-2)
