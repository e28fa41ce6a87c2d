"""From an arrangement whose spheres are apart to one whose triangles are.

Each pass measures the contacts on the triangles, and descends until all keep a small gap while the container
presses on them. The gap absorbs the error of treating each contact as a plane, and narrows from pass to pass.
Where parts fit exactly there is no room for it, so a second descent asks only that nothing overlaps.
"""

from collections.abc import Iterator

import numpy as np

from snugpack.geometry.check import TOLERANCE
from snugpack.packing.clock import Clock
from snugpack.packing.cpu.backend import CpuBackend
from snugpack.packing.model import Model, T
from snugpack.packing.scene import Arrangement, Forces
from snugpack.packing.touching import find_touching

_FIRST_GAP, _LAST_GAP = T("gap0", 2.5e-3), 4e-5
_REACH_PER_GAP = T("reach", 6.0)
_LONGEST_REACH = 0.06
_MOST_PASSES = 60
_PATIENCE = 5  # invalid passes that make no headway
_STEPS_PER_PASS = T("xsteps", 250)
_PRESSURE_PER_PART_AND_GAP = T("xp", 0.15)


class ExactStage:
    """Iterating it gives valid arrangements near the first, each better than the last, and maybe none.

    Without `press`, the container keeps its size and the parts move no more than they must.
    """

    def __init__(self, model: Model, arrangement: Arrangement, clock: Clock, *, press: bool = True) -> None:
        self._model, self._arrangement, self._clock, self._press = model, arrangement.copy(), clock, press
        self._backend = CpuBackend(model.scene)
        self.culprits = np.empty((0, 2), dtype=np.int64)  # the pairs that kept the last pass from being valid

    def __iter__(self) -> Iterator[Arrangement]:
        model, arrangement = self._model, self._arrangement
        # The check's tolerance scales with the pile, and so with its largest part at least.
        rounding = 0.3 * TOLERANCE * model.radii[: model.part_count][arrangement.present[: model.part_count]].max(initial=0)
        best_score, gap, failures, spare = np.inf, _FIRST_GAP, 0, -_LONGEST_REACH / 4
        history: list[float] = []
        for _ in range(_MOST_PASSES):
            self._clock.tick()
            reach = float(np.clip(-2 * spare, _REACH_PER_GAP * gap, _LONGEST_REACH))
            unhook = failures >= 2
            contacts, spare, self.culprits = find_touching(model, arrangement, reach, unhook, self._clock.check)
            if T("xlog", 0): print(f"  gap {gap:.1e} spare {spare:.1e} contacts {len(contacts)} h {arrangement.size[2] * model.unit:.4f} t {self._clock.now:.3f}")
            history = [*history, spare] if spare < -rounding else []
            failures = len(history)
            if len(history) > _PATIENCE + 2 and max(history[-_PATIENCE:]) < 0.7 * max(history[2:-_PATIENCE]):
                return
            if failures == 0:
                tight = model.tightened(arrangement, shift=self._press)
                gain = best_score - model.score(tight)
                if gain > 0:
                    best_score = model.score(tight)
                    yield tight
                if gain < 2 * gap and gap == _LAST_GAP:
                    return
                gap = max(gap / 3, _LAST_GAP) if gain < 2 * gap else gap
            self._backend.hold_contacts(arrangement, contacts, reach / 2)
            if failures and (spare > -gap or failures > 3):
                self._descend(min(gap, -2 * spare), 0.0)
            else:
                self._descend(gap, self._press * _PRESSURE_PER_PART_AND_GAP * gap)

    def _descend(self, gap: float, pressure_per_part: float) -> None:
        model, arrangement = self._model, self._arrangement
        free_sides = model.free_sides if self._press else (0.0, 0.0, 0.0)
        loose = Forces(np.ones((1, 1), dtype=np.float32), free_sides=free_sides)
        pressed = loose._replace(margin=gap, pressure=float(pressure_per_part * arrangement.present.sum()))
        if self._backend.descend_on_contacts(arrangement, pressed, _STEPS_PER_PASS) > 0.9 * gap:
            self._clock.check()
            self._backend.descend_on_contacts(arrangement, loose, _STEPS_PER_PASS * (1 if pressure_per_part else 3))
