import numpy as np
import pytest
from PySide6.QtGui import QColor


@pytest.fixture
def study(user):
    user.tab.mode.setCurrentIndex(1)
    user.tab.study.count.display(16)
    return user.tab.study


def test_the_map_and_the_rate_show_the_deeper_of_two_valleys(user, study):
    user.choose("aluffi-pentini")  # its valleys part at x = 0.1, and the left one is the deeper
    user.tick("gd")
    user.run()
    assert user.table()["GD"]["Success"] == "50 % (8/16)"
    cells = study.maps.images[0].image[37::75, 37::75]
    reached = (cells == QColor(study.experiment.entrants[0].colour).getRgb()).all(axis=-1)
    assert np.array_equal(reached, [[True, True, False, False]] * 4)
    user.type_in(study.tolerance, "0.3")
    assert user.table()["GD"]["Success"] == "100 % (16/16)"


def test_a_stopped_study_keeps_the_starts_that_every_method_finished(user, study):
    user.choose("hartmann-3")
    study.count.display(2500)
    user.tick("spgd", "gd")
    user.click(user.tab.run_button)
    user.wait_until(lambda: user.tab.progress.value() >= 2)
    assert user.tab.progress.maximum() == 5000
    user.click(user.tab.stop_button)
    user.wait_idle()
    done = len(study.experiment.rounds)
    assert f"Stopped after {done} of 2,500 starts" in user.tab.banner.text
    assert [row["Success"].endswith(f"/{done})") for row in user.table().values()] == [True, True]
    assert study.maps.isHidden()
