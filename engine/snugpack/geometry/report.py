"""The verdict of the exact check."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    names: tuple[str, ...]  # the placements at fault
    message: str


@dataclass(frozen=True)
class Report:
    """Gaps are measured on the original triangles, in mm; None where there is nothing to measure."""

    faults: tuple[Fault, ...]
    smallest_gap: float | None  # between two parts
    smallest_wall_gap: float | None  # to a wall or a keep-out zone

    @property
    def valid(self) -> bool:
        return not self.faults
