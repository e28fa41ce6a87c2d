"""Times the window: its start, what drawing costs the search, and Stop.

From the checkout's root: python -m benchmarks.window_speed
Without a display, put `xvfb-run -a -s "-screen 0 1920x1080x24"` before it.
"""

import statistics
import subprocess
import sys
import threading
import time

import psutil

from benchmarks.driven_window import driven_window
from snugpack_app.samples import sample_jobs
from tests.window.driver import Driver

STARTS = 3
LEAD_SECONDS = 5.0  # before drawing is timed: making the first layouts uses the cores unevenly
SPANS, SPAN_SECONDS = 3, 6.0  # for which the search is watched, with drawing and without in turn
STOP_AFTER_SECONDS = (0.3, 0.7, 1.1, 1.5)

# Starts the program as its command does, and prints a line when the window is first painted.
START_AND_TELL = """
import os
from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QApplication
from snugpack_app.cli import main

class Watcher(QObject):
    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            print("shown", flush=True)
            os._exit(0)
        return False

application, watcher = QApplication([]), Watcher()
application.installEventFilter(watcher)
main()
"""


def seconds_until_shown() -> float:
    began = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", START_AND_TELL], stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout is not None
        assert child.stdout.readline().strip() == "shown"
        return time.perf_counter() - began


def search_cpu_seconds() -> float:
    searches = {thread.native_id for thread in threading.enumerate() if thread.name.startswith("snugpack")}
    # By subtraction, since the search's pools come and go, and take their own counts with them.
    others = [each for each in psutil.Process().threads() if each.id not in searches]
    return time.process_time() - sum(each.user_time + each.system_time for each in others)


def cores_searching(app: Driver) -> float:
    """How many cores the search keeps busy. Drawing takes both cores and Python's lock from it."""
    began, used = time.perf_counter(), search_cpu_seconds()
    app.breathe(round(1000 * SPAN_SECONDS))
    return (search_cpu_seconds() - used) / (time.perf_counter() - began)


def drawing_share(app: Driver) -> str:
    """Of the search that is running."""
    cores = []
    for _ in range(SPANS):
        for switch in (app.runs.pacer.stop, app.runs.pacer.start):
            switch()
            cores.append(cores_searching(app))
    undrawn, drawn = statistics.mean(cores[::2]), statistics.mean(cores[1::2])
    return f"Drawing takes {1 - drawn / undrawn:.0%} of the search ({drawn:.2f} cores against {undrawn:.2f})"


def start_run(app: Driver, seconds: float) -> None:
    app.use(app.commands.run)
    app.wait_until(lambda: app.runs.active and app.runs.active.latest.seconds > seconds)


def seconds_to_stop(app: Driver) -> float:
    began = time.perf_counter()
    app.use(app.commands.stop)
    app.wait_until(lambda: app.runs.active is None)
    return time.perf_counter() - began


def main() -> None:
    with driven_window() as (app, _):
        starts = [seconds_until_shown() for _ in range(STARTS)]
        print(f"Window shown after {statistics.median(starts):.2f} s (median of {STARTS})")

        app.open(sample_jobs()[0])
        app.set_search(time=3600, device="cpu")
        start_run(app, LEAD_SECONDS)
        print(drawing_share(app))

        stops = [seconds_to_stop(app)]
        for seconds in STOP_AFTER_SECONDS:
            start_run(app, seconds)
            stops.append(seconds_to_stop(app))
        print(f"Stop takes {max(stops):.2f} s (longest of {len(stops)})")


if __name__ == "__main__":
    main()
