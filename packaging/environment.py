"""The checkout's .venv, with the pinned versions in it."""

from __future__ import annotations

import hashlib
import importlib.util
import os
import re
import sys
import tempfile
from pathlib import Path

import computer
import system_packages
from computer import Computer
from setup_steps import SetupError, say, succeeds

BUILD_TOOLS = ["hatchling", "editables", "uv"]  # installed here so that they are pinned like the rest


class Environment:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.folder = root / ".venv"
        self.pins = root / "packaging" / "pins.txt"

    def program(self, name: str) -> Path:
        if sys.platform == "win32":
            return self.folder / "Scripts" / f"{name}.exe"
        return self.folder / "bin" / name

    def install(self, *, with_tests: bool) -> None:
        """Does nothing if the same was installed before."""
        stamp = self.folder / ("installed-tests" if with_tests else "installed-app")
        fingerprint = self._fingerprint()
        present = all(self.program(name).exists() for name in ("python", "snugpack"))
        if present and stamp.is_file() and stamp.read_bytes() == fingerprint:
            return
        host = computer.this_computer()
        if host.system == "windows":
            computer.check_windows(self.root)
        # No stamp outlives a change of the packages, and new ones are written last: so an install that
        # was cut short is taken up again.
        for old in self.folder.glob("installed-*"):
            if old.read_bytes() != fingerprint or not present:
                old.unlink()
        if not succeeds([str(self.program("python")), "-m", "pip", "--version"], quiet=True):
            self._create(host)
        self._fill(host, with_tests)
        for written in {stamp, self.folder / "installed-app"}:
            written.write_bytes(fingerprint)

    def requirements(self, name: str) -> list[str]:
        """One of the lists in pyproject.toml, which an old Python cannot read as TOML."""
        text = (self.root / "pyproject.toml").read_text(encoding="utf-8")
        listed = re.search(rf"^{name} = \[(.*?)^\]", text, re.DOTALL | re.MULTILINE)
        return re.findall(r'^\s*"(.+?)",', listed[1], re.MULTILINE) if listed else []

    def _fingerprint(self) -> bytes:
        # The install points at the checkout, so moving it counts as a change.
        content = ascii(self.root).encode() + self.pins.read_bytes()
        return hashlib.sha256(content + (self.root / "pyproject.toml").read_bytes()).hexdigest().encode()

    def _create(self, host: Computer) -> None:
        if sys.platform == "linux" and importlib.util.find_spec("ensurepip") is None:
            system_packages.install([system_packages.VENV_MODULE])
        say(f"Making {self.folder}.")
        # Only a folder that really is an environment may be emptied.
        target = [*(["--clear"] if (self.folder / "pyvenv.cfg").is_file() else []), str(self.folder)]
        if host.suits_this_python():
            if not succeeds([sys.executable, "-m", "venv", *target]):
                raise SetupError(f"Could not make {self.folder}; the reason is above.")
            return
        version = "{}.{}".format(*computer.FETCHED_PYTHON)
        say(f"Some packages have no build for this Python, so uv finds or fetches Python {version}.")
        with tempfile.TemporaryDirectory() as scratch:
            borrowed = Environment(Path(scratch))
            if not (
                succeeds([sys.executable, "-m", "venv", str(borrowed.folder)])
                and borrowed._pip("--constraint", self._pins_argument, "uv")
                and succeeds(
                    [str(borrowed.program("uv")), "venv", "--seed", "--python", host.python_request, *target]
                )
            ):
                raise SetupError(
                    f"Install Python {version} for {host.processor}, and run this command with it."
                )

    def _fill(self, host: Computer, with_tests: bool) -> None:
        if host.takes_pins:
            say(f"Installing the pinned packages into {self.folder}. This takes a few minutes, once.")
        else:
            say("Some pinned packages have no build for this system, so it gets the newest that have one.")
        versions = ["--constraint", self._pins_argument] if host.takes_pins else ["--only-binary", ":all:"]
        wanted = [*BUILD_TOOLS, *self.requirements("dependencies"), *(self.requirements("dev") * with_tests)]
        self._pip(*versions, "uv")
        project = ["--no-deps", "--no-build-isolation", "--editable", str(self.root)]
        for what in ([*versions, *(line for line in wanted if not re.match(r"torch\b", line))], project):
            # uv is far faster, but does not read pip's settings, which may name the only index in reach.
            if not (self._uv(*what) or self._pip(*what)):
                raise SetupError(
                    "pip could not install the packages; its reason is above. "
                    "Run the same command to try again, or see docs/installing.md."
                )
        if not (host.takes_torch and self._install_torch(host)):
            say("torch is not installed, so Snugpack will use the CPU alone. See docs/installing.md.")

    def _install_torch(self, host: Computer) -> bool:
        """The build that suits, or else the usual one. One of the pinned version that is there stays."""
        pinned = ["--constraint", self._pins_argument, "torch"]
        build = os.environ.get("SNUGPACK_TORCH") or ("auto" if computer.has_nvidia_driver() else "cpu")
        if build == "none":
            return False
        # macOS has one build. With no GPU to match, any that lies among pip's local wheels saves a download.
        if (
            host.system != "macos"
            and not (build == "cpu" and self._pip("--no-index", "--no-deps", *pinned, quiet=True))
            and not self._uv("--torch-backend", build, *pinned)
        ):
            say("That build of torch cannot be reached, so pip takes its usual one.")
        return self._pip(*pinned)

    @property
    def _pins_argument(self) -> str:
        return self.pins.as_uri() if " " in str(self.pins) else str(self.pins)  # uv splits this one at spaces

    def _pip(self, *arguments: str, quiet: bool = False) -> bool:
        pip = [str(self.program("python")), "-m", "pip", "--disable-pip-version-check"]
        return succeeds([*pip, "install", *arguments], quiet=quiet)

    def _uv(self, *arguments: str) -> bool:
        uv = [str(self.program("uv")), "pip", "install", "--python", str(self.program("python"))]
        return succeeds([*uv, "--compile-bytecode", *arguments])  # as pip does, or imports are slow at first
