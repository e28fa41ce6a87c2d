import pytest

from snugpack import InputError
from snugpack_app.window.units import length_text, load_unit, parse_length


@pytest.fixture(autouse=True)
def _millimetres():
    load_unit()


@pytest.mark.parametrize(
    ("text", "millimetres"),
    [
        ("12,5", 12.5),
        ("3in", 76.2),
        ('1 1/2"', 38.1),
        ("−2 CM", -20),
        ("-1/2 inch", -12.7),
        ("1e-3 m", 1),
        ("1e2", 100),
    ],
)
def test_a_typed_length(text, millimetres):
    assert parse_length(text, "Width") == millimetres


@pytest.mark.parametrize("text", ["", "in", "2 kg", "1/0", "2 in 3", "nan", "1e999 in", "1e308 m"])
def test_what_is_no_length_is_refused_by_its_field(text):
    with pytest.raises(InputError, match="Width"):
        parse_length(text, "Width")


def test_a_length_is_shown_to_about_four_digits():
    texts = [length_text(length) for length in (1234.5678, 86.60254, 2.0000001, 0.0123456, -1e-12)]
    assert texts == ["1235 mm", "86.6 mm", "2 mm", "0.012 mm", "0 mm"]
