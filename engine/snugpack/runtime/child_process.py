"""Running one of the library's modules as a process of its own."""

import os
import subprocess
import sys


def start_module(
    module: str, *arguments: str, talks: bool = False, is_idle: bool = False
) -> "subprocess.Popen[bytes]":
    """One that `talks` has pipes, and ends when they close, not at Ctrl-C. `is_idle` is for Windows."""
    wanted = {"CREATE_NO_WINDOW": True, "CREATE_NEW_PROCESS_GROUP": talks, "IDLE_PRIORITY_CLASS": is_idle}
    stream = subprocess.PIPE if talks else subprocess.DEVNULL
    return subprocess.Popen(
        # -P keeps the user's folder off the import path. The frozen app answers to this form too.
        [sys.executable, "-P", "-m", module, *arguments],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        stdin=stream,
        stdout=stream,
        stderr=subprocess.DEVNULL,
        start_new_session=talks,
        creationflags=sum(getattr(subprocess, flag, 0) for flag, is_wanted in wanted.items() if is_wanted),
    )
