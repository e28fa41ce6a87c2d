"""Calls the CAD kernel in a process, which waits a little for further work since it is slow to start."""

import atexit
import os
import pickle
import subprocess
import threading
import time
from contextlib import suppress
from typing import Any

from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.loading import Cancelled, current_loading
from snugpack.runtime.child_process import start_module

_IDLE_SECONDS = 5.0
_WATCH_SECONDS = 0.1

_busy: set[subprocess.Popen[bytes]] = set()
_idle: dict[subprocess.Popen[bytes], threading.Timer] = {}
_idle_lock = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)  # two parents cannot share one pipe
    os.register_at_fork(after_in_child=_busy.clear)


def call_kernel(task: str, *arguments: object) -> Any:
    """Run one of the tasks in `worker`. Any thread may call this, and each gets a process of its own."""
    # It outlasts the Ctrl-C that ends a search, so the export after that still works.
    worker = _idle_worker() or start_module("snugpack.files.cad.worker", talks=True)
    assert worker.stdin is not None
    assert worker.stdout is not None
    _busy.add(worker)
    answered, loading, deadline = threading.Event(), current_loading(), time.monotonic() + limits.STEP_SECONDS

    def watch() -> None:
        while not answered.wait(_WATCH_SECONDS):
            if time.monotonic() > deadline or loading.cancelled:
                worker.kill()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        pickle.dump((task, arguments), worker.stdin)
        worker.stdin.flush()
        refusal, answer = pickle.load(worker.stdout)
    except BaseException as error:
        _end(worker)
        if not isinstance(error, OSError | EOFError | pickle.UnpicklingError):
            raise
        if loading.cancelled:
            raise Cancelled from None
        if time.monotonic() > deadline:
            raise InputError(f"it took longer than the limit of {limits.STEP_SECONDS} s.") from None
        raise InputError("the CAD kernel crashed on it: it is probably damaged, or too large.") from None
    finally:
        answered.set()
        watcher.join()
        _busy.discard(worker)
    with _idle_lock:
        _idle[worker] = timer = threading.Timer(_IDLE_SECONDS, _retire, [worker])
        timer.daemon = True
        timer.start()
    if refusal:
        raise InputError(refusal)
    return answer


@atexit.register
def _end_busy_workers() -> None:
    """An idle one ends by itself, when its pipe closes."""
    for worker in _busy.copy():
        worker.kill()


def _idle_worker() -> subprocess.Popen[bytes] | None:
    with _idle_lock:
        while _idle:
            worker, timer = _idle.popitem()
            timer.cancel()
            if worker.poll() is None:
                return worker
            _end(worker)
    return None


def _retire(worker: subprocess.Popen[bytes]) -> None:
    with _idle_lock:
        if _idle.pop(worker, None):
            _end(worker)


def _end(worker: subprocess.Popen[bytes]) -> None:
    worker.kill()
    with suppress(OSError), worker:  # closes its pipes, and waits for it
        pass
