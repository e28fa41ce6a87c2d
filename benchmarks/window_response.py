"""Times how the window answers with a large job: a click, a nudge, and its longest freezes.

From the checkout's root: python -m benchmarks.window_response PARTS_LIST.csv
Without a display, put `xvfb-run -a -s "-screen 0 1920x1080x24"` before it.
"""

import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QTimer

from benchmarks.driven_window import driven_window
from benchmarks.window_speed import start_run
from snugpack import Box
from snugpack_app.document import edits
from tests.window.driver import Driver

TRIALS = 9
RUN_SECONDS = 45.0
EXPORTS = {"3MF": "packed.3mf", "STL, all": "packed.stl", "Report": "packed.html"}


def longest_freeze(work: Callable[[], object]) -> float:
    """The longest gap between the ticks of a quick timer."""
    ticks, timer = [time.perf_counter()], QTimer(interval=5)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    work()
    timer.stop()
    return max(later - earlier for earlier, later in pairwise(ticks))


def seconds_until_drawn(app: Driver, act: Callable[[], object]) -> float:
    """Until the frame that shows its effect is on the screen."""
    app.wait_idle()
    app.breathe(300)
    frames: list[float] = []
    connection = app.view.frameSwapped.connect(lambda: frames.append(time.perf_counter()))
    began = time.perf_counter()
    act()
    app.wait_until(lambda: frames)
    app.view.frameSwapped.disconnect(connection)
    return frames[0] - began


def load(app: Driver, path: Path) -> None:
    app.drop(path)
    app.wait_idle()  # the meshes are simplified once the view has asked for them


def run(app: Driver) -> None:
    start_run(app, RUN_SECONDS)
    app.use(app.commands.stop)
    app.wait_for_run()


def main() -> None:
    with driven_window() as (app, scratch):
        freezes = {"loading": longest_freeze(partial(load, app, Path(sys.argv[1])))}
        app.bench.edit("", lambda state: edits.change_job(state, container=Box(165, 165), clearance=2))
        app.set_search(time=3600, device="cpu")
        freezes["running"] = longest_freeze(partial(run, app))
        for kind, name in EXPORTS.items():
            freezes[f"exporting {name}"] = longest_freeze(partial(app.export, kind, scratch / name))
        triangles = sum(len(item.part.mesh.faces) for item in app.job.copies.values())
        print(f"{len(app.job.copies)} parts, {triangles:,} triangles")
        for activity, seconds in freezes.items():
            print(f"Longest freeze while {activity}: {seconds:.2f} s")

        app.keys("F")
        clicks, nudges = [], []
        for name in list(app.job.copies)[:: max(len(app.job.copies) // TRIALS, 1)][:TRIALS]:
            app.bench.select([])
            clicks.append(seconds_until_drawn(app, partial(app.click_view, app.pixel_of(name))))
            app.bench.select([name])
            nudges.append(seconds_until_drawn(app, partial(app.keys, "Right")))
        for title, times in (("click", clicks), ("nudge", nudges)):
            print(f"A {title} shows after {statistics.median(times):.2f} s, at worst {max(times):.2f} s")


if __name__ == "__main__":
    main()
