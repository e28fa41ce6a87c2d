"""Copies of one part, boxes and large builds. Each function gives the rows of one table, its header first."""

from itertools import islice
from statistics import mean

from packing_table import by_hand, everyday_jobs
from packing_table.density import Rows
from packing_table.trials import Trials
from snugpack import Job, Settings

_INSTANCES_PER_SET = 3


def patterns(trials: Trials) -> Rows:
    yield "Job", "How a person packs it", "Parts", "Placed", "Time"
    for make, method in by_hand.JOBS.items():
        yield make.__name__.capitalize(), method, *_placed(trials, make.__name__, make())


def projects(trials: Trials) -> Rows:
    yield "Project", "Parts", "Placed", "Time"
    for name, job in everyday_jobs.projects():
        yield name, *_placed(trials, f"project {name}", job)


def _placed(trials: Trials, name: str, job: Job) -> tuple[str, ...]:
    trial = trials.run(name, job, Settings(time=30), may_leave_parts=True)
    return str(len(job.copies)), str(trial.placed), f"{trial.seconds:.1f} s"


def container_loading(trials: Trials) -> Rows:
    sets, fills = range(1, len(everyday_jobs.PUBLISHED_FILLS) + 1), []
    yield "Fill, %", *(f"Set {number}" for number in sets), "Mean"
    for number in sets:
        loads = enumerate(islice(everyday_jobs.container_loads(number), _INSTANCES_PER_SET), 1)
        runs = (
            trials.run(f"thpack {number}, {place}", job, Settings(time=10), may_leave_parts=True)
            for place, job in loads
        )
        fills.append(mean(trial.density for trial in runs))
    for name, row in (("Snugpack, 10 s", fills), ("BSG-VCS, 30 s", everyday_jobs.PUBLISHED_FILLS)):
        yield name, *(f"{100 * fill:.1f}" for fill in (*row, mean(row)))


def cuboids(trials: Trials) -> Rows:
    yield "Cuboids", "Ratios", "Density", "Best known", "Ratio"
    for count, ratios, best in everyday_jobs.CUBOIDS:
        trial = trials.run(f"{count} cuboids", everyday_jobs.cuboids(count, ratios), Settings(time=30))
        densities = (f"{100 * each:.1f} %" for each in (trial.density, best))
        yield str(count), ", ".join(map(str, ratios)), *densities, f"{trial.density / best:.3f}"


def printer_build(trials: Trials) -> Rows:
    yield "Job", "Height after 5 s", "After 60 s", "Density"
    for name, removable in (("Voron 2.4", False), ("Voron 2.4, removable", True)):
        trial = trials.run(name, everyday_jobs.printer_build(removable=removable), Settings(time=60))
        early = trial.density_after(5)
        yield (
            name,
            f"{trial.size[2] * trial.density / early:.0f} mm" if early else "None yet",
            f"{trial.size[2]:.0f} mm",
            f"{100 * trial.density:.1f} %",
        )
