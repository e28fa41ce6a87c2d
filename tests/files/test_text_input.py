"""Text files, typed numbers, and ESICUP instances."""

import json

import numpy as np
import pytest

from snugpack.errors import InputError
from snugpack.files.esicup import read_esicup
from snugpack.files.text import parse_number, read_json, read_text
from snugpack.model.containers import Box
from tests.files.mesh_samples import BRICK, obj, saved

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_reads_the_same_however_it_is_saved(tmp_path, encoding, line_end):
    text = "Träger €\nsecond line\n"
    assert read_text(saved(tmp_path, "a.txt", text.replace("\n", line_end).encode(encoding))) == text


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "empty"),
        ('{"a": [1,', "cut short"),
        ('{"a" 1}', "line 1, column 6"),
        (bytes(range(200)), "not a text"),
    ],
)
def test_bad_json_is_refused(tmp_path, data, cause):
    with pytest.raises(InputError, match=f"^a.json: .*{cause}"):
        read_json(saved(tmp_path, "a.json", data))


def test_a_number_survives_either_decimal_sign():
    random = np.random.default_rng(10)
    for value in (random.normal(size=300) * 10.0 ** random.integers(-9, 9, 300)).tolist():
        assert parse_number(repr(value), "x") == parse_number(f" {value!r} ".replace(".", ","), "x") == value


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0,125", 0.125),
        (",5", 0.5),
        ("1.234", 1.234),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1\u00a0234", 1234),
        ("−2", -2),
    ],
)
def test_typed_numbers(text, value):
    assert parse_number(text, "x") == value


@pytest.mark.parametrize("text", ["", "1,234", "nan", "inf", "1e999", "1_0", "1,2,3", "1 2", "5 mm"])
def test_what_is_no_clear_number_is_refused(text):
    with pytest.raises(InputError, match=r"^Clearance"):
        parse_number(text, "Clearance")


@pytest.fixture
def instance(tmp_path):
    (tmp_path / "set").mkdir()
    saved(tmp_path, "set/brick.obj", obj(BRICK))
    sound = {
        "container": {"size-x": 40, "size-y": 50.0},
        "item-types": [{"demand": 3, "path": "set/brick.obj"}],
    }
    return lambda changes: saved(tmp_path, "set/job.json", json.dumps(sound | changes))


def test_esicup_paths_are_found_from_a_parent_folder(instance):
    job = read_esicup(instance({}))
    assert (job.container, list(job.copies)) == (Box(40, 50), ["brick 1", "brick 2", "brick 3"])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"container": []}, '"size-x" is missing'),
        ({"container": {"size-x": None, "size-y": 1}}, "size-x must be a finite number"),
        ({"item-types": []}, "at least one part"),
        ({"item-types": [{"demand": 1, "path": "gone.obj"}]}, "gone.obj is neither"),
        ({"item-types": [{"demand": "x", "path": "brick.obj"}]}, "quantity of brick"),
    ],
)
def test_bad_esicup_is_refused(instance, changes, cause):
    with pytest.raises(InputError, match=f"^job.json: .*{cause}"):
        read_esicup(instance(changes))
