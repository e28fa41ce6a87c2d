"""What a run and its searches elsewhere tell each other."""

import io
import pickle
from contextlib import suppress
from typing import IO, Any, NamedTuple, Protocol

from snugpack.model.job import Job
from snugpack.model.result import Result
from snugpack.model.settings import Settings
from snugpack.proxy.scene import Arrangement
from snugpack.search.incumbent import Incumbent, Ranked


class Channel(Protocol):
    """Carries whole messages. `receive` raises EOFError once the other end has gone."""

    def send(self, message: bytes) -> None: ...

    def receive(self) -> bytes: ...


class Pipes(NamedTuple):
    incoming: IO[bytes]
    outgoing: IO[bytes]

    def send(self, message: bytes) -> None:
        with suppress(BrokenPipeError):  # a process that has failed has left its cause in the other pipe
            pickle.dump(message, self.outgoing)
            self.outgoing.flush()

    def receive(self) -> bytes:
        return bytes(pickle.load(self.incoming))


class Order(NamedTuple):
    """The run's first message after the setup."""

    settings: Settings
    numbers: range  # of the searches, which seed their random numbers
    first: Ranked  # the first valid layout
    start: Arrangement | None  # where the searches begin, if not there


class News(NamedTuple):
    """Each is None unless it has changed since the last message."""

    leader: Ranked | None
    proven: Ranked | None
    result: Result | None  # of `proven`. Only the run hands out results, so only it is told


class Poll(NamedTuple):
    """From the run, which then waits for a `Reply`."""

    news: News
    seconds: float
    is_paused: bool


class Reply(NamedTuple):
    news: News
    iterations: int
    perturbations: int
    is_last: bool
    failure: str = ""
    notices: tuple[str, ...] = ()


class Exchange:
    """One end of a channel. Both ends have the job, so its meshes are named by number and never sent."""

    def __init__(self, job: Job, incumbent: Incumbent, first: Ranked, channel: Channel) -> None:
        self._incumbent, self._channel = incumbent, channel
        parts = [item.part for item in job.items]
        self._common = [job.container, *job.keep_outs, *parts]
        self._numbers = {id(each): number for number, each in enumerate(self._common)}
        self._leader = self._proven = first  # the last that either end has told of

    def send(self, message: Order | Poll | Reply) -> None:
        pickler = pickle.Pickler(stream := io.BytesIO(), protocol=5)
        pickler.persistent_id = lambda value: self._numbers.get(id(value))  # type: ignore[method-assign]
        pickler.dump(message)
        self._channel.send(stream.getvalue())

    def receive(self) -> Any:
        unpickler = pickle.Unpickler(io.BytesIO(self._channel.receive()))
        unpickler.persistent_load = self._common.__getitem__  # type: ignore[method-assign]
        return unpickler.load()

    def news(self, *, with_result: bool) -> News:
        proven, result = self._incumbent.proven_with_result()
        leader = self._incumbent.claim_lead(proven)
        has_leader, has_proven = leader.rank != self._leader.rank, proven.rank < self._proven.rank
        self._leader = leader if has_leader else self._leader
        self._proven = proven if has_proven else self._proven
        return News(
            leader if has_leader else None,
            proven if has_proven else None,
            result if has_proven and with_result else None,
        )

    def take(self, news: News) -> bool:
        """Whether it has brought the lead."""
        if news.proven is not None:
            self._incumbent.adopt(news.proven, news.result)
            self._proven = news.proven
        if news.leader is None:
            return False
        if news.leader.rank > self._leader.rank:  # only a failed proof sets the other end back
            self._incumbent.refute(self._leader)
        self._leader = news.leader
        return self._incumbent.claim_lead(news.leader) is news.leader
