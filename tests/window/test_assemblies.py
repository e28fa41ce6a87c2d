"""From CAD and back, through the window."""

from threading import Event

from snugpack import Box, Enclosure, Item, Job, Mesh, Part, export, load_assembly
from snugpack_app.document import storage
from snugpack_app.document.state import State, with_poses
from tests.document.states import hollow_box, shifted, write_box


def test_an_assembly_becomes_a_job_with_a_housing_and_pins_and_goes_back(app, tmp_path):
    parts = [Item(Part("case", hollow_box())), Item(Part("block", Mesh.box(4, 4, 4)), 2)]
    job, poses = (
        Job(parts, Box(20, 20, 20)),
        {"case 1": shifted(), "block 1": shifted(3, 3, 3), "block 2": shifted(9, 9, 9)},
    )
    export(with_poses(State(job), job, poses).layout, tmp_path / "unit.step")
    app.answers.append("Open its components as a job")
    app.drop(tmp_path / "unit.step")
    app.wait_idle()
    assert (app.asked[-1], list(app.job.copies)) == ("unit.step is an assembly of 3 components.", list(poses))

    for name, command in (("case 1", app.commands.housing), ("block 2", app.commands.pin)):
        app.bench.select([name])
        app.use(command)
        app.wait_idle()
    assert isinstance(app.job.container, Enclosure)
    assert (app.job.fixed["block 2"][:3, 3].tolist(), app.status("Layout")) == ([9, 9, 9], "✓ Valid")

    app.unfold("Keep-out zones")
    app.click(app.tab.job_panel.zones.add_box)
    app.type(app.tab.job_panel.zones.fields["Position"].fields[2], "14")
    app.use(app.tab.exports.extras["step", "reserved"])
    app.export("STEP", tmp_path / "packed.step")
    assert {item.part.name: item.count for item in load_assembly(tmp_path / "packed.step").job.items} == {
        "case": 1,
        "block": 2,
        "Zone": 1,
    }


def test_loading_names_its_file_and_can_be_cancelled(app, tmp_path, monkeypatch):
    never = Event()
    monkeypatch.setattr(storage, "read_part", lambda _: never.wait())
    app.tab.files.open_paths([write_box(tmp_path / "slow.stl"), write_box(tmp_path / "tiny.stl")])
    app.wait_until(lambda: app.tab.status.message.text() == "Reading slow.stl (1 of 2)…")
    app.click(app.tab.status.cancel)
    app.wait_idle()
    never.set()
    assert (app.tab.banner.text, app.job.items) == ("Cancelled: reading the parts.", ())
    assert not app.tab.status.cancel.isVisible()
