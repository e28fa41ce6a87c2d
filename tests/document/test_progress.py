import pytest

from snugpack import Box, Cylinder
from snugpack_app.document.progress import Score, last_gain, measures_of, staircase
from tests.document.states import cubes


@pytest.mark.parametrize(
    ("container", "placed", "measures"),
    [
        (Box(), [3], ["volume"]),
        (Box(40, 40), [3], ["height"]),
        (Cylinder(40), [3], ["height"]),
        (Box(40, 40, 40), [1, 2], ["placed"]),
        (Box(40, 40, 40), [2, 3], ["placed", "height"]),
        (Box(40, 40, 40), [3, 3], ["height"]),
    ],
)
def test_what_is_plotted_is_what_the_run_improves(container, placed, measures):
    scores = [Score(0.0, 1.0, 1.0, count, 0.0) for count in placed]
    assert measures_of(cubes(3, container).job, scores) == measures


def test_a_value_holds_until_the_next_is_found():
    assert staircase([(1, 9), (2, 9), (4, 7)], 6) == [(1, 9), (4, 9), (4, 7), (6, 7)]
    assert staircase([], 6) == []


def test_a_last_polish_is_no_gain_but_one_more_part_is():
    found = [(1, 1100), (5, 1001), (30, 1000)]
    assert last_gain(found, "volume") == 5
    assert last_gain([(1, 999), (7, 1000), (9, 1000)], "placed") == 7
