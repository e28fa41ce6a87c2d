"""The weight of each pair's overlap. Only pairs that have overlapped take memory."""

from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.jit.decorators import inlined

_SLOTS = 128  # for each body: a power of two, and far more than it has neighbours


class PairWeights(NamedTuple):
    """A pair has the lesser of its stiffnesses until it learns a weight. A body with itself means the walls.

    A learnt weight lies in the row of the pair's first body. The rare pair that loses its slot begins anew.
    """

    stiffnesses: Floats
    partners: Integers  # bodies × slots; -1 if unused
    learnt: Floats

    def of(self, first: Integers, second: Integers) -> Floats:
        low, high = np.minimum(first, second), np.maximum(first, second)
        usual = np.where(
            low == high, np.float32(1), np.minimum(self.stiffnesses[low], self.stiffnesses[high])
        )
        return np.where(self.partners[low, high % _SLOTS] == high, self.learnt[low, high % _SLOTS], usual)

    def learn(self, first: Integers, second: Integers, weights: Floats) -> None:
        low, high = np.minimum(first, second), np.maximum(first, second)
        self.partners[low, high % _SLOTS], self.learnt[low, high % _SLOTS] = high, weights

    def forget(self) -> None:
        self.partners.fill(-1)


def fresh_weights(stiffnesses: Floats) -> PairWeights:
    shape = len(stiffnesses), _SLOTS
    return PairWeights(
        stiffnesses.astype(np.float32), np.full(shape, -1, np.int32), np.ones(shape, np.float32)
    )


@inlined
def weight_of(weights: PairWeights, first: int, second: int) -> float:
    """`PairWeights.of`, for kernels."""
    low, high = min(first, second), max(first, second)
    if weights.partners[low, high & (_SLOTS - 1)] == high:
        return weights.learnt[low, high & (_SLOTS - 1)]
    return 1.0 if low == high else min(weights.stiffnesses[low], weights.stiffnesses[high])
