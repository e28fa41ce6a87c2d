"""More searches on a Dask cluster: a task for each worker thread, which talks as a search process does.

The best layout lives on this computer's incumbent, so a lost worker costs only its last second.
"""

import pickle
import threading
import time
import uuid
from contextlib import suppress
from functools import partial
from typing import Any

import snugpack
from snugpack.errors import InputError, cause_of
from snugpack.model.settings import Settings
from snugpack.runtime.clock import Clock
from snugpack.runtime.exchange import News
from snugpack.runtime.remote import Peer, RemoteSearches
from snugpack.runtime.search_worker import serve
from snugpack.search.budget import Interrupted
from snugpack.search.incumbent import Incumbent
from snugpack.search.search import Setup
from snugpack.search.start import SearchStart

_FIRST_NUMBER = 1_000  # of its searches; above those of this computer
# These are all seconds.
_GLANCE = 0.2  # between two looks at the scheduler
_PATIENCE, _PARTING_PATIENCE = 10, 1  # for the scheduler's answer
_SILENCE = 120  # after which a task takes its run for gone


class _Queues:
    """A channel through the scheduler, since this computer may not reach the workers. No bytes end it."""

    def __init__(
        self, incoming: Any, outgoing: Any, timeouts: tuple[float | None, float | None] = (None, None)
    ) -> None:
        """`timeouts` are for the first message, and for each later one."""
        self._incoming, self._outgoing = incoming, outgoing
        self._timeout, self._later_timeout = timeouts

    def send(self, message: bytes) -> None:
        self._outgoing.put(message)

    def receive(self) -> bytes:
        with suppress(TimeoutError):
            if message := self._incoming.get(timeout=self._timeout):
                self._timeout = self._later_timeout
                return bytes(message)
        raise EOFError

    def close(self) -> None:
        """Both ends hear of it."""
        for queue in (self._outgoing, self._incoming):
            queue.put(b"")


def _search_task(pickled_setup: bytes, version: str, lobby: str) -> None:
    """On a worker. The setup comes as bytes, since Dask may hand over arrays that kernels cannot take."""
    from distributed import Queue, get_client, get_worker

    def load_setup() -> Setup:
        if version != snugpack.__version__:
            raise RuntimeError(f"a worker has Snugpack {snugpack.__version__}, and this computer {version}")
        setup: Setup = pickle.loads(pickled_setup)
        return setup

    # Dask begins a lost task again elsewhere, so each beginning has queues of its own.
    name, queue = uuid.uuid4().hex, partial(Queue, client=get_client())
    channel = _Queues(queue(f"{name} there"), queue(f"{name} back"), (_PATIENCE, _SILENCE))
    queue(lobby).put([name, get_worker().address])
    serve(channel, load_setup)


class Cluster(RemoteSearches):
    """One run's connection."""

    poll_interval = 1.0

    def __init__(self, address: str, settings: Settings, clock: Clock) -> None:
        super().__init__(settings, clock)
        self._client, self._lobby_name = _connect(address), uuid.uuid4().hex
        self._workers: dict[Peer, str] = {}  # their addresses
        self._talking: set[Peer] = set()
        self._tasks: list[Any] = []
        self._channels: list[_Queues] = []

    def search(self, setup: Setup, start: SearchStart) -> None:
        """Returns when the allowance is used, the user stops, or the cluster fails."""
        try:
            self._keep_workers_busy(setup, start)
        except Exception as error:  # Dask may raise anything, and the searches here must go on
            self._give_up(list(self._peers), start.incumbent, cause_of(error))

    def close(self) -> None:
        """Ends the searches that still run. The cluster itself stays up."""
        with self._lock:
            self._closed.set()
        with suppress(Exception):  # it may be gone already
            if self._client.status == "running":
                self._client.cancel(self._tasks)  # or one that waits for a thread would now begin
                for channel in self._channels:
                    channel.close()
        with suppress(Exception):
            self._client.close(_PARTING_PATIENCE)

    def _keep_workers_busy(self, setup: Setup, start: SearchStart) -> None:
        from distributed import Queue

        lobby, sent, tasks = Queue(self._lobby_name, self._client), None, self._tasks
        while not self._clock.stopped and (
            self._settings.iterations or self._clock.seconds < self._settings.time
        ):
            threads = self._count_threads(start.incumbent)
            while len(tasks) < threads:
                # Workers pass it on to each other. It is sent again only if all that held it are lost.
                if sent is None or sent.status != "finished":
                    pickled = pickle.dumps(
                        setup, protocol=5
                    )  # the first protocol that keeps arrays read-only
                    sent = self._client.scatter(pickled, hash=False, direct=False)
                tasks.append(
                    self._client.submit(
                        _search_task, sent, snugpack.__version__, self._lobby_name, pure=False
                    )
                )
            for name, worker in lobby.get(batch=True):
                self._welcome(name, worker, setup, start)
            for task in (each for each in tasks if each.status == "error" and not self._peers):
                task.result()
            tasks[:] = [task for task in tasks if task.status not in ("cancelled", "lost")]
            if self._is_done() or (self._settings.iterations and not threads):
                return
            time.sleep(_GLANCE)

    def _is_done(self) -> bool:
        """Tasks that wait for a thread count only if no search has come to its end."""
        has_finished = not all(peer.has_failed for peer in self._peers)
        return (
            bool(self._peers)
            and not self._talking
            and (has_finished or all(task.done() for task in self._tasks))
        )

    def _count_threads(self, incumbent: Incumbent) -> int:
        threads = self._client.nthreads(callback_timeout=_PATIENCE)
        for peer in [each for each in self._talking.copy() if self._workers[each] not in threads]:
            peer.has_failed = True
            self._talking.discard(peer)
            incumbent.notify("The cluster lost a worker. The run goes on with the others.")
        if not threads:
            incumbent.notify(
                "The cluster has no workers. The run goes on with this computer until some join."
            )
        return int(sum(threads.values()))

    def _welcome(self, name: str, worker: str, setup: Setup, start: SearchStart) -> None:
        from distributed import Queue

        incoming, outgoing = (Queue(f"{name} {way}", self._client) for way in ("back", "there"))
        number = _FIRST_NUMBER + len(self._peers)
        self._channels.append(_Queues(incoming, outgoing))
        peer = Peer(range(number, number + 1), self._channels[-1])
        self._peers.append(peer)
        self._workers[peer] = worker
        self._talking.add(peer)
        threading.Thread(target=self._follow, args=(peer, setup, start), name="snugpack", daemon=True).start()

    def _follow(self, peer: Peer, setup: Setup, start: SearchStart) -> None:
        try:
            failure = self._relay(peer, setup, start, partial(_checked_here, start.incumbent))
        except (EOFError, Interrupted):
            failure = ""
        except Exception as error:  # as in `search`
            failure = cause_of(error)
        if failure:
            self._give_up([peer], start.incumbent, failure)
        self._talking.discard(peer)

    def _give_up(self, peers: list[Peer], incumbent: Incumbent, cause: str) -> None:
        if not self._closed.is_set():
            for peer in peers:
                peer.has_failed = True
            incumbent.notify(f"The cluster failed ({cause}). The run goes on with this computer.")


def _checked_here(incumbent: Incumbent, news: News) -> News:
    """Another computer's verdict does not count."""
    if news.proven is not None and not incumbent.submit(news.proven.arrangement):
        incumbent.notify("A layout from the cluster failed the exact check here, and was left out.")
    return News(news.leader, None, None)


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
