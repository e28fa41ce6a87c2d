"""Reading several files at once, with progress by file and a way to give up."""

import os
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import ContextVar, Token
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Self, TypeVar

Value = TypeVar("Value")

_POLL_SECONDS = 0.05
_MOST_READERS = 8  # each may start a CAD kernel, of 300 MB or more


class Cancelled(Exception):
    """The `Loading` around this call was cancelled."""


class Loading:
    """Within its `with` block, reading tells `on_progress` a file's name, the files done, and their number.

    That call comes on the thread that entered the block.
    """

    def __init__(self, on_progress: Callable[[str, int, int], None] = lambda name, done, total: None) -> None:
        self.on_progress = on_progress
        self.cancelled = False
        self._tokens: list[Token[Loading | None]] = []

    def cancel(self) -> None:
        """May be called from any thread."""
        self.cancelled = True

    def __enter__(self) -> Self:
        self._tokens.append(_current.set(self))
        return self

    def __exit__(self, *_: object) -> None:
        _current.reset(self._tokens.pop())


_current: ContextVar[Loading | None] = ContextVar("loading", default=None)


def current_loading() -> Loading:
    return _current.get() or Loading()


def read_together(tasks: Sequence[tuple[Path, Callable[[], Value]]]) -> list[Value]:
    """The result of each function, which reads the file beside it. The first to fail ends them all."""
    loading, batch = current_loading(), _Batch(tasks)
    results: dict[int, Value] = {}
    told = None
    try:
        while len(results) < len(tasks):
            if loading.cancelled:
                raise Cancelled
            busy = next(index for index in batch.order if index not in results)
            if told != (told := (tasks[busy][0].name, len(results), len(tasks))):
                loading.on_progress(*told)
            with suppress(Empty):
                index, value, error = batch.outcomes.get(timeout=_POLL_SECONDS)
                if error is not None:
                    raise error
                results[index] = value
    finally:
        batch.loading.cancel()
    return [results[index] for index in range(len(tasks))]


class _Batch:
    """Its threads are daemons, so that nobody need wait for one that is deep in a large file."""

    def __init__(self, tasks: Sequence[tuple[Path, Callable[[], Any]]]) -> None:
        self.loading = Loading()
        self.outcomes: SimpleQueue[tuple[int, Any, BaseException | None]] = SimpleQueue()
        # The largest first, so that no core is left alone with one at the end.
        self.order = sorted(range(len(tasks)), key=lambda index: -_size(tasks[index][0]))
        self._waiting = iter([(index, tasks[index][1]) for index in self.order])
        for _ in range(min(len(tasks), os.cpu_count() or 1, _MOST_READERS)):
            threading.Thread(target=self._work, name="snugpack-reader", daemon=True).start()

    def _work(self) -> None:
        _current.set(self.loading)
        for index, read in self._waiting:
            if self.loading.cancelled:
                return
            try:
                self.outcomes.put((index, read(), None))
            except BaseException as error:
                self.outcomes.put((index, None, error))


def _size(path: Path) -> float:
    """Infinite for a missing file, whose refusal should not have to wait."""
    try:
        return path.stat().st_size
    except (OSError, ValueError):
        return float("inf")
