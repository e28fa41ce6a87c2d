"""A STEP assembly becomes a job, and comes back with the same names."""

import json
import math

import numpy as np
import pytest
from click.testing import CliRunner

from snugpack import InputError, export, load_assembly, load_project, validate, with_housing
from snugpack.files.parts import read_again, split_again
from snugpack_app.cli import main
from tests.cad import kernel
from tests.cad.kernel import block, cut, cylinder, pose

CASE = pose((-200, 50, -30), (0, 0, 90))


@pytest.fixture(scope="module")
def unit(tmp_path_factory):
    """An open case with a lid, a pump and a board in it, and two cells that overlap outside it."""
    board = [("plate", block((20, 15, 2)), {"p": pose()}), ("chip", block((5, 5, 2)), {"c": pose((3, 3, 2))})]
    content = [
        ("Case", cut(block((80, 60, 40)), block((76, 56, 40), (2, 2, 2))), {"Case:1": CASE}),
        ("Lid", block((80, 60, 2)), {"Lid:1": CASE @ pose((0, 0, 40))}),
        ("Pump", cylinder(8, 25), {"main pump": CASE @ pose((15, 15, 2))}),
        ("Cell", cylinder(5, 30), {"left cell": pose((0, 0, 0)), "right cell": pose((3, 0, 0), (0, 45, 0))}),
        ("Board", board, {"Board:1": CASE @ pose((40, 20, 10))}),
    ]
    return kernel.save(tmp_path_factory.mktemp("cad") / "unit.step", content, unit="INCH")


def snugpack(line, status=0):
    result = CliRunner().invoke(main, line, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def test_components_become_parts_where_they_stand(unit, tmp_path):
    project = load_assembly(unit)
    counts = {item.part.name: item.count for item in project.job.items}
    assert counts == {"Case": 1, "Lid": 1, "Pump": 1, "Cell": 2, "Board": 1}
    assert project.job.items[2].part.mesh.bounds == pytest.approx(
        np.array([[-8, -8, 0], [8, 8, 25]]), abs=0.03
    )
    assert "moved by (260, " in project.notices[0]
    export(project.layout, tmp_path / "back.step", job=project.job)
    before, after = kernel.read(unit), kernel.read(tmp_path / "back.step")
    assert list(after) == list(before)
    for name, each in before.items():
        assert (after[name].product, after[name].volume) == (each.product, pytest.approx(each.volume))
        assert after[name].pose == pytest.approx(each.pose, abs=1e-6)


def test_a_housing_and_pins_stay_and_the_rest_is_packed(unit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    work = "--iterations 10 --threads 1 --spheres 200 --clearance 1"
    said = snugpack(
        f'pack {unit}:assembly --housing case --pin "main pump" --pin Lid {work} -o a.step -o a.snugpack'
    )
    assert "in or beyond the housing's walls: Lid 1" in said.stdout
    saved = load_project("a.snugpack")
    assert (list(saved.job.fixed), validate(saved.job, saved.layout)) == (["Lid 1", "Pump 1"], [])
    export(saved.layout, "b.step", job=saved.job)
    before = kernel.read(unit)
    for after in (kernel.read("a.step"), kernel.read("b.step")):
        assert {name: each.product for name, each in after.items()} == {
            n: e.product for n, e in before.items()
        }
        for name in ("Case:1", "Lid:1", "main pump"):
            assert after[name].pose == pytest.approx(before[name].pose, abs=1e-6)
            assert after[name].bounds == pytest.approx(before[name].bounds, abs=1e-6)
    assert kernel.common_volume(after) == pytest.approx(0, abs=1e-6)
    low, high = after["Case:1"].bounds
    for name in ("left cell", "right cell"):
        assert after[name].volume == pytest.approx(750 * math.pi)
        assert (after[name].bounds[0] > low).all()
        assert (after[name].bounds[1] < high + 1e-6).all()
        assert kernel.distance(after[name].shape, after["main pump"].shape) >= 1


def test_the_other_copy_keeps_its_name_when_one_joins_the_housing(unit, tmp_path):
    project = with_housing(load_assembly(unit), ["Case 1", "left cell"])
    assert [name for name in project.job.copies if "Cell" in name] == ["Cell 1"]
    export(project.layout, tmp_path / "a.step", job=project.job)
    after = kernel.read(tmp_path / "a.step")
    for name, each in kernel.read(unit).items():
        assert after[name].pose == pytest.approx(each.pose, abs=1e-6)


def test_a_component_is_read_again_and_split_by_itself(unit):
    board = load_assembly(unit).job.items[-1].part
    assert read_again(board.source, "foot").mesh.extents == pytest.approx([240, 180, 48])
    assert [item.part.name for item in split_again(board.source)] == ["plate", "chip"]


def test_the_bodies_of_a_mesh_file_are_an_assembly_too(tmp_path):
    pair = kernel.together(block((1, 1, 1)), block((2, 1, 1), (1, 0, 0)))
    layout = load_assembly(kernel.save(tmp_path / "pair.step", pair)).layout
    assert [each.bounds[:, 0].tolist() for each in layout.placements] == [[0, 1], [1, 3]]


def test_inspect_lists_the_components(unit):
    facts = json.loads(snugpack(f"inspect {unit} --json").stdout)
    assert {"name": "Cell", "count": 2} in facts["components"]
    assert 0 < facts["deviation"] < 0.05


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (":assembly --housing Tank", "--housing: No part is called 'Tank'. There are: Case, Lid"),
        (":assembly --move chop", "--move: No part is called 'chop'"),
        (":assembly --housing Case --move Case", "cannot both move and be the housing"),
        (":assembly --housing Lid", "has no cavity"),
        (":assembly --housing Case --container 9x9", "Give only one"),
        (":assembly:2", "no quantity"),
        (" --pin Pump", "FILE.step:assembly"),
        (" --include container", "applies to a STEP output"),
    ],
)
def test_refusals(unit, tmp_path, words, cause):
    assert cause in snugpack(f"pack {unit}{words} -o {tmp_path}/a.json", 2).stderr


def test_a_project_names_a_component_that_is_gone(unit, tmp_path):
    (tmp_path / "a.snugpack").write_text(
        json.dumps({"format": 2, "parts": [{"file": str(unit), "component": 9}]})
    )
    with pytest.raises(InputError, match=r"unit.step: it has no component number 9"):
        load_project(tmp_path / "a.snugpack")
