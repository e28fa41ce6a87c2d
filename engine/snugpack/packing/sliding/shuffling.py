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
from snugpack.geometry.vectors import store_vector
from snugpack.packing.sliding.nestling import nestle
from snugpack.packing.sliding.pile import Pile, depth_between, loss_per_square, place_of
from snugpack.packing.sliding.scanning import NOWHERE, Scan, find_room

TABLE_ERROR = 0.08  # cells; overlap that is no deeper counts as none
_SLIGHTEST_GAIN, _WORST_GAIN, _DECAY, _HEAVIEST = 1.1, 1.9, 0.985, 1e9  # of a pair's weight, each round
_OWN_STEPS, _CANDIDATE_STEPS = 3, 8
_SCANNING_SHARE = 0.6  # of the bodies that their own descent does not free
_NEGLIGIBLE_ENERGY = 0.01
_NOTABLE_FALL = 0.98


class Progress(NamedTuple):
    least_loss: float = math.inf  # 0 once the pile is clear
    idle_rounds: int = 0
    perturbations: int = 0


@routine
def _measure(pile: Pile, deepest_by_body: Floats) -> float:
    """Fills the pile's depths too. Returns the loss, without weights."""
    loss = 0.0
    for body in range(len(pile.kinds)):
        place, deepest_by_body[body] = place_of(pile.places, body), 0.0
        for other in range(body):
            depth = max(0.0, depth_between(pile, body, place, other)[0])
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
def _move(pile: Pile, body: int, scan: Scan, neighbours: Integers) -> bool:
    """To the best place found. Returns whether that is a new one."""
    own_place, is_new = place_of(pile.places, body), False
    least, best = nestle(pile, body, own_place, variable(_OWN_STEPS), math.inf, neighbours)
    if least > _NEGLIGIBLE_ENERGY and random.random() < _SCANNING_SHARE:
        find_room(pile, body, scan)
        for slot in range(len(scan.scores)):
            if scan.scores[slot] < NOWHERE and least > 0.0:
                start = place_of(scan.places, slot)
                energy, place = nestle(pile, body, start, variable(_CANDIDATE_STEPS), least, neighbours)
                if energy < least:
                    least, best, is_new = energy, place, True
    store_vector(pile.places[body], best)
    return is_new


@kernel
def shuffle(
    given: Pile, given_scan: Scan, best: Floats, before: Progress, rounds: int, seed: int
) -> Progress:
    """Ends early if the pile is clear. `best` keeps the places with the least loss."""
    pile, scan, count = by_reference(given), by_reference(given_scan), len(best)
    random.seed(seed)
    least_loss, idle_rounds, perturbations = before
    deepest_by_body, neighbours, order = np.empty(count), np.empty(count, dtype=np.int64), np.arange(count)
    for _ in range(rounds):
        loss, deepest = _measure(pile, deepest_by_body), 0.0
        for depth in deepest_by_body:
            deepest = max(deepest, depth)
        loss *= deepest > TABLE_ERROR
        idle_rounds = 0 if loss < _NOTABLE_FALL * least_loss else idle_rounds + 1
        if loss < least_loss:
            least_loss = loss
            for body in range(count):
                store_vector(best[body], place_of(pile.places, body))
        if loss == 0.0:
            break
        _reweigh(pile, deepest)
        for turn in range(count):
            drawn = turn + int(random.random() * (count - turn))
            order[turn], order[drawn] = order[drawn], order[turn]
            if deepest_by_body[order[turn]] > TABLE_ERROR:
                perturbations += _move(pile, order[turn], scan, neighbours)
    return Progress(least_loss, idle_rounds, perturbations)
