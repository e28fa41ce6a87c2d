"""One packing run, judged from outside and kept on disk, so that a long table can be made in several goes."""

import json
import subprocess
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

import psutil

from packing_table.jobs import SHARED
from snugpack import Job, Run, Settings, export

JUDGE = SHARED / "tools" / "check_layout.py"


@dataclass(frozen=True)
class Trial:
    size: list[float]
    density: float
    seconds: float
    peak_gigabytes: float
    history: list[list[float]]  # the second and the density of each result on the way


class Trials:
    """Runs each named trial unless `folder` holds it already."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)

    def run(self, name: str, job: Job, settings: Settings) -> Trial:
        record = self.folder / f"{name}.trial"
        if not record.exists():
            trial = _pack(job, settings, self.folder / f"{name}.json")
            record.write_text(json.dumps(asdict(trial)), encoding="utf-8")
            print(f"{name}: {trial.size}, {100 * trial.density:.1f} %", file=sys.stderr, flush=True)
        return Trial(**json.loads(record.read_text(encoding="utf-8")))


def _pack(job: Job, settings: Settings, output: Path) -> Trial:
    run, history, peak = Run(job, settings), {}, 0
    for snapshot in run:
        peak = max(peak, psutil.Process().memory_info().rss)
        if snapshot.best is not None and not snapshot.best.layout.unplaced:
            history[snapshot.best.seconds] = snapshot.best.layout.density
    if run.result is None or run.result.layout.unplaced:
        raise SystemExit(f"{output.stem}: not every part was placed.")
    layout = run.result.layout
    export(layout, output)
    verdict = subprocess.run([sys.executable, JUDGE, output], capture_output=True, text=True)
    if verdict.returncode:
        raise SystemExit(f"The judge refuses {output}: {verdict.stdout}{verdict.stderr}")
    return Trial(
        layout.size.tolist(),
        layout.density,
        snapshot.seconds,
        peak / 1e9,
        [[*row] for row in history.items()],
    )
