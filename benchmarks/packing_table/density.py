"""How densely jobs are packed. Each function gives the rows of one table, its header first."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean, median

from packing_table import jobs
from packing_table.trials import Trial, Trials
from snugpack import Settings

Rows = Iterator[tuple[str, ...]]


def _record_run(trials: Trials, instance: jobs.Instance, seed: int) -> Trial:
    return trials.run(f"{instance.name}, seed {seed}", instance.job, Settings(time=120, seed=seed))


def records(trials: Trials, seeds: int) -> Rows:
    yield "Instance", "Heights by seed", "Median", "Record median", "Ratio", "Best record"
    heights: dict[jobs.Instance, list[float]] = {instance: [] for instance in jobs.RECORDS}
    for seed in range(seeds):
        for instance, found in heights.items():
            found.append(_record_run(trials, instance, seed).size[2])
    for instance, found in heights.items():
        listed = ", ".join(f"{height:.2f}" for height in found)
        ratio = median(found) / instance.median
        yield (
            instance.name,
            listed,
            f"{median(found):.2f}",
            f"{instance.median:.2f}",
            f"{ratio:.3f}",
            f"{instance.best:.2f}",
        )
    mean = geometric_mean(median(found) / instance.median for instance, found in heights.items())
    yield "Geometric mean", "", "", "", f"{mean:.3f}", ""


def without_rotation(trials: Trials) -> Rows:
    yield "Instance", "Height", "Record median", "Ratio"
    ratios = []
    for instance in jobs.RECORDS:
        job, record = replace(instance.job, rotation="none"), instance.median_without_rotation
        height = trials.run(f"{instance.name}, no rotation", job, Settings(time=60)).size[2]
        ratios.append(height / record)
        yield instance.name, f"{height:.2f}", f"{record:.2f}", f"{ratios[-1]:.3f}"
    yield "Geometric mean", "", "", f"{geometric_mean(ratios):.3f}"


def smallest_boxes(trials: Trials) -> Rows:
    yield "Parts", "Time", "Density", "pack3d"
    for name, job, seconds, peer in (
        ("Chess", jobs.in_smallest_box(jobs.CHESS.job), 30, "29.0 %"),
        ("Liu", jobs.in_smallest_box(jobs.LIU.job), 30, "19.9 %"),
        ("28 engine parts", jobs.engine(), 30, "28.0 %"),
        ("28 engine parts, 1 mm apart", jobs.engine(clearance=1), 30, ""),
        ("8 cubes", jobs.bricks(8, 10, 10, 10), 30, ""),
        ("27 cubes", jobs.bricks(27, 10, 10, 10), 30, ""),
        ("12 bricks of 1 × 2 × 3", jobs.bricks(12, 10, 20, 30), 30, ""),
        ("320 chess pieces", jobs.in_smallest_box(jobs.CHESS.job, 10), 60, ""),
    ):
        trial = trials.run(f"box of {name}", job, Settings(time=seconds))
        yield name, f"{trial.seconds:.0f} s", f"{100 * trial.density:.1f} %", peer


def special_cases(trials: Trials) -> Rows:
    yield "Job", "Result"
    yield (
        "Chess after 10 s",
        f"height {trials.run('Chess in 10 s', jobs.CHESS.job, Settings(time=10)).size[2]:.2f}",
    )
    sides = sorted(trials.run("cups", jobs.cups(10), Settings(time=10)).size)
    yield "10 cups of 72 × 72 × 80 mm, 10 s", "box of " + " × ".join(f"{side:.1f}" for side in sides) + " mm"


def large_piles(trials: Trials) -> Rows:
    yield (
        "Parts",
        "First valid layout",
        "Density after 10 s",
        "After 30 s",
        "At the end",
        "Ended after",
        "Memory",
    )
    for name, job in (
        ("1,000 of 20 kinds", jobs.thousand_parts()),
        ("10,000 of 10 kinds, 1 mm apart", jobs.small_parts(10_000)),
    ):
        trial = trials.run(name, job, Settings(time=60))
        densities = trial.density_after(10), trial.density_after(30), trial.density
        yield (
            name,
            f"{trial.history[0][0]:.1f} s",
            *(f"{100 * density:.1f} %" for density in densities),
            f"{trial.seconds:.0f} s",
            f"{trial.peak_gigabytes:.1f} GB",
        )


def methods(trials: Trials, picture: Path) -> Rows:
    """Also draws both methods' density against time."""
    yield "Instance", "SPGD", "GD"
    runs = {}
    for instance in (jobs.CHESS, jobs.STOYAN, jobs.LIU):
        runs[instance.name] = [
            _record_run(trials, instance, 0),
            trials.run(f"{instance.name}, gd", instance.job, Settings(time=120, method="gd")),
        ]
        yield instance.name, *(f"{trial.size[2]:.2f}" for trial in runs[instance.name])
    _draw(runs, picture)


def _draw(runs: dict[str, list[Trial]], picture: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 3), layout="constrained")
    for axes, (name, pair) in zip(figure.subplots(1, len(runs)), runs.items(), strict=True):
        for trial, label, colour in zip(pair, ("SPGD", "GD"), ("#0072b2", "#e69f00"), strict=True):
            seconds, densities = zip(*trial.history, [120, trial.density], strict=True)
            axes.step(
                seconds, [100 * density for density in densities], where="post", label=label, color=colour
            )
        axes.set(title=name, xlabel="seconds", ylabel="best valid density, %")
        axes.grid(alpha=0.3)
    figure.axes[0].legend(loc="lower right")
    figure.savefig(picture, dpi=90)
