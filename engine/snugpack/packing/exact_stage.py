"""From an arrangement whose spheres are apart to one whose triangles are.

Each pass measures the contacts on the triangles, and descends until all keep a small gap while the container
presses on them. The gap absorbs the error of treating each contact as a plane, and narrows from pass to pass.
Where parts fit exactly there is no room for it, so a second descent asks only that nothing overlaps.
"""

from contextlib import suppress

import numpy as np

from snugpack.geometry.check import TOLERANCE
from snugpack.packing.clock import Clock, Interrupted
from snugpack.packing.cpu.backend import CpuBackend
from snugpack.packing.model import Model, T
from snugpack.packing.scene import Arrangement, Forces
from snugpack.packing.touching import find_touching

ROUGH_GAP, FINE_GAP = 1e-3, 4e-5  # at which a valid arrangement is good enough
_FIRST_GAP = T("gap0", 3e-3)
_REACH_PER_GAP = T("reach", 5.0)
_MOST_PASSES = 60
_MOST_FAILURES = 12  # invalid passes in a row
_STEPS_PER_PASS = T("xsteps", 300)
_PRESSURE_PER_PART_AND_GAP = T("xp", 0.15)


def separate_exactly(
    model: Model, arrangement: Arrangement, clock: Clock, last_gap: float | None
) -> Arrangement | None:
    """The best valid arrangement that it reaches nearby, if any. When the clock ends it, the best so far.

    Without a `last_gap`, the container does not press, and the first valid arrangement will do.
    """
    backend, arrangement = CpuBackend(model.scene), arrangement.copy()
    parts = arrangement.present[: model.part_count]
    press = last_gap is not None
    loose = Forces(np.ones((1, 1), dtype=np.float32), free_sides=model.free_sides if press else (0.0, 0.0, 0.0))
    # The check's tolerance scales with the pile, and so with its largest part at least.
    rounding = 0.3 * TOLERANCE * model.radii[: model.part_count][parts].max(initial=0)
    best, gap, failures = None, _FIRST_GAP, 0
    with suppress(Interrupted):
        for _ in range(_MOST_PASSES):
            clock.tick()
            reach = _REACH_PER_GAP * gap
            contacts, spare = find_touching(model, arrangement, reach, clock.check)
            if T("xlog", 0): print(f"  gap {gap:.1e} spare {spare:.1e} contacts {len(contacts)} h {arrangement.size[2] * model.unit:.4f} t {clock.now:.3f}")
            failures = 0 if spare >= -rounding else failures + 1
            if failures == 0:
                tight = model.tightened(arrangement, shift=press)
                gain = np.inf if best is None else model.score(best) - model.score(tight)
                best = tight if gain > 0 else best
                if last_gap is None or (gap <= last_gap and gain < gap):
                    break
                gap = max(gap / 3, last_gap) if gain < gap else gap
            elif failures == _MOST_FAILURES:
                break
            mending = failures > 0 and (spare > -gap or failures > 3)
            wanted = min(gap, -spare) if mending else gap
            pressure = 0.0 if mending else press * _PRESSURE_PER_PART_AND_GAP * parts.sum() * gap
            backend.hold_contacts(arrangement, contacts, max(reach / 2, -spare))
            breach = backend.descend_on_contacts(arrangement, loose._replace(margin=wanted, pressure=pressure), _STEPS_PER_PASS)
            if breach > 0.9 * wanted:
                backend.descend_on_contacts(arrangement, loose, _STEPS_PER_PASS * (3 if mending else 1))
    return best
