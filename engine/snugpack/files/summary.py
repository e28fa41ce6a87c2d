"""A layout in words, for the command line and the HTML report."""

from collections.abc import Iterable, Mapping

from snugpack.geometry.containers import Container, Cylinder, Enclosure
from snugpack.geometry.layout import Layout
from snugpack.geometry.report import Report


def millimetres(*lengths: float) -> str:
    """Such as "20 x 12.5 mm": to a micrometre, or to three digits if that is finer."""
    return " x ".join(_length(length) for length in lengths) + " mm"


def layout_facts(
    layout: Layout, report: Report, goals: Mapping[str, float] | None = None
) -> list[tuple[str, str]]:
    """Labels with their values."""
    placed = len(layout.placements)
    facts = [
        _container_fact(layout.container),
        ("Placed", f"{placed} of {placed + len(layout.unplaced)} parts"),
    ]
    if layout.unplaced:
        facts.append(("Unplaced", name_list(layout.unplaced)))
    if layout.pile_height < 0.999 * layout.size[2]:
        facts.append(("Pile height", millimetres(layout.pile_height)))
    facts.append(("Density", f"{100 * layout.density:.1f} %"))
    for label, gap in (("Smallest gap", report.smallest_gap), ("Gap to walls", report.smallest_wall_gap)):
        if gap is not None:
            facts.append((label, millimetres(round(gap, 6) + 0.0)))
    return facts + [("Goal", f"{name}: {millimetres(value)}") for name, value in (goals or {}).items()]


def name_list(names: Iterable[str]) -> str:
    """Every name, with a long run of copies shortened to "gear 3 to 9"."""
    runs: list[list[str]] = []
    for name in names:
        if runs and name == _next_copy(runs[-1][-1]):
            runs[-1].append(name)
        else:
            runs.append([name])
    return ", ".join(f"{run[0]} to {run[-1].split()[-1]}" if len(run) > 8 else ", ".join(run) for run in runs)


def _next_copy(name: str) -> str | None:
    stem, _, number = name.rpartition(" ")
    return f"{stem} {int(number) + 1}" if number.isdecimal() and len(number) < 10 else None


def _length(length: float) -> str:
    text = f"{length:.3f}" if abs(length) >= 0.1 else f"{float(f'{length:.3g}'):.9f}"
    return text.rstrip("0").rstrip(".")


def _container_fact(container: Container) -> tuple[str, str]:
    size = container.bounds[1] - container.bounds[0]
    if isinstance(container, Enclosure):
        return "Enclosure", f"{container.part.name}, {millimetres(*size)}"
    if isinstance(container, Cylinder):
        return "Cylinder", f"{millimetres(size[0])} across, {millimetres(size[2])} high"
    return "Box", millimetres(*size)
