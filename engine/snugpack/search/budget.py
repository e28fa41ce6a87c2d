"""How much of one search's allowance is used."""

import math
from collections.abc import Callable
from typing import Protocol

from snugpack.model.settings import Settings


class Timer(Protocol):
    """The run's clock, as a search sees it."""

    @property
    def stopped(self) -> bool: ...

    @property
    def seconds(self) -> float: ...

    @property
    def wait_while_paused(self) -> Callable[[], None]: ...


class Interrupted(Exception):
    """Unwinds a search when the user stops it or its allowance ends."""


class Budget:
    """One search's allowance, in seconds or, so that a run can repeat exactly, in rounds."""

    def __init__(self, clock: Timer, settings: Settings) -> None:
        self._clock = clock
        self.counts_rounds = settings.iterations is not None
        self.allowance = float(settings.iterations or settings.time)
        self.deadline = self.allowance
        self.rounds = 0
        self.is_needless: Callable[[], bool] = lambda: False  # once no search could do better

    @property
    def now(self) -> float:
        return self.rounds if self.counts_rounds else self._clock.seconds

    @property
    def progress(self) -> float:
        return min(1.0, self.now / self.allowance)

    def keep_seconds(self, seconds: float) -> None:
        """Interrupt this long before the allowance ends, unless that is in rounds."""
        if not self.counts_rounds:
            self.deadline = self.allowance - seconds

    def check(self) -> None:
        """Call between pieces of work. It waits out a pause, and raises `Interrupted` at the end."""
        self._clock.wait_while_paused()
        if self._clock.stopped or self.now >= self.deadline or self.is_needless():
            raise Interrupted

    def tick(self) -> None:
        self.check()
        self.rounds += 1


def deadline_of(settings: Settings) -> float:
    """On the run's clock. A proof that is under way at the end of the time gets a second more."""
    return math.inf if settings.iterations else settings.time + 1.0
