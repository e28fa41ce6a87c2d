import numpy as np
import pytest
import trimesh
from PySide6.QtWidgets import QPushButton

from snugpack import Box, Connection, Item, Mesh, Part
from snugpack.files.layout_file import load_layout
from snugpack.rules.validate import check
from snugpack_app.document import edits, part_edits
from tests.document.states import ENDLESS, cubes, shifted


def drawn_poses(app):
    return np.array([figure.pose for figure in app.view.scene.figures.values()])


def points_on(app, plot):
    curves = list(app.tab.progress.plots.curves[plot].values())
    return 0 if not curves or curves[0].xData is None else len(curves[0].xData)


def test_the_sample_runs_moves_plots_stops_and_exports(app, tmp_path):
    app.click(app.tab.welcome.sample_button)
    app.wait_idle()
    count = len(app.job.copies)
    app.type(app.tab.job_panel.search.fields["Time"], "3600", enter=False)
    app.use(app.commands.run)
    assert app.bench.state.settings.time == 3600

    app.wait_until(lambda: app.bench.preview and points_on(app, "loss") and points_on(app, "volume"))
    poses, picture, plotted = drawn_poses(app), app.view.grabFramebuffer(), points_on(app, "loss")
    app.wait_until(lambda: not np.array_equal(drawn_poses(app), poses) and points_on(app, "loss") > plotted)
    assert app.view.grabFramebuffer() != picture
    app.wait_until(lambda: app.tab.progress.plots.curves["loss"]["perturbations"].xData is not None)
    assert "min" in app.status("Time left")

    app.use(app.commands.stop)
    app.wait_for_run()
    assert (app.status("Layout"), app.status("Placed")) == ("✓ Valid", f"{count} of {count}")
    app.export("Layout file", tmp_path / "packed")
    app.export("STL, all parts", tmp_path / "packed")
    layout, merged = load_layout(tmp_path / "packed.json"), trimesh.load_mesh(tmp_path / "packed.stl")
    assert check(layout).valid
    assert len(layout.placements) == count
    assert app.status("Density") == f"{100 * layout.density:.1f} %"
    assert len(merged.faces) == sum(len(item.part.mesh.faces) for item in app.job.copies.values())
    assert merged.bounds[0].min() > -1e-3
    assert (merged.bounds[1] < layout.size + 1e-3).all()

    app.use(app.commands.undo)
    assert app.status("Layout") == "Not packed"


def test_closing_in_mid_run_ends_every_thread(app):
    app.show(cubes(7, Box(), ENDLESS, clearance=1))
    app.use(app.commands.run)
    app.wait_until(lambda: app.bench.layout)
    record = app.runs.active
    app.answers = ["Discard"]
    assert app.window.close()
    assert record.latest.phase == "stopped"


def test_a_run_that_waits_for_the_kernels_can_be_stopped(app):
    app.show(cubes(fixed={"cube 1": shifted()}))
    app.bench.edit("Pin", lambda state: edits.pin(state, ["cube 1"]))
    app.runs.kernels.idle.clear()
    app.use(app.commands.run)
    app.use(app.commands.stop)
    app.wait_for_run()
    assert (app.runs.records, app.status("Layout"), app.status("Placed")) == ([], "Not packed", "1 of 3")


def test_pause_holds_the_run_and_continue_resumes_the_same_one(app):
    app.show(cubes(7, Box(), ENDLESS, clearance=1))
    app.keys("F5")
    app.wait_until(lambda: app.bench.layout)
    record = app.runs.active
    assert not app.tab.job_panel.rules.isEnabled()
    app.keys("F6")
    app.wait_until(lambda: record.latest.phase == "paused")
    assert app.tab.job_panel.rules.isEnabled()
    assert app.bench.preview is None
    app.keys("F7")
    app.wait_until(lambda: record.latest.phase == "searching")
    assert app.runs.records == [record]


def test_fixed_parts_that_collide_are_named_and_nothing_starts(app):
    app.show(cubes(fixed={"cube 1": shifted(), "cube 2": shifted(3)}))
    app.use(app.commands.run)
    app.wait_for_run()
    assert "cube 1" in app.tab.banner.text
    assert "cube 2" in app.tab.banner.text
    assert app.runs.records == []


def test_earlier_runs_are_compared_replayed_and_restored(app):
    link = Connection("<b>hose", "cube 1", (0, 0, 0), "cube 2", (0, 0, 0))
    app.show(cubes(5, Box(), connections=[link]))
    progress = app.tab.progress
    for method in ("SPGD", "GD"):
        app.choose(app.tab.job_panel.search.fields["Method"], method)
        app.use(app.commands.run)
        app.wait_for_run()
    first, second = app.runs.records
    progress.compare.click()
    assert list(progress.plots.curves["volume"]) == ["1 · SPGD", "2 · GD"]
    assert progress.plots.shown == ["loss", "volume", "length"]
    last = {key: progress.plots.curves[key]["2 · GD"].yData[-1] for key in ("volume", "length")}
    assert last == pytest.approx(
        {"volume": second.best.layout.size.prod() / 1000, "length": second.best.goals["<b>hose"]}
    )
    assert progress.plots.last_gain.value() in progress.plots.curves["length"]["2 · GD"].xData

    app.choose(progress.run_choice, progress.run_choice.itemText(0))
    progress.slider.setValue(0)
    shown = first.frames.kept[0].layout.placements[0]
    assert np.array_equal(app.view.scene.figures[shown.name].pose, shown.matrix)
    assert app.bench.layout is second.best.layout

    app.click(progress.restore_button)
    assert app.bench.layout is first.best.layout
    assert (app.bench.state.settings.method, app.bench.preview) == ("spgd", None)


def test_how_many_fit_answers_and_changes_the_job_only_on_request(app):
    post = Item(Part("post", Mesh.box(10, 10, 10)))
    app.show(part_edits.add_items(cubes(1, Box(21, 21, 11)), [post]))
    before = app.bench.state
    for answer in ("Leave the job as it is", "Use this quantity and layout"):
        assert app.bench.state is before
        app.bench.select(["cube 1"])
        app.answers.append(answer)
        app.use(app.commands.fill)
        app.wait_for_run()
        app.wait_until(lambda: not app.answers)
        app.wait_idle()
        assert app.asked[-1].startswith("3 × cube went in.")
    assert [(item.count, item.priority) for item in app.job.items] == [(3, 0), (1, 0)]
    assert (app.status("Placed"), app.status("Layout")) == ("4 of 4", "✓ Valid")


def test_a_part_that_is_left_out_has_a_reason_and_one_click_lets_it_in(app):
    app.show(cubes(3, Box(21, 11, 11)))
    app.set_search(iterations=300, threads=1)
    app.use(app.commands.run)
    app.wait_for_run()
    findings = app.tab.findings
    assert (app.status("Layout"), findings.isVisible()) == ("2 of 3 placed", True)
    (button,) = findings.findChildren(QPushButton)
    assert button.text().startswith("Apply: fits if the box is ")
    app.click(button)
    app.wait_until(lambda: app.status("Layout") == "✓ Valid")
    assert (app.status("Placed"), app.job.container.z >= 20) == ("3 of 3", True)
    app.use(app.commands.undo)
    assert app.job.container == Box(21, 11, 11)


def test_overflow_fills_further_containers_with_one_export_each(app, tmp_path):
    app.show(cubes(5, Box(21, 11, 11)))
    app.use(app.commands.run)
    app.wait_for_run()
    assert app.tab.progress.plots.shown[-1] == "placed"  # a bound may end the run before any loss
    assert "3 parts left out. No more parts fit." in app.tab.banner.text
    assert sum(not figure.placed for figure in app.view.scene.figures.values()) == 3
    app.use(app.commands.overflow)
    app.wait_for_run()
    assert app.status("Placed") == "5 of 5 in 3 containers"
    app.choose(app.tab.view_bar.containers, "Container 2 of 3")
    assert len(app.view.scene.figures) == 2
    app.export("STL, all parts", tmp_path / "carton")
    volumes = [trimesh.load_mesh(tmp_path / f"carton-{number}.stl").volume for number in (1, 2, 3)]
    assert volumes == pytest.approx([2000, 2000, 1000], rel=1e-4)

    app.bench.edit("Change", lambda state: edits.change_job(state, clearance=0.1))
    assert app.status("Placed") == "2 of 5"
