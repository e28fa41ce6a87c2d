"""Can a layout be taken apart by straight moves?

Taking a part away never blocks another, so taking whatever is free finds an order whenever there is one
among the directions tried.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from snugpack.arrays import Flags, Floats, Integers, Point
from snugpack.geometry.check import TOLERANCE
from snugpack.geometry.layout import Layout, Placement
from snugpack.geometry.removal_directions import AXES, directions_among
from snugpack.geometry.sweep import assembly_of, first_way_out, pushed_along


@dataclass(frozen=True)
class Step:
    """These parts leave as one, along a unit vector. The next steps take a group apart, clear of the rest."""

    names: tuple[str, ...]
    direction: Point


@dataclass(frozen=True)
class Removal:
    steps: tuple[Step, ...]
    stuck: tuple[tuple[str, ...], ...]  # groups that hold each other, or that fixed parts hold


def removal_order(layout: Layout, fixed: Collection[str] = ()) -> Removal:
    """The container's walls and keep-out zones count as absent. Copies named in `fixed` stay, in the way."""
    if not layout.placements:
        return Removal((), ())
    staying = np.array([placement.name in fixed for placement in layout.placements])
    dismantler = _Dismantler(layout.placements)
    dismantler.take_apart(np.ones_like(staying), staying)
    return Removal(tuple(dismantler.steps), tuple(dismantler.stuck))


class _Dismantler:
    """Sets of parts are flags, one for each placement."""

    def __init__(self, placements: Sequence[Placement]) -> None:
        self.steps: list[Step] = []
        self.stuck: list[tuple[str, ...]] = []
        self._placements = placements
        self._lows, self._highs = np.stack([placement.bounds for placement in placements], axis=1)
        # As much as the exact check lets parts cross, so that whatever it accepts can slide.
        shrink = TOLERANCE * float(np.linalg.norm(self._highs.max(axis=0) - self._lows.min(axis=0)))
        self._assembly = assembly_of(placements, shrink)
        self._highest_first = np.argsort(-self._highs[:, 2], kind="stable")
        self._axis_blockers = np.full((len(placements), len(AXES)), -1)
        self._slanted_ways: dict[int, tuple[Floats, Integers]] = {}

    def take_apart(self, parts: Flags, staying: Flags) -> None:
        present = parts.copy()
        while (loose := present & ~staying).any():
            order = self._highest_first[loose[self._highest_first]].tolist()
            if not (
                sum(self._take_out(part, present, AXES, self._axis_blockers[part]) for part in order)
                or any(self._take_out(part, present, *self._ways_of(part)) for part in order)
                or self._take_out_group(present, staying)
            ):
                self.stuck.append(self._names(loose))
                return

    def _take_out(self, part: int, present: Flags, directions: Floats, blockers: Integers) -> bool:
        way = first_way_out(self._assembly, part, present, directions, blockers)
        if way >= 0:
            present[part] = False
            self.steps.append(Step((self._placements[part].name,), _as_point(directions[way])))
        return way >= 0

    def _ways_of(self, part: int) -> tuple[Floats, Integers]:
        """Directions that suit a part and its neighbours, and what has been found to block each."""
        if part not in self._slanted_ways:
            near = ((self._lows <= self._highs[part]) & (self._highs >= self._lows[part])).all(axis=1)
            directions = directions_among([self._placements[part], *self._chosen(near)])
            self._slanted_ways[part] = directions, np.full(len(directions), -1)
        return self._slanted_ways[part]

    def _take_out_group(self, present: Flags, staying: Flags) -> bool:
        # Any split leaves a given part on one side, and both ways along each line are tried: so if
        # nothing is fixed, no split is lost by holding one part still.
        held = (
            staying
            if staying.any()
            else self._only(int(np.where(present, self._lows[:, 2], np.inf).argmin()))
        )
        for direction in directions_among(self._chosen(present)):
            free = present & ~pushed_along(self._assembly, held, present, -direction)
            if free.any():
                reach = np.where(free, (self._lows + self._highs) @ direction, -np.inf)
                group = pushed_along(self._assembly, self._only(int(reach.argmax())), free, direction)
                present &= ~group
                self.steps.append(Step(self._names(group), _as_point(direction)))
                if group.sum() > 1:
                    self.take_apart(group, np.zeros_like(group))
                return True
        return False

    def _only(self, part: int) -> Flags:
        return np.arange(len(self._placements)) == part

    def _chosen(self, parts: Flags) -> list[Placement]:
        return [self._placements[part] for part in np.flatnonzero(parts).tolist()]

    def _names(self, parts: Flags) -> tuple[str, ...]:
        return tuple(placement.name for placement in self._chosen(parts))


def _as_point(direction: Floats) -> Point:
    x, y, z = (direction + 0.0).tolist()  # adding zero clears the sign of -0.0
    return x, y, z
