"""Fixtures for every test: scratch user folders, a display, and the data and judge beside the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]

# Set before the library is imported, and kept between runs: the kernels in it take long to compile.
os.environ["SNUGPACK_CACHE"] = str(ROOT / ".pytest_cache" / "snugpack")

# Qt aborts if its server goes first, so the server lasts until this process ends, however that happens:
# only then does the shell's input close.
XVFB = "Xvfb -displayfd 1 -screen 0 2880x1800x24 -nolisten tcp -noreset & exec >&-; read _; kill $!"


@pytest.fixture(scope="session", autouse=True)
def _session_data_folder(tmp_path_factory):
    """Covers the fixtures that are set up before any single test."""
    os.environ["SNUGPACK_DATA"] = str(tmp_path_factory.mktemp("user-data"))


@pytest.fixture(autouse=True)
def _data_folder(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("SNUGPACK_DATA", str(tmp_path_factory.mktemp("user-data")))


@pytest.fixture(scope="session")
def shared():
    """The folder of public instances and sample files beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the data in ../shared")
    return folder


@pytest.fixture(scope="session")
def judge(shared):
    """`judge(layout_file)` gives the outside judge's report as a dict, with its verdict under "valid"."""
    script = shared / "tools" / "check_layout.py"
    if not script.is_file():
        pytest.skip("needs ../shared/tools/check_layout.py")

    def run(layout_file):
        done = subprocess.run([sys.executable, script, layout_file], capture_output=True, text=True)
        assert done.stdout, f"The judge could not read {layout_file}:\n{done.stderr}"
        return json.loads(done.stdout)

    return run


@pytest.fixture(scope="session")
def display():
    """A screen for real windows, in this process and its children. Starts Xvfb when there is none."""
    if sys.platform in ("win32", "darwin") or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        return
    if shutil.which("Xvfb") is None:
        pytest.fail("There is no display and no Xvfb. Run: python packaging/launch.py test", pytrace=False)
    lifeline, _held_open = os.pipe()
    announced, announce = os.pipe()
    shell = shutil.which("sh")
    actions = [
        (os.POSIX_SPAWN_DUP2, lifeline, 0),
        (os.POSIX_SPAWN_DUP2, announce, 1),
        (os.POSIX_SPAWN_OPEN, 2, os.devnull, os.O_WRONLY, 0),
    ]
    os.posix_spawn(shell, [shell, "-c", XVFB], os.environ, file_actions=actions, setpgroup=0)
    os.close(lifeline)
    os.close(announce)
    with os.fdopen(announced) as lines:
        number = lines.readline().strip()
    if not number:
        pytest.fail("Xvfb did not start. Run it by hand to see why.", pytrace=False)
    os.environ.update(DISPLAY=f":{number}", QT_QPA_PLATFORM="xcb")


@pytest.fixture(scope="session")
def qapp_args(display, qapp_args):
    """Makes pytest-qt's `qapp`, and so `qtbot`, wait for the display."""
    return qapp_args
