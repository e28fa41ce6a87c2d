import numpy as np
import pytest
import trimesh
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QTextDocumentFragment
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QSpinBox

from snugpack import Box, Cylinder
from snugpack_app.document.presets import BUILT_IN
from tests.document.states import cubes, in_a_row, write_box


def test_a_parts_rules_are_edited_and_each_is_undone(app):
    app.show(cubes())
    first = app.bench.state
    app.bench.select(["cube 1"])
    fields = app.tab.part_editor.rules.fields
    for title, text in {
        "Quantity": "5",
        "Extra clearance": "0,75 mm",
        "Mass": "12.5",
        "Priority": "-2",
    }.items():
        app.type(fields[title], text)
    app.choose(fields["Rotation"], "About Z only")
    item = app.job.items[0]
    assert (item.count, item.clearance, item.mass, item.priority, item.rotation) == (5, 0.75, 12.5, -2, "z")
    app.type(fields["Mass"], "")
    assert app.job.items[0].mass is None
    for _ in range(6):
        app.use(app.commands.undo)
    assert app.bench.state is first
    assert fields["Quantity"].text() == "3"


def test_bad_numbers_are_refused_with_the_field_and_the_cause(app):
    app.show(cubes())
    app.bench.select(["cube 1"])
    clearance, quantity = (
        app.tab.job_panel.rules.fields["Clearance"],
        app.tab.part_editor.rules.fields["Quantity"],
    )
    for field, text, cause in [
        (clearance, "abc", "Clearance must be a number"),
        (clearance, "-1", "clearance must be 0 or more"),
        (clearance, "1,234", "Clearance is ambiguous"),
        (clearance, "", "Clearance must be a number"),
        (quantity, "2.5", "Quantity must be a whole number"),
        (quantity, "1e9", "quantity of cube must be a whole number from 1"),
    ]:
        app.type(field, text)
        assert cause in app.tab.banner.text
    assert (clearance.text(), quantity.text(), app.bench.document.modified) == ("0", "3", False)


def test_a_quantity_is_changed_in_the_list(app):
    app.show(cubes())
    parts = app.tab.parts
    cell = parts.visualRect(parts.model().index(0, 1)).center()
    QTest.mouseClick(parts.viewport(), Qt.MouseButton.LeftButton, pos=cell)
    QTest.mouseDClick(parts.viewport(), Qt.MouseButton.LeftButton, pos=cell)
    editor = parts.findChild(QSpinBox)
    editor.setValue(12)
    QTest.keyClick(editor, Qt.Key.Key_Return)
    app.wait_until(lambda: app.job.items[0].count == 12)
    assert app.status("Placed") == "0 of 12"


def test_containers_are_chosen_sized_and_kept_as_presets(app):
    app.show(cubes(container=Box()))
    form = app.tab.job_panel.container
    app.choose(form.fields["Kind"], "Lowest height")
    app.type(form.fields["Width X"], "70")
    app.type(form.fields["Depth Y"], "40,5")
    assert app.job.container == Box(70, 40.5)
    app.choose(form.fields["Kind"], "Cylinder")
    assert app.job.container == Cylinder(70)
    app.type(form.fields["Height"], "25")
    app.answers = ["R&D <b>tin"]
    app.pick_from(form.presets_menu, "Save as")
    app.pick_from(form.presets_menu, "Carton, small")
    assert app.job.container == BUILT_IN["Carton, small"].container
    assert app.bench.job.removable
    app.pick_from(form.presets_menu, "R&&D <b>tin")
    assert app.job.container == Cylinder(70, 25)


def test_a_housing_offers_its_cavity(app, tmp_path):
    inner = trimesh.creation.box((36, 26, 16))
    inner.invert()
    trimesh.util.concatenate([trimesh.creation.box((40, 30, 20)), inner]).export(tmp_path / "housing.stl")
    app.answers = [tmp_path / "housing.stl", "Its cavity"]
    form = app.tab.job_panel.container
    app.choose(form.fields["Kind"], "Mesh enclosure")
    app.wait_idle()
    assert app.job.container.volume == pytest.approx(36 * 26 * 16, rel=0.02)
    assert form.fields["Enclosure"].text().startswith("Cavity of housing")


def test_keep_out_zones_are_boxes_or_meshes_and_are_checked(app, tmp_path):
    app.show(in_a_row(cubes()))
    app.unfold("Keep-out zones")
    form = app.tab.job_panel.zones
    app.click(form.add_box)
    app.type_three(form.fields["Size"], "4", "5", "6")
    app.type_three(form.fields["Position"], "24", "12", "12")
    app.wait_idle()
    assert app.job.keep_outs[0].part.mesh.extents.tolist() == [4, 5, 6]
    assert app.bench.faulty == {"cube 2"}
    app.click(form.remove)
    app.answers = [write_box(tmp_path / "duct.stl", 1, 1.5, 1.5)]
    app.click(form.add_mesh)
    app.wait_idle()
    assert app.bench.faulty == set()
    app.choose(form.fields["File unit"], "cm")
    app.wait_idle()
    assert app.bench.faulty == {"cube 1"}


def test_a_connection_is_picked_or_typed_and_goals_are_reported(app):
    app.show(in_a_row(cubes()))
    app.unfold("Connections")
    app.unfold("Mass")
    form, balance = app.tab.job_panel.connections, app.tab.job_panel.goals
    app.click(form.add_button)
    app.keys("4")
    app.click(form.pick_button)
    app.click_view(app.pixel_of("cube 3"))
    app.click_view(QPoint(5, 60))
    app.click_view(app.pixel_of("cube 1"))
    app.wait_idle()
    link = app.job.connections[0]
    assert (link.first, link.second) == ("cube 3", "cube 1")
    assert np.array([link.first_point, link.second_point]) == pytest.approx(
        np.tile([5, 5, 10], (2, 1)), abs=0.2
    )
    app.type_three(form.fields["From point"], "0", "0", "0")
    app.type_three(form.fields["To point"], "10", "0", "0")
    app.type(form.fields["Weight"], "2,5")
    assert (form.entries.item(0).text(), app.job.connections[0].weight) == ("Hose · 30 mm", 2.5)

    balance.fields["Centre of mass near a target"].click()
    app.type_three(balance.fields["Target"], "33", "19", "15")
    assert balance.fields["Centre of mass"].text() == "5 mm"


def test_names_that_look_like_markup_stay_text(app):
    name = "<b>R&D</b>"
    app.show(in_a_row(cubes(name=name)))
    app.bench.select([f"{name} 1"])
    app.type(app.tab.part_editor.pose.fields["Position"].fields[0], "25")
    app.use(app.commands.pin)
    app.type(app.tab.part_editor.rules.fields["Quantity"], "0")
    app.export("PLY", "Cancel")
    assert name in app.asked[-1]
    labels = [each for each in app.window.findChildren(QLabel) if name in each.text()]
    assert len(labels) >= 2
    assert {each.textFormat() for each in labels} == {Qt.TextFormat.PlainText}
    assert (
        QTextDocumentFragment.fromHtml(app.tab.parts.topLevelItem(0).toolTip(0))
        .toPlainText()
        .startswith(name)
    )
    assert app.commands.undo.text() == "&Undo: Pin <b>R&&D</b> 1"
    assert not any("<b>" in each.toolTip() for each in app.window.findChildren(QAction))
