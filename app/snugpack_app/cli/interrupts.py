"""Ctrl-C ends the search, and never the writing of its result."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from snugpack.packing.run import Run


@dataclass
class Interrupts:
    run: Run | None = None  # the one to stop
    has_results: bool = False  # from earlier runs
    requested: bool = False

    def handle(self, *_: object) -> None:
        # Compiling cannot be stopped politely, so a second Ctrl-C quits if that loses nothing.
        if self.requested and not self.has_results and self.run is not None and self.run.result is None:
            raise KeyboardInterrupt
        self.requested = True
        if self.run is not None:
            self.run.stop()


@contextmanager
def catching_interrupts() -> Iterator[Interrupts]:
    """A job scheduler's SIGTERM counts as Ctrl-C. Python lets only the main thread handle signals."""
    interrupts = Interrupts()
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    previous = {number: signal.signal(number, interrupts.handle) for number in numbers}
    try:
        yield interrupts
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
