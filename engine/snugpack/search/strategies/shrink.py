"""Making one arrangement's container smaller and smaller.

While the pile is loose, the container shrinks in strides and the overlap is removed each time. After
that, the pile hops in a container that is a little too small, and is decompressed whenever it overlaps less.
"""

import math

import numpy as np

from snugpack.proxy.scene import Arrangement
from snugpack.search.decompress import decompressed, tightened
from snugpack.search.separator import Outcome
from snugpack.search.strategies.strategy import SearchState, Strategy
from snugpack.search.tuning import SHRINK
from snugpack.search.unlock import unlocked


class Stride(Strategy):
    """Shrinks in strides alone, as GD does. It keeps an arrangement of its own, which never gets worse.

    Strides are stated for a small pile, and taken shorter in a large one.
    """

    def __init__(self, state: SearchState, stride: float = SHRINK.first_stride) -> None:
        super().__init__(state)
        self.own: Arrangement | None = None
        self._stride = stride
        self._scale = min(1.0, math.sqrt(SHRINK.most_at_full_stride / max(1, len(state.placeable))))

    def reset(self) -> None:
        self.own, self._stride = None, SHRINK.first_stride

    def step(self, best: Arrangement) -> Arrangement:
        own = self.own or best
        smaller = self.proxy.stretched(own, math.exp(-self._scale * self._stride))
        outcome = self.separator.separate(smaller, SHRINK.stride_patience, reshape=self.proxy.is_smallest_box)
        if outcome.is_clear:
            self.own, gain = self._better(own, tightened(self.separator, outcome.arrangement))
        else:
            self.own, gain = self._better(
                own, decompressed(self.separator, outcome.arrangement, self.proxy.score(own))
            )
        gain /= self._scale
        longest = SHRINK.first_stride * (2 if gain > 1.3 * self._stride else 1)
        self._stride = min(longest, max(1.2 * gain, 0.6 * self._stride))
        return self.own

    def _better(self, own: Arrangement, found: Arrangement | None) -> tuple[Arrangement, float]:
        """The better of the two, and what `found` gains."""
        score = self.proxy.score(own)
        if found is not None and self.proxy.score(found) < score:
            found = unlocked(self.separator, found, score)
        gain = 0.0 if found is None else score - self.proxy.score(found)
        return found if found is not None and gain > 0 else own, gain


class Shrink(Stride):
    """Strides while they pay, and then hops."""

    def __init__(self, state: SearchState, stride: float = SHRINK.first_stride) -> None:
        super().__init__(state, stride)
        self._pressed: Outcome | None = None
        self._reshape = False
        self._decompressed_energy = math.inf
        self._idle_hops = 0

    def reset(self) -> None:
        super().reset()
        self._pressed = None

    def step(self, best: Arrangement) -> Arrangement:
        if self._stride >= SHRINK.shortest_stride:
            return super().step(best)
        own = self.own or best
        found = self._hop(own)
        self.own, gain = self._better(own, found)
        was_locked = (
            found is not None and found is not self.own and self.proxy.score(found) < self.proxy.score(own)
        )
        if was_locked or gain > SHRINK.worth_pressing_anew or self._idle_hops >= SHRINK.most_idle_hops:
            self._pressed = None
        return self.own

    def _hop(self, own: Arrangement) -> Arrangement | None:
        self._pressed = self.separator.hop(self._pressed or self._press_anew(own), reshape=self._reshape)
        self._idle_hops += 1
        if self._pressed.overlaps.energy > SHRINK.worth_decompressing * self._decompressed_energy:
            return None
        self._decompressed_energy, self._idle_hops = self._pressed.overlaps.energy, 0
        return decompressed(self.separator, self._pressed.arrangement, self.proxy.score(own))

    def _press_anew(self, own: Arrangement) -> Outcome:
        """How hard, and for a smallest box from which side, is left to chance: each has its dead ends."""
        proxy, random = self.proxy, self.random
        squeeze = (
            SHRINK.lightest_squeeze * (SHRINK.hardest_squeeze / SHRINK.lightest_squeeze) ** random.random()
        )
        from_one_side = proxy.is_smallest_box and random.random() < 0.5
        sides = np.eye(3)[random.integers(3)] if from_one_side else None
        self._reshape = proxy.is_smallest_box and not from_one_side
        self._decompressed_energy, self._idle_hops = math.inf, 0
        return self.separator.descend(proxy.stretched(own, math.exp(-squeeze), sides), reshape=self._reshape)
