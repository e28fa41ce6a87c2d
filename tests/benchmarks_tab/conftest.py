import gc

import pytest
from PySide6.QtCore import QThread

from snugpack_app.window.benchmarks_tab import landscape
from tests.benchmarks_tab.user import User


@pytest.fixture
def user(qapp, qtbot, monkeypatch):
    """The tab on screen; afterwards it must close cleanly. `qtbot` catches errors in slots."""
    monkeypatch.setattr(landscape, "_FINEST", 40)  # coarse pictures take a fraction of the time
    monkeypatch.setattr(landscape, "_PIXELS", 120)
    gc.disable()  # as in the app, where only the GUI thread collects
    user = User()
    yield user
    user.tab.close()
    assert [thread for thread in user.tab.findChildren(QThread) if thread.isRunning()] == []
    user.tab.deleteLater()
    user.breathe()
    gc.collect(1)
    gc.enable()
