"""The torch back end's side of the interface in `packing.backend`."""

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.packing.backend import Effort
from snugpack.packing.gpu.batch import Trial
from snugpack.packing.gpu.device import Device
from snugpack.packing.gpu.relocation import relocate
from snugpack.packing.gpu.solver import Solver
from snugpack.packing.scene import Arrangement, Forces, Overlaps, Scene

_FIRST_LEASH, _SHORTEST_LEASH, _LONGEST_LEASH = 0.3, 0.1, 2.0  # a shorter one makes fewer pairs
_STEPS_PER_VISIT = 15  # then the host lists the pairs anew
_BODIES_PER_CHOOSER = 16  # with fewer, most choices would be spoilt by another's


class TorchBackend:
    """For one thread at a time, on the coarse and the fine level. `device` is "cuda", "mps" or "cpu"."""

    def __init__(self, scene: Scene, device: str) -> None:
        self.device = Device(device)
        self.solver, self._bodies = Solver(scene, self.device), scene.bodies
        self.name, appetite = self.device.name, self.device.appetite
        self.batch_factor = appetite.batch_factor
        self.bodies_at_once = min(1 + len(scene.bodies) // _BODIES_PER_CHOOSER, appetite.most_bodies_at_once)

    def slopes(self, arrangement: Arrangement, forces: Forces, level: int) -> tuple[float, Floats, Floats]:
        trial, slopes = self.trial_of_all(arrangement, level, 0.0), np.zeros((len(self._bodies), 6))
        with self.device.working():
            energy, slopes[trial.bodies[0]], size_slopes = self.solver.slopes(arrangement, forces, trial)
        return energy, slopes * self._bodies["movable"][:, None], size_slopes

    def descend(
        self, arrangement: Arrangement, forces: Forces, level: int, steps: int, least_gain: float = 0.0
    ) -> Overlaps:
        lookups_left, leash = self.device.appetite.lookups_per_descent, _FIRST_LEASH * (steps > 0)
        for done in range(0, max(steps, 1), _STEPS_PER_VISIT):
            trial, count = self.trial_of_all(arrangement, level, leash), min(steps - done, _STEPS_PER_VISIT)
            with self.device.working():
                solved = self.solver.solve(arrangement, forces, trial, count)
            leash = float(np.clip(3 * solved.travels[0], _SHORTEST_LEASH, _LONGEST_LEASH))
            arrangement.poses[trial.bodies[0]], arrangement.size[:] = solved.poses[0], solved.sizes[0]
            energy, lookups_left = float(solved.energies[0]), lookups_left - solved.lookups
            is_clear = energy == 0 and forces.pressure == 0
            if (
                is_clear
                or solved.gains[0] <= least_gain * count * abs(energy)
                or lookups_left < solved.lookups
            ):
                break
        touching = solved.losses > 0
        return Overlaps(
            solved.pairs[touching], solved.losses[touching], float(solved.depths.max(initial=0)), energy
        )

    def relocate(
        self, arrangement: Arrangement, forces: Forces, bodies: Integers, candidates: Floats, effort: Effort
    ) -> Flags:
        held = forces._replace(free_sides=(0.0, 0.0, 0.0))
        with self.device.working():
            return relocate(self.solver, arrangement, held, bodies, candidates, effort)

    def trial_of_all(self, arrangement: Arrangement, level: int, leash: float = _FIRST_LEASH) -> Trial:
        parts = np.flatnonzero(arrangement.present & ~self._bodies["is_wall"])[None]
        return Trial(parts, arrangement.poses[parts], level, leash)
