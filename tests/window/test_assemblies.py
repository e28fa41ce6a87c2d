"""From CAD and back, through the window."""

from threading import Event

import pytest
from PySide6.QtCore import Qt

from snugpack import Box, Enclosure, Item, Job, Mesh, Part, export, load_assembly
from snugpack_app.document import edits, storage
from snugpack_app.document.state import State, with_poses
from snugpack_app.samples import sample_assembly
from snugpack_app.window.packing_tab.panels.set_up_panel import FITTING, HOUSING, MOVES
from tests.cad import kernel
from tests.cad.logger import CABLE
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

    app.click(app.tab.set_up_panel.cancel_button)
    app.bench.select(["case 1"])
    app.use(app.commands.housing)
    app.wait_idle()
    assert not isinstance(app.job.container, Enclosure)  # it is shown first
    app.click(app.tab.set_up_panel.accept_button)
    app.bench.select(["block 2"])
    app.use(app.commands.pin)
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
        "Added by Snugpack": 1,
    }


def open_the_sample(app):
    app.answers.append(sample_assembly())
    app.click(app.tab.welcome.assembly_button)
    app.wait_until(lambda: app.tab.set_up.outcome)
    app.wait_idle()
    return app.tab.set_up_panel


def line_of(tree, label):
    (line,) = tree.findItems(label, Qt.MatchFlag.MatchExactly | Qt.MatchFlag.MatchRecursive)
    return line


def test_a_product_is_set_up_by_ticks_and_comes_back_with_a_cable(app, tmp_path):
    panel = open_the_sample(app)
    housing = [
        key[-1] for key, line in panel.lines.items() if line.checkState(HOUSING) == Qt.CheckState.Checked
    ]
    assert (housing, app.status("Layout")) == (["Case:1", "Lid:1", "Hatch:1"], "Setting up")
    assert isinstance(app.view.scene.container, Enclosure)
    for label in ("battery", "Board:1"):
        app.tick(label, MOVES)
    assert [line_of(panel.tree, label).text(FITTING) for label in ("Board:1", "Standoff:3")] == [
        "on the floor, by 4 holes",
        "with Board",
    ]
    app.tick("Processor:1", FITTING)
    app.tick("Processor:1", FITTING)
    app.use(app.commands.run)
    app.wait_for_run()
    assert (panel.isVisible(), app.status("Layout"), app.status("Placed")) == (False, "✓ Valid", "6 of 6")
    assert app.job.copies.keys() - app.job.fixed.keys() == {"battery 1", "Board 1"}

    app.bench.edit("Add a cable", lambda state: edits.change_job(state, connections=[CABLE]))
    app.set_search(iterations=30, threads=1)
    app.use(app.commands.run)
    app.wait_for_run()
    app.export("STEP", tmp_path / "back.step")
    before, after = kernel.tree(sample_assembly()), kernel.tree(tmp_path / "back.step")
    assert after.keys() - before.keys() == {"Added by Snugpack", "Added by Snugpack/Power lead"}
    moved = [name for name in after if name.startswith(("Electronics", "Power", "Added"))]
    assert kernel.interference(after, moved) == pytest.approx(0, abs=1e-6)


def test_the_list_is_the_tree_and_its_nodes_are_opened_and_grouped(app):
    app.click(open_the_sample(app).accept_button)
    app.wait_idle()
    parts, colour = app.tab.parts, app.tab.options.colour_of(app.job, "Socket 1")
    assert (app.status("Layout"), len(app.job.fixed)) == ("✓ Valid", len(app.job.copies))
    assert sum("As designed" in line.text for line in app.tab.findings.lines) == 1
    parts.setCurrentItem(line_of(parts, "regulator"))
    assert app.bench.selection == ("Power 1",)

    parts.itemDoubleClicked.emit(line_of(parts, "regulator"), 0)
    app.wait_idle()
    assert app.bench.selection == ("regulator 1",)
    app.bench.select(["regulator 1", "battery 1"])
    app.use(app.commands.group)
    app.wait_idle()
    assert "regulator 1" not in app.job.copies
    app.bench.select(["battery 1"])
    assert [line.text(0) for line in parts.selectedItems()] == ["battery", "regulator"]
    app.use(app.commands.open_up)
    app.wait_idle()
    assert ("regulator 1" in app.job.fixed, app.status("Layout")) == (True, "✓ Valid")

    app.bench.select(["Display 1"])
    app.use(app.commands.remove)
    assert app.tab.options.colour_of(app.job, "Socket 1") == colour
    app.use(app.tab.view_bar.cad_colours)
    assert app.tab.options.colour_of(app.job, "Socket 1") == "#f08c00"


def test_a_housing_without_an_inside_cannot_be_accepted(app):
    panel = open_the_sample(app)
    for label in ("Case:1", "Hatch:1"):
        app.tick(label, HOUSING)
    assert "Is some of the housing missing?" in panel.summary.text()
    for label in ("Lid:1", "Display:1"):
        app.tick(label, HOUSING)
    assert (panel.summary.text(), panel.accept_button.isEnabled()) == (
        "Display has no cavity to pack into.",
        False,
    )
    app.keys("Esc")
    assert (panel.isVisible(), app.tab.parts.isVisible(), app.bench.document.modified) == (False, True, False)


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
