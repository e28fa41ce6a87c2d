"""Searches in processes of their own. As threads, more than a few would queue for Python's lock."""

import math
import pickle
import shutil
import signal
import subprocess
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from snugpack.errors import cause_of
from snugpack.model.job import Job
from snugpack.model.settings import Settings
from snugpack.runtime.child_process import start_module
from snugpack.runtime.clock import Clock
from snugpack.runtime.exchange import Exchange, Order, Pipes, Poll, Reply
from snugpack.runtime.shared_memory import share
from snugpack.search.incumbent import Incumbent
from snugpack.search.portfolio import PORTFOLIOS
from snugpack.search.search import Setup
from snugpack.search.start import SearchStart

OWN_SEARCHES = 2  # stay with the run: they begin at once, feed the live view, and have the GPU
# A process takes about two seconds to start, which a shorter run does not earn back.
SHORTEST_RUN, FEWEST_ITERATIONS = 10.0, 1000
_BYTES_PER_PROCESS = 300e6  # Python, numba and the kernels
_MEMORY_SHARE = 0.5  # of what is free
_POLL_INTERVAL = 0.1  # seconds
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


class _Worker:
    def __init__(self, numbers: range) -> None:
        self.numbers, self.process = numbers, start_module("snugpack.runtime.search_worker", talks=True)
        self.iterations = self.perturbations = 0
        self.has_failed = False


class SearchProcesses:
    """One run's. `searches`, `iterations` and `perturbations` are there for whoever watches."""

    def __init__(self, settings: Settings, clock: Clock) -> None:
        self._settings, self._clock = settings, clock
        self._workers: list[_Worker] = []
        self._folder: Path | None = None
        self._closed, self._lock = threading.Event(), threading.Lock()
        self.relays: list[Callable[[], None]] = []  # each needs a thread, and ends with its process

    @property
    def searches(self) -> int:
        return sum(len(worker.numbers) for worker in self._workers if not worker.has_failed)

    @property
    def iterations(self) -> int:
        return sum(worker.iterations for worker in self._workers)

    @property
    def perturbations(self) -> int:
        return sum(worker.perturbations for worker in self._workers)

    def start(self, searches: int) -> int:
        """They load the kernels while the run prepares. Gives how many searches are left to the run."""
        if searches > OWN_SEARCHES and _is_long(self._settings) and not self._clock.stopped:
            import psutil

            with suppress(OSError):  # the rest are then threads
                self._folder = Path(tempfile.mkdtemp(prefix="snugpack-"))
                for numbers in deal_searches(searches, psutil.virtual_memory().available)[:0:-1]:
                    self._workers.append(_Worker(numbers))
        return searches - self.searches

    def hand_over(self, setup: Setup, start: SearchStart) -> None:
        """Before any search has the setup, since that fills its caches."""
        incumbent = start.incumbent
        assert incumbent.proven is not None
        with self._lock:
            if self._folder is None or self._closed.is_set():
                return
            try:
                shared = share(setup, self._folder / "setup")
            except OSError as error:
                for worker in self._workers:
                    self._give_up(worker, incumbent, cause_of(error))
                return
        for worker in self._workers:
            order = Order(shared, self._settings, worker.numbers, incumbent.proven, start.start)
            self.relays.append(partial(self._relay, worker, order, setup.proxy.job, incumbent))
            for _ in worker.numbers:
                incumbent.enlist()  # so that the run's proofs and its polishing use every core

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            for worker in self._workers:
                worker.process.kill()
            for worker in self._workers:
                with suppress(OSError), worker.process:  # closes its pipes, and waits for it
                    pass
            if self._folder is not None:
                shutil.rmtree(self._folder, ignore_errors=True)

    def _relay(self, worker: _Worker, order: Order, job: Job, incumbent: Incumbent) -> None:
        assert worker.process.stdin is not None
        assert worker.process.stdout is not None
        pipes = Pipes(worker.process.stdout, worker.process.stdin)
        exchange = Exchange(job, incumbent, order.first, pipes)
        try:
            with suppress(OSError):  # one that has failed has left its cause in the other pipe
                exchange.send(order)
            reply: Reply = exchange.receive()  # once it is ready, so that the clock's reading is fresh
            while not (reply.is_last or self._clock.stopped):
                exchange.send(Poll(exchange.news(with_result=False), self._clock.seconds, self._clock.paused))
                reply = exchange.receive()
                with self._lock:  # the run's result must not change once it has ended
                    if self._closed.is_set():
                        return
                    exchange.take(reply.news)
                for notice in reply.notices:
                    incumbent.notify(notice)
                worker.iterations, worker.perturbations = reply.iterations, reply.perturbations
                self._closed.wait(0 if reply.is_last else _POLL_INTERVAL)
            if reply.failure:
                self._give_up(worker, incumbent, reply.failure)
        except _BROKEN_PIPE as error:
            if not self._closed.is_set():
                self._give_up(worker, incumbent, _fate_of(worker.process) or cause_of(error))

    def _give_up(self, worker: _Worker, incumbent: Incumbent, cause: str) -> None:
        worker.has_failed = True
        incumbent.notify(f"A search process ended early ({cause}). The run goes on with the other searches.")


def _fate_of(process: "subprocess.Popen[bytes]") -> str | None:
    """None if it still runs."""
    with suppress(subprocess.TimeoutExpired):
        if (status := process.wait(_POLL_INTERVAL * 5)) == -9:
            return "it was killed, as happens when memory runs out"
        return (
            f"its exit status was {status}"
            if status >= 0
            else f"it got the signal {signal.strsignal(-status)}"
        )
    return None
