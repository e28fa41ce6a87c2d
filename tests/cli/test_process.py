"""What only a process of its own can show: signals, imports and a missing display."""

import os
import signal
import subprocess
import sys

import pytest

from snugpack import __version__
from snugpack_app.cli.interrupts import catching_interrupts

COMMAND = [sys.executable, "-m", "snugpack_app"]


def run(*arguments, **environment):
    return subprocess.run(
        [*COMMAND, *arguments], capture_output=True, text=True, env=os.environ | environment
    )


def imported_by(*arguments):
    done = run(*arguments, PYTHONPROFILEIMPORTTIME="1")
    assert done.returncode == 0, done.stderr[-2000:]
    lines = [line for line in done.stderr.splitlines() if line.startswith("import time:")]
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in lines}


def test_version(snugpack):
    assert snugpack("--version").stdout == f"snugpack {__version__}\n"


@pytest.mark.parametrize("arguments", [["--help"], ["pack", "--help"]])
def test_help_imports_nothing_slow(arguments):
    modules = imported_by(*arguments)
    assert "click" in modules
    assert not modules & {"numpy", "numba", "pydantic", "torch", "PySide6"}


def test_packing_with_a_picture_imports_neither_qt_nor_vtk():
    modules = imported_by("pack", "cube.stl:2", "--iterations", "1", "--device", "cpu", "-o", "out.html")
    assert {"numba", "PIL"} <= modules
    assert not modules & {
        "PySide6",
        "shiboken6",
        "qtpy",
        "pyqtgraph",
        "pyvista",
        "vtk",
        "vtkmodules",
        "torch",
    }


@pytest.mark.skipif(sys.platform in ("win32", "darwin"), reason="these always have a display")
@pytest.mark.parametrize("files", [[], ["cube.stl"]])
def test_without_a_display_it_points_to_pack(files):
    done = run(*files, DISPLAY="", WAYLAND_DISPLAY="")
    (message,) = done.stderr.splitlines()
    assert done.returncode == 2
    assert "no display" in message
    assert "snugpack pack" in message


def test_a_mistyped_command_opens_no_window(snugpack):
    assert "pakc is neither a command nor a file" in snugpack("pakc cube.stl", 2).stderr


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_writes_the_best_layout_so_far(snugpack, folder):
    (folder / "cube.stl").rename(folder / "Träger 立方.stl")
    arguments = [
        "pack",
        "Träger 立方.stl:3",
        "bar.obj:3",
        "--time",
        "3600",
        "--threads",
        "1",
        "-o",
        "out.json",
    ]
    narrow = os.environ | {"PYTHONIOENCODING": "cp1252"}
    with subprocess.Popen(
        [*COMMAND, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=narrow
    ) as process:
        try:
            assert any(b"best valid" in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            summary, errors = process.communicate(timeout=120)
        finally:
            process.kill()
    assert process.returncode == 0, errors
    assert b"stopped early" in summary
    assert snugpack("check out.json").facts["Placed"] == ["6 of 6 parts"]


@pytest.mark.skipif(os.name != "posix", reason="raises POSIX signals")
@pytest.mark.parametrize(
    ("name", "before", "stops"),
    [("SIGTERM", signal.SIG_DFL, True), ("SIGHUP", signal.SIG_DFL, True), ("SIGHUP", signal.SIG_IGN, False)],
)
def test_other_signals_stop_the_search_unless_they_are_ignored(name, before, stops):
    number = getattr(signal, name)
    original = signal.signal(number, before)
    try:
        with catching_interrupts() as interrupts:
            assert signal.getsignal(number) != signal.SIG_DFL
            signal.raise_signal(number)
        assert (interrupts.requested, signal.getsignal(number)) == (stops, before)
    finally:
        signal.signal(number, original)
