"""The torch back end's side of the interface in `overlap.backend`."""

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.overlap.backend import DEVICE_FAILURES, Effort
from snugpack.overlap.gpu.batch import Trial
from snugpack.overlap.gpu.device import Device
from snugpack.overlap.gpu.relocation import relocate
from snugpack.overlap.gpu.solver import Solver
from snugpack.overlap.tuning import GPU
from snugpack.proxy.scene import Arrangement, Forces, Overlaps, Scene


class TorchBackend:
    """For one thread at a time, on the coarse and the fine level. `device` is "cuda", "mps" or "cpu"."""

    failures: tuple[type[Exception], ...] = DEVICE_FAILURES

    def __init__(self, scene: Scene, device: str) -> None:
        self.device = Device(device)
        self.solver, self._scene, self._bodies = Solver(scene, self.device), scene, scene.bodies
        self.name, limits = self.device.name, self.device.limits
        self.batch_factor = limits.batch_factor
        self.bodies_at_once = min(1 + len(scene.bodies) // GPU.bodies_per_chooser, limits.most_bodies_at_once)

    def gradients(self, arrangement: Arrangement, forces: Forces, level: int) -> tuple[float, Floats, Floats]:
        trial, gradients = self.trial_of_all(arrangement, level, 0.0), np.zeros((len(self._bodies), 6))
        with self.device.working():
            energy, gradients[trial.bodies[0]], size_gradients = self.solver.gradients(
                arrangement, forces, trial
            )
        return energy, gradients * self._bodies["movable"][:, None], size_gradients

    def descend(
        self, arrangement: Arrangement, forces: Forces, level: int, steps: int, least_gain: float = 0.0
    ) -> Overlaps:
        lookups_left, trust_radius = self.device.limits.lookups_per_descent, GPU.first_trust * (steps > 0)
        for done in range(0, max(steps, 1), GPU.steps_per_visit):
            trial, count = (
                self.trial_of_all(arrangement, level, trust_radius),
                min(steps - done, GPU.steps_per_visit),
            )
            with self.device.working():
                solved = self.solver.solve(arrangement, forces, trial, count)
            trust_radius = float(np.clip(3 * solved.travels[0], GPU.shortest_trust, GPU.longest_trust))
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
        held = forces._replace(free_sides=(0.0, 0.0, 0.0), is_rigid=True)
        with self.device.working():
            if not len(self._scene.carried):
                return relocate(self.solver, arrangement, held, bodies[:, None], candidates, effort)
            accepted = [
                relocate(
                    self.solver, arrangement, held, self._family(arrangement, body)[None], own[None], effort
                )
                for body, own in zip(bodies, candidates, strict=True)
            ]
        return np.concatenate(accepted)

    def _family(self, arrangement: Arrangement, body: int) -> Integers:
        """The body, its own rooms, and all else that it carries and that is present."""
        ties = self._scene.ties
        members = self._scene.carried[slice(*ties["carried"][body])]
        is_own_room = ties["is_room"][members] & (ties["parent"][members] == body)
        return np.append(body, members[arrangement.present[members] | is_own_room])

    def trial_of_all(
        self, arrangement: Arrangement, level: int, trust_radius: float = GPU.first_trust
    ) -> Trial:
        parts = np.flatnonzero(arrangement.present & ~self._bodies["is_wall"])[None]
        return Trial(parts, arrangement.poses[parts], level, trust_radius)
