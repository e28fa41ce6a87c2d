"""Getting more parts into the container."""

import math
from collections import Counter

import numpy as np

from snugpack.arrays import Integers
from snugpack.packing.scene import Arrangement
from snugpack.packing.separation import Separator

_PATIENCE_FOR_MANY, _PATIENCE_FOR_ONE = 10, 30


class Filler:
    def __init__(self, separator: Separator) -> None:
        self._separator, self._model = separator, separator.model
        self._batch = self._model.part_count
        self._refusals: Counter[int] = Counter()  # by item

    def step(self, best: Arrangement, absent: Integers) -> Arrangement | None:
        """Add parts, most wanted first. One that has been refused before may push out lesser ones."""
        model, separator = self._model, self._separator
        refusals = np.array([self._refusals[id(model.items[body])] for body in absent])
        absent = absent[np.lexsort((-model.volumes[absent], model.priority_levels[absent], refusals))]
        room = model.capacity - model.volumes[best.present[: model.part_count]].sum()
        entering = absent[
            : max(1, min(self._batch, np.searchsorted(model.volumes[absent].cumsum(), room / 2)))
        ]
        trial = best.copy()
        if math.isinf(model.capacity):
            trial.size[2] += (
                2 * model.radii[entering].max() + model.volumes[entering].sum() * 5 / trial.size[:2].prod()
            )
        else:
            trial.size[:] = model.limits
        if refusals.min() > 0 and separator.random.random() < 0.6:
            self._make_way(trial, entering[0])
        separator.insert(trial, entering)
        outcome = separator.separate(trial, _PATIENCE_FOR_MANY if len(entering) > 1 else _PATIENCE_FOR_ONE)
        self._batch = len(entering) * 2 if outcome.is_clear else max(1, len(entering) // 2)
        if not outcome.is_clear and len(entering) == 1:
            self._refusals[id(model.items[entering[0]])] += 1
        return outcome.arrangement if outcome.is_clear else None

    def _make_way(self, trial: Arrangement, body: int) -> None:
        """Take out parts that together are worth less than this one."""
        model, worth = self._model, self._model.volumes[body]
        levels = model.priority_levels - model.priority_levels[body]
        present = np.flatnonzero((trial.present & model.movable)[: model.part_count])
        for other in self._separator.random.permutation(present):
            if worth > 0 and (
                levels[other] > 0 or (levels[other] == 0 and model.volumes[other] < worth - 1e-6)
            ):
                trial.present[other] = False
                worth -= model.volumes[other] * (0.5 if levels[other] > 0 else 1)
