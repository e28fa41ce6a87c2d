"""Can posed parts be taken apart by straight moves?

Taking a part away never blocks another, so taking whatever is free finds an order whenever there is one
among the directions tried.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.spatial import KDTree

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.mesh import PosedMesh, transform_points
from snugpack.geometry.removal_directions import AXES, directions_among
from snugpack.geometry.sweep import assembly_of, first_way_out, pushed_along


class Disassembly:
    """`take_apart` fills `moves` and `stuck`. Sets of parts are flags, one for each solid.

    Each surface is first moved inward by `inset`, so that parts which touch can slide. `check` is called
    often, and may raise to give up. `hosts` has the solid on which each is mounted, or -1: no host leaves
    before its riders.
    """

    def __init__(
        self,
        solids: Sequence[PosedMesh],
        bounds: Floats,
        hosts: Integers,
        inset: float,
        check: Callable[[], None],
    ) -> None:
        self.moves: list[tuple[Integers, Floats]] = []  # the parts that leave as one, and their direction
        self.stuck: list[Integers] = []
        self._solids, self._hosts, self._check = solids, hosts, check
        self._lows, self._highs = bounds[:, 0], bounds[:, 1]
        self._assembly = assembly_of(solids, inset)
        self._highest_first = np.argsort(-self._highs[:, 2], kind="stable")
        self._axis_blockers = np.full((len(solids), len(AXES)), -1)
        self._slanted_ways: dict[int, tuple[Floats, Integers]] = {}

    def take_apart(self, parts: Flags, staying: Flags) -> None:
        present = parts.copy()
        while (loose := present & ~staying).any():
            bare = loose & ~self._hosts_of(present)
            order = self._highest_first[bare[self._highest_first]].tolist()
            is_blocked = (present[self._axis_blockers] & (self._axis_blockers >= 0)).all(axis=1)
            unblocked = [part for part in order if not is_blocked[part]]
            if not (
                sum(self._take_out(part, present, AXES, self._axis_blockers[part]) for part in unblocked)
                or any(self._take_out(part, present, *self._ways_of(part)) for part in order)
                or self._take_out_group(present, staying)
            ):
                self.stuck.append(np.flatnonzero(loose))
                return

    def lock_pairs(self) -> None:
        """A quick stand-in for `take_apart` in a large pile. It fills `stuck` with the parts that one other
        part holds by itself, of those whose middle lies within that part's box.
        """
        middles = (self._lows + self._highs) / 2
        nearby = KDTree(middles)
        for holder, solid in enumerate(self._solids):
            centre = transform_points(solid.matrix, solid.mesh.bounds).mean(axis=0)
            reach = np.linalg.norm(solid.mesh.extents) / 2
            near = np.array(nearby.query_ball_point(centre, reach, return_sorted=True), dtype=np.int64)
            within = transform_points(np.linalg.inv(solid.matrix), middles[near])
            is_within = ((within > solid.mesh.bounds[0]) & (within < solid.mesh.bounds[1])).all(axis=1)
            held = [part for part in near[is_within].tolist() if self._holds(holder, part)]
            if held and not any(holder in group for group in self.stuck):
                self.stuck.append(np.sort([holder, *held]))

    def _holds(self, holder: int, part: int) -> bool:
        def is_blocked(directions: Floats) -> bool:
            blockers = np.full(len(directions), -1)
            return first_way_out(self._assembly, part, self._only(holder), directions, blockers) < 0

        pair = [self._solids[part], self._solids[holder]]
        return part != holder and is_blocked(AXES) and is_blocked(directions_among(pair))

    def _take_out(self, part: int, present: Flags, directions: Floats, blockers: Integers) -> bool:
        self._check()
        way = first_way_out(self._assembly, part, present, directions, blockers)
        if way >= 0:
            present[part] = False
            self.moves.append((np.array([part]), directions[way]))
        return way >= 0

    def _ways_of(self, part: int) -> tuple[Floats, Integers]:
        """Directions that suit a part and its neighbours, and what has been found to block each."""
        if part not in self._slanted_ways:
            near = ((self._lows <= self._highs[part]) & (self._highs >= self._lows[part])).all(axis=1)
            directions = directions_among([self._solids[part], *self._chosen(near)])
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
            self._check()
            free = present & ~self._closure(held, present, -direction, self._hosts_of)
            if free.any():
                reach = np.where(free, (self._lows + self._highs) @ direction, -np.inf)
                group = self._closure(self._only(int(reach.argmax())), free, direction, self._riders_of)
                present &= ~group
                self.moves.append((np.flatnonzero(group), direction))
                if group.sum() > 1:
                    self.take_apart(group, np.zeros_like(group))
                return True
        return False

    def _closure(
        self, parts: Flags, present: Flags, direction: Floats, tied: Callable[[Flags], Flags]
    ) -> Flags:
        """These parts, all that they push along, and all that are tied to any of them."""
        while True:
            pushed = pushed_along(self._assembly, parts, present, direction)
            parts = pushed | (tied(pushed) & present)
            if (parts == pushed).all():
                return parts

    def _hosts_of(self, parts: Flags) -> Flags:
        return np.isin(np.arange(len(parts)), self._hosts[parts])

    def _riders_of(self, parts: Flags) -> Flags:
        return parts[self._hosts] & (self._hosts >= 0)

    def _only(self, part: int) -> Flags:
        return np.arange(len(self._solids)) == part

    def _chosen(self, parts: Flags) -> list[PosedMesh]:
        return [self._solids[part] for part in np.flatnonzero(parts).tolist()]
