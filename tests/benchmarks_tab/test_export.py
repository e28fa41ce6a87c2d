import csv
from xml.etree import ElementTree

import pytest
from PIL import Image

from snugpack_app.window import dialogs


def export_all(user, monkeypatch, folder):
    monkeypatch.setattr(dialogs, "file_to_save", lambda _w, _t, name, _d, suffix: folder / (name + suffix))
    menu = user.tab.export_menu
    menu.aboutToShow.emit()
    for action in menu.actions():
        action.trigger()
    user.wait_until(lambda: not menu.lane.busy)


@pytest.mark.parametrize(
    ("mode", "plots", "runs"), [(0, ("contours", "convergence"), 1), (1, ("map-of-starts", "box-plots"), 16)]
)
def test_every_plot_and_the_results(user, monkeypatch, tmp_path, mode, plots, runs):
    user.choose("Your own formula")
    user.type_in(user.tab.problem_panel.formula, "-1 + (x - 2)^2 + max(y, -y)^2")
    user.tab.mode.setCurrentIndex(mode)
    user.tab.study.count.display(16)
    user.tick("bfgs")
    user.run()
    export_all(user, monkeypatch, tmp_path)
    for plot in plots:
        with Image.open(tmp_path / f"{plot}.png") as image:
            assert image.width > 800
            assert len(image.getcolors(1 << 24)) > 20
        assert "BFGS" in "".join(ElementTree.parse(tmp_path / f"{plot}.svg").getroot().itertext())
    rows = list(csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))
    assert len(rows) == runs
    for row in rows:
        assert (row["problem"], row["method"]) == ("f = -1 + (x - 2)^2 + max(y, -y)^2", "bfgs")
        assert [float(row[key]) for key in ("value", "x_1", "x_2")] == pytest.approx([-1, 2, 0], abs=1e-5)


def test_a_place_that_cannot_be_written_is_named(user, monkeypatch, tmp_path):
    (tmp_path / "taken").write_text("a file, not a folder")
    export_all(user, monkeypatch, tmp_path / "taken")
    assert "taken" in user.tab.banner.text
    assert not user.tab.banner.text.startswith("Saved")
