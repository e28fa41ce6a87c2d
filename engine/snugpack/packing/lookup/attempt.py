"""Shuffling one pile in one container, until it is clear or stuck."""

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.packing.lookup.pile import DepthTables, Pile, empty_view
from snugpack.packing.lookup.scanning import empty_scan
from snugpack.packing.lookup.shuffling import MOST_SCANS, Progress, Shuffling, shuffle
from snugpack.packing.model import Model
from snugpack.packing.scene import QUARTER, Arrangement
from snugpack.packing.turns import QUARTER_TURNS

_CANDIDATES = 3
_SCANS_PER_CALL = 2000  # at most; keeps a call short enough for Stop to feel immediate
_ROUNDING = 1e-7


class Attempt:
    """`margins` has a row and a column for each body that is present, in cells."""

    def __init__(self, model: Model, tables: DepthTables, start: Arrangement, margins: Floats) -> None:
        self._start, self._cell = start, tables.cell
        self.bodies: Integers = np.flatnonzero(start.present)
        self._movable = model.movable[self.bodies]
        self.pile = pile = _pile_of(model, tables, start, margins)
        scratch = empty_view(pile), empty_scan(_CANDIDATES)
        self._shuffling = Shuffling(pile, *scratch, pile.turns.copy(), pile.places.copy())
        self.progress = Progress()

    @property
    def best(self) -> Arrangement:
        return self._arranged(self._shuffling.best_turns, self._shuffling.best_places)

    @property
    def current(self) -> Arrangement:
        return self._arranged(self.pile.turns, self.pile.places)

    def go_on(self, seed: int) -> None:
        rounds = max(1, _SCANS_PER_CALL // int(self.pile.choice_counts.clip(1, MOST_SCANS).sum()))
        self.progress = shuffle(self._shuffling, self.progress, rounds, seed)

    def _arranged(self, turns: Integers, places: Floats) -> Arrangement:
        arrangement, bodies = self._start.copy(), self.bodies[self._movable]
        arrangement.poses[bodies, :, :3] = QUARTER_TURNS[turns[self._movable]]
        arrangement.poses[bodies, :, 3] = places[self._movable] * self._cell
        return arrangement


def room_for_parts(model: Model, tables: DepthTables, arrangement: Arrangement) -> Floats:
    """Its size, with the free sides lengthened to hold the fixed parts, and each other part in some turn."""
    size = arrangement.size
    is_cramped = arrangement.present & model.movable & ~_fitting_turns(model, tables, size).any(axis=1)
    needed = _spans(model, tables)[is_cramped, _turns(model, arrangement)[is_cramped]].max(axis=0, initial=0)
    fixed = model.tightened(arrangement._replace(size=np.zeros(3), present=~model.movable)).size
    return np.where(model.free_sides, np.maximum.reduce([size, needed, fixed]), size)


def _pile_of(model: Model, tables: DepthTables, start: Arrangement, margins: Floats) -> Pile:
    """Each movable body gets a turn that fits, and a place within the walls."""
    bodies = np.flatnonzero(start.present)
    movable, reaches, turns = (
        model.movable[bodies],
        _reaches(model, tables)[bodies],
        _turns(model, start)[bodies],
    )
    fitting, own = _fitting_turns(model, tables, start.size)[bodies], (np.arange(len(bodies)), turns)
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


def _turns(model: Model, arrangement: Arrangement) -> Integers:
    likeness = np.einsum("bij,tij->bt", arrangement.poses[:, :, :3], QUARTER_TURNS)
    return likeness.argmax(axis=1) * model.movable


def _reaches(model: Model, tables: DepthTables) -> Floats:
    firsts = np.unique(tables.kinds, return_index=True)[1]
    reaches = np.array([(-model.hulls[body].min(axis=0), model.hulls[body].max(axis=0)) for body in firsts])
    gaps = model.scene.bodies["clearance"] + model.scene.rules.wall_clearance
    return reaches[tables.kinds] + gaps[:, None, None]


def _spans(model: Model, tables: DepthTables) -> Floats:
    """Bodies × quarter turns × 3."""
    return np.einsum("tij,bj->bti", np.abs(QUARTER_TURNS), _reaches(model, tables).sum(axis=1))


def _fitting_turns(model: Model, tables: DepthTables, size: Floats) -> Flags:
    """Bodies × quarter turns: those that the rule allows and the container holds."""
    fitting = np.all(_spans(model, tables) <= size * (1 + _ROUNDING), axis=2)
    fitting[model.scene.bodies["rotation"] != QUARTER, 1:] = False
    return fitting
