"""Rounds of descent and steepest perturbation on the tables.

Pairs that overlap gain weight and the others lose it, as in sparrow (github.com/JeroenGar/sparrow).
"""

import math
import random
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.geometry.compiled import kernel, routine
from snugpack.geometry.numba_extras import by_reference, unsigned, variable
from snugpack.geometry.turnstile import leave_python, queue_for_python
from snugpack.geometry.vectors import store_vector, turned, turned_back
from snugpack.packing.lookup.nestling import nestle
from snugpack.packing.lookup.pile import Pile, View
from snugpack.packing.lookup.scanning import NOWHERE, Scan, find_room
from snugpack.packing.lookup.viewing import depth_in, look_from, loss_per_square, place_of, quarter_turn

TABLE_ERROR = 0.08  # cells; overlap that is no deeper counts as none
_SLIGHTEST_GAIN, _WORST_GAIN, _DECAY, _HEAVIEST = 1.1, 1.9, 0.985, 1e9  # of a pair's weight, each round
_OWN_STEPS, _CANDIDATE_STEPS = 3, 8
_SCANNING_SHARE = 0.6  # of the bodies that their own descent does not free
MOST_SCANS, _OWN_TURN_SHARE = 4, 0.3  # of a body that may turn
_NEGLIGIBLE_ENERGY = 0.01
_NOTABLE_FALL = 0.98
_FAR_AWAY = 1e9, 1e9, 1e9


class Shuffling(NamedTuple):
    pile: Pile
    outlook: View  # numba reserves the name "view"
    scan: Scan
    best_turns: Integers  # at the least loss
    best_places: Floats


class Progress(NamedTuple):
    least_loss: float = math.inf  # 0 once the pile is clear
    idle_rounds: int = 0
    perturbations: int = 0


@routine
def _measure(pile: Pile, view: View, deepest_by_body: Floats) -> float:
    """Fills the pile's depths too. Returns the loss, without weights."""
    loss = 0.0
    for body in range(len(pile.kinds)):
        look_from(pile, body, pile.turns[body], body, view)
        place = turned_back(quarter_turn(pile.turns[body]), place_of(pile.places, body))
        deepest_by_body[body] = 0.0
        for other in range(body):
            depth = max(0.0, depth_in(view, other, place)[0])
            pile.depths[unsigned(body), unsigned(other)] = depth
            if depth > 0.0:
                loss += depth * depth * loss_per_square(depth)
                deepest_by_body[body] = max(deepest_by_body[body], depth)
                deepest_by_body[other] = max(deepest_by_body[other], depth)
    return loss


@routine
def _reweigh(pile: Pile, deepest: float) -> None:
    for body in range(len(pile.kinds)):
        for other in range(body):
            depth, weight = pile.depths[body, other], np.float64(pile.weights[body, other])
            if depth > TABLE_ERROR:
                weight *= _SLIGHTEST_GAIN + (_WORST_GAIN - _SLIGHTEST_GAIN) * depth / deepest
            elif weight > 1.0:
                weight *= _DECAY
            else:
                continue
            pile.weights[body, other] = pile.weights[other, body] = min(max(weight, 1.0), _HEAVIEST)


@routine
def _move(pile: Pile, body: int, view: View, scan: Scan) -> bool:
    """To the best pose found. Returns whether that is a new one."""
    own_turn, others, is_new = pile.turns[body], len(view.tables), False
    look_from(pile, body, own_turn, others, view)
    own_place = turned_back(quarter_turn(own_turn), place_of(pile.places, body))
    least, best = nestle(view, own_place, variable(_OWN_STEPS), math.inf)
    choices, viewed = pile.choice_counts[body], own_turn
    scans = min(choices, MOST_SCANS) if random.random() < _SCANNING_SHARE else 0
    for _ in range(scans):
        if least <= _NEGLIGIBLE_ENERGY:
            break
        turn = pile.choices[body, int(random.random() * choices)]
        turn = own_turn if random.random() < _OWN_TURN_SHARE else turn
        if turn != viewed:
            look_from(pile, body, turn, others, view)
            viewed = turn
        find_room(view, own_place if turn == own_turn else _FAR_AWAY, scan)
        for slot in range(len(scan.scores)):
            if scan.scores[slot] < NOWHERE and least > 0.0:
                energy, place = nestle(view, place_of(scan.places, slot), variable(_CANDIDATE_STEPS), least)
                if energy < least:
                    least, best, pile.turns[body], is_new = energy, place, turn, True
    store_vector(pile.places[body], turned(quarter_turn(pile.turns[body]), best))
    return is_new


@kernel
def shuffle(given: Shuffling, before: Progress, rounds: int, seed: int) -> Progress:
    """Ends early if the pile is clear."""
    leave_python()
    pile, view, scan = by_reference(given.pile), by_reference(given.outlook), by_reference(given.scan)
    random.seed(seed)
    (least_loss, idle_rounds, perturbations), count = before, len(given.best_turns)
    deepest_by_body, order = np.empty(count), np.arange(count)
    for _ in range(rounds):
        loss, deepest = _measure(pile, view, deepest_by_body), 0.0
        for depth in deepest_by_body:
            deepest = max(deepest, depth)
        loss *= deepest > TABLE_ERROR
        idle_rounds = 0 if loss < _NOTABLE_FALL * least_loss else idle_rounds + 1
        if loss < least_loss:
            least_loss = loss
            for body in range(count):
                store_vector(given.best_places[body], place_of(given.pile.places, body))
                given.best_turns[body] = given.pile.turns[body]
        if loss == 0.0:
            break
        _reweigh(pile, deepest)
        for rank in range(count):
            drawn = rank + int(random.random() * (count - rank))
            body, order[drawn] = order[drawn], order[rank]
            order[rank] = body
            if deepest_by_body[body] > TABLE_ERROR and given.pile.choice_counts[body]:
                perturbations += _move(pile, body, view, scan)
    queue_for_python()
    return Progress(least_loss, idle_rounds, perturbations)
