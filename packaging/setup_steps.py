"""Running one step of the set-up. All of it reports on standard error, since results use standard output."""

from __future__ import annotations

import subprocess
import sys


class SetupError(Exception):
    """The set-up cannot go on. The message says why and what to do."""


def say(message: str) -> None:
    print(f"Snugpack: {message}", file=sys.stderr, flush=True)


def succeeds(command: list[str], *, quiet: bool = False) -> bool:
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        return subprocess.call(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output) == 0
    except OSError:
        return False
