"""The run's end of its talk with searches elsewhere: in a process of its own, or on a cluster."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from snugpack.model.settings import Settings
from snugpack.runtime.clock import Clock
from snugpack.runtime.exchange import Channel, Exchange, News, Order, Poll, Reply
from snugpack.search.search import Setup
from snugpack.search.start import SearchStart


@dataclass(eq=False)
class Peer:
    """A process or a Dask task, with its searches."""

    numbers: range  # which seed their random numbers
    channel: Channel
    iterations: int = 0
    perturbations: int = 0
    has_failed: bool = False


class RemoteSearches:
    """`searches`, `iterations` and `perturbations` are there for whoever watches."""

    poll_interval = 0.1  # seconds

    def __init__(self, settings: Settings, clock: Clock) -> None:
        self._settings, self._clock = settings, clock
        self._peers: list[Peer] = []
        self._closed, self._lock = threading.Event(), threading.Lock()

    @property
    def searches(self) -> int:
        return sum(len(peer.numbers) for peer in self._peers if not peer.has_failed)

    @property
    def iterations(self) -> int:
        return sum(peer.iterations for peer in self._peers)

    @property
    def perturbations(self) -> int:
        return sum(peer.perturbations for peer in self._peers)

    def _relay(
        self, peer: Peer, setup: Setup, start: SearchStart, vetted: Callable[[News], News] = lambda news: news
    ) -> str:
        """Keeps the two incumbents in step until either end is done. Gives the peer's failure, if any."""
        incumbent = start.incumbent
        order = Order(self._settings, peer.numbers, incumbent.proven_with_result()[0], start.start)
        exchange = Exchange(setup.proxy.job, incumbent, order.first, peer.channel)
        exchange.send(order)
        reply: Reply = exchange.receive()  # once it is ready, so that the clock's reading is fresh
        while not (reply.is_last or self._clock.stopped):
            exchange.send(Poll(exchange.news(with_result=False), self._clock.seconds, self._clock.paused))
            reply = exchange.receive()
            with self._lock:  # the run's result must not change once it has ended
                if self._closed.is_set():
                    return ""
                exchange.take(vetted(reply.news))
            for notice in reply.notices:
                incumbent.notify(notice)
            peer.iterations, peer.perturbations = reply.iterations, reply.perturbations
            self._closed.wait(0 if reply.is_last else self.poll_interval)
        return reply.failure
