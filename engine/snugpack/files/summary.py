"""A layout in words, for the command line and the HTML report."""

from collections import defaultdict
from collections.abc import Mapping

from snugpack.model.containers import Container, Cylinder, Enclosure
from snugpack.model.layout import CONTAINER, Layout
from snugpack.model.names import name_list, stuck_text
from snugpack.model.report import Report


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
    if report.as_designed:
        facts.append(("As designed", as_designed_text(report)))
    facts += [("Warning", warning) for warning in warnings_of(report)]
    routes = {route.name: route for route in layout.routes}
    for name, route in routes.items():
        facts.append(
            (
                "Route",
                f"{name}: cut {millimetres(round(route.length, 1))}, {millimetres(route.diameter)} thick",
            )
        )
    others = {name: value for name, value in (goals or {}).items() if name not in routes}
    return facts + [("Goal", f"{name}: {millimetres(value)}") for name, value in others.items()]


def warnings_of(report: Report) -> list[str]:
    """What a valid layout's builder should know."""
    return [
        f"{stuck_text(group)}: no straight move frees them." for group in report.stuck or () if report.valid
    ]


def as_designed_text(report: Report) -> str:
    """Such as "Plug 1 overlaps Board 1; in or beyond the housing's walls: Socket 1"."""
    others = defaultdict(list)
    for name, other in report.as_designed:
        others[CONTAINER if other == CONTAINER else name].append(name if other == CONTAINER else other)
    outside = (
        [f"in or beyond the housing's walls: {name_list(others.pop(CONTAINER))}"]
        if CONTAINER in others
        else []
    )
    return "; ".join([*(f"{name} overlaps {name_list(own)}" for name, own in others.items()), *outside])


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
