"""More searches on a Dask cluster: one for each worker thread, in rounds that start from the best layout.

The best layout lives on this computer's incumbent, so a lost worker costs only the round that it was in.
"""

import math
import pickle
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from typing import Any

import snugpack
from snugpack.errors import InputError, cause_of
from snugpack.model.settings import Settings
from snugpack.runtime.clock import Clock
from snugpack.runtime.cluster_round import Order, Reply, search_round, stop_rounds
from snugpack.search.budget import Interrupted
from snugpack.search.incumbent import Incumbent
from snugpack.search.search import Setup
from snugpack.search.start import SearchStart

_ROUNDS = 6  # into which a search's allowance is cut, unless they would be too short or too long
# These are all seconds.
_SHORTEST_ROUND, _LONGEST_ROUND = 5.0, 300.0
_WAY_BACK = 1.0  # the last round ends this much before the run
_POLL_INTERVAL = 0.2
_PATIENCE, _PARTING_PATIENCE = 10, 1  # for the scheduler's answer


class Cluster:
    """One run's connection. `searches`, `iterations` and `perturbations` are there for whoever watches."""

    def __init__(self, address: str) -> None:
        self._client, self._run_id = _connect(address), uuid.uuid4().hex
        self._setup_future: Any = None
        self.searches = self.iterations = self.perturbations = 0

    def search(self, setup: Setup, start: SearchStart, clock: Clock, settings: Settings) -> None:
        """Returns when the allowance is used, the user stops, or the cluster fails."""
        try:
            with suppress(Interrupted):
                self._hand_out_rounds(setup, start, clock, settings)
        except Exception as error:  # a worker may raise anything, and the searches here must go on
            self.searches = 0
            start.incumbent.notify(
                f"The cluster failed ({cause_of(error)}). The run goes on with this computer."
            )

    def close(self) -> None:
        """Ends the rounds that still run. The cluster itself stays up."""
        with suppress(Exception):  # it may be gone already
            self._client.run(stop_rounds, self._run_id, on_error="ignore", callback_timeout=_PARTING_PATIENCE)
        with suppress(Exception):
            self._client.close(_PARTING_PATIENCE)

    def _hand_out_rounds(self, setup: Setup, start: SearchStart, clock: Clock, settings: Settings) -> None:
        incumbent, begun, is_exhausted = start.incumbent, 0, False
        running: set[Any] = set()
        while not clock.stopped and (settings.iterations or clock.seconds < settings.time):
            for reply in _replies(running):
                self._take(reply, incumbent)
                is_exhausted = reply.is_exhausted
            self._count_searches(incumbent)
            allowance = None if is_exhausted else _next_round(settings, clock.seconds, begun, self.searches)
            if allowance is None and not (running and self.searches):
                return
            while allowance is not None and len(running) < self.searches and not clock.paused:
                assert incumbent.proven is not None
                best = incumbent.proven.arrangement
                order = Order(snugpack.__version__, self._run_id, begun, allowance, best)
                running.add(self._client.submit(search_round, self._sent(setup), order, pure=False))
                begun += 1
            time.sleep(_POLL_INTERVAL)

    def _take(self, reply: Reply, incumbent: Incumbent) -> None:
        self.iterations += reply.iterations
        self.perturbations += reply.perturbations
        if not incumbent.submit(reply.best.copy()):  # Dask's arrays may be read-only or unaligned
            incumbent.notify("A layout from the cluster failed the exact check here, and was left out.")
        elif incumbent.proven is not None:
            incumbent.claim_lead(incumbent.proven)

    def _count_searches(self, incumbent: Incumbent) -> None:
        before, self.searches = self.searches, sum(self._client.nthreads(callback_timeout=_PATIENCE).values())
        if self.searches == 0:
            incumbent.notify(
                "The cluster has no workers. The run goes on with this computer until some join."
            )
        elif self.searches < before:
            incumbent.notify("The cluster lost a worker. The run goes on with the others.")

    def _sent(self, setup: Setup) -> Any:
        """Workers pass it on to each other. It is sent again only if all that held it are lost."""
        if self._setup_future is None or self._setup_future.status != "finished":
            pickled = pickle.dumps(setup, protocol=5)  # the first protocol that keeps arrays read-only
            self._setup_future = self._client.scatter(pickled, hash=False, direct=False)
        return self._setup_future


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "Packing on a cluster needs Dask, which is not installed. Install Snugpack with its extra "
            '"cluster", or run: pip install distributed'
        ) from error
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("The cluster's address is empty. Give the scheduler's, as tcp://HOST:PORT.")
    try:
        return Client(address.strip(), timeout=_PATIENCE, set_as_default=False)
    except Exception as error:  # Dask has many kinds, for a malformed address and for a silent one
        raise InputError(
            f"No Dask scheduler answers at {address} ({cause_of(error)}). Give its address as tcp://HOST:PORT."
        ) from error


def _next_round(settings: Settings, seconds: float, begun: int, searches: int) -> Settings | None:
    """None if the allowance has no room for another."""
    if settings.iterations is not None:
        share = replace(settings, iterations=math.ceil(settings.iterations / _ROUNDS))
        return share if begun < _ROUNDS * searches else None
    left = settings.time - seconds - _WAY_BACK
    length = min(max(settings.time / _ROUNDS, _SHORTEST_ROUND), _LONGEST_ROUND)
    return replace(settings, time=left if left < 1.5 * length else length) if left > _WAY_BACK else None


def _replies(running: set[Any]) -> Iterator[Reply]:
    """Takes the ended rounds out of `running`. One that was lost with its worker has no reply."""
    from distributed import KilledWorker

    for future in [future for future in running if future.done()]:
        running.remove(future)
        with suppress(CancelledError, KilledWorker, TimeoutError):
            yield future.result(_PATIENCE)
