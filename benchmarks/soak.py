"""Uses the real window again and again, and fails on a crash, a leaked thread or growing memory.

From the checkout's root: python -m benchmarks.soak [MINUTES]
Without a display, put `xvfb-run -a -s "-screen 0 1920x1080x24"` before it.
"""

import statistics
import sys
import time
from pathlib import Path
from typing import NamedTuple

import psutil
from PySide6.QtCore import QObject, QPoint, QPointF, Qt

from benchmarks.driven_window import driven_window
from snugpack import Result
from snugpack.frontend import has_fixed_size
from snugpack_app.samples import sample_jobs
from snugpack_app.window.garbage import collect_everything
from tests.window.driver import RIGHT, Driver

MINUTES = 20.0
SEARCH_SECONDS = 1.5  # before each run is stopped
MOST_GROWTH = 0.05  # of memory, from the second quarter of the soak to the last
THREAD_PATIENCE = 60  # seconds; a stopped search finishes its step in the background


class Reading(NamedTuple):
    megabytes: float
    threads: int
    qt_objects: int


def places_several(best: Result | None) -> bool:
    return best is not None and len(best.layout.placements) > 1


def run_and_stop(app: Driver, seed: int) -> None:
    app.set_search(threads=1, time=3600, seed=seed, method="spgd" if seed % 3 else "gd")
    app.use(app.commands.run)
    app.wait_until(lambda: not app.runs.active or app.runs.active.latest.seconds > SEARCH_SECONDS)
    app.wait_until(lambda: not app.runs.active or places_several(app.runs.active.best))
    for step in (app.commands.pause, app.commands.carry_on, app.commands.stop):
        if app.runs.active:
            app.use(step)
            app.breathe(100)
    app.wait_for_run()
    assert app.bench.report is not None
    assert app.bench.report.valid


def edit_and_undo(app: Driver) -> None:
    before, undo_label = app.bench.state, app.bench.document.undo_label
    app.keys("M")
    start = app.pixel_of(next(iter(before.poses)))
    app.drag(start, start + QPoint(25, -15))
    app.bench.select(list(app.job.copies)[-1:])
    app.keys("P")
    app.type(app.tab.part_editor.rules.fields["Quantity"], "4")
    app.type(app.tab.job_panel.rules.fields["Clearance"], "0,5 mm")
    while app.bench.document.undo_label != undo_label:
        app.use(app.commands.undo)
    assert app.bench.state is before


def handle_parts(app: Driver) -> None:
    """By gizmo, keys and clicked faces. Some of it is refused by the sample's rules, which is no error."""
    before, names = app.bench.state, [name for name in app.bench.state.poses if name not in app.job.fixed]
    app.keys("M")
    app.bench.select(names[:2])
    gizmo = app.view.gizmo()
    assert gizmo is not None
    for path in list(gizmo.paths.values())[:2]:
        app.drag(app.pixel_at(*path[-2]), app.pixel_at(*path[-2]) + QPoint(12, 9))
    for key in ("N", "Right", "Z", "D", "N", "Shift+D"):
        app.keys(key)
        app.wait_idle()
    app.click_view(app.pixel_of(names[0]))
    app.wait_idle()
    app.keys("Esc")
    for entry in ("Keep this side up", "Mount by", "Reserve", "Start a hose"):
        pixels = [pixel for pixel in map(app.pixel_of, names) if app.view.pick(QPointF(pixel))]
        app.right_click(pixels[0], entry)
    app.click_view(pixels[-1])
    app.wait_idle()
    app.keys("Esc")
    while app.bench.document.undo_label != "Run":
        app.use(app.commands.undo)
    assert app.bench.state is before


def inspect(app: Driver) -> None:
    app.keys("U")
    app.bench.select(list(app.bench.state.poses)[:2])
    app.wait_idle()
    assert app.view.ruler.gap is not None
    app.drag_with(Qt.KeyboardModifier.ControlModifier, QPoint(20, 60), app.view.rect().center())
    for key in ("G", "I", "H", "Shift+H", "O"):
        app.keys(key)
        app.wait_idle()
    for text in ("a", ""):
        app.type(app.tab.parts.filter, text)
    app.view.setFocus()
    panel = app.tab.assembly
    app.tab.results.setCurrentWidget(panel)
    app.click(panel.button)
    app.wait_idle()
    app.click(panel.play)
    app.breathe(1200)
    app.keys("Esc")
    app.tab.results.setCurrentIndex(0)
    app.window.show_manual()
    assert app.window.manual is not None
    app.window.manual.close()


def look_around(app: Driver) -> None:
    drawings = app.tab.view_bar.drawings
    app.drag(QPoint(20, 80), QPoint(70, 60), RIGHT)
    for switch in (
        drawings["both"],
        drawings["meshes"],
        *[app.tab.view_bar.section, app.tab.view_bar.explode] * 2,
    ):
        app.use(switch)
        app.wait_idle()
    assert app.tab.progress is not None
    app.tab.progress.slider.setValue(0)
    app.breathe()
    app.keys("Esc")


def save_and_export(app: Driver, scratch: Path) -> None:
    project, export, report = (scratch / f"soak.{suffix}" for suffix in ("snugpack", "3mf", "html"))
    for old in (project, export, report):
        old.unlink(missing_ok=True)
    app.answers.append(project)
    app.use(app.commands.save_as)
    app.wait_idle()
    app.export("3MF", export)
    app.export("Report", report)
    assert all(path.exists() for path in (project, export, report))


def count_copies(app: Driver) -> None:
    if not has_fixed_size(app.job.container):
        return
    before = app.bench.state
    app.bench.select(list(app.job.copies)[-1:])
    app.use(app.commands.fill)
    app.wait_until(lambda: not app.runs.active or app.runs.active.best)
    app.answers.append("Leave the job as it is")
    if app.runs.active:
        app.use(app.commands.stop)
    app.wait_until(lambda: not app.answers)
    app.wait_for_run()
    assert app.bench.state is before


def visit_benchmarks(app: Driver, variables: int) -> None:
    tab = app.open_benchmarks()
    panel, names = tab.problem_panel, [f"x{number + 1}" for number in range(variables)]
    app.choose(panel.choice, "Your own formula")
    app.type(panel.formula, " + ".join(f"{name}^2" for name in names))
    app.type(panel.constraints, f"{' + '.join(names)} >= 1" if variables > 2 else "")
    app.wait_until(lambda: not tab.busy)
    app.keys("F5")
    app.breathe(1000)
    app.keys("F8")
    app.wait_until(lambda: not tab.busy)
    app.click(tab.comparison.table.copy_button)
    app.window.tabs.setCurrentWidget(app.tab)


def reading(app: Driver, expected_threads: int | None) -> Reading:
    process, deadline = psutil.Process(), time.monotonic() + THREAD_PATIENCE
    app.breathe(500)
    while expected_threads and process.num_threads() > expected_threads and time.monotonic() < deadline:
        app.breathe(100)
    collect_everything()  # as the window does once a minute
    return Reading(
        process.memory_info().rss / 1e6, process.num_threads(), len(app.window.findChildren(QObject))
    )


def soak(app: Driver, scratch: Path, minutes: float) -> list[Reading]:
    """A reading after each round, which uses the next of the samples."""
    samples, began = sample_jobs(), time.monotonic()
    readings: list[Reading] = []
    fewest = 4 * len(samples)  # so that the first quarter, which is not judged, has loaded every sample
    while time.monotonic() - began < 60 * minutes or len(readings) < fewest:
        number = len(readings)
        app.open(samples[number % len(samples)])
        run_and_stop(app, number)
        edit_and_undo(app)
        handle_parts(app)
        inspect(app)
        look_around(app)
        save_and_export(app, scratch)
        count_copies(app)
        visit_benchmarks(app, 2 + number % 3)
        app.window.set_theme("dark" if number % 2 else "light")
        app.window.set_unit("mm" if number % 3 else "in")
        readings.append(reading(app, readings[-1].threads if readings else None))
        megabytes, threads, objects = readings[-1]
        minute = (time.monotonic() - began) / 60
        print(f"{minute:5.1f} min  {megabytes:5.0f} MB  {threads} threads  {objects} Qt objects", flush=True)
    return readings


def main() -> None:
    with driven_window() as (app, scratch):
        readings = soak(app, scratch, float(sys.argv[1]) if sys.argv[1:] else MINUTES)
    # The first quarter fills caches and starts the threads that stay.
    quarter = len(readings) // 4
    early, late = readings[quarter : 2 * quarter], readings[-quarter:]
    memory = [statistics.median(each.megabytes for each in span) for span in (early, late)]
    threads = [max(each.threads for each in span) for span in (early, late)]
    print(f"{len(readings)} rounds. From the second quarter to the last:")
    print(f"memory {memory[0]:.0f} MB to {memory[1]:.0f} MB, threads {threads[0]} to {threads[1]}")
    if memory[1] > memory[0] * (1 + MOST_GROWTH) or threads[1] > threads[0]:
        raise SystemExit("The window leaks.")


if __name__ == "__main__":
    main()
