"""Ctrl-C ends the search, and never the writing of its result."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from snugpack import OverflowRun, Run


@dataclass
class Interrupts:
    run: "Run | OverflowRun | None" = None  # the one to stop
    requested: bool = False

    def handle(self, *_: object) -> None:
        self.requested = True
        if self.run is not None:
            self.run.stop()


@contextmanager
def catching_interrupts() -> Iterator[Interrupts]:
    """Python lets only the main thread handle signals."""
    interrupts = Interrupts()
    numbers = _ending_signals() if threading.current_thread() is threading.main_thread() else []
    previous = {number: signal.signal(number, interrupts.handle) for number in numbers}
    try:
        yield interrupts
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _ending_signals() -> list[int]:
    """Ctrl-C, a scheduler's request, Ctrl-Break on Windows, and a lost terminal except under `nohup`."""
    others = [getattr(signal, name) for name in ("SIGTERM", "SIGBREAK", "SIGHUP") if hasattr(signal, name)]
    return [signal.SIGINT, *(number for number in others if signal.getsignal(number) != signal.SIG_IGN)]
