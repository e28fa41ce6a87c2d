"""From an arrangement whose spheres are apart to one whose triangles are.

Each pass measures the contacts on the triangles, and descends until all keep a small gap while the container
presses on them. The gap absorbs the error of treating each contact as a plane, and narrows from pass to pass.
Where parts fit exactly there is no room for it, so a second descent asks only that nothing overlaps.
"""

from collections.abc import Iterator

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.geometry.check import TOLERANCE
from snugpack.packing.clock import Clock
from snugpack.packing.cpu.backend import CpuBackend
from snugpack.packing.model import Model
from snugpack.packing.scene import Arrangement, Forces
from snugpack.packing.touching import Gauge

_FIRST_GAP, _LAST_GAP = 2.5e-3, 4e-5
_LEASH_PER_GAP, _MENDING_LEASH_PER_GAP, _LONGEST_LEASH = 3.0, 1.5, 0.03
_MOST_PASSES = 60
_PATIENCE = 5  # invalid passes that make no headway
_STEPS_PER_PASS = 200
_PRESSURE_PER_PART_AND_GAP = 0.15


class ExactStage:
    """Iterating it gives valid arrangements near the first, each better than the last, and maybe none.

    Without `press`, the container keeps its size and the parts move no more than they must.
    """

    def __init__(
        self, model: Model, arrangement: Arrangement, clock: Clock, *, press: bool = True, threads: int = 1
    ) -> None:
        self._model, self._arrangement, self._clock, self._press = model, arrangement.copy(), clock, press
        self._backend, self._gauge = CpuBackend(model.scene), Gauge(model, threads, clock.check)
        self._spares: Floats = np.zeros(len(model.forms))

    @property
    def culprits(self) -> Integers:
        """The bodies that kept the last pass furthest from being valid."""
        return np.flatnonzero(self._spares < self._spares.min() / 2)

    @property
    def tangled(self) -> Integers:
        """The smaller movable body of each pair that the last pass left far from apart."""
        model, pairs = self._model, self._gauge.pairs_below(min(self._spares.min() / 10, 0.0))
        bulks = np.where(model.movable, model.bulks, np.inf)
        return np.unique(pairs[np.arange(len(pairs)), bulks[pairs].argmin(axis=1)])

    def __iter__(self) -> Iterator[Arrangement]:
        model, arrangement = self._model, self._arrangement
        # The check's tolerance scales with the pile, and so with its largest part at least.
        rounding = (
            0.3
            * TOLERANCE
            * model.radii[: model.part_count][arrangement.present[: model.part_count]].max(initial=0)
        )
        best_score, gap = np.inf, _FIRST_GAP
        failures: list[float] = []  # the worst spare of each invalid pass since the last valid one
        for _ in range(_MOST_PASSES):
            self._clock.tick()
            shortest = gap * (_MENDING_LEASH_PER_GAP if len(failures) > 1 else _LEASH_PER_GAP)
            leashes = np.clip(-self._spares, shortest, _LONGEST_LEASH)
            contacts, self._spares = self._gauge.measure(arrangement, leashes, unhook=len(failures) > 1)
            spare = float(self._spares.min())
            failures = [*failures, spare] if spare < -rounding else []
            if len(failures) > _PATIENCE + 2 and max(failures[-_PATIENCE:]) < 0.7 * max(
                failures[2:-_PATIENCE]
            ):
                return
            if not failures:
                tight = model.tightened(arrangement, shift=self._press)
                gain = best_score - model.score(tight)
                if gain > 0:
                    best_score = model.score(tight)
                    yield tight
                if gain < 2 * gap and gap == _LAST_GAP:
                    return
                gap = max(gap / 3, _LAST_GAP) if gain < 2 * gap else gap
            self._backend.hold_contacts(arrangement, contacts, leashes)
            if len(failures) > 1 or (failures and best_score < np.inf):
                self._descend(min(gap / 2, -2 * spare), 0.0)
            else:
                self._descend(gap, self._press * _PRESSURE_PER_PART_AND_GAP * gap)

    def _descend(self, gap: float, pressure_per_part: float) -> None:
        model, arrangement = self._model, self._arrangement
        free_sides = model.free_sides if self._press else (0.0, 0.0, 0.0)
        loose = Forces(np.ones((1, 1), dtype=np.float32), free_sides=free_sides)
        pressed = loose._replace(margin=gap, pressure=float(pressure_per_part * arrangement.present.sum()))
        if self._backend.descend_on_contacts(arrangement, pressed, _STEPS_PER_PASS) > 0.9 * gap:
            self._clock.check()
            self._backend.descend_on_contacts(
                arrangement, loose, _STEPS_PER_PASS * (1 if pressure_per_part else 3)
            )
