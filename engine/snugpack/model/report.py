"""The validator's verdict."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    names: tuple[str, ...]  # the placements at fault
    message: str
    rule: str = ""  # the name of the rule that is broken
    amount: float = 0.0  # by how much: in mm, in degrees for a turn, or as a count of parts
    routes: tuple[str, ...] = ()  # the routes at fault


@dataclass(frozen=True)
class Report:
    """Gaps are measured on the original triangles, in mm; None where there is nothing to measure."""

    faults: tuple[Fault, ...]
    smallest_gap: float | None  # between two parts
    smallest_wall_gap: float | None  # to a wall or a keep-out zone
    # The groups of parts that are shut in or linked. None if they were not looked for.
    stuck: tuple[tuple[str, ...], ...] | None = None
    as_designed: tuple[tuple[str, str], ...] = ()  # pairs that overlap, and may; one can be the container

    @property
    def valid(self) -> bool:
        return not self.faults
