"""Setting the rules for building by clicks, and moving parts that have them."""

import math

import pytest
from PySide6.QtCore import QPoint, QPointF

from snugpack import Box, Connection, Item, Job, Mesh, Mount, Part, Spacing
from snugpack_app.document.state import State, with_poses
from tests.document.states import QUICK, cubes, drilled_block, shifted

TRAY, CHIP = Part("tray", Mesh.box(30, 20, 4)), Part("chip", Mesh.box(6, 8, 10))


def placed(job, **poses):
    return with_poses(State(job, QUICK), job, {f"{name} 1": pose for name, pose in poses.items()})


def bounds(app, name):
    return next(each.bounds for each in app.bench.layout.placements if each.name == name)


def test_clicked_faces_set_the_way_up_a_mount_and_reserved_room(app):
    app.show(
        placed(Job([Item(TRAY), Item(CHIP)], Box(80, 50, 40)), tray=shifted(5, 5), chip=shifted(55, 10, 15))
    )
    stance = app.tab.part_editor.stance
    app.right_click(app.pixel_at(20, 15, 4), "Keep this side up")
    app.type(stance.fields["Tilt"], "15")
    assert (app.job.items[0].up, app.job.items[0].tilt, stance.fields["Way up"].currentText()) == (
        ((0, 0, 1),),
        15,
        "+Z",
    )

    app.bench.select(["chip 1"])
    app.pick_from(stance.mount_menu, "Click the face")
    app.click_at(20, 15, 4)
    assert app.tab.banner.text.startswith("That is tray 1.")
    app.click_at(58, 10, 20)
    mount = app.job.items[1].mount
    assert (mount.normal, set(mount.points)) == ((0, -1, 0), {(0, 0, 0), (6, 0, 0), (0, 0, 10), (6, 0, 10)})
    app.right_click(app.pixel_at(20, 15, 4), "Mount chip 1 on this")
    app.bench.select(["chip 1"])
    app.type(stance.fields["Standoff"], "2")
    app.wait_idle()
    assert bounds(app, "chip 1")[:, 2] == pytest.approx([6, 14])
    assert (stance.fields["On"].currentText(), app.status("Layout")) == ("tray 1", "✓ Valid")

    over_it = app.pixel_at(20, 15, 15.5)
    empty = app.colour_at(over_it)
    app.right_click(app.pixel_at(20, 15, 14), "Reserve room")
    assert sorted(app.job.items[1].reserved[0].part.mesh.extents) == pytest.approx([3, 6, 10])
    app.type(app.tab.part_editor.reserved.fields["Size"].fields[2], "30")
    app.wait_idle()
    assert "4 mm out of the container" in app.bench.report.faults[0].message
    assert app.colour_at(over_it) != empty


def test_a_dragged_part_stays_on_its_mount_and_carries_its_rider(app):
    on_floor, on_tray = Mount([(15, 10, 0)], (0, 0, -1), "floor", 3), Mount([(3, 4, 0)], (0, 0, -1), "tray 1")
    job = Job([Item(TRAY, mount=on_floor), Item(CHIP, mount=on_tray)], Box(80, 50, 40))
    app.show(placed(job, tray=shifted(5, 5, 3), chip=shifted(7, 14, 7)))
    app.keys("M")
    app.drag(app.pixel_at(30, 8, 7), app.pixel_at(60, 28, 7))
    assert bounds(app, "tray 1")[0] == pytest.approx([35, 25, 3], abs=0.5)
    assert bounds(app, "chip 1")[0] - bounds(app, "tray 1")[0] == pytest.approx([2, 9, 4])

    app.bench.select([])
    top = app.pixel_at(*bounds(app, "chip 1").mean(axis=0)[:2], 17)
    app.drag(top, top + QPoint(-150, 0))
    assert app.status("Layout") == "✓ Valid"
    assert bounds(app, "chip 1")[0, 2] == pytest.approx(7)


def test_clicked_holes_and_walls_become_ports(app):
    block = Part("block", drilled_block())
    app.show(placed(Job([Item(block)], Box(80, 60, 40)), block=shifted(10, 10)))
    app.right_click(app.pixel_at(24, 20, 10), "Start a hose")
    app.click_at(60, 60, 20)
    link = app.job.connections[0]
    assert (*link.first_point, *link.first_direction) == pytest.approx((10, 10, 10, 0, 0, 1))
    assert (link.second, link.second_direction) == ("container", (0, -1, 0))
    assert link.diameter == 6
    assert link.second_point == pytest.approx((60, 60, 20), abs=0.5)

    app.unfold("Connections")
    fields = app.tab.job_panel.connections.fields
    app.type(fields["Diameter"], "4")
    app.type(fields["Bend radius"], "8")
    app.choose(fields["To direction"], "Any")
    link = app.job.connections[0]
    assert (link.diameter, link.bend_radius, link.second_direction) == (4, 8, None)


def test_spacings_are_set_and_an_edit_says_which_rules_it_removes(app):
    link = Connection("Feed", "tray 1", (0, 0, 0), "tray 2", (0, 0, 0))
    chip = Item(CHIP, mount=Mount([(3, 4, 0)], (0, 0, -1), "tray 2"))
    app.show(State(Job([Item(TRAY, 2), chip], connections=[link])))
    app.bench.select(["tray 2", "chip 1"])
    app.unfold("Spacings")
    form = app.tab.job_panel.spacings
    app.click(form.add_button)
    app.type(form.fields["At least"], "0")
    app.type(form.fields["At most"], "2 cm")
    assert app.job.spacings == (Spacing("tray 2", "chip 1", 0, 20),)

    app.bench.select(["tray 1"])
    app.type(app.tab.part_editor.rules.fields["Quantity"], "1")
    assert (
        app.tab.banner.text
        == "That also removed the connection Feed, a spacing, the mount of chip. Undo brings them back."
    )


def test_presets_set_the_support_and_the_opening(app):
    app.show(cubes())
    panel = app.tab.job_panel
    for preset, rules in (("Filament", ("On the floor", "Any side")), ("Carton", ("None", "Top (+Z)"))):
        app.pick_from(panel.container.presets_menu, preset)
        assert tuple(panel.rules.fields[title].currentText() for title in ("Support", "Opening")) == rules
    assert (app.job.support, app.job.opening, app.job.removable) == (None, "+z", True)


def test_a_hose_follows_a_drag_and_is_routed_anew(app):
    ways = {"first_direction": (1, 0, 0), "second_direction": (-1, 0, 0)}
    hose = Connection("Feed", "cube 1", (10, 5, 5), "cube 2", (0, 5, 5), diameter=3, bend_radius=5, **ways)
    state = cubes(2, Box(70, 40, 30), connections=[hose])
    app.show(with_poses(state, state.job, {"cube 1": shifted(5, 5, 5), "cube 2": shifted(45, 5, 5)}))
    assert (app.status("Layout"), app.bench.document.modified) == ("✓ Valid", False)
    assert app.view.name_at(QPointF(app.pixel_at(30, 10, 10))) == "Feed · 30 mm"

    app.keys("2")
    app.keys("M")
    start, end = app.pixel_at(50, 5, 10), app.pixel_at(50, 5, 20)
    app.press(start)
    app.move(end)
    assert app.view.scene.routes["Feed"].points[-1] == pytest.approx([45, 10, 20], abs=0.3)
    app.release(end)
    app.wait_idle()
    assert app.status("Layout") == "✓ Valid"
    assert math.hypot(30, 9.7) < app.bench.layout.routes[0].length < 35
    app.keys("Ctrl+Z")
    assert app.bench.layout.routes[0].length == pytest.approx(30)

    app.type(app.tab.part_editor.pose.fields["Position"].fields[0], "65")
    app.type(app.tab.part_editor.pose.fields["Turn"].fields[2], "180")
    app.wait_idle()
    assert app.tab.findings.lines[0].text.startswith("Feed has no route: ")
