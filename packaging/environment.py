"""The checkout's .venv, with the pinned versions in it."""

from __future__ import annotations

import hashlib
import importlib.util
import sys
from pathlib import Path

import system_packages
from setup_steps import SetupError, say, succeeds

BUILD_TOOLS = ["hatchling", "editables"]  # installed here so that they are pinned like the rest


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
        # No stamp outlives a change of the packages, and new ones are written last: so an install that
        # was cut short is taken up again.
        for old in self.folder.glob("installed-*"):
            if old.read_bytes() != fingerprint or not present:
                old.unlink()
        pip = [str(self.program("python")), "-m", "pip", "--disable-pip-version-check"]
        if not succeeds([*pip, "--version"], quiet=True):
            self._create()
        say(f"Installing the pinned packages into {self.folder}. This takes a few minutes, once.")
        project = f"{self.root}[dev]" if with_tests else str(self.root)
        for what in (BUILD_TOOLS, ["--no-build-isolation", "--editable", project]):
            if not succeeds([*pip, "install", "--constraint", str(self.pins), *what]):
                raise SetupError(
                    "pip could not install the packages; its reason is above. "
                    "Run the same command to try again, or see docs/installing.md."
                )
        for written in {stamp, self.folder / "installed-app"}:
            written.write_bytes(fingerprint)

    def _fingerprint(self) -> bytes:
        # The install points at the checkout, so moving it counts as a change.
        content = ascii(self.root).encode() + self.pins.read_bytes()
        return hashlib.sha256(content + (self.root / "pyproject.toml").read_bytes()).hexdigest().encode()

    def _create(self) -> None:
        if sys.platform == "linux" and importlib.util.find_spec("ensurepip") is None:
            system_packages.install([system_packages.VENV_MODULE])
        say(f"Making {self.folder}.")
        # Only a folder that really is an environment may be emptied.
        clear = ["--clear"] if (self.folder / "pyvenv.cfg").is_file() else []
        if not succeeds([sys.executable, "-m", "venv", *clear, str(self.folder)]):
            raise SetupError(f"Could not make {self.folder}; the reason is above.")
