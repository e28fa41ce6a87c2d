import gc

import pytest
from PySide6.QtCore import QThread

from tests.benchmarks_tab.user import User


@pytest.fixture
def user(qapp, qtbot):
    """The tab on screen; afterwards it must close cleanly. `qtbot` catches errors in slots."""
    gc.disable()  # as in the app, where only the GUI thread collects
    user = User()
    yield user
    user.tab.close()
    assert [thread for thread in user.tab.findChildren(QThread) if thread.isRunning()] == []
    user.tab.deleteLater()
    user.breathe()
    gc.collect(1)
    gc.enable()
