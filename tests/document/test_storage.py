import pytest

from snugpack import Box, Cylinder, InputError, Snapshot
from snugpack.folders import data_folder
from snugpack_app.document import presets
from snugpack_app.document.autosave import Autosave
from snugpack_app.document.runs import RunRecord, plan_packing
from snugpack_app.document.storage import read_items, read_state
from tests.document.states import cubes, in_a_row, write_box

FORMAT_1 = '{"format": 1, "presets": {"Tin": {"kind": "cylinder", "size": {"diameter": 73, "height": null}}}}'


def test_a_folder_gives_its_meshes_and_a_message_for_each_bad_one(tmp_path):
    write_box(tmp_path / "B.stl").rename(tmp_path / "B.STL")
    write_box(tmp_path / "a.stl")
    for name in ("broken.stl", "._a.stl", "notes.txt"):
        (tmp_path / name).write_text("")
    (tmp_path / "empty").mkdir()
    loaded = read_items([tmp_path, tmp_path / "empty"])
    assert sorted(item.part.name for item in loaded.items) == ["B", "a"]
    assert len(loaded.failures) == 2
    assert "holds no mesh files" in loaded.failures[0]
    assert "broken.stl" in loaded.failures[1]


def test_an_autosave_is_offered_only_once_its_window_has_gone(tmp_path):
    own = Autosave()
    own.write(in_a_row(cubes()), tmp_path / "Träger.snugpack")
    assert Autosave.claim_abandoned() is None
    own.release()
    found = Autosave.claim_abandoned()
    assert found.origin == tmp_path / "Träger.snugpack"
    assert read_state(found.path)[0].poses["cube 3"][0, 3] == 45
    found.discard()
    assert list(own.path.parent.iterdir()) == []


def test_presets_of_format_1_are_read_and_kept():
    (data_folder() / "presets.json").write_text(FORMAT_1)
    presets.save_preset(" Tray ", presets.Preset(Box(10, 20.5), {"removable": True}))
    presets.save_preset("Gone", presets.Preset(Box(1, 2, 3)))
    presets.delete_preset("Gone")
    assert presets.own_presets() == {"Tin": (Cylinder(73), {}), "Tray": (Box(10, 20.5), {"removable": True})}


@pytest.mark.parametrize("content", ["[]", "{", FORMAT_1.replace("73", "-1"), FORMAT_1.replace(": 1", ": 9")])
def test_presets_that_cannot_be_read_are_named_and_not_overwritten(content):
    (data_folder() / "presets.json").write_text(content)
    with pytest.raises(InputError, match=r"presets\.json"):
        presets.save_preset("Tray", presets.Preset(Box(1, 2)))
    assert (data_folder() / "presets.json").read_text() == content


def test_a_long_run_is_kept_evenly_in_bounded_memory():
    state = in_a_row(cubes())
    record = RunRecord(1, plan_packing(state), "spgd")
    for second in range(20_001):
        phase = "finished" if second == 20_000 else "searching"
        record.add(Snapshot(phase=phase, message="", seconds=second, loss=1.0, current=state.layout))
    for kept, most in ((record.samples.kept, 2_000), (record.frames.kept, 400)):
        seconds = [each.seconds for each in kept]
        assert most / 2 <= len(seconds) <= most
        assert (seconds[0], seconds[-1]) == (0, 20_000)
        assert seconds[len(seconds) // 2] == pytest.approx(10_000, rel=0.02)
