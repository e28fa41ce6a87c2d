"""One validator knows every rule of a job, and all front ends agree with it."""

from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from snugpack import (
    Box,
    Cylinder,
    Enclosure,
    InputError,
    Item,
    Job,
    KeepOut,
    Layout,
    Placement,
    Project,
    Settings,
    check,
    export,
    load_layout,
    pack,
    save_project,
    validate,
)
from snugpack_app.cli import main
from tests.shapes import angle_sheet, brick, cage, gutter, open_box, pose, ring, sheet

BRICK, ROOM = brick(30, 20, 10), Box(100, 100, 100)
MIDDLE = pose((50, 50, 50))
SHORT = Settings(iterations=40, threads=1, device="cpu")


def laid_out(job, *poses, container=ROOM):
    placements = (
        Placement(name, item.part, matrix)
        for (name, item), matrix in zip(job.copies.items(), poses, strict=False)
    )
    return Layout(container, tuple(placements))


def bricks(count=1, container=ROOM, **rules):
    return Job([Item(BRICK, count)], container, **rules)


ONE, BOTH = ("brick 1",), ("brick 1", "brick 2")
BROKEN = {
    "tilted": (bricks(rotation="z"), [pose((50, 50, 50), (0, 20, 0))], "rotation", ONE, 20),
    "turned": (bricks(rotation="none"), [pose((50, 50, 50), (0, 0, 90))], "rotation", ONE, 90),
    "askew": (bricks(rotation="quarter"), [pose((50, 50, 50), (0, 0, 80))], "rotation", ONE, 10),
    "moved": (bricks(fixed={"brick 1": pose()}), [pose((3, 4, 0))], "fixed", ONE, 5),
    "outside": (bricks(container=Box(35, 25, 15)), [pose((7, 0, 0))], "container", ONE, 2),
    "off the footprint": (bricks(container=Box(35, 25)), [pose((0, 9, 60))], "container", ONE, 4),
    "out of the round": (
        bricks(container=Cylinder(100)),
        [pose((20, 10, 0)) @ pose((-6, -8, 0))],
        "container",
        ONE,
        10,
    ),
    "near the wall": (bricks(wall_clearance=3), [pose((1, 9, 9))], "container", ONE, 2),
    "too near": (bricks(2, clearance=3), [pose(), pose((31, 0, 0))], "clearance", BOTH, 2),
    "overlapping": (bricks(2), [pose(), pose((28, 3, 3))], "overlap", BOTH, 2),
    "in a zone": (
        bricks(keep_outs=[KeepOut.box("duct", (29, 5, 2), (9, 9, 5))]),
        [pose()],
        "keep-out",
        ONE,
        1,
    ),
    "linked": (
        Job([Item(ring(), 2)], ROOM, removable=True),
        [MIDDLE, pose((58, 50, 50), (90, 0, 0))],
        "removable",
        ("ring 1", "ring 2"),
        2,
    ),
}


@pytest.mark.parametrize("case", BROKEN)
def test_a_fault_names_the_rule_the_parts_and_the_amount(case, tmp_path):
    job, poses, rule, names, amount = BROKEN[case]
    layout = laid_out(job, *poses)
    (fault,) = validate(job, layout)
    assert (fault.rule, fault.names, fault.amount) == (rule, names, pytest.approx(amount))
    assert all(name in fault.message for name in names)

    save_project(Project(job, layout=layout), tmp_path / "job.snugpack")
    checked = CliRunner().invoke(main, ["check", str(tmp_path / "job.snugpack")])
    assert (checked.exit_code, fault.message in checked.output) == (1, True)
    assert fault.message in export(layout, tmp_path / "out.stl", job=job)[0]


def test_a_layout_that_keeps_the_rules_has_no_fault():
    job = bricks(
        3, rotation="z", clearance=1, removable=True, fixed={"brick 1": pose((40, 0, 40), (0, 30, 0))}
    )
    assert validate(job, laid_out(job, job.fixed["brick 1"], pose((50, 50, 0), (0, 0, 33)))) == []


def test_the_copies_must_be_the_jobs_own():
    def rules(*placements):
        return [fault.rule for fault in validate(bricks(), Layout(ROOM, placements))]

    own = Placement("brick 1", BRICK, pose())
    assert rules(own, Placement("brick 2", BRICK, MIDDLE)) == ["copies"]
    assert rules(own, Placement("brick 1", BRICK, MIDDLE)) == ["copies"]
    assert rules(Placement("brick 1", brick(3, 2, 1), pose())) == ["copies"]
    assert [fault.rule for fault in validate(bricks(fixed={"brick 1": pose()}), Layout(ROOM, ()))] == [
        "fixed"
    ]


def test_only_the_job_grants_the_right_to_touch():
    layout = Layout(ROOM, (Placement("brick 1", BRICK, pose(), touches=("container",)),), wall_clearance=2)
    assert check(layout).valid
    assert [fault.rule for fault in validate(bricks(wall_clearance=2), layout)] == ["container"]


@pytest.mark.parametrize("container", [Box(), Box(70, 50), Cylinder(80), Enclosure(brick(70, 50, 40))])
def test_a_fixed_part_may_touch_the_container(container, tmp_path):
    place = (25, 30, 0) if isinstance(container, Cylinder) else (0, 0, 0)
    job = bricks(3, container, wall_clearance=2, fixed={"brick 1": pose(place)})
    layout = pack(job, SHORT).layout
    assert (validate(job, layout), layout.unplaced) == ([], ())
    assert min(placement.bounds[0].min() for placement in layout.placements[1:]) > 2 - 1e-4
    export(layout, tmp_path / "layout.json")
    loaded = load_layout(tmp_path / "layout.json")
    assert [placement.touches for placement in loaded.placements] == [("container",), (), ()]
    assert check(loaded).valid


@pytest.mark.parametrize(
    "spoil",
    [np.diag([2, 2, 2, 1]), np.diag([1, -1, 1, 1]), pose((np.nan, 0, 0)), pose((np.inf, 0, 0)), np.eye(3)],
)
def test_a_pose_that_is_not_rigid_is_refused_by_name(spoil):
    for make in (
        lambda: Placement("brick 1", BRICK, spoil),
        lambda: KeepOut("brick 1", BRICK, spoil),
        lambda: bricks(fixed={"brick 1": spoil}),
    ):
        with pytest.raises(InputError, match="brick 1"):
            make()


@pytest.mark.parametrize("seed", range(3))
def test_packed_sheets_do_not_cross(seed, tmp_path, judge):
    job = Job([Item(angle_sheet(), 3), Item(sheet([(0, 5), (17, 0), (34, 5)], 34), 3)], Box(48, 48))
    layout = pack(job, replace(SHORT, seed=seed)).layout
    export(layout, tmp_path / "sheets.json")
    assert (layout.unplaced, judge(tmp_path / "sheets.json")["faults"]) == ((), [])


def test_open_boxes_pack_as_if_closed():
    layout = pack(Job([Item(open_box(20, 20, 5), 3)]), SHORT).layout
    assert (layout.unplaced, layout.size.prod(), layout.density) == (
        (),
        pytest.approx(6000),
        pytest.approx(1),
    )


def test_sheets_nest_and_count_no_volume():
    layout = pack(Job([Item(gutter(), 4)]), SHORT).layout
    assert (layout.unplaced, layout.density) == ((), 0)
    assert layout.size.prod() < 4 * gutter().mesh.extents.prod()


@pytest.mark.parametrize("seconds", [60, -1], ids=["the whole test", "pair by pair"])
def test_parts_that_are_shut_in_are_named_in_the_result_and_the_report(seconds, tmp_path, monkeypatch):
    monkeypatch.setattr("snugpack.rules.removable._SECONDS_FOR_A_WARNING", seconds)
    job = Job([Item(cage()), Item(brick(8, 8, 8), 2)], Box(30, 30, 30))
    result = pack(job, SHORT)
    assert result.report.valid
    assert result.report.stuck == (("cage 1", "brick 1", "brick 2"),)
    export(result.layout, tmp_path / "report.html")
    assert "cage 1, brick 1, brick 2 are shut in or linked" in (tmp_path / "report.html").read_text("utf-8")
    assert pack(bricks(4), SHORT).report.stuck == ()


def test_the_shared_invalid_projects_are_refused(shared):
    files = sorted((shared / "data" / "faults").glob("invalid-*.snugpack"))
    assert files
    for file in files:
        checked = CliRunner().invoke(main, ["check", str(file)])
        assert (checked.exit_code, "Fault:" in checked.output) == (1, True), file.name
