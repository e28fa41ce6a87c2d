"""Seeing, measuring and moving parts, as in a CAD program."""

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QApplication, QToolTip

from snugpack import Box, Item, Job, Mesh, Part
from snugpack_app.document import poses
from snugpack_app.document.state import State, with_poses
from snugpack_app.window.packing_tab.view.gizmo import Handle
from tests.document.states import cubes, in_a_row, shifted


@pytest.fixture
def row(app):
    app.show(in_a_row(cubes()))
    return app


def corner(app, name):
    return app.bench.state.poses[name][:3, 3].round(6).tolist()


def test_copies_that_touch_are_parted_by_a_line_and_a_shade(app):
    state = cubes(2)
    app.show(with_poses(state, state.job, {"cube 1": shifted(20, 10, 10), "cube 2": shifted(30, 10, 10)}))
    app.keys("2")
    left, right = (app.colour_at(app.pixel_at(x, 10, 15)).lightness() for x in (25, 35))
    seam = min(app.colour_at(app.pixel_at(30, 10, 15) + QPoint(x, 0)).lightness() for x in (-1, 0, 1))
    assert abs(left - right) > 8
    assert seam < 0.6 * min(left, right)


@pytest.mark.parametrize("density", [1.0, 2.0])
def test_a_section_fills_each_cut_part_with_its_own_colour(open_window, monkeypatch, capfd, density):
    from snugpack_app.window.packing_tab.view import parts_drawing

    copies = parts_drawing.Copies  # with the line width of a screen of that density
    monkeypatch.setattr(parts_drawing, "Copies", lambda *others: copies(*others[:-1], density))
    app, state = open_window().begin(), cubes(2)
    app.show(with_poses(state, state.job, {"cube 1": shifted(20, 10, 10), "cube 2": shifted(30, 10, 10)}))
    app.keys("S")
    app.breathe()
    # Through the cut, the eye meets the faces at which the two touch.
    cuts = [
        {app.colour_at(app.pixel_at(left + x, 15, z)).getRgb() for x in (1.5, 3, 7) for z in (13, 15, 18)}
        for left in (20, 30)
    ]
    ((red, _, blue, _),), (other,) = cuts
    assert blue > red + 45
    assert other not in cuts[0]
    assert "shader" not in capfd.readouterr().err


def test_parts_are_hidden_ghosted_isolated_and_named_and_a_buried_one_shows(row):
    row.keys("3")  # from the right, cube 3 covers the others
    pixel, parts = row.pixel_of("cube 3"), row.tab.parts

    def hovered():
        QApplication.sendEvent(row.view, QHelpEvent(QEvent.Type.ToolTip, pixel, row.view.mapToGlobal(pixel)))
        return QToolTip.text()

    plain = row.colour_at(pixel)
    row.bench.select(["cube 1"])
    assert row.colour_at(pixel) != plain
    assert "cube 3" in hovered()
    row.right_click(pixel, "Hide")
    assert "cube 2" in hovered()
    row.right_click(pixel, "Ghost")
    assert row.view.pick(QPointF(pixel)).name == "cube 1"

    parts.setCurrentItem(parts.topLevelItem(0).child(1))
    row.pick_from(parts.menu, "&Isolate")
    assert row.tab.options.hidden == {"cube 1", "cube 3"}
    assert row.view.pick(QPointF(pixel)).name == "cube 2"
    row.keys("Shift+H")
    row.bench.select([])
    assert row.colour_at(pixel) == plain
    assert not row.bench.document.modified


def test_the_list_is_filtered_and_folds_again_what_it_unfolded(app):
    job = Job([Item(Part(name, Mesh.box(5, 5, 5)), 2) for name in ("Fan Guard", "fan", "pump")])
    app.show(State(job))
    parts = app.tab.parts
    rows = [parts.topLevelItem(index) for index in range(3)]
    rows[1].setExpanded(True)
    for name, unfolded in (("pump 2", [False, True, True]), ("fan 1", [False, True, False])):
        app.bench.select([name])
        assert [each.isExpanded() for each in rows] == unfolded
    app.type(parts.filter, "guard fan")
    assert [each.isHidden() for each in rows] == [False, True, True]


def test_two_rows_of_one_part_differ_in_name_and_have_their_copies_colours(app):
    items = [Item(Part("fan", Mesh.box(5, 5, 5)), count) for count in (1, 2)]
    app.show(State(Job(items)))
    rows = [app.tab.parts.topLevelItem(index) for index in range(2)]
    assert [each.text(0) for each in rows] == ["fan 1", "fan 2–3"]
    for each, name in zip(rows, ("fan 1", "fan 2"), strict=True):
        swatch = each.icon(0).pixmap(11).toImage().pixelColor(5, 5)
        assert app.colour_at(app.pixel_of(name) + QPoint(6, 6)).hue() == pytest.approx(swatch.hue(), abs=8)


def test_a_gap_is_measured_to_a_part_and_to_a_wall_in_either_unit(row):
    row.keys("U")
    row.click_at(10, 15, 20)
    row.click_at(50, 15, 20)
    gap = row.view.ruler.gap
    assert (gap.length, *gap.ends[:, 0]) == pytest.approx((30, 15, 45))
    row.click_at(58, 3, 0)  # the floor
    assert row.view.caption.text().startswith("cube 3 to the wall: 10 mm")
    row.pick_from(row.window.units_menu, "Inches")
    assert row.status("Container") == "2.362 × 1.181 × 1.181 in"
    assert row.tab.view_bar.length_step.text() == "0.05"

    clearance = row.tab.job_panel.rules.fields["Clearance"]
    for text, millimetres in (("1/4", 6.35), ("3 mm", 3), ("0,1 in", 2.54)):
        row.type(clearance, text)
        assert row.job.clearance == millimetres
    assert clearance.text() == "0.1"


def test_the_gizmo_moves_and_turns_in_steps(row):
    row.keys("M")
    row.keys("N")
    row.type(row.tab.view_bar.length_step, "2")
    row.bench.select(["cube 2"])
    arrow = row.view.gizmo().paths[Handle("move", 2)][-2]
    row.drag(row.pixel_at(*arrow), row.pixel_at(*arrow[:2], arrow[2] + 5.7) + QPoint(30, 0))
    assert corner(row, "cube 2") == [25, 10, 16]

    ring = row.view.gizmo().paths[Handle("turn", 2)]
    row.drag(row.pixel_at(*ring[100]), row.pixel_at(*ring[111]))  # 33°
    assert poses.angles_of(row.bench.state.poses["cube 2"]) == pytest.approx((0, 0, 30))


def test_a_box_selects_several_which_move_turn_and_pin_together(row):
    row.keys("2")
    row.drag_with(Qt.KeyboardModifier.ControlModifier, row.pixel_at(2, 0, 25), row.pixel_at(38, 0, 5))
    assert row.bench.selection == ("cube 1", "cube 2")
    row.keys("M")
    row.drag(row.pixel_at(7, 10, 12), row.pixel_at(7, 10, 16))
    assert corner(row, "cube 1")[2] == corner(row, "cube 2")[2] == pytest.approx(14, abs=0.2)
    row.keys("Ctrl+Z")
    row.keys("Z")
    middles = [
        poses.middle_of(Mesh.box(10, 10, 10), row.bench.state.poses[name]) for name in row.bench.selection
    ]
    assert np.array(middles).tolist() == [[20, 5, 15], [20, 25, 15]]

    row.keys("P")
    pinned = row.bench.state
    row.drag(row.pixel_of("cube 1"), row.pixel_of("cube 3"))
    assert row.tab.banner.text == "cube 1 is pinned. Press P to free it."
    row.keys("Right")
    assert row.bench.state is pinned


def test_keys_nudge_and_drop_and_a_part_is_laid_on_a_face(app):
    job = Job(
        [Item(Part("slab", Mesh.box(30, 30, 4))), Item(Part("post", Mesh.box(4, 6, 12)))],
        Box(40, 40, 30),
        clearance=0.5,
    )
    app.show(with_poses(State(job), job, {"slab 1": shifted(), "post 1": shifted(10, 10, 15)}))
    app.click_view(app.pixel_of("post 1"))
    for key in ("Right", "Shift+Up", "PgDown"):
        app.keys(key)
    assert corner(app, "post 1") == [11, 20, 14]
    app.keys("D")
    app.wait_idle()
    assert corner(app, "post 1") == [11, 20, 4.5]
    app.pick_from(app.tab.hands.slides, "+X")
    app.wait_idle()
    assert corner(app, "post 1") == [36, 20, 4.5]

    app.keys("Shift+D")
    app.click_at(40, 23, 12)
    assert app.bench.layout.placements[1].bounds[:, 2] == pytest.approx([0, 4])


def test_the_assembly_is_played_step_by_step(app):
    state = cubes(2, Box(10, 10, 20), opening="+z")
    app.show(with_poses(state, state.job, {"cube 1": shifted(z=10), "cube 2": shifted()}))
    panel = app.tab.assembly
    app.tab.results.setCurrentWidget(panel)
    app.click(panel.button)
    app.wait_idle()
    assert [line.text for line in panel.steps.lines] == [
        "1. Put in cube 2, along −Z",
        "2. Put in cube 1, along −Z",
    ]
    app.click(panel.forward)
    assert list(app.view.scene.figures) == ["cube 2"]
    assert app.view.scene.figures["cube 2"].pose[2, 3] > 0
    app.wait_until(lambda: not panel.is_playing)
    assert app.view.scene.figures["cube 2"].pose[2, 3] == 0
    app.click(panel.play)
    assert set(app.view.scene.figures) == {"cube 1", "cube 2"}
    app.wait_until(lambda: app.bench.preview is None)
    assert not app.bench.document.modified


def test_every_button_of_the_view_is_in_sight_on_a_small_screen(row):
    row.window.resize(1280, 720)
    row.keys("M")
    row.breathe(50)
    bar = row.tab.view_bar
    for action in (bar.section, bar.explode, bar.live, row.tab.hands.lay):
        assert any(each.isVisible() for each in action.associatedObjects() if each.inherits("QToolButton"))


def test_help_opens_the_manual_at_its_heading(app):
    app.keys("F1")
    manual = app.window.manual
    assert manual.text.toPlainText().startswith("The window")
    app.window.show_manual("window.md#running")
    assert manual.text.textCursor().block().text() == "Running"
