import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtGui import QColor, QGuiApplication, QImage

from snugpack.optimizers import solve
from snugpack.problems import named_problem
from snugpack_app.window.theme import DARK, apply_theme

LABELS = {"spgd": "SPGD", "agd-ngss": "AGD-nGSS", "gd": "GD"}


def path_of(user, method):
    return np.column_stack(user.contours.curves[method].getData())


def shows_colour(png, colour):
    image = QImage.fromData(png).convertToFormat(QImage.Format.Format_RGB32)
    return QColor(colour).rgb() in np.frombuffer(image.constBits(), np.uint32)


def test_a_clicked_start_gives_three_paths_and_their_table(user):
    user.choose("rastrigin")
    user.click_plot(4, -3)
    start = user.page.start
    assert start == pytest.approx((4, -3), abs=0.05)
    user.tick(*LABELS)
    user.run()

    table, picture = user.table(), user.contours.picture(".png")
    for method, label in LABELS.items():
        steps = []
        outcome = solve(named_problem("rastrigin"), method, start=start, on_step=steps.append)
        assert np.array_equal(path_of(user, method), [step.x for step in steps])
        assert float(table[label]["Value"]) == pytest.approx(outcome.value, rel=1e-6)
        assert table[label]["Evaluations"] == f"{outcome.evaluations:,}"
    assert float(table["GD"]["Gap"]) == 25  # the hollow at (4, −3)
    assert max(float(table[label]["Gap"]) for label in ("SPGD", "AGD-nGSS")) < 1e-6
    colours = {trace.entrant.colour for trace in user.page.experiment.traces}
    assert len(colours) == 3
    assert all(shows_colour(picture, colour) for colour in colours)

    user.sort_by(4)
    counts = [int(row["Evaluations"].replace(",", "")) for row in user.table().values()]
    assert counts == sorted(counts)

    whole = path_of(user, "spgd")
    user.page.replay.slider.setValue(300)
    early = path_of(user, "spgd")
    assert 0 < len(early) < len(whole)
    assert np.array_equal(early, whole[: len(early)])


def test_paths_grow_off_the_gui_thread_until_stop(user):
    threads, peaks = set(), user.tab.problem
    user.tab.problem = replace(
        peaks, function=lambda x: threads.add(threading.get_ident()) or peaks.function(x)
    )
    user.tick("spgd", "gd")
    user.set_parameter("spgd", "iterations", "1e9")
    user.click(user.tab.run_button)
    user.wait_until(lambda: len(path_of(user, "spgd")) > 2)
    assert user.tab.busy
    user.click(user.tab.stop_button)
    user.wait_idle()
    assert threads
    assert threading.get_ident() not in threads
    assert "SPGD was stopped" in user.tab.banner.text
    assert user.table()["GD"]["Time"] == "not run"
    assert user.tab.run_button.isVisible()


def test_another_problem_or_closing_ends_a_run(user):
    user.set_parameter("spgd", "iterations", "1e9")
    user.click(user.tab.run_button)
    user.choose("booth")
    assert (user.table(), user.contours.curves) == ({}, {})
    user.click(user.tab.run_button)
    assert user.tab.busy  # and the fixture finds no thread left


def test_bad_entries_are_named_and_change_nothing(user):
    start = user.page.start
    user.set_parameter("spgd", "period", "0")
    assert "SPGD's period" in user.tab.banner.text
    assert user.tab.methods.fields["period"].text() == "5"
    user.type_in(user.page.start_field, "1, 99")
    assert "Number 2 of the start" in user.tab.banner.text
    assert user.page.start is start
    user.tick()
    user.run()
    assert user.tab.banner.text == "Tick at least one method."


def test_a_formula_with_a_mistake_and_then_without(user):
    panel = user.tab.problem_panel
    user.choose("Your own formula")
    user.type_in(panel.formula, "x^2 + sinus(y)")
    user.wait_idle()
    assert panel.formula.selectedText() == "sinus"
    user.run()
    assert "'sinus' is unknown" in user.tab.banner.text
    user.type_in(panel.formula, "(x - 1)^2 + y")
    user.type_in(panel.bounds, "-5:5; 0,5:5")
    user.tick("bfgs")
    user.run()  # without waiting for the formula to load
    assert path_of(user, "bfgs")[-1] == pytest.approx((1, 0.5), abs=1e-4)


def test_a_constrained_formula_in_four_variables_gives_a_point_to_copy(user):
    panel, table = user.tab.problem_panel, user.tab.comparison.table
    user.choose("Your own formula")
    user.type_in(panel.formula, "x1^2 + x2^2 + x3^2 + x4^2")
    user.type_in(panel.constraints, "x1 + x2 + x3 + x4 => 4")
    user.wait_idle()
    assert panel.constraints.selectedText() == ">"
    user.type_in(panel.constraints, "x1 + x2 + x3 + x4 >= 4")
    user.wait_idle()
    assert [each.name for each in user.tab.methods.entrants()[0]] == ["rpcgb"]  # ticked, since no other suits
    user.run()
    table.copy_button.click()
    copied = QGuiApplication.clipboard().text()
    assert [float(number) for number in copied.split(",")] == pytest.approx([1] * 4, abs=1e-2)


def test_constraints_are_shaded_and_unsuited_methods_left_out(user):
    user.choose("three-bar-truss")
    user.tick("spgd", "nsgsp")
    user.set_parameter("nsgsp", "restarts", "0")
    user.run()
    assert "SPGD cannot handle" in user.tab.banner.text
    assert list(user.table()) == ["NSGSP"]
    assert float(user.table()["NSGSP"]["Value"]) == pytest.approx(263.895843, rel=1e-5)
    excess = user.contours.landscape.excess
    assert excess[0, 0] > 0 > excess[-1, -1]  # thin bars break, and thick ones hold


def test_more_variables_give_a_slice_through_the_best_point(user):
    user.choose("hartmann-3")
    user.tick("spgd")
    user.run()
    user.page.landscape.axes[1].setValue(3)
    user.wait_idle()
    landscape = user.contours.landscape
    assert landscape.plane.axes == (0, 2)
    assert landscape.plane.anchor == pytest.approx((0.114589, 0.555649, 0.852547), abs=1e-3)
    assert landscape.levels[0] == pytest.approx(-3.86278, abs=0.1)
    user.page.landscape.axes[0].setValue(3)
    user.wait_idle()
    assert user.contours.landscape.plane.axes == (2, 0)


def test_log_levels_the_3d_surface_and_the_dark_theme(user):
    panel = user.page.landscape
    user.choose("Your own formula")
    user.type_in(user.tab.problem_panel.formula, "x^2 + y^2 + 0 * sqrt(x + 4)")  # undefined along one side
    user.tick("gd")
    user.run()
    for logarithmic in (False, True):
        panel.levels.activated.emit(int(logarithmic))
        user.wait_idle()
        steps = np.diff(user.contours.landscape.levels)
        assert steps[-1] > 10 * steps[0] if logarithmic else steps == pytest.approx(steps[0])
    panel.view.activated.emit(1)
    user.tab.setStyleSheet(apply_theme("dark"))
    user.wait_idle()
    picture = panel.surface.picture(".png")
    assert shows_colour(picture, user.page.experiment.traces[0].entrant.colour)
    assert shows_colour(picture, DARK.base)
