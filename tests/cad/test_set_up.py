"""The housing, riders and mounts that are proposed for an assembly, and the options that take them."""

import numpy as np
import pytest
from click.testing import CliRunner

from snugpack import load_assembly, load_project, validate
from snugpack.files.assemblies.set_up import Choices, proposed_housing, set_up
from snugpack_app.cli import main
from snugpack_app.samples import sample_assembly
from tests.cad import kernel
from tests.cad.kernel import block, cut, cylinder, moved, pose
from tests.cad.logger import HOUSING, as_opened, free_in

WORK = "--iterations 20 --threads 1 --restart"


def test_the_shell_with_its_lid_and_hatch_is_proposed_and_not_the_display():
    assert proposed_housing(as_opened()) == [("Case:1",), ("Lid:1",), ("Hatch:1",)]


def test_a_pile_of_parts_has_no_housing(tmp_path):
    content = [
        ("brick", block((20, 10, 5)), {str(at): pose((0, 0, 5 * at), (0, 0, 30 * at)) for at in range(5)})
    ]
    assert proposed_housing(load_assembly(kernel.save(tmp_path / "a.step", content))) == []


def test_a_board_takes_its_standoffs_and_chip_along_and_stands_on_their_holes():
    project = set_up(as_opened(), Choices(HOUSING, ["Board"], with_fittings=True)).project
    board = project.job.copies["Board 1"]
    assert sorted(each.part.name for each in board.part.members) == ["Board", "Processor", *["Standoff"] * 4]
    assert (board.mount.on, board.mount.normal, board.mount.standoff) == ("floor", (0, 0, -1), 0)
    feet = np.array(sorted(np.round(board.mount.points, 2).tolist()))
    assert feet == pytest.approx(np.array([(x, y, -6) for x in (4, 46) for y in (4, 32)]))
    assert (free_in(project), validate(project.job, project.layout)) == (["Board 1"], [])


def test_what_is_declined_is_left_out():
    declined = [("Electronics:1", "Processor:1"), ("Power:1", "battery")]
    job = set_up(as_opened(), Choices(HOUSING, ["Board", "battery"], True, declined)).project.job
    assert ("Processor 1" in job.fixed, job.copies["battery 1"].mount) == (True, None)


def test_screws_that_reach_into_the_host_raise_the_mount(tmp_path):
    places = [(5, 5), (55, 5), (5, 35), (55, 35)]

    def drilled(plate):
        for x, y in places:
            plate = cut(plate, moved(cylinder(1.6, 30), pose((x, y, -10))))
        return plate

    content = [
        ("base", drilled(block((120, 90, 6), (-30, -25, -6))), {"base": pose()}),
        ("board", drilled(block((60, 40, 2))), {"board": pose()}),
        ("screw", cylinder(1.5, 6), {f"screw {x} {y}": pose((x, y, -3)) for x, y in places}),
    ]
    project = load_assembly(kernel.save(tmp_path / "a.step", content))
    fittings = set_up(project, Choices((), ["board"], with_fittings=True)).fittings
    assert (fittings["screw 5 5",], fittings["board",]) == ("with board", "on base, by 4 holes, 3 mm off")


@pytest.mark.parametrize("options", ["--move battery", "--pin Case --pin Lid --pin Hatch --pin Socket"])
def test_what_moves_stays_in_a_housing_that_is_pinned(options, tmp_path):
    said = CliRunner().invoke(
        main, f"pack {sample_assembly()}:assembly {options} {WORK} -o {tmp_path}/a.snugpack"
    )
    assert (said.exit_code, "The housing is taken to be Case, Lid, Hatch." in said.stderr) == (0, True)
    project = load_project(tmp_path / "a.snugpack")
    for each in (each for each in project.layout.placements if each.name not in project.job.fixed):
        assert np.clip(each.bounds, (-60, -40, 22), (60, 40, 66)) == pytest.approx(each.bounds, abs=1e-3)


def test_a_product_is_repacked_from_the_command_line(tmp_path):
    options = "--housing Case --housing Lid --move 'Power/*' --move Board --as-mounted --clearance 1"
    said = CliRunner().invoke(
        main, f"pack {sample_assembly()}:assembly {options} {WORK} -o {tmp_path}/a.step"
    )
    assert said.exit_code == 0, said.output
    before, after = kernel.tree(sample_assembly()), kernel.tree(tmp_path / "a.step")
    assert {name: each.product for name, each in after.items()} == {
        name: each.product for name, each in before.items()
    }
    assert kernel.interference(
        after, [name for name in after if name.startswith(("Power", "Elec"))]
    ) == pytest.approx(0, abs=1e-6)
    assert [kernel.bounds(body)[0, 2] for body in after["Power:1"].bodies] == pytest.approx(
        [22] * 3, abs=1e-3
    )
