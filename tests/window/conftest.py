import gc

import pytest
from PySide6.QtCore import Qt, QThread

from tests.window.driver import Driver


@pytest.fixture
def open_window(qapp, qtbot):
    """Makes windows, and afterwards checks that each closed cleanly. `qtbot` catches errors in slots."""
    qapp.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    gc.disable()  # as in the app, where only the GUI thread collects
    drivers = []

    def make():
        drivers.append(Driver())
        return drivers[-1]

    yield make
    for driver in drivers:
        unused, driver.answers = driver.answers, ["Discard"]
        driver.window.close()
        running = [thread for thread in driver.window.findChildren(QThread) if thread.isRunning()]
        driver.close()
        assert (driver.unexpected, unused, running) == ([], [], [])
    drivers.clear()
    gc.collect(1)
    gc.enable()


@pytest.fixture
def app(open_window):
    return open_window().begin()
