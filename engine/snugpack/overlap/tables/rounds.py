"""Rounds of descent and steepest perturbation on the tables.

Pairs that overlap gain weight and the others lose it, as in sparrow (github.com/JeroenGar/sparrow).
"""

import math
import random
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.jit.decorators import kernel, routine
from snugpack.jit.numba_extras import by_reference, unsigned, variable
from snugpack.jit.turnstile import leave_python, queue_for_python
from snugpack.jit.vectors import store_vector, turned, turned_back
from snugpack.overlap.tables.body_descent import descend_body
from snugpack.overlap.tables.pile import Pile, View
from snugpack.overlap.tables.scan import NOWHERE, Scan, find_room
from snugpack.overlap.tables.view import depth_in, look_from, loss_per_square, place_of, quarter_turn
from snugpack.overlap.tuning import ROUNDS

_FAR_AWAY = 1e9, 1e9, 1e9


class Rounds(NamedTuple):
    pile: Pile
    outlook: View  # numba reserves the name "view"
    scan: Scan
    best_turns: Integers  # at the least loss
    best_places: Floats


class Tally(NamedTuple):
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
            if depth > ROUNDS.table_error:
                weight *= (
                    ROUNDS.slightest_gain + (ROUNDS.worst_gain - ROUNDS.slightest_gain) * depth / deepest
                )
            elif weight > 1.0:
                weight *= ROUNDS.decay
            else:
                continue
            pile.weights[body, other] = pile.weights[other, body] = min(
                max(weight, 1.0), ROUNDS.heaviest_weight
            )


@routine
def _move(pile: Pile, body: int, view: View, scan: Scan) -> bool:
    """To the best pose found. Returns whether that is a new one."""
    own_turn, others, is_new = pile.turns[body], len(view.tables), False
    look_from(pile, body, own_turn, others, view)
    own_place = turned_back(quarter_turn(own_turn), place_of(pile.places, body))
    least, best = descend_body(view, own_place, variable(ROUNDS.own_steps), math.inf)
    choices, viewed = pile.choice_counts[body], own_turn
    scans = min(choices, ROUNDS.most_scans) if random.random() < ROUNDS.scanning_share else 0
    for _ in range(scans):
        if least <= ROUNDS.negligible_energy:
            break
        turn = pile.choices[body, int(random.random() * choices)]
        turn = own_turn if random.random() < ROUNDS.own_turn_share else turn
        if turn != viewed:
            look_from(pile, body, turn, others, view)
            viewed = turn
        find_room(view, own_place if turn == own_turn else _FAR_AWAY, scan)
        for slot in range(len(scan.scores)):
            if scan.scores[slot] < NOWHERE and least > 0.0:
                energy, place = descend_body(
                    view, place_of(scan.places, slot), variable(ROUNDS.candidate_steps), least
                )
                if energy < least:
                    least, best, pile.turns[body], is_new = energy, place, turn, True
    store_vector(pile.places[body], turned(quarter_turn(pile.turns[body]), best))
    return is_new


@kernel
def run_rounds(given: Rounds, before: Tally, rounds: int, seed: int) -> Tally:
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
        loss *= deepest > ROUNDS.table_error
        idle_rounds = 0 if loss < ROUNDS.notable_fall * least_loss else idle_rounds + 1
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
            if deepest_by_body[body] > ROUNDS.table_error and given.pile.choice_counts[body]:
                perturbations += _move(pile, body, view, scan)
    queue_for_python()
    return Tally(least_loss, idle_rounds, perturbations)
