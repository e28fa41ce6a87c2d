import json

import pytest
from click.testing import CliRunner

from snugpack.geometry.mesh import Mesh
from snugpack_app.cli import main
from tests.files.mesh_samples import BRICK, binary_stl, saved, threemf


def inspect(*arguments):
    return CliRunner().invoke(main, ["inspect", *map(str, arguments)])


def test_json_gives_the_declared_unit_and_sizes_in_the_chosen_one(tmp_path):
    result = inspect(saved(tmp_path, "a.3mf", threemf(BRICK)), "--json", "--unit", "cm")
    assert json.loads(result.stdout) == {
        "unit": "mm",
        "read_as": "cm",
        "bodies": 1,
        "triangles": 12,
        "extents": [100, 200, 300],
        "closed": True,
        "volume": pytest.approx(6e6),
        "warnings": [],
    }


def test_text_shows_size_unit_and_warnings(tmp_path):
    result = inspect(saved(tmp_path, "a.stl", binary_stl(Mesh(BRICK.vertices, BRICK.faces[1:]))))
    assert result.exit_code == 0
    for words in ("10 x 20 x 30 mm", "the file declares none", "unknown", "not closed"):
        assert words in result.stdout


@pytest.mark.parametrize(
    ("options", "cause"), [([], "a.stl: the file is empty"), (["--unit", "yard"], "--unit must be")]
)
def test_bad_input_gives_one_line_and_status_2(tmp_path, options, cause):
    result = inspect(saved(tmp_path, "a.stl", ""), "--json", *options)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert cause in result.stderr
