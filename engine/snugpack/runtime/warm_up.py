"""Compiling the kernels on first use. Other processes do it, so it uses many cores and can be stopped."""

import atexit
import gc
import os
import subprocess
import sys
import threading
from collections.abc import Collection, Generator
from contextlib import suppress

from snugpack.jit.decorators import is_cached
from snugpack.runtime.child_process import start_module
from snugpack.runtime.kernel_groups import GROUPS, USUAL_GROUPS

_compilers: dict[str, "subprocess.Popen[bytes]"] = {}  # by group; a window and its runs share them
_idle_groups: set[str] = set()
_lock = threading.Lock()


def needs_compiling(groups: Collection[str] = USUAL_GROUPS) -> bool:
    return bool(_missing(groups))


def compile_in_background(groups: Collection[str] = USUAL_GROUPS) -> Generator[None, None, None]:
    """Yields ten times a second until these groups are in the cache. Closing it ends the work.

    All other groups start too, and go on for as long as this process does, on cores that are idle. If
    compiling fails, `load_kernels` does it instead.
    """
    with _lock:
        for group in _missing(GROUPS):
            if group in groups and group in _idle_groups:
                _end_compiler(group)  # a busy computer would starve it, and a priority cannot be raised
            if group not in _compilers or _compilers[group].poll() is not None:
                _start_compiler(group, is_idle=group not in groups)
        awaited = [compiler for group, compiler in _compilers.items() if group in groups]
    try:
        for compiler in awaited:
            while compiler.poll() is None:
                yield
                with suppress(subprocess.TimeoutExpired):
                    compiler.wait(0.1)
    except BaseException:
        _end_compilers()
        raise


def load_kernels(groups: Collection[str] = USUAL_GROUPS) -> None:
    """Call their kernels once, so that none is loaded on the search's clock."""
    for group in groups:
        GROUPS[group].exercise()


def _missing(groups: Collection[str]) -> list[str]:
    return [group for group in groups if not all(map(is_cached, GROUPS[group].kernels))]


def _start_compiler(group: str, *, is_idle: bool) -> None:
    _compilers[group] = start_module(__name__, group, "idle" if is_idle else "usual", is_idle=is_idle)
    if is_idle:
        _idle_groups.add(group)


def _end_compiler(group: str) -> None:
    """The kernels that it has finished stay in the cache."""
    _idle_groups.discard(group)
    compiler = _compilers.pop(group)
    compiler.kill()
    compiler.wait()


@atexit.register
def _end_compilers() -> None:
    with _lock:
        for group in list(_compilers):
            _end_compiler(group)


if __name__ == "__main__":
    gc.disable()  # the process is short-lived, and collecting would take a twentieth of its time
    if sys.argv[2] == "idle" and sys.platform != "win32":
        os.nice(19)
    GROUPS[sys.argv[1]].exercise()
