"""From an arrangement whose spheres are apart to one whose triangles are.

Each pass measures the contacts on the triangles, and descends until all keep a small gap while the container
presses on them. The gap absorbs the error of treating each contact as a plane, and narrows from pass to pass.
Where parts fit exactly there is no room for it, so a second descent asks only that nothing overlaps.
"""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.exact.contact_meter import ContactMeter
from snugpack.exact.tuning import EXACT_STAGE
from snugpack.geometry.turns import UP
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.proxy.pair_weights import fresh_weights
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import Arrangement, Forces
from snugpack.rules.tolerance import tolerance_of


class Allowance(Protocol):
    """Both may raise to end the stage."""

    def check(self) -> None: ...

    def tick(self) -> None:
        """Counts one pass."""


class ExactStage:
    """Iterating it gives valid arrangements near the first, each better than the last, and maybe none.

    Without `press`, the container keeps its size and the parts move no more than they must. Routes
    are left as they are, to be found again. `turning` is as in `Forces`.
    """

    def __init__(
        self,
        proxy: Proxy,
        arrangement: Arrangement,
        budget: Allowance,
        *,
        press: bool = True,
        threads: int = 1,
        turning: Integers | None = None,
    ) -> None:
        self._proxy, self._arrangement, self._budget, self._press = proxy, arrangement.copy(), budget, press
        self._forces = Forces(
            fresh_weights(np.ones(len(proxy.body_meshes))),
            turning=proxy.turning if turning is None else turning,
        )
        self._present = arrangement.present
        self._arrangement.present[proxy.is_guide] = False
        self._backend, self._meter = CpuBackend(proxy.scene), ContactMeter(proxy, threads, budget.check)
        self._slacks: Floats = np.zeros(len(proxy.body_meshes))

    @property
    def culprits(self) -> Integers:
        """The bodies that kept the last pass furthest from being valid."""
        return np.flatnonzero(self._proxy.passed_to_parts(self._slacks < self._slacks.min() / 2))

    @property
    def crossing_bodies(self) -> Integers:
        """The smaller movable body of each pair that the last pass left far from apart."""
        proxy, pairs = self._proxy, self._meter.pairs_below(min(self._slacks.min() / 10, 0.0))
        pairs = np.where(proxy.roles[pairs] == "room", proxy.parents[pairs], pairs)
        bulks = np.where(proxy.movable, proxy.bulks, np.inf)
        return np.unique(pairs[np.arange(len(pairs)), bulks[pairs].argmin(axis=1)])

    def __iter__(self) -> Iterator[Arrangement]:
        proxy, arrangement = self._proxy, self._arrangement
        # The validator's tolerance is no less than this, whichever way a part is turned.
        tolerances = [
            tolerance_of(body.mesh, np.outer((0, 1), UP) * radius * proxy.unit, proxy.job.clearance)
            for body, radius in zip(proxy.body_meshes, proxy.radii, strict=True)
        ]
        rounding = 0.3 * np.array(tolerances) / proxy.unit
        # Pressing would close the gaps that routes run through, so with those the container only gives way.
        is_pressed = self._press and not proxy.chains.links
        best_score, gap = np.inf, EXACT_STAGE.first_gap if is_pressed else EXACT_STAGE.first_unpressed_gap
        failures: list[float] = []  # the worst slack of each invalid pass since the last valid one
        for _ in range(EXACT_STAGE.most_passes):
            self._budget.tick()
            shortest = gap * (
                EXACT_STAGE.mending_trust_per_gap if len(failures) > 1 else EXACT_STAGE.trust_per_gap
            )
            trust_radii = np.clip(-self._slacks, shortest, EXACT_STAGE.longest_trust)
            contacts, self._slacks = self._meter.measure(
                arrangement, trust_radii, find_ways_out=len(failures) > 1
            )
            slack = float(self._slacks.min())
            failures = [*failures, slack] if (self._slacks < -rounding).any() else []
            if len(failures) > EXACT_STAGE.patience + 2 and max(
                failures[-EXACT_STAGE.patience :]
            ) < 0.7 * max(failures[2 : -EXACT_STAGE.patience]):
                return
            if not failures:
                tight = arrangement._replace(present=self._present).copy()
                proxy.attach(tight)
                tight = proxy.tightened(tight, shift=self._press)
                gain = best_score - proxy.score(tight)
                if gain > 0:
                    best_score = proxy.score(tight)
                    yield tight
                if gain < 2 * gap and gap == EXACT_STAGE.last_gap:
                    return
                gap = max(gap / 3, EXACT_STAGE.last_gap) if gain < 2 * gap else gap
            self._backend.hold_contacts(arrangement, contacts, trust_radii)
            if len(failures) > 1 or (failures and best_score < np.inf):
                self._descend(min(gap / 2, -2 * slack), 0.0)
            else:
                self._descend(gap, is_pressed * EXACT_STAGE.pressure_per_part_and_gap * gap)

    def _descend(self, gap: float, pressure_per_part: float) -> None:
        proxy, arrangement = self._proxy, self._arrangement
        free_sides = proxy.free_sides if self._press else (0.0, 0.0, 0.0)
        loose = self._forces._replace(free_sides=free_sides)
        pressed = loose._replace(margin=gap, pressure=float(pressure_per_part * arrangement.present.sum()))
        if self._backend.descend_on_contacts(arrangement, pressed, EXACT_STAGE.steps_per_pass) > 0.9 * gap:
            self._budget.check()
            self._backend.descend_on_contacts(
                arrangement, loose, EXACT_STAGE.steps_per_pass * (1 if pressure_per_part else 3)
            )
