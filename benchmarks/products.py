"""A product from its STEP file to a new layout and back, with compiled kernels and nothing else in the cache.

python -m benchmarks.products FILE.step LABEL...

Each LABEL is a row of the set-up list that is to move. The housing and the mounts are as proposed.
"""

import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.driven_window import driven_window
from snugpack import export, load_assembly, with_pins
from snugpack.folders import cache_folder
from snugpack.runtime.warm_up import compile_in_background
from snugpack_app.window.packing_tab.panels.set_up_panel import MOVES


def through_the_window(file: Path, labels: list[str]) -> None:
    with driven_window() as (app, scratch):
        app.answers.append(file)
        began = time.perf_counter()
        app.click(app.tab.welcome.assembly_button)
        app.wait_until(lambda: app.tab.set_up.outcome)
        for label in labels:
            app.tick(label, MOVES)
        print(f"Until Run can be pressed: {time.perf_counter() - began:.1f} s, {len(labels)} ticks")
        began = time.perf_counter()
        app.use(app.commands.run)
        app.wait_for_run()
        print(f"From Run to its end: {time.perf_counter() - began:.1f} s, {app.status('Placed')} placed")
        began = time.perf_counter()
        app.export("STEP", scratch / "repacked.step")
        print(f"Export: {time.perf_counter() - began:.1f} s")
        project = with_pins(load_assembly(file), ["*"])
        assert project.layout is not None
        export(project.layout, scratch / "unchanged.step", job=project.job)
        ratio = (scratch / "unchanged.step").stat().st_size / file.stat().st_size
        print(f"Unchanged, over the original's size: {ratio:.2f}")


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    list(compile_in_background())
    with tempfile.TemporaryDirectory() as name:
        shutil.copytree(cache_folder() / "kernels", Path(name) / "kernels")
        os.environ["SNUGPACK_CACHE"] = name
        through_the_window(Path(sys.argv[1]).absolute(), sys.argv[2:])


if __name__ == "__main__":
    main()
