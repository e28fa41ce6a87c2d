"""Shows reading and a run on standard error: a bar on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from snugpack import Snapshot
from snugpack.frontend import Loading, millimetres, one_line
from snugpack_app.cli.terminal import show_notice

LOG_INTERVAL_SECONDS = 5.0
_QUIET_SECONDS = 0.5  # a log does not hear of reading that is over by then


@contextmanager
def showing_files() -> Iterator[None]:
    """Names the files that are being read within the block."""
    began = time.monotonic()

    def show(name: str, done: int, total: int) -> None:
        status = f"Reading {one_line(name)}" + (f", {done} of {total} files done" if total > 1 else "")
        if not bar.disable:
            bar.n = done / total
            bar.set_description_str(status)
        elif time.monotonic() - began > _QUIET_SECONDS:
            show_notice(f"{done / total:4.0%} {status}")

    with _bar() as bar, Loading(show):
        yield


def follow(snapshots: Iterable[Snapshot]) -> Snapshot | None:
    """Run to the end, and return the last snapshot."""
    last = None
    said: set[str] = set()
    logged, logged_at = None, 0.0
    with _bar() as bar:
        for last in snapshots:
            # The reason for a long wait gets a line of its own, which a narrow terminal does not cut.
            for text in (*last.notices, *([last.message] if last.phase == "compiling" else [])):
                if text not in said:
                    said.add(text)
                    bar.clear()
                    show_notice(text)
            if last.phase in ("finished", "stopped"):
                continue
            if not bar.disable:
                bar.n = min(max(last.progress, 0.0), 1.0)
                bar.set_description_str(_status(last))
                continue
            stage = (last.phase, last.best is None, last.job)
            if stage != logged or time.monotonic() - logged_at >= LOG_INTERVAL_SECONDS:
                logged, logged_at = stage, time.monotonic()
                show_notice(f"{last.progress:4.0%} {_status(last)}")
    return last


def _bar() -> tqdm:
    shape = "{percentage:3.0f}% |{bar:20}| {desc}"
    return tqdm(total=1.0, bar_format=shape, file=sys.stderr, leave=False, disable=None, dynamic_ncols=True)


def _status(snapshot: Snapshot) -> str:
    if snapshot.phase != "searching":
        return "Compiling" if snapshot.phase == "compiling" else snapshot.message
    words = [snapshot.message]
    if snapshot.seconds_left is not None:
        words.append(f"{snapshot.seconds_left:.0f} s left")
    if snapshot.best is not None:
        layout = snapshot.best.layout
        words += [f"best valid {millimetres(*layout.size.round(2))}", f"{100 * layout.density:.1f} % dense"]
        if layout.unplaced:
            words.append(f"{len(layout.placements)} placed")
    return ", ".join(words)
