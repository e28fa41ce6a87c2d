"""A pinned part stays a part, and only what stands as it was drawn may overlap."""

import json
from dataclasses import replace

import pytest

from snugpack import (
    Box,
    InputError,
    Item,
    Mesh,
    Mount,
    Part,
    Placement,
    Reserved,
    Settings,
    Spacing,
    check,
    export,
    load_assembly,
    load_layout,
    pack,
    removal_order,
    validate,
    with_housing,
    with_moving,
    with_pins,
)
from tests.cad import kernel
from tests.cad.kernel import block, cut, pose
from tests.cad.logger import CABLE, housed

QUICK = Settings(iterations=30, threads=1)


@pytest.fixture(scope="module")
def unit(tmp_path_factory):
    """An open case. A socket goes through its wall and over the board, with a plug pressed into it."""
    content = [
        ("Case", cut(block((64, 44, 42)), block((60, 40, 42), (2, 2, 2))), {"Case": pose()}),
        ("Socket", block((30, 20, 6)), {"Socket": pose((-4, 12, 20))}),
        ("Plug", block((8, 8, 4)), {"Plug": pose((25, 18, 21))}),
        ("Board", block((50, 30, 6)), {"Board": pose((5, 5, 2))}),
    ]
    return with_housing(
        load_assembly(kernel.save(tmp_path_factory.mktemp("cad") / "a.step", content)), "Case"
    )


def rules_broken(project, **changes):
    return [fault.rule for fault in validate(replace(project.job, **changes), project.layout)]


def test_overlaps_are_pardoned_while_both_are_pinned_as_drawn(unit):
    assert rules_broken(unit) == ["container", "overlap"]
    assert rules_broken(with_pins(unit, ["Socket"])) == ["overlap"]
    assert rules_broken(with_pins(unit, ["*"]), clearance=15, wall_clearance=5) == []
    nudged = [replace(each, matrix=pose((0, 0.1, 0)) @ each.matrix) for each in unit.layout.placements]
    project = with_pins(replace(unit, layout=replace(unit.layout, placements=tuple(nudged))), ["*"])
    assert rules_broken(project) == ["container", "overlap"]
    with pytest.raises(InputError, match="The fixed parts cannot stay where they are"):
        pack(project.job, QUICK)


def test_a_layout_cannot_claim_a_pardon_that_its_job_does_not_give(unit):
    claims = tuple(replace(each, overlaps=("container", "Socket 1")) for each in unit.layout.placements)
    assert rules_broken(replace(unit, layout=replace(unit.layout, placements=claims))) == [
        "container",
        "overlap",
    ]


def test_they_are_listed_once_and_written_into_the_layout_file(unit, tmp_path, judge):
    job = replace(with_moving(unit, ["Board"]).job, clearance=1)
    result = pack(job, QUICK)
    assert result.report.as_designed == (("Socket 1", "Plug 1"), ("Socket 1", "container"))
    export(result.layout, tmp_path / "a.json", job=job)
    written = {
        each["name"]: each.get("overlaps")
        for each in json.loads((tmp_path / "a.json").read_text())["placements"]
    }
    assert written == {"Socket 1": ["container", "Plug 1"], "Plug 1": ["Socket 1"], "Board 1": None}
    assert check(load_layout(tmp_path / "a.json")).valid
    assert judge(tmp_path / "a.json")["valid"]


def test_a_pinned_part_may_reach_out_of_a_box_too(unit):
    job = replace(with_moving(unit, ["Board"]).job, container=Box(60, 40, 30))
    assert pack(job, QUICK).layout.unplaced == ()


def test_a_pinned_part_blocks_reserved_room_and_the_way_out(unit):
    project = with_moving(unit, ["Board"])
    air = [Reserved.box("air", (0, 0, 6), (50, 30, 20))]
    items = [replace(item, reserved=air) if item.part.name == "Board" else item for item in project.job.items]
    assert set(rules_broken(project, items=items)) == {"reserved"}
    assert removal_order(project.layout, project.job.fixed, "+z").stuck == (("Board 1",),)


def test_nothing_is_mounted_across_an_opening(unit):
    lamp = Item(
        Part("lamp", Mesh.box(4, 4, 4)), mount=Mount([(0, 0, 4), (4, 4, 4)], (0, 0, 1)), up=[(0, 0, 1)]
    )
    job = replace(with_pins(unit, ["*"]).job, items=[*unit.job.items, lamp])
    top = job.container.bounds[1, 2]
    hanging = replace(
        unit.layout,
        placements=(*unit.layout.placements, Placement("lamp 1", lamp.part, pose((50, 9, top - 4)))),
    )
    assert [fault.rule for fault in validate(job, hanging)] == ["mount"]
    with pytest.raises(InputError, match="lamp cannot be mounted on the container"):
        pack(job, QUICK)


def test_a_pinned_part_takes_cables_mounts_and_spacings():
    project = with_moving(housed(), ["battery"])
    label = Item(
        Part("label", Mesh.box(6, 6, 1)), mount=Mount([(0, 0, 0), (6, 6, 0)], (0, 0, -1), "Display 1")
    )
    job = replace(
        project.job,
        items=[*project.job.items, label],
        connections=[CABLE],
        spacings=[Spacing("battery 1", "Socket 1", 8)],
    )
    layout = pack(job, QUICK).layout
    assert (layout.unplaced, len(layout.routes), validate(job, layout)) == ((), 1, [])
