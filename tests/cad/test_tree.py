"""An assembly's nodes are named, opened and grouped at any depth, and every part stays where it stood."""

from dataclasses import replace

import numpy as np
import pytest

from snugpack import (
    Connection,
    InputError,
    Mount,
    Reserved,
    Spacing,
    export,
    load_assembly,
    load_project,
    save_project,
    validate,
    with_group,
    with_housing,
    with_moving,
    with_opened,
    with_pins,
)
from snugpack.geometry.mesh import transform_points
from snugpack.model.job import can_open
from snugpack_app.cli.arguments import parse_input
from tests.cad import kernel
from tests.cad.kernel import block, pose
from tests.cad.logger import HOUSING, as_opened, free_in, housed


def corners_of(project):
    posed = [transform_points(each.matrix, each.part.mesh.vertices) for each in project.layout.placements]
    return np.unique(np.concatenate(posed).round(6) + 0.0, axis=0)


def with_rules(project, **changes):
    return replace(project, job=replace(project.job, **changes))


@pytest.mark.parametrize(
    ("name", "free"),
    [
        ("Power", ["Power 1"]),
        ("Power:1", ["Power 1"]),
        ("Power 1", ["Power 1"]),
        ("BATTERY", ["battery 1"]),
        ("Power/fuse holder", ["fuse holder 1"]),
        ("Data logger/Electronics/Standoff:2", ["Standoff 2"]),
        ("Standoff", [f"Standoff {number}" for number in range(1, 5)]),
        ("P*", ["Power 1"]),  # and not the processor, which lies deeper
        ("Power/*r", ["fuse holder 1", "regulator 1"]),
        ("D*", ["Display 1"]),  # and not the whole data logger
    ],
)
def test_a_name_means_the_shallowest_match(name, free):
    assert free_in(with_moving(as_opened(), [name])) == free


def test_a_name_that_means_nothing_or_the_housing_is_refused():
    with pytest.raises(InputError, match=r"No part is called 'Board/battery'\. There are: Case"):
        with_pins(as_opened(), ["Board/battery"])
    with pytest.raises(InputError, match="Lid is not among the job's parts"):
        with_moving(housed(), ["Lid"])


@pytest.mark.parametrize("seed", range(3))
def test_opening_and_grouping_move_nothing_and_outlast_saving(seed, tmp_path):
    random, project = np.random.default_rng(seed), housed()
    moved = [
        replace(each, matrix=pose(random.normal(size=3), random.uniform(0, 90, 3)) @ each.matrix)
        for each in project.layout.placements
    ]
    project = replace(project, layout=replace(project.layout, placements=tuple(moved)))
    before = corners_of(project)
    for _ in range(6):
        closed = [name for name in project.job.copies if can_open(project.job, name)]
        if closed and random.random() < 0.6:
            project = with_opened(project, [random.choice(closed)])
        elif len(project.job.copies) > 1:
            project = with_group(project, random.choice(list(project.job.copies), 2, replace=False))
    save_project(project, tmp_path / "a.snugpack")
    again = load_project(tmp_path / "a.snugpack")
    assert corners_of(project) == pytest.approx(before, abs=2e-6)
    assert corners_of(again) == pytest.approx(before, abs=2e-6)
    assert again.job.assembly.addresses == project.job.assembly.addresses
    assert again.job.container.part.mesh.digest == project.job.container.part.mesh.digest


def test_rules_pass_to_the_piece_that_holds_them_and_back_to_a_group():
    project = housed()
    mount, air = (
        Mount([(52, 2, 0), (58, 18, 0)], (0, 0, -1), "floor"),
        Reserved.box("air", (65, 6, 8), (20, 14, 5)),
    )
    items = [
        replace(each, mount=mount, reserved=[air], mass=100) if each.part.name == "Power" else each
        for each in project.job.items
    ]
    link, spacing = (
        Connection("lead", "Power 1", (3, 3, 20), "Socket 1", (0, 0, 0)),
        Spacing("Power 1", "Socket 1", 5, 90),
    )
    job = with_opened(with_rules(project, items=items, connections=[link], spacings=[spacing]), ["Power"]).job
    battery, fuse, regulator = (job.copies[f"{name} 1"] for name in ("battery", "fuse holder", "regulator"))
    assert (battery.mount, fuse.mount, [space.name for space in regulator.reserved]) == (None, mount, ["air"])
    assert battery.mass == pytest.approx(100 * 23_400 / (23_400 + 2_400 + 2_240))
    assert (job.connections[0].first, job.connections[0].first_point) == ("battery 1", (3, 3, 20))
    assert job.spacings == tuple(
        Spacing(f"{name} 1", "Socket 1", 5, most)
        for name, most in (("battery", 90), ("fuse holder", None), ("regulator", None))
    )
    grouped = with_group(replace(with_opened(project, ["Power"]), job=job), ["Socket", "battery"])
    assert grouped.job.connections == ()
    assert [text.split(":")[0] for text in grouped.notices] == [
        "lead was removed",
        "The spacing of battery 1 and Socket 1 was removed",
    ]


def test_another_housing_gives_the_first_one_back_as_pinned_parts():
    project = with_housing(housed(), HOUSING[:1])
    assert sorted(project.job.fixed) == ["Hatch 1", "Lid 1"]
    assert validate(with_pins(project, ["*"]).job, project.layout) == []


def test_a_housing_that_most_parts_lie_outside_is_remarked_on(tmp_path):
    cup = kernel.cut(block((20, 20, 20)), block((16, 16, 20), (2, 2, 2)))
    content = [
        ("cup", cup, {"cup": pose()}),
        ("die", block((3, 3, 3)), {str(x): pose((x, 5, 5)) for x in (5, 40, 50)}),
    ]
    (notice,) = with_housing(load_assembly(kernel.save(tmp_path / "a.step", content)), "cup").notices
    assert notice.startswith("2 of the 3 other parts lie outside")


def test_a_folder_of_meshes_in_place_is_an_assembly(tmp_path):
    export(as_opened().layout, tmp_path / "meshes", kind="stl-parts")
    assert parse_input(f"{tmp_path}/meshes:assembly").assembly
    project = with_moving(
        with_housing(load_assembly(tmp_path / "meshes"), ["Case*", "Lid*", "Hatch*"]), ["Power*"]
    )
    save_project(project, tmp_path / "a.snugpack")
    again = load_project(tmp_path / "a.snugpack")
    assert again.job.container.volume == pytest.approx(housed().job.container.volume, rel=1e-4)
    assert (free_in(again), validate(again.job, again.layout)) == (["Power 1 1"], [])
