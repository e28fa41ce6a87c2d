"""The user's data folder outlasts an update. tests/export reads the samples of projects and layout files."""

import shutil
from pathlib import Path

from snugpack import Box, Cylinder
from snugpack.folders import data_folder
from snugpack_app.document.autosave import Autosave
from snugpack_app.document.presets import own_presets
from snugpack_app.document.storage import read_state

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
