"""This checkout against another, run by run in turns, so that the machine's moods hit both alike.

python benchmarks/in_turns.py OTHER_CHECKOUT [JOB...]
"""

import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from packing_table import everyday_jobs, jobs

from snugpack import Job, Run, Settings, load_project

# Each with its seconds, its number of seeds and its method.
JOBS: dict[str, tuple[Callable[[], Job], float, int, Any]] = {
    "chess": (lambda: jobs.CHESS.job, 6, 5, "spgd"),
    "chess by GD": (lambda: jobs.CHESS.job, 3, 2, "gd"),
    "chess box": (lambda: jobs.in_smallest_box(jobs.CHESS.job), 6, 3, "spgd"),
    "voron": (everyday_jobs.printer_build, 10, 2, "spgd"),
    "control-box": (
        lambda: load_project(jobs.JOBS / "rules/control-box.snugpack").job,
        5,
        8,
        "spgd",
    ),
    "cups": (lambda: jobs.cups(40), 2, 1, "spgd"),
    "thousand": (jobs.thousand_parts, 5, 1, "spgd"),
}


def one_run(name: str, seed: int) -> str:
    make, seconds, _, method = JOBS[name]
    run, first = Run(make(), Settings(time=seconds, seed=seed, method=method)), None
    for snapshot in run:
        if first is None and snapshot.best and not snapshot.best.layout.unplaced:
            first = snapshot.best.seconds
    assert run.result is not None
    layout = run.result.layout
    routes = f"{sum(route.length for route in layout.routes):.0f} mm of routes"
    complete = "incomplete" if first is None else f"complete after {first:.2f} s"
    return f"{layout.size[2]:.1f} mm, {layout.density:.1%}, {routes}, {complete}"


def main() -> None:
    if sys.argv[1:2] == ["--one"]:
        print(one_run(sys.argv[2], int(sys.argv[3])))
        return
    if not sys.argv[1:]:
        sys.exit(__doc__)
    for name in sys.argv[2:] or JOBS:
        for seed in range(JOBS[name][2]):
            for label, root in (("other", Path(sys.argv[1])), ("this", jobs.ROOT)):
                print(f"{name}, seed {seed}, {label}: ", end="", flush=True)
                environment = os.environ | {"PYTHONPATH": str(root / "engine")}
                subprocess.run(
                    [sys.executable, __file__, "--one", name, str(seed)], env=environment, check=True
                )


if __name__ == "__main__":
    main()
