"""Installs Snugpack into a new environment outside the checkout, and tries it there.

.venv/bin/python packaging/check_wheel.py [--git] [--alone]
"""

import argparse
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

import virtual_screen
from environment import Environment
from trials.installed import Installed, confirm

ROOT = Path(__file__).resolve().parents[1]
PINS = ROOT / "packaging" / "pins.txt"
_LIST_SAMPLES = "from snugpack_app.samples import sample_jobs; print(*sample_jobs(), sep='\\n')"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--git", action="store_true", help="install the last commit by its git URL, not a wheel"
    )
    parser.add_argument("--alone", action="store_true", help="borrow no dependency and no compiled kernel")
    options = parser.parse_args()
    virtual_screen.ensure_display()
    with tempfile.TemporaryDirectory(prefix="snugpack é ") as name:
        folder = Path(name).resolve()
        source = f"git+{ROOT.as_uri()}" if options.git else str(build_wheel(folder))
        environment = install(source, folder, alone=options.alone)
        variables = {}
        if not options.alone:
            variables["SNUGPACK_CACHE"] = str(ROOT / ".pytest_cache" / "snugpack")
        try_out(Installed(environment.program("snugpack"), folder, variables), environment)


def build_wheel(folder: Path) -> Path:
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", str(folder)]
    subprocess.run(build, cwd=ROOT, check=True)
    return next(folder.glob("*.whl"))


def install(source: str, folder: Path, *, alone: bool) -> Environment:
    environment = Environment(folder)
    venv.create(environment.folder, with_pip=True, symlinks=sys.platform != "win32")
    pip = [
        str(environment.program("python")),
        "-m",
        "pip",
        "--disable-pip-version-check",
        "install",
        "--quiet",
    ]
    if alone:
        # The pinned torch first: left to itself, pip may choose a newer one and its gigabytes of CUDA.
        subprocess.run([*pip, "--constraint", str(PINS), "torch"], check=True)
        subprocess.run([*pip, source], check=True)
    else:
        subprocess.run([*pip, "--no-deps", source], check=True)
        # This lends the packages, but not their .pth files, one of which leads to the checkout.
        site = sysconfig.get_path("purelib", "venv", {"base": str(environment.folder)})
        Path(site, "borrowed.pth").write_text(sysconfig.get_path("purelib"), encoding="locale")
    return environment


def try_out(snugpack: Installed, environment: Environment) -> None:
    python = environment.program("python")
    confirm("the command answers", snugpack.run("--version").stdout.startswith("snugpack "))

    samples = [Path(line) for line in snugpack.run("-c", _LIST_SAMPLES, program=python).stdout.splitlines()]
    installed = {path.name for path in samples if path.is_file() and path.is_relative_to(environment.folder)}
    expected = {path.name for path in (ROOT / "meshes").glob("*.snugpack")}
    confirm("the sample jobs are installed", installed == expected, samples)

    gears = f"{samples[0].parent / 'parts' / 'gear.stl'}:3"
    snugpack.run(
        "pack", gears, "--iterations", "5", "--threads", "1", "-o", "packed.json", "-o", "report.html"
    )
    snugpack.run("check", "packed.json")
    confirm("pack gives a valid layout and its report", (snugpack.home / "report.html").stat().st_size)

    shown = snugpack.run(ROOT / "packaging" / "trials" / "show_sample.py", program=python)
    confirm("the window shows a sample in 3D", "shown" in shown.stdout.split(), shown.stderr)


if __name__ == "__main__":
    main()
