"""Searches in processes of their own. As threads, more than a few would queue for Python's lock."""

import math
import pickle
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from snugpack.errors import cause_of
from snugpack.model.settings import Settings
from snugpack.runtime.child_process import start_module
from snugpack.runtime.clock import Clock
from snugpack.runtime.exchange import Pipes
from snugpack.runtime.remote import Peer, RemoteSearches
from snugpack.runtime.shared_memory import Shared, share
from snugpack.search.incumbent import Incumbent
from snugpack.search.portfolio import PORTFOLIOS
from snugpack.search.search import Setup
from snugpack.search.start import SearchStart

OWN_SEARCHES = 2  # stay with the run: they begin at once, feed the live view, and have the GPU
# A process takes about two seconds to start, which a shorter run does not earn back.
SHORTEST_RUN, FEWEST_ITERATIONS = 10.0, 1000
_BYTES_PER_PROCESS = 300e6  # Python, numba and the kernels
_MEMORY_SHARE = 0.5  # of what is free
_SECONDS_TO_END = 0.5  # for a process whose pipe has broken
_BROKEN_PIPE = (OSError, EOFError, ValueError, pickle.UnpicklingError)


def deal_searches(searches: int, free_bytes: float) -> list[range]:
    """The numbers of the searches for each process, the run's own first. One each, if memory allows."""
    processes = min(searches - OWN_SEARCHES, int(_MEMORY_SHARE * free_bytes / _BYTES_PER_PROCESS))
    own = max(min(searches, OWN_SEARCHES), searches // (max(processes, 0) + 1))
    bounds = [0, *np.linspace(own, searches, max(processes, 0) + 1).round().astype(int).tolist()]
    return [range(*pair) for pair in pairwise(bounds)]


def _is_long(settings: Settings) -> bool:
    if math.isfinite(PORTFOLIOS[settings.method].patience):  # it soon ends by itself
        return False
    return settings.iterations >= FEWEST_ITERATIONS if settings.iterations else settings.time >= SHORTEST_RUN


class SearchProcesses(RemoteSearches):
    def __init__(self, settings: Settings, clock: Clock) -> None:
        super().__init__(settings, clock)
        self._processes: list[subprocess.Popen[bytes]] = []
        self._folder: Path | None = None
        self.relays: list[Callable[[], None]] = []  # each needs a thread, and ends with its process

    def start(self, searches: int) -> int:
        """They load the kernels while the run prepares. Gives how many searches are left to the run."""
        if searches > OWN_SEARCHES and _is_long(self._settings) and not self._clock.stopped:
            import psutil

            with suppress(OSError):  # the rest are then threads
                self._folder = Path(tempfile.mkdtemp(prefix="snugpack-"))
                for numbers in deal_searches(searches, psutil.virtual_memory().available)[:0:-1]:
                    process = start_module("snugpack.runtime.search_worker", talks=True)
                    assert process.stdin is not None
                    assert process.stdout is not None
                    self._processes.append(process)
                    self._peers.append(Peer(numbers, Pipes(process.stdout, process.stdin)))
        return searches - self.searches

    def hand_over(self, setup: Setup, start: SearchStart) -> None:
        """Before any search has the setup, since that fills its caches."""
        with self._lock:
            if self._folder is None or self._closed.is_set():
                return
            try:
                shared = share(setup, self._folder / "setup")
            except OSError as error:
                for peer in self._peers:
                    _give_up(peer, start.incumbent, cause_of(error))
                return
        for peer, process in zip(self._peers, self._processes, strict=True):
            self.relays.append(partial(self._follow, peer, process, shared, setup, start))
            for _ in peer.numbers:
                start.incumbent.enlist()  # so that the run's proofs and its polishing use every core

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            for process in self._processes:
                process.kill()
            for process in self._processes:
                with suppress(OSError), process:  # closes its pipes, and waits for it
                    pass
            if self._folder is not None:
                shutil.rmtree(self._folder, ignore_errors=True)

    def _follow(
        self, peer: Peer, process: "subprocess.Popen[bytes]", shared: Shared, setup: Setup, start: SearchStart
    ) -> None:
        try:
            peer.channel.send(pickle.dumps(shared))
            failure = self._relay(peer, setup, start)
        except _BROKEN_PIPE as error:
            failure = "" if self._closed.is_set() else _fate_of(process) or cause_of(error)
        if failure:
            _give_up(peer, start.incumbent, failure)


def _give_up(peer: Peer, incumbent: Incumbent, cause: str) -> None:
    peer.has_failed = True
    incumbent.notify(f"A search process ended early ({cause}). The run goes on with the other searches.")


def _fate_of(process: "subprocess.Popen[bytes]") -> str | None:
    """None if it still runs."""
    with suppress(subprocess.TimeoutExpired):
        if (status := process.wait(_SECONDS_TO_END)) == -9:
            return "it was killed, as happens when memory runs out"
        return (
            f"its exit status was {status}"
            if status >= 0
            else f"it got the signal {signal.strsignal(-status)}"
        )
    return None
