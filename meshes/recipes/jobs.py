"""The sample jobs, made of the part files in one folder."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from meshes.recipes import cooling_parts as ports
from snugpack import Box, Connection, Cylinder, Enclosure, Item, Job, KeepOut, Part, read_part

Parts = Callable[[str], Part]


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
    on_its_mounts = np.eye(4)
    on_its_mounts[:3, 3] = (48, 36, 2)
    return Job(
        [
            Item(part("pump"), mass=420),
            Item(part("battery"), rotation="z", mass=460),
            Item(part("tank"), rotation="z", mass=170),
            Item(part("filter"), mass=60),
            Item(part("radiator"), mass=130),
            Item(part("controller"), clearance=1, mass=35),
            Item(part("heat-sink"), mass=80),
            Item(part("fan"), 2, mass=45),
            Item(part("bracket"), 2, mass=28),
        ],
        Enclosure(part("housing")),
        clearance=1,
        wall_clearance=1,
        fixed={"pump 1": on_its_mounts},
        keep_outs=[KeepOut.box("Service hatch", corner=(30, 140, 45), size=(55, 30, 50))],
        connections=[
            Connection("Suction hose", "tank 1", ports.TANK_OUTLET, "pump 1", ports.PUMP_INLET),
            Connection("Pressure hose", "pump 1", ports.PUMP_OUTLET, "filter 1", ports.FILTER_INLET),
            Connection(
                "Power cable", "battery 1", ports.BATTERY_TERMINAL, "controller 1", ports.CONTROLLER_SOCKET
            ),
        ],
    )
