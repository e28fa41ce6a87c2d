"""The sample jobs, made of the part files in one folder."""

from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path

from meshes.recipes import cooling_parts as ports
from snugpack import (
    Box,
    Connection,
    Cylinder,
    Enclosure,
    Item,
    Job,
    Mount,
    Part,
    Reserved,
    Spacing,
    read_part,
)

Parts = Callable[[str], Part]
Point = tuple[float, float, float]
Port = tuple[Point, Point]  # its place and its direction


def make_jobs(folder: Path) -> dict[str, Job]:
    """By the name of each project file."""

    @cache
    def part(name: str) -> Part:
        return read_part(folder / f"{name}.stl", unit="mm")

    return {
        "machine-parts": _machine_parts(part),
        "cooling-unit": _cooling_unit(part),
        "print-bed": _print_bed(part),
        "canister": _canister(part),
    }


def _items(part: Parts, counts: dict[str, int]) -> list[Item]:
    return [Item(part(name), count) for name, count in counts.items()]


def _machine_parts(part: Parts) -> Job:
    wheels = {"gear": 2, "pinion": 3, "pulley": 2}
    others = {"bracket": 3, "elbow": 2, "bearing-housing": 2, "heat-sink": 1, "hook": 3, "connecting-rod": 2}
    return Job(_items(part, wheels | others), Box())


def _print_bed(part: Parts) -> Job:
    counts = {"bracket": 6, "hook": 4, "pinion": 4, "connecting-rod": 4, "elbow": 2}
    return Job(_items(part, counts), Box(120, 120), clearance=2, wall_clearance=1)


def _canister(part: Parts) -> Job:
    return Job(_items(part, {"gear": 3, "pinion": 5, "pulley": 3}), Cylinder(100), clearance=0.5)


def _cooling_unit(part: Parts) -> Job:
    """Coolant runs from the tank through pump, filter and radiator to a load outside, and back."""
    up, down = [(0, 0, 1)], (0, 0, -1)
    air = [Reserved.box("air", (-30, -30, 20), (60, 60, 25))]
    on_the_head = [(13, y, z) for y in (-8, 8) for z in (49, 56)]
    hose, cable = {"diameter": 12.0, "bend_radius": 18.0}, {"diameter": 5.0, "bend_radius": 10.0}
    items = [
        Item(part("pump"), mass=420, mount=Mount(_corners(22, 22, middle=-8), down, "floor", standoff=3)),
        Item(part("battery"), mass=460, mount=Mount(_corners(30, 18), down, "floor")),
        Item(
            part("tank"),
            mass=170,
            mount=Mount(_corners(16, 16), down, "floor"),
            reserved=[Reserved.box("room to fill it", (-18, -18, 77), (36, 36, 12))],
        ),
        Item(
            part("filter"),
            mass=60,
            up=up,
            mount=Mount(on_the_head, (1, 0, 0), "wall", standoff=6),
            reserved=[Reserved.box("room to unscrew the bowl", (-18, -18, -15), (36, 36, 15))],
        ),
        Item(part("radiator"), mass=130, mount=Mount(_corners(45, 28), down, "wall")),
        Item(part("fan"), mass=45, mount=Mount(_corners(25, 25), down, "radiator 1"), reserved=air),
        Item(part("fan"), mass=45, mount=Mount(_corners(25, 25), down, "wall"), reserved=air),
        Item(part("controller"), mass=35, mount=Mount(_corners(31, 20), down, "wall", standoff=5)),
    ]
    return Job(
        items,
        Enclosure(part("housing")),
        clearance=3,
        wall_clearance=2,
        removable=True,
        opening="+z",
        spacings=[Spacing("fan 1", "fan 2", least=80), Spacing("battery 1", "radiator 1", least=40)],
        connections=[
            _routed("Suction hose", "tank 1", ports.TANK_OUTLET, "pump 1", ports.PUMP_INLET, hose),
            _routed("Pressure hose", "pump 1", ports.PUMP_OUTLET, "filter 1", ports.FILTER_INLET, hose),
            _routed(
                "Radiator hose", "filter 1", ports.FILTER_OUTLET, "radiator 1", ports.RADIATOR_INLET, hose
            ),
            _routed(
                "Supply hose", "radiator 1", ports.RADIATOR_OUTLET, "container", ports.SUPPLY_BULKHEAD, hose
            ),
            _routed("Return hose", "container", ports.RETURN_BULKHEAD, "tank 1", ports.TANK_INLET, hose),
            _routed(
                "Power cable",
                "battery 1",
                ports.BATTERY_TERMINAL,
                "controller 1",
                ports.CONTROLLER_SOCKET,
                cable,
            ),
            _routed("Pump cable", "controller 1", ports.CONTROLLER_RELAY, "pump 1", ports.PUMP_LEAD, cable),
        ],
    )


def _corners(x: float, y: float, middle: float = 0.0) -> list[Point]:
    """Four feet in the plane z = 0."""
    return [(middle + i * x, j * y, 0) for i in (-1, 1) for j in (-1, 1)]


def _routed(
    name: str, first: str, start: Port, second: str, end: Port, size: Mapping[str, float]
) -> Connection:
    return Connection(
        name,
        first,
        start[0],
        second,
        end[0],
        first_direction=start[1],
        second_direction=end[1],
        diameter=size["diameter"],
        bend_radius=size["bend_radius"],
    )
