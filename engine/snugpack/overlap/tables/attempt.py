"""Rounds on one pile in one container, until it is clear or stuck."""

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.turns import QUARTER_TURNS
from snugpack.overlap.tables.pile import DepthTables, Pile, empty_view
from snugpack.overlap.tables.rounds import Rounds, Tally, run_rounds
from snugpack.overlap.tables.scan import empty_scan
from snugpack.overlap.tuning import ROUNDS
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import Arrangement

_ROUNDING = 1e-7


class Attempt:
    """`margins` has a row and a column for each body that is present, in cells."""

    def __init__(self, proxy: Proxy, tables: DepthTables, start: Arrangement, margins: Floats) -> None:
        self._start, self._cell = start, tables.cell
        self.bodies: Integers = np.flatnonzero(start.present)
        self._movable = proxy.movable[self.bodies]
        self.pile = pile = _pile_of(proxy, tables, start, margins)
        scratch = empty_view(pile), empty_scan(ROUNDS.candidates)
        self._rounds = Rounds(pile, *scratch, pile.turns.copy(), pile.places.copy())
        self.progress = Tally()

    @property
    def best(self) -> Arrangement:
        return self._arranged(self._rounds.best_turns, self._rounds.best_places)

    @property
    def current(self) -> Arrangement:
        return self._arranged(self.pile.turns, self.pile.places)

    def go_on(self, seed: int) -> None:
        rounds = max(
            1, ROUNDS.scans_per_call // int(self.pile.choice_counts.clip(1, ROUNDS.most_scans).sum())
        )
        self.progress = run_rounds(self._rounds, self.progress, rounds, seed)

    def _arranged(self, turns: Integers, places: Floats) -> Arrangement:
        arrangement, bodies = self._start.copy(), self.bodies[self._movable]
        arrangement.poses[bodies, :, :3] = QUARTER_TURNS[turns[self._movable]]
        arrangement.poses[bodies, :, 3] = places[self._movable] * self._cell
        return arrangement


def room_for_parts(proxy: Proxy, tables: DepthTables, arrangement: Arrangement) -> Floats:
    """Its size, with the free sides lengthened to hold the fixed parts, and each other part in some turn."""
    size = arrangement.size
    is_cramped = arrangement.present & proxy.movable & ~_fitting_turns(proxy, tables, size).any(axis=1)
    needed = _spans(proxy, tables)[is_cramped, _turns(proxy, arrangement)[is_cramped]].max(axis=0, initial=0)
    fixed = proxy.tightened(arrangement._replace(size=np.zeros(3), present=~proxy.movable)).size
    return np.where(proxy.free_sides, np.maximum.reduce([size, needed, fixed]), size)


def _pile_of(proxy: Proxy, tables: DepthTables, start: Arrangement, margins: Floats) -> Pile:
    """Each movable body gets a turn that fits, and a place within the walls."""
    bodies = np.flatnonzero(start.present)
    movable, reaches, turns = (
        proxy.movable[bodies],
        _reaches(proxy, tables)[bodies],
        _turns(proxy, start)[bodies],
    )
    fitting, own = _fitting_turns(proxy, tables, start.size)[bodies], (np.arange(len(bodies)), turns)
    fitting[own] |= ~fitting.any(axis=1) | ~movable
    choices = np.argsort(~fitting, axis=1, kind="stable")
    turns = np.where(fitting[own], turns, choices[:, 0])
    corners, places = reaches * np.array([[-1], [1]]) @ QUARTER_TURNS[turns].mT, start.poses[bodies, :, 3]
    within = np.maximum(np.minimum(places, start.size - corners.max(axis=1)), -corners.min(axis=1))
    return Pile(
        tables.levels,
        tables.tables,
        tables.kinds[bodies],
        turns,
        np.ascontiguousarray(np.where(movable[:, None], within, places) / tables.cell),
        start.size / tables.cell,
        reaches / tables.cell,
        choices,
        fitting.sum(axis=1) * movable,
        margins,
        weights=np.ones_like(margins),
        depths=np.zeros_like(margins),
    )


def _turns(proxy: Proxy, arrangement: Arrangement) -> Integers:
    likeness = np.einsum("bij,tij->bt", arrangement.poses[:, :, :3], QUARTER_TURNS)
    return likeness.argmax(axis=1) * proxy.movable


def _reaches(proxy: Proxy, tables: DepthTables) -> Floats:
    firsts = np.unique(tables.kinds, return_index=True)[1]
    reaches = np.array([(-proxy.hulls[body].min(axis=0), proxy.hulls[body].max(axis=0)) for body in firsts])
    gaps = proxy.scene.bodies["wall_gap"]
    return reaches[tables.kinds] + gaps[:, None, None]


def _spans(proxy: Proxy, tables: DepthTables) -> Floats:
    """Bodies × quarter turns × 3."""
    return np.einsum("tij,bj->bti", np.abs(QUARTER_TURNS), _reaches(proxy, tables).sum(axis=1))


def _fitting_turns(proxy: Proxy, tables: DepthTables, size: Floats) -> Flags:
    """Bodies × quarter turns: those that the rule allows and the container holds."""
    fitting = np.all(_spans(proxy, tables) <= size * (1 + _ROUNDING), axis=2)
    return fitting & tables.allowed_turns
