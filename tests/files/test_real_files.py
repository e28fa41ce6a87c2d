"""Files written by real programs, against values from independent readers."""

import csv
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from snugpack.errors import InputError
from snugpack.files.esicup import read_esicup
from snugpack.files.parts import read_part, split_parts
from snugpack_app.cli.inspect_command import inspect_command

TABLE = Path(__file__).parents[3] / "shared/data/files/expected.csv"
ROWS = list(csv.DictReader(TABLE.read_text("utf-8").splitlines())) if TABLE.exists() else []
UNITS = {"none": None, "metre": "m", "millimetre": "mm", "inch": "inch"}
WORDS_FOR_CAUSE = {
    "very small for millimetres: check the unit": "very small",
    "face orientation was repaired": "orientation was repaired",
    "non-manifold edge": "non-manifold",
    "point cloud: no faces": "point cloud",
    "flat sheet: no thickness": "no thickness",
    "the file names a unit other than metres": "glTF means metres",
    "slicer modifier left out": "modifiers",
    "sliced file: no geometry": "sliced file",
    "beam lattice is not supported": "beam lattice",
}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_inspect_gives_the_expected_outcome(row):
    result = CliRunner().invoke(inspect_command, [str(TABLE.parent / row["file"]), "--json"])
    cause = WORDS_FOR_CAUSE.get(row["cause"], row["cause"])
    if row["outcome"] == "refused":
        assert isinstance(result.exception, InputError)
        assert row["file"] in str(result.exception)
        assert cause in str(result.exception)
        return
    assert result.exception is None
    facts = json.loads(result.stdout)
    tolerance = 5e-3 if row["file"].endswith("STEP") else 1e-4
    assert facts["unit"] == UNITS[row["declared_unit"].split()[0]]
    assert facts["bodies"] == int(row["bodies"])
    assert facts["extents"] == pytest.approx([float(row[f"extent_{axis}"]) for axis in "xyz"], rel=tolerance)
    assert facts["closed"] == (row["closed"] == "yes")
    assert facts["volume"] == (pytest.approx(float(row["volume"]), rel=tolerance) if row["volume"] else None)
    if row["outcome"] == "loads":
        assert facts["warnings"] == []
    else:
        assert any(cause in warning for warning in facts["warnings"])


@pytest.mark.parametrize(
    ("name", "counts"),
    [("hundred_cubes.obj", [100]), ("pins.glb", [1, 6]), ("WagonWithWheels.3mf", [1, 5])],
)
def test_repeated_bodies_become_quantities(shared, name, counts):
    assert sorted(item.count for item in split_parts(shared / "data/files" / name)) == counts


def test_every_instance_loads(shared):
    jobs = {path.stem: read_esicup(path) for path in shared.glob("data/instances/*/*.json")}
    assert {name: len(jobs[name].copies) for name in ("Chess", "Example3", "Experiment1", "Merged4")} == {
        "Chess": 32,
        "Example3": 25,
        "Experiment1": 36,
        "Merged4": 60,
    }


def test_obj_files_with_comments_after_faces_match_their_cleaned_copies(shared):
    paths = list(shared.glob("data/instances/Stoyan et al. 2004/nonconvex/*.obj"))
    assert len(paths) == 10
    for path in paths:
        cleaned = read_part(path.parent / "sanitized" / path.name)
        assert read_part(path).mesh.extents == pytest.approx(cleaned.mesh.extents)
