"""Random turns for a batch of bodies."""

import random

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.jit.decorators import kernel
from snugpack.jit.numba_extras import by_reference, variable
from snugpack.jit.vectors import store_vector
from snugpack.proxy.scene import Arrangement, Scene
from snugpack.search.sample.draws import any_present, any_turn, squared


@kernel
def draw_turns(given_scene: Scene, given_arrangement: Arrangement, bodies: Integers, seed: int) -> Floats:
    scene, arrangement = by_reference(given_scene), by_reference(given_arrangement)
    random.seed(seed)
    turns = np.empty((len(bodies), 3, 3))
    for slot, body in enumerate(bodies):
        turn = any_turn(scene, arrangement, body, any_present(arrangement, scene, body, variable(-1)))
        turn = squared(turn[0], turn[1])
        for row in range(3):
            store_vector(turns[slot, row], turn[row])
    return turns
