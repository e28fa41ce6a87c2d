import numpy as np
import pytest

from snugpack.problems import formula_problem, named_problem
from snugpack_app.window.benchmarks_tab.landscape import BANDS, Plane, sample_landscape


def sample(problem, logarithmic=None):
    plane = Plane(problem, problem.region.lower)
    return sample_landscape(plane, plane.spans(), logarithmic)


def test_a_ramp_has_even_bands_and_straight_contours():
    landscape = sample(formula_problem("x", [(0, BANDS)]), False)
    assert landscape.levels == pytest.approx(range(BANDS + 1))
    assert np.unique(landscape.fill).tolist() == list(range(BANDS))
    xs = landscape.contours[:, 0]
    assert np.unique(xs[np.isfinite(xs)].round(6)).tolist() == list(range(1, BANDS))


def test_the_tint_covers_what_lies_outside_the_ellipse():
    tinted = sample(named_problem("constrained-1")).fill > BANDS
    assert 1 - tinted.mean() == pytest.approx(2 * np.pi / 20**2, rel=0.05)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "undefined"), [("3", 0), ("log(x)", 0.5), ("sqrt(-9 - x)", 1), ("1e9 + x^8 / 1e9", 0)]
)
def test_flat_and_undefined_functions_still_have_levels(text, undefined):
    landscape = sample(formula_problem(text, [(-1, 1)]), True)
    assert (np.diff(landscape.levels) > 0).all()
    assert (landscape.fill == BANDS).mean() == pytest.approx(undefined, abs=0.05)
