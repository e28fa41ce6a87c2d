"""A run's clock, with the user's Stop and Pause."""

import threading
import time


class Clock:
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

    def follow(self, seconds: float, is_paused: bool) -> None:
        """Take the reading of another process's clock."""
        now = time.monotonic()
        self._zero, self._paused_at = now - seconds, now if is_paused else None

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
