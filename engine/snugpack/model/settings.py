"""How a job is searched."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from snugpack.errors import require_choice, require_integer, require_number

Method = Literal["spgd", "gd"]
Device = Literal["auto", "cpu", "cpu+gpu", "cuda", "mps", "torch-cpu", "cpu+torch"]
Rotation = Literal["free", "quarter", "z", "none"]
METHODS: tuple[str, ...] = get_args(Method)
DEVICES: tuple[str, ...] = get_args(Device)
ROTATIONS: tuple[str, ...] = get_args(Rotation)
SUPPORTS = ("floor",)
SIDES = ("+x", "-x", "+y", "-y", "+z", "-z")
MOST_COPIES = 20_000  # a run of so many takes a few gigabytes, and checking one layout many seconds
FEWEST_SPHERES, MOST_SPHERES = 64, 20_000


@dataclass(frozen=True, kw_only=True)
class Settings:
    """With `iterations` and one thread on the CPU, the same settings repeat a run exactly."""

    method: Method = "spgd"
    time: float = 30.0  # seconds for search and final check; preparing and compiling come on top
    iterations: int | None = None  # rounds per search; replaces `time`
    seed: int = 0
    threads: int | None = None  # None uses every core
    device: Device = "auto"
    spheres: int = 800  # per part

    def __post_init__(self) -> None:
        require_choice("method", self.method, METHODS)
        require_choice("device", self.device, DEVICES)
        require_number("time", self.time, positive=True, within=(0.0, math.inf))
        require_integer("seed", self.seed, 0, 2**63 - 1)
        require_integer("spheres", self.spheres, FEWEST_SPHERES, MOST_SPHERES)
        if self.iterations is not None:
            require_integer("iterations", self.iterations, 1, 10**12)
        if self.threads is not None:
            require_integer("threads", self.threads, 1, 256)
