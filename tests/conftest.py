"""Fixtures for every test: scratch user folders, a display, and the data and judge beside the checkout."""

import os
import runpy
from pathlib import Path

import pytest

import virtual_screen

ROOT = Path(__file__).resolve().parents[1]

# Set before the library is imported, and kept between runs: the kernels in it take long to compile.
os.environ["SNUGPACK_CACHE"] = str(ROOT / ".pytest_cache" / "snugpack")
os.environ["SNUGPACK_STRICT"] = "1"  # an exception in a strategy fails the test, and is not just a notice


def pytest_configure(config):
    """Compiles the kernels once, before the workers would each do it."""
    if getattr(config.option, "numprocesses", None) and not hasattr(config, "workerinput"):
        from snugpack.runtime import kernel_groups, warm_up

        list(warm_up.compile_in_background(kernel_groups.GROUPS))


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

    # Loaded anew for each file, since it remembers meshes by their paths.
    return lambda layout_file: runpy.run_path(str(script))["check"](Path(layout_file))


@pytest.fixture(scope="session")
def display():
    """A screen for real windows, in this process and its children. Starts Xvfb when there is none."""
    virtual_screen.ensure_display()


@pytest.fixture(scope="session")
def qapp_args(display, qapp_args):
    """Makes pytest-qt's `qapp`, and so `qtbot`, wait for the display."""
    return qapp_args
