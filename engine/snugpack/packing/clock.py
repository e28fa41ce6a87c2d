"""How much of a run's allowance is used, and the user's Stop and Pause."""

import threading
import time

from snugpack.packing.settings import Settings


class Controls:
    """Shared by a run's searches. Plain flags, so that a signal handler may set them."""

    def __init__(self) -> None:
        self.stopped = False
        self._paused_at: float | None = None
        self._zero = time.monotonic()

    @property
    def paused(self) -> bool:
        return self._paused_at is not None

    @property
    def seconds(self) -> float:
        """Since `restart`, without pauses."""
        return (self._paused_at or time.monotonic()) - self._zero

    def restart(self) -> None:
        self._zero = self._paused_at or time.monotonic()

    def pause(self) -> None:
        self._paused_at = self._paused_at or time.monotonic()

    def resume(self) -> None:
        paused_at = self._paused_at
        if paused_at is not None:
            self._zero += time.monotonic() - paused_at
            self._paused_at = None

    def wait_while_paused(self) -> None:
        while self.paused and not self.stopped:
            threading.Event().wait(0.02)


class Interrupted(Exception):
    """Unwinds a search when the user stops it or its allowance ends."""


class Clock:
    """One search's allowance, in seconds or, so that a run can repeat exactly, in rounds."""

    def __init__(self, controls: Controls, settings: Settings) -> None:
        self._controls = controls
        self.counts_rounds = settings.iterations is not None
        self.allowance = float(settings.iterations or settings.time)
        self.deadline = self.allowance
        self.rounds = 0

    @property
    def now(self) -> float:
        return self.rounds if self.counts_rounds else self._controls.seconds

    @property
    def progress(self) -> float:
        return min(1.0, self.now / self.allowance)

    def keep_seconds(self, seconds: float) -> None:
        """Interrupt this long before the allowance ends, unless that is in rounds."""
        if not self.counts_rounds:
            self.deadline = self.allowance - seconds

    def check(self) -> None:
        """Call between pieces of work. It waits out a pause, and raises `Interrupted` at the end."""
        self._controls.wait_while_paused()
        if self._controls.stopped or self.now >= self.deadline:
            raise Interrupted

    def tick(self) -> None:
        self.check()
        self.rounds += 1
