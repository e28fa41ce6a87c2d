"""Tries the frozen app from a read-only folder, as a new user without Python. Needs Linux, Xvfb and xdotool.

.venv/bin/python packaging/check_app.py dist/snugpack
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import trimesh
from PIL import ImageGrab

import virtual_screen
from frozen.contents import is_wanted
from snugpack.files.formats import FORMATS
from snugpack.files.readers.formats import MESH_SUFFIXES
from trials.installed import Installed, confirm
from trials.keyboard import Keyboard

NOBODY = 65534  # root could write anywhere
MESHES = [f"part{suffix}" for suffix in MESH_SUFFIXES]
SEARCH_WORKER = "snugpack.runtime.search_worker"
QUICK = ("--iterations", "5", "--threads", "1")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("app", type=Path, help="the folder that build_app.py made")
    app = parser.parse_args().app.resolve()
    if shutil.which("xdotool") is None:
        sys.exit("Install xdotool, which presses the window's keys.")
    virtual_screen.start()
    with tempfile.TemporaryDirectory() as name, read_only(app):
        home = Path(name)
        home.chmod(0o777)
        variables = {"HOME": name, "XDG_DATA_HOME": name, "PATH": os.defpath, "LANG": "C.UTF-8"}
        snugpack = Installed(app / "snugpack", home, variables, NOBODY if os.geteuid() == 0 else None)
        try_contents(snugpack, app)
        samples = app / "_internal" / "snugpack_meshes"
        try_cache(snugpack, samples / "parts" / "gear.stl")
        try_formats(snugpack)
        try_commands(snugpack)
        try_step_export(snugpack)
        try_processes(snugpack, samples / "cooling-unit.snugpack")
        try_window(snugpack, app.parent / "window.png")


@contextmanager
def read_only(folder: Path) -> Iterator[None]:
    modes = {path: path.stat().st_mode for path in (folder, *folder.rglob("*")) if path.is_dir()}
    try:
        for path, mode in modes.items():
            path.chmod(mode & ~0o222)
        yield
    finally:
        for path, mode in modes.items():
            path.chmod(mode)


def try_contents(snugpack: Installed, app: Path) -> None:
    names = [str(path.relative_to(app / "_internal")) for path in (app / "_internal").rglob("*.so*")]
    unwanted = [name for name in names if not is_wanted(name)]
    confirm("no library is bundled that must stay out", names and not unwanted, unwanted)
    confirm(
        "the notices are there", "PySide6_Essentials" in (app / "THIRD-PARTY-NOTICES.txt").read_text("utf-8")
    )
    snugpack.run(program=app / "add-to-menu.sh")
    entry = (snugpack.home / "applications" / "snugpack.desktop").read_text("utf-8")
    confirm("the menu entry starts the app", f'Exec="{snugpack.program}"' in entry, entry)


def try_cache(snugpack: Installed, mesh: Path) -> None:
    def kernels() -> dict[Path, int]:
        return {path: path.stat().st_mtime_ns for path in (snugpack.home / "cache").rglob("*.nb[ic]")}

    first = snugpack.run("pack", mesh, *QUICK, "-o", "part.3mf").stderr
    compiled = kernels()
    confirm("the first run compiles into the user's cache", "Compiling" in first and compiled, first)
    second = snugpack.run("pack", mesh, *QUICK, "-o", "part.stl").stderr
    confirm("the second run compiles nothing", "Compiling" not in second and kernels() == compiled, second)


def try_formats(snugpack: Installed) -> None:
    gear = trimesh.load_mesh(snugpack.home / "part.stl")
    for suffix in (".obj", ".ply", ".off"):
        gear.export(snugpack.home / f"part{suffix}")
    in_metres = gear.copy().apply_scale(0.001)
    in_metres.export(snugpack.home / "part.glb")
    in_metres.export(snugpack.home / "part.gltf")
    for suffix in (".step", ".stp"):
        shutil.copy(Path(__file__).with_name("trials") / "ball.step", snugpack.home / f"part{suffix}")
    for name in MESHES:
        volume = json.loads(snugpack.run("inspect", name, "--json").stdout)["volume"]
        expected = 4188.8 if name.endswith((".step", ".stp")) else gear.volume  # the ball's radius is 10 mm
        confirm(f"{name} is read", abs(volume / expected - 1) < 0.01, volume)


def try_commands(snugpack: Installed) -> None:
    outputs = {kind: f"{kind}{entry.suffix}" for kind, entry in FORMATS.items()}
    snugpack.run("pack", *MESHES, *QUICK, *(f"--output={kind}:{name}" for kind, name in outputs.items()))
    snugpack.run("check", outputs["layout"])
    written = [(snugpack.home / name).stat().st_size for name in outputs.values()]
    confirm("a valid layout is exported in every format", all(written))
    snugpack.run("pack", "part.stl:2", *QUICK, "--device", "torch-cpu", "-o", "torch.json")
    confirm("torch packs", snugpack.run("check", "torch.json"))
    for problem in ("softmax", "fitzhugh-nagumo"):  # one needs a data set, the other kernels
        report = snugpack.run("optimize", problem, "--method", "gd", "--set", "iterations=5", "--json").stdout
        confirm(f"an optimizer runs on {problem}", json.loads(report)["runs"])


def try_step_export(snugpack: Installed) -> None:
    snugpack.run("pack", "part.step:3", *QUICK, "-o", "balls.step")
    components = json.loads(snugpack.run("inspect", "balls.step", "--json").stdout)["components"]
    confirm("a STEP export is an assembly", [each["count"] for each in components] == [3], components)
    confirm("it has the true surfaces", b"SPHERICAL_SURFACE" in (snugpack.home / "balls.step").read_bytes())


def try_processes(snugpack: Installed, job: Path) -> None:
    """The run's own searches are threads, so it takes a third for a process to start."""
    options = ("--threads", "3", "--time", "30", "-o", "unit.snugpack", "-o", "unit.step")
    command, workers = [str(word) for word in (snugpack.program, "pack", job, *options)], set()
    with tempfile.TemporaryFile() as log:
        with subprocess.Popen(command, stdout=log, stderr=log, **snugpack.process_options) as run:
            while run.poll() is None:
                with suppress(psutil.Error):  # one may end while it is asked
                    children = psutil.Process(run.pid).children()
                    workers |= {each.pid for each in children if SEARCH_WORKER in each.cmdline()}
                time.sleep(0.5)
        log.seek(0)
        said = log.read().decode()
    confirm("a search runs in a process to the end", len(workers) == 1 and "CPU × 3" in said, said)
    confirm("the cooling unit is mounted and routed", run.returncode == 0, said)
    snugpack.run("check", "unit.snugpack")


def try_window(snugpack: Installed, screenshot: Path) -> None:
    with subprocess.Popen([snugpack.program, *MESHES], **snugpack.process_options) as window:
        try:
            keyboard = Keyboard(window)
            keyboard.wait_for("the parts to load", lambda: keyboard.sees(r"\*.*Snugpack"))
            _pack_and_export(keyboard, snugpack.home / "window.3mf")
        finally:
            ImageGrab.grab().save(screenshot)
            window.kill()
    bodies = json.loads(snugpack.run("inspect", "window.3mf", "--json").stdout)["bodies"]
    confirm(
        f"the window loads every format, packs and exports: see {screenshot}", bodies == len(MESHES), bodies
    )
    confirm(
        "it meets no error", not snugpack.log.exists(), snugpack.log.exists() and snugpack.log.read_text()
    )


def _pack_and_export(keyboard: Keyboard, target: Path) -> None:
    # Nothing outside the window tells when there is a layout, so a slow machine gets ever longer runs.
    for seconds in (15, 45, 135):
        keyboard.press("Escape", "Escape", "F5")
        time.sleep(seconds)
        keyboard.press("F8")
        time.sleep(seconds / 3)
        keyboard.press("alt+f", "e", "Return")
        time.sleep(seconds / 3)
        if keyboard.sees("^Export$"):
            keyboard.enter(str(target))
            keyboard.wait_for("the export", target.exists)
            return
    sys.exit("FAILED: the window never offered to export")


if __name__ == "__main__":
    main()
