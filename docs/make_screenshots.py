"""Remakes the pictures in docs/pictures by using the real window. It takes a few minutes.

From the checkout's root: python -m docs.make_screenshots [SECONDS of search for each packing]
Without a display, put `xvfb-run -a -s "-screen 0 2880x1800x24"` before it.
"""

import os
import sys
from pathlib import Path

from PIL import Image, ImageQt
from PySide6.QtCore import QPoint, QPointF

from benchmarks.driven_window import driven_window
from snugpack_app.samples import sample_assembly, sample_jobs
from snugpack_app.window.packing_tab.panels.set_up_panel import MOVES
from tests.window.driver import Driver

PICTURES = Path(__file__).parent / "pictures"
SIZE = 1366, 800
SEARCH_SECONDS = 30.0
ASSEMBLY_STEP = 5


def keep(app: Driver, name: str) -> None:
    app.wait_idle()
    app.breathe(200)
    picture = ImageQt.fromqpixmap(app.window.grab()).convert("RGB").resize(SIZE, Image.Resampling.LANCZOS)
    picture.save(PICTURES / f"{name}.png", optimize=True)


def pack(app: Driver, seconds: float) -> None:
    app.set_search(time=seconds)
    app.breathe()  # so that sections just unfolded are laid out before they are painted
    app.use(app.commands.run)
    app.wait_for_run()
    app.keys("F")


def first_packing(app: Driver, seconds: float) -> None:
    keep(app, "welcome")
    app.click(app.tab.welcome.sample_button)
    app.wait_idle()
    app.bench.select(["gear 1", "gear 2"])
    keep(app, "parts")
    app.bench.select([])
    pack(app, seconds)
    keep(app, "window")

    app.keys("M")
    start = next(pixel for pixel in map(app.pixel_of, app.job.copies) if app.view.pick(QPointF(pixel)))
    app.drag(start, start + QPoint(-10, 8))
    app.tab.results.setCurrentWidget(app.tab.findings)
    keep(app, "overlap")
    app.keys("O")
    app.tab.results.setCurrentIndex(0)


def cooling_unit(app: Driver, seconds: float) -> None:
    app.open(next(path for path in sample_jobs() if path.stem == "cooling-unit"))
    for title, section in app.tab.job_panel.sections.items():
        section.unfold(title in ("Container", "Connections"))
    pack(app, seconds)
    keep(app, "cooling-unit")
    app.window.set_theme("dark")
    keep(app, "enclosure")
    app.window.set_theme("light")

    app.bench.select(["pump 1"])
    app.tab.part_editor.sections["Part"].unfold(False)
    keep(app, "cooling-unit-rules")
    app.bench.select([])

    panel = app.tab.assembly
    app.tab.results.setCurrentWidget(panel)
    app.click(panel.button)
    app.wait_idle()
    panel.steps.setCurrentRow(ASSEMBLY_STEP - 1)
    app.wait_until(lambda: not panel.is_playing)
    keep(app, "cooling-unit-assembly")


def set_up(app: Driver) -> None:
    app.answers += ["Discard"] * app.bench.document.modified
    app.tab.files.open_assembly(sample_assembly())
    app.wait_until(lambda: app.tab.set_up.outcome)
    for label in ("battery", "Board:1"):
        app.tick(label, MOVES)
    keep(app, "set-up")
    app.click(app.tab.set_up_panel.cancel_button)


def benchmarks(app: Driver) -> None:
    tab = app.open_benchmarks()
    tab.run()
    app.wait_until(lambda: not tab.busy)
    tab.comparison.replay.skip_to_end()
    keep(app, "benchmarks")


def main() -> None:
    seconds = float(sys.argv[1]) if sys.argv[1:] else SEARCH_SECONDS
    os.environ["QT_SCALE_FACTOR"] = "2"  # drawn at twice the size and scaled down, for smooth edges
    with driven_window() as (app, _):
        app.window.resize(*SIZE)
        app.window.set_theme("light")
        first_packing(app, seconds)
        cooling_unit(app, seconds)
        set_up(app)
        benchmarks(app)


if __name__ == "__main__":
    main()
