"""Running one of the library's modules as a process of its own."""

import os
import subprocess
import sys


def start_module(
    module: str, *arguments: str, talks: bool = False, is_idle: bool = False
) -> "subprocess.Popen[bytes]":
    """One that `talks` has pipes for its input and output. `is_idle` lowers its priority on Windows."""
    flags = getattr(subprocess, "CREATE_NO_WINDOW", 0) | is_idle * getattr(
        subprocess, "IDLE_PRIORITY_CLASS", 0
    )
    stream = subprocess.PIPE if talks else subprocess.DEVNULL
    return subprocess.Popen(
        # -P keeps the user's folder off the import path. The frozen app answers to this form too.
        [sys.executable, "-P", "-m", module, *arguments],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        stdin=stream,
        stdout=stream,
        stderr=subprocess.DEVNULL,
        creationflags=flags,
    )
