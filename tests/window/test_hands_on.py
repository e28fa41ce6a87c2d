import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt

from snugpack import Box, Item, Job, Mesh, Part
from snugpack.geometry.mesh import transform_points
from snugpack_app.document import moves
from snugpack_app.document.state import State, with_poses
from snugpack_app.window.packing_tab.view.shapes import Shape
from tests.document.states import ENDLESS, cubes, hollow_box, in_a_row, shifted
from tests.window.driver import RIGHT


@pytest.fixture
def row(app):
    app.show(in_a_row(cubes()))
    return app


def is_red(colour):
    return colour.red() > 2 * max(colour.green(), colour.blue())


def test_selection_is_shared_by_the_view_and_the_list(row):
    row.click_view(row.pixel_of("cube 2"))
    assert [item.text(0) for item in row.tab.parts.selectedItems()] == ["cube 2"]
    row.click_view(row.pixel_of("cube 3"), Qt.KeyboardModifier.ControlModifier)
    assert row.bench.selection == ("cube 2", "cube 3")
    row.click_view(QPoint(5, 60))
    assert row.tab.parts.selectedItems() == []

    pixel = row.pixel_of("cube 1") + QPoint(6, 6)
    plain = row.colour_at(pixel)
    row.tab.parts.setCurrentItem(row.tab.parts.topLevelItem(0).child(0))
    assert row.bench.selection == ("cube 1",)
    assert row.colour_at(pixel) != plain


@pytest.mark.parametrize("tool", ["M", "T"])
def test_the_grabbed_point_follows_the_pointer(row, tool):
    row.keys(tool)
    start, before = row.pixel_of("cube 2") + QPoint(3, -2), row.bench.state
    grabbed = transform_points(np.linalg.inv(before.poses["cube 2"]), row.view.pick(QPointF(start)).point)
    end = start + QPoint(-14, 11)
    row.drag(start, end)
    now = row.view.lens.pixel_of(transform_points(row.bench.state.poses["cube 2"], grabbed))
    assert (now.x(), now.y()) == pytest.approx((end.x(), end.y()), abs=0.01)
    row.keys("Ctrl+Z")
    assert row.bench.state is before


def test_the_picture_agrees_with_the_picking(row):
    row.drag(QPoint(20, 80), QPoint(70, 60))
    row.view.grabFramebuffer()
    image = row.view.grabFramebuffer()
    pixels = [
        QPoint(x, y) for x in range(150, row.view.width() - 20, 13) for y in range(20, row.view.height(), 13)
    ]
    colours = [image.pixelColor((QPointF(pixel) * image.devicePixelRatio()).toPoint()) for pixel in pixels]
    drawn = np.array([colour.blue() - colour.red() > 45 for colour in colours])
    picked = np.array([row.view.pick(QPointF(pixel)) is not None for pixel in pixels])
    assert picked.sum() > 30
    assert (drawn != picked).sum() < 0.1 * picked.sum()


def test_no_ray_slips_through_a_face():
    cube, random = Shape(Mesh.box(10, 10, 10), 12), np.random.default_rng(0)
    for _ in range(300):
        on_top, up = np.append(random.uniform(-4, 4, 2), 5), np.append(random.normal(0, 0.3, 2), 1)
        assert cube.first_hit(on_top + 77 * up, on_top - 123 * up) == pytest.approx(77 / 200)


def test_a_camera_drag_never_moves_a_part(row):
    before = row.bench.state
    row.click_view(row.pixel_of("cube 2"))
    for tool, start, button in (("O", "cube 2", None), ("M", "cube 2", RIGHT), ("M", None, None)):
        row.keys(tool)
        facing, pixel = row.view.lens.facing, row.pixel_of(start) if start else QPoint(5, 60)
        row.drag(pixel, row.pixel_of("cube 2") + QPoint(25, 5), *filter(None, [button]))
        assert not np.allclose(row.view.lens.facing, facing)
        assert row.bench.state is before


def test_a_collision_is_red_before_the_button_is_released_and_escape_cancels(row):
    row.keys("2")
    row.keys("M")
    before, start, other = row.bench.state, row.pixel_of("cube 1"), row.pixel_of("cube 2")
    row.press(start)
    row.move(other - QPoint(20, 0))
    row.wait_idle()
    assert row.bench.faulty == {"cube 1", "cube 2"}
    assert is_red(row.colour_at(other))
    assert not is_red(row.colour_at(row.pixel_of("cube 3")))
    row.keys("Esc")
    row.release(other)
    assert (row.bench.state, row.bench.faulty) == (before, set())


def test_pause_drag_pin_continue_and_undo(app):
    app.show(cubes(4, Box(40, 40), ENDLESS, clearance=1))
    app.use(app.commands.run)
    app.wait_until(lambda: app.bench.layout)
    if app.runs.active:
        app.use(app.commands.pause)
    paused = app.bench.state
    app.keys("2")
    app.keys("M")
    start = app.pixel_of("cube 1")
    name = app.view.pick(QPointF(start)).name
    app.drag(start, start - QPoint(0, 60))
    app.keys("P")
    pinned, pose = app.bench.state, app.bench.state.poses[name]
    assert pose[2, 3] > paused.poses[name][2, 3] + 1

    app.use(app.commands.carry_on)
    app.wait_until(lambda: app.bench.state is not pinned)
    app.runs.stop()
    app.wait_for_run()
    assert app.runs.records[-1].plan.start is pinned.layout
    assert np.array_equal(app.bench.state.poses[name], pose)
    assert app.status("Layout") == "✓ Valid"

    for _ in range(3):
        app.keys("Ctrl+Z")
    assert app.bench.state is paused
    app.use(app.commands.redo)
    assert np.array_equal(app.bench.state.poses[name], pose)
    assert not app.job.fixed


def test_a_typed_overlap_is_not_exported_unwarned_and_settle_resolves_it(row, tmp_path):
    row.bench.select(["cube 1"])
    row.type(row.tab.part_editor.pose.fields["Position"].fields[0], "21,5")
    row.export("PLY", "Cancel")
    assert "cube 1 overlaps cube 2" in row.asked[-1]
    assert row.status("Layout").startswith("✕ Not valid")
    row.export("PLY", "Export anyway", tmp_path / "overlap")
    assert (tmp_path / "overlap.ply").exists()

    before = row.bench.state.poses
    row.use(row.commands.settle)
    row.wait_idle()
    assert row.status("Layout") == "✓ Valid"
    moves = [np.abs(row.bench.state.poses[name] - pose)[:3, 3].max() for name, pose in before.items()]
    assert sum(moves) < 3


def test_a_typed_turn_keeps_the_middle_and_undo_works_from_the_field(row):
    before = row.bench.state
    row.bench.select(["cube 2"])
    row.type(row.tab.part_editor.pose.fields["Turn"].fields[2], "90")
    assert row.bench.state.poses["cube 2"][:3].tolist() == [[0, -1, 0, 35], [1, 0, 0, 10], [0, 0, 1, 10]]
    row.keys("Ctrl+Z")
    assert row.bench.state is before


def test_an_unplaced_part_is_dragged_into_the_container(row):
    row.bench.select(["cube 2"])
    row.use(row.commands.take_out)
    row.keys("4")
    row.keys("M")
    row.drag(row.pixel_of("cube 2"), (row.pixel_of("cube 1") + row.pixel_of("cube 3")) / 2)
    assert (row.status("Placed"), row.status("Layout")) == ("3 of 3", "✓ Valid")


def test_a_section_hides_parts_from_eye_and_pointer_and_explode_moves_none(row):
    before, bar = row.bench.state, row.tab.view_bar
    pixel = row.pixel_of("cube 3")
    whole = row.colour_at(pixel)
    row.keys("S")
    row.choose(bar.axis, "X")
    row.breathe()
    pixel = row.pixel_of("cube 3")
    assert row.colour_at(pixel).red() > whole.red() + 50
    assert row.view.pick(QPointF(pixel)) is None
    assert row.view.pick(QPointF(row.pixel_of("cube 1"))).name == "cube 1"
    row.keys("E")
    assert row.view.scene.figures["cube 1"].pose[0, 3] < 0
    assert row.bench.state is before


def test_spheres_are_drawn_with_or_without_meshes_and_their_fill_is_told(row):
    row.bench.select(["cube 1"])
    pictures = []
    for drawing in row.tab.view_bar.drawings.values():
        row.use(drawing)
        row.view.grabFramebuffer()
        row.wait_idle()
        pictures.append(row.view.grabFramebuffer())
        colour = row.colour_at(row.pixel_of("cube 2"))  # the largest sphere is in the middle
        assert colour.blue() > colour.red() + 45
    assert pictures[0] != pictures[1] != pictures[2] != pictures[0]
    assert 50 < int(row.tab.part_editor.rules.fields["Sphere fill"].text().split()[0]) < 100


def test_the_removal_order_names_a_part_that_is_shut_in(app):
    job = Job([Item(Part("shell", hollow_box())), Item(Part("pea", Mesh.box(4, 4, 4)), 2)], Box(40, 30, 30))
    app.show(
        with_poses(State(job), job, {"shell 1": shifted(), "pea 1": shifted(8, 8, 8), "pea 2": shifted(30)})
    )
    panel = app.tab.assembly
    app.tab.results.setCurrentWidget(panel)
    app.click(panel.button)
    app.wait_idle()
    panel.steps.setCurrentRow(panel.steps.count() - 1)
    assert set(app.bench.selection) == {"shell 1", "pea 1"}
    assert panel.summary.text() == "1 group will not come apart."
    app.bench.edit("Move", lambda state: moves.place(state, {"pea 1": shifted(30, 20)}))
    assert panel.steps.count() == 0


def test_a_thousand_parts_can_be_picked_dragged_and_removed(app):
    state = cubes(1000, Box(120, 120, 140))
    grid = np.indices((10, 10, 10)).reshape(3, -1).T * 12
    app.show(
        with_poses(
            state, state.job, {name: shifted(*at) for name, at in zip(state.job.copies, grid, strict=True)}
        )
    )
    app.keys("4")
    app.keys("M")
    start = app.pixel_of("cube 1000")
    app.drag(start, start - QPoint(12, 0))
    assert app.bench.selection == ("cube 1000",)
    assert app.bench.faulty == {"cube 900", "cube 1000"}
    app.keys("Del")
    app.wait_idle()
    assert (app.status("Placed"), app.status("Layout")) == ("999 of 999", "✓ Valid")
