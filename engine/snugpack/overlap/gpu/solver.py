"""One visit to the device: plan a batch, send it, descend, and rebuild the poses in double precision."""

from typing import NamedTuple

import numpy as np
import torch

from snugpack.arrays import Floats, Integers
from snugpack.overlap.gpu.batch import Batch, Planner, Trial
from snugpack.overlap.gpu.descent import descend, moved
from snugpack.overlap.gpu.device import Device
from snugpack.overlap.gpu.device_scene import send_scene
from snugpack.overlap.gpu.energy import energy_of
from snugpack.overlap.gpu.ties import Ties, allowed_motions
from snugpack.proxy.scene import Arrangement, Forces, Scene


class Solved(NamedTuple):
    """Per group."""

    poses: Floats
    sizes: Floats
    energies: Floats
    gains: Floats
    travels: Floats  # the furthest, in the trust radius's unit
    # Per term of the overlap.
    groups: Integers
    pairs: Integers
    losses: Floats
    depths: Floats
    lookups: int  # that it took


class Solver:
    def __init__(self, scene: Scene, device: Device) -> None:
        self.device, self.planner, self.tables = device, Planner(scene), send_scene(scene, device)

    def send(self, batch: Batch) -> Batch:
        return Batch(batch.switches, *self.device.send_records(*batch[1:]))

    def gradients(
        self, arrangement: Arrangement, forces: Forces, trial: Trial
    ) -> tuple[float, Floats, Floats]:
        """Of a trial with one group: the energy, the movers' gradients and those for the size."""
        batch = self.send(self.planner.plan(arrangement, forces, trial)[0])
        energy = energy_of(self.tables[trial.level], batch, batch.movers.anchors, batch.background.size[None])
        values, gradients, size_gradients = self.device.fetch(
            [energy.values, energy.gradients, energy.size_gradients]
        )
        pressures, size = forces.pressure * np.array(forces.free_sides), arrangement.size
        return float(values[0] + pressures @ np.log(size)), gradients[0], size_gradients[0] + pressures / size

    def solve(self, arrangement: Arrangement, forces: Forces, trial: Trial, steps: int) -> Solved:
        """Takes fewer steps, but at least two, if so many would keep Stop waiting."""
        tables = self.tables[trial.level]
        batch, pairs = self.planner.plan(arrangement, forces, trial)
        lookups = len(batch.penetrations.cells) * tables.spheres.shape[2]
        steps = min(steps, max(2, self.device.limits.lookups_per_descent // max(lookups, 1)))
        reached = descend(tables, self.send(batch), steps)
        moves, values, (losses, depths), first_values, trust_used = self.device.fetch(reached)
        sides = moves[:, -1, :3]
        if forces.keep_volume:
            sides = sides - sides.mean(axis=1, keepdims=True)
        poses = _poses_in_double(batch, moves[:, :-1], np.exp(sides[:, None] * batch.movers.stretching))
        return Solved(
            poses=np.where(poses == trial.poses, trial.poses, poses),  # adding zero changes the sign of -0.0
            sizes=arrangement.size * np.exp(sides),
            energies=values + batch.background.side_pressures @ np.log(arrangement.size),
            gains=first_values - values,
            travels=trust_used * trial.trust_radius,
            groups=batch.background.groups,
            pairs=pairs,
            losses=losses,
            depths=depths,
            lookups=lookups * (steps + 1),
        )


def _poses_in_double(batch: Batch, moves: Floats, stretches: Floats) -> Floats:
    """Single precision would let a body drift off its face, and its turn off being a rotation."""
    movers, ties = (
        batch.movers._replace(anchors=torch.tensor(batch.movers.anchors)),
        Ties(*map(torch.tensor, batch.ties)),
    )
    motions = torch.tensor(moves, dtype=torch.float64)
    if batch.switches.has_ties:
        motions = allowed_motions(ties, motions)
    return moved(batch._replace(movers=movers, ties=ties), motions, torch.tensor(stretches))[1].numpy()
