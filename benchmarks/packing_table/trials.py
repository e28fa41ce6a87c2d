"""One packing run, checked and kept on disk, so that a long table can be made in several goes."""

import json
import subprocess
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

import psutil

from packing_table.jobs import INPUTS
from snugpack import Job, Run, Settings, export

_SECOND_CHECK = INPUTS / "tools" / "check_layout.py"  # if present, it must accept each layout file


@dataclass(frozen=True)
class Trial:
    placed: int
    size: list[float]
    density: float
    seconds: float
    peak_gigabytes: float
    history: list[list[float]]  # the second and the density of each result on the way

    def density_after(self, seconds: float) -> float:
        return max((density for moment, density in self.history if moment <= seconds), default=0.0)


class Trials:
    """Runs each named trial unless `folder` holds it already."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)

    def run(self, name: str, job: Job, settings: Settings, *, may_leave_parts: bool = False) -> Trial:
        record = self.folder / f"{name}.trial"
        if not record.exists():
            trial = _pack(job, settings, self.folder / f"{name}.json")
            _check(self.folder / f"{name}.json")
            if trial.placed < len(job.copies) and not may_leave_parts:
                raise SystemExit(f"{name}: not every part was placed.")
            record.write_text(json.dumps(asdict(trial)), encoding="utf-8")
            print(f"{name}: {trial.size}, {100 * trial.density:.1f} %", file=sys.stderr, flush=True)
        return Trial(**json.loads(record.read_text(encoding="utf-8")))


def _check(layout_file: Path) -> None:
    if _SECOND_CHECK.is_file():
        verdict = subprocess.run([sys.executable, _SECOND_CHECK, layout_file], capture_output=True, text=True)
        if verdict.returncode:
            raise SystemExit(f"{_SECOND_CHECK.name} refuses {layout_file}: {verdict.stdout}{verdict.stderr}")


def _pack(job: Job, settings: Settings, output: Path) -> Trial:
    history: dict[float, list[float]] = {}  # by when a result was found; it counts from when it was shown
    run, peak = Run(job, settings), 0
    for snapshot in run:
        peak = max(peak, psutil.Process().memory_info().rss)
        if snapshot.best is not None and not snapshot.best.layout.unplaced:
            history.setdefault(snapshot.best.seconds, [snapshot.seconds, snapshot.best.layout.density])
    assert run.result is not None
    layout = run.result.layout
    export(layout, output)
    return Trial(
        len(layout.placements),
        layout.size.tolist(),
        layout.density,
        snapshot.seconds,
        peak / 1e9,
        list(history.values()),
    )
