import os
import subprocess
import sys
import threading

import numpy as np
import pytest

from snugpack import Box, InputError
from snugpack.files.project import load_project
from snugpack.folders import data_folder
from snugpack_app.document import edits
from snugpack_app.document.storage import write_state
from snugpack_app.window.crashes import CrashReporter, log_file
from tests.document.states import ENDLESS, cubes, in_a_row
from tests.window.driver import PATIENCE

# Opens a project as the command line does, and presses Run once it is there.
RUN_IN_A_WINDOW = """
import sys
from pathlib import Path
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from snugpack_app.window.main_window import MainWindow
from snugpack_app.window.start import open_window

def tick():
    (window,) = [each for each in QApplication.topLevelWidgets() if isinstance(each, MainWindow)]
    tab = window.packing
    if tab.bench.job.items and not tab.runs.records:
        print(tab.view is not None, *(label.text() for label in tab.findChildren(type(tab.status.message))))
        tab.commands.run.trigger()
    elif tab.runs.records and not tab.runs.active and tab.bench.document.modified:
        tab.files.save(then=window.close)

application = QApplication([])
timer = QTimer(interval=200, timeout=tick)
timer.start()
sys.exit(open_window([Path(sys.argv[1])]))
"""


def autosaves():
    return list((data_folder() / "autosave").glob("*.snugpack"))


def test_the_last_best_layout_is_offered_after_a_kill(open_window, tmp_path):
    project = tmp_path / "job.snugpack"
    write_state(cubes(7, Box(), ENDLESS, clearance=1), project)
    app = open_window()
    with subprocess.Popen(
        [sys.executable, "-c", RUN_IN_A_WINDOW, project], stdout=subprocess.DEVNULL
    ) as other:
        try:
            app.wait_until(lambda: autosaves() or other.poll() is not None)
            assert not app.tab.recovery.offer()  # its window is alive
        finally:
            other.kill()
    kept = load_project(autosaves()[0]).layout

    app.answers = ["Restore"]
    app.begin()
    assert "job.snugpack" in app.asked[0]
    assert (app.status("Layout"), app.status("Placed")) == ("✓ Valid", "7 of 7")
    assert np.array_equal(app.bench.layout.placements[6].matrix, kept.placements[6].matrix)
    assert (app.bench.document.path, app.window.isWindowModified()) == (project, True)
    app.keys("Ctrl+S")
    app.wait_until(lambda: not autosaves())
    assert len(load_project(project).layout.placements) == 7


def test_a_clean_close_leaves_nothing_to_offer(app):
    app.show(cubes())
    app.bench.edit("Change", lambda state: edits.change_job(state, clearance=1))
    app.tab.recovery.save_now()
    app.wait_until(autosaves)
    app.answers = ["Discard"]
    app.window.close()
    assert list((data_folder() / "autosave").iterdir()) == []


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_becomes_a_dialog_and_a_log_and_the_project_survives(app, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    CrashReporter(app.window)
    app.show(in_a_row(cubes()))
    before = app.bench.state
    app.answers = ["OK"]
    app.bench.in_background("Dividing", lambda: 1 / 0, print)
    app.wait_until(lambda: app.asked)
    assert "ZeroDivisionError" in app.asked[0]
    assert "1 / 0" in log_file().read_text(encoding="utf-8")
    assert app.bench.state is before

    def refuse():
        raise InputError("Refused.")

    app.bench.in_background("The lane still works", refuse, print)
    app.wait_idle()
    assert app.tab.banner.text == "Refused."


@pytest.mark.skipif(sys.platform != "linux", reason="OpenGL is switched off through Qt's X11 plugin")
def test_without_opengl_the_window_says_so_and_still_packs(display, tmp_path):
    project = tmp_path / "job.snugpack"
    write_state(cubes(), project)
    done = subprocess.run(
        [sys.executable, "-c", RUN_IN_A_WINDOW, project],
        env={**os.environ, "QT_QPA_PLATFORM": "xcb", "QT_XCB_GL_INTEGRATION": "none", "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        timeout=PATIENCE,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("False")
    assert "needs OpenGL 3.2" in done.stdout
    assert len(load_project(project).layout.placements) == 3


def test_the_window_is_built_before_anything_slow_is_imported(display):
    script = (
        "import sys; from PySide6.QtWidgets import QApplication; application = QApplication([]);"
        "from snugpack_app.window.start import MainWindow; window = MainWindow(); print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    loaded = set(done.stdout.split())
    assert "snugpack_app.window.packing_tab.tab" in loaded
    assert not loaded & {"vtkmodules", "pyqtgraph", "numba", "torch", "trimesh", "scipy", "matplotlib"}
