"""An installed `snugpack`, run as a user would run it."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

PATIENCE_SECONDS = 900  # only a hang should ever reach this
_STARTED = time.monotonic()


def confirm(claim: str, holds: object, evidence: object = "") -> None:
    if not holds:
        sys.exit(f"FAILED: {claim}\n{evidence}")
    print(f"{time.monotonic() - _STARTED:4.0f} s  ok: {claim}", flush=True)


@dataclass(frozen=True)
class Installed:
    program: Path
    home: Path  # the working folder, which holds the user's Snugpack folders too
    variables: dict[str, str] = field(default_factory=dict)
    user: int | None = None

    @property
    def log(self) -> Path:
        """Where the window records an error that it did not expect."""
        return self.home / "data" / "snugpack.log"

    @property
    def process_options(self) -> dict[str, Any]:
        inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        folders = {"SNUGPACK_DATA": str(self.log.parent), "SNUGPACK_CACHE": str(self.home / "cache")}
        return {
            "cwd": self.home,
            "env": inherited | folders | self.variables,
            "user": self.user,
            "stdin": subprocess.DEVNULL,
            "errors": "replace",
        }

    def run(self, *arguments: str | Path, program: Path | None = None) -> subprocess.CompletedProcess[str]:
        """Ends the trial unless the command succeeds."""
        command = [str(word) for word in (program or self.program, *arguments)]
        done = subprocess.run(command, capture_output=True, timeout=PATIENCE_SECONDS, **self.process_options)
        if done.returncode != 0:
            sys.exit(f"FAILED with status {done.returncode}: {' '.join(command)}\n{done.stdout}{done.stderr}")
        return done
