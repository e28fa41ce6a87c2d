"""What users saved outlasts an update. tests/export reads the projects and layout files of format 1."""

import shutil
from pathlib import Path

import pytest

from snugpack import Box, Cylinder, Mount, Spacing, export, load_project, validate
from snugpack.folders import data_folder
from snugpack_app.document.autosave import Autosave
from snugpack_app.document.presets import own_presets
from snugpack_app.document.storage import read_state
from tests.cad import kernel

SAMPLES = Path(__file__).parent / "samples"


def test_presets_of_format_1_load():
    shutil.copy(SAMPLES / "presets-1.json", data_folder() / "presets.json")
    assert own_presets() == {
        "Drawer": (Box(300, 200, 80), {}),
        "Bed": (Box(220, 220), {}),
        "Tin é": (Cylinder(90, 120), {}),
    }


def test_an_autosave_of_format_1_is_restored():
    (data_folder() / "autosave").mkdir()
    for sample in SAMPLES.glob("autosave-1.*"):
        shutil.copy(sample, data_folder() / "autosave")
    found = Autosave.claim_abandoned()
    state, notices = read_state(found.path)
    found.release()
    assert (found.origin, notices) == (Path("crate.snugpack"), ())
    assert (state.job.clearance, state.job.removable, state.job.items[0].rotation) == (1, True, "z")
    assert (state.layout.container, state.poses["block 2"][0, 3]) == (Box(80, 50, 10), 31)


def test_a_project_of_format_2_opens_with_its_rules_and_routes():
    project = load_project(SAMPLES / "project-2.snugpack")
    job, (supply, relay, tank), (hose, drain) = project.job, project.job.items, project.job.connections
    assert supply.mount == Mount([(2, 2, 0), (38, 2, 0), (20, 28, 0)], (0, 0, -1), "floor", 3)
    assert (relay.mount.on, supply.reserved[0].name, supply.reserved[0].matrix[1, 3]) == (
        "supply 1",
        "air",
        30,
    )
    assert (tank.up, tank.tilt, job.opening) == (((0, 0, 1), (0, 0, -1)), 15, "+z")
    assert job.spacings == (Spacing("supply 1", "tank 1", 10, 40),)
    assert (hose.diameter, hose.bend_radius, drain.second, drain.second_direction) == (
        4,
        6,
        "container",
        (-1, 0, 0),
    )
    assert [route.length for route in project.layout.routes] == pytest.approx([25, 30])
    assert validate(job, project.layout) == []


@pytest.mark.parametrize("name", ["assembly-2", "assembly-3"])
def test_an_assembly_with_a_housing_opens_and_goes_back_to_cad(name, tmp_path):
    project = load_project(SAMPLES / f"{name}.snugpack")
    assert (project.notices, validate(project.job, project.layout)) == ((), [])
    assert project.job.container.volume == pytest.approx(36 * 26 * 18, rel=1e-4)
    assert export(project.layout, tmp_path / "back.step", job=project.job) == ()
    before, after = kernel.tree(SAMPLES / "tray.step"), kernel.tree(tmp_path / "back.step")
    assert after.keys() == before.keys()
    for staying in ("Tray:1", "Plug:1", "right cell"):
        assert after[staying].pose == pytest.approx(before[staying].pose)
