"""Candidates from a GPU: for many turns at once, the overlap at every shift, by FFT.

A body is a cloud of points that share its volume. Counting them in cells gives a grid of the pile and one of
each turned body, and the correlation of the two is the overlapping volume. The cells stretch with the
container, so every batch has the same shapes, one upload and one wait.
"""

from typing import NamedTuple

import numpy as np
import torch
from scipy.fft import next_fast_len
from torch import Tensor

from snugpack.arrays import Floats, Integers
from snugpack.overlap.gpu.device import Device
from snugpack.proxy.proxy import Proxy
from snugpack.proxy.scene import Arrangement
from snugpack.search.sample.turn_draws import draw_turns
from snugpack.search.sample.voxels import taken_cells, voxels_around
from snugpack.search.tuning import SPECTRAL

_AXES = (-3, -2, -1)
_OUT_OF_BOUNDS = 1e6  # added to the score of a shift at which the body would cross a wall


class Places(NamedTuple):
    """For each turn of a batch, the best place in each slab of the container."""

    overlaps: Floats  # turns × slabs: volumes
    origins: Floats  # turns × slabs × 3


class SpectralSampler:
    """Never changes, so all searches share one. `size` is the container's at first, and sets the grid."""

    def __init__(self, proxy: Proxy, size: Floats, device: Device) -> None:
        self.device, self._proxy, self.turns_at_once = device, proxy, SPECTRAL.turns_at_once
        cells = np.clip(
            SPECTRAL.cells_per_part * proxy.part_count, SPECTRAL.fewest_cells, SPECTRAL.most_cells
        )
        cell = float(size.prod() / cells) ** (1 / 3)
        x, y, z = (next_fast_len(int(np.clip(round(side / cell), 4, 512)), real=True) for side in size)
        self.counts = x, y, z
        # Copies under the same joints share their candidates.
        kinds = np.column_stack([proxy.scene.bodies["shape"], proxy.scene.bodies["joints"]])
        self._kinds = np.unique(kinds, axis=0, return_inverse=True)[1].ravel()
        firsts, shapes = np.unique(proxy.scene.bodies["shape"], return_index=True, return_inverse=True)[1:]
        clouds = np.array([_cloud(proxy, body) for body in firsts], dtype=np.float32)
        room = np.where(np.isinf(proxy.max_size), size, proxy.max_size)
        self._obstacle_cell = max(cell / 2, float(room.prod() / SPECTRAL.most_cells) ** (1 / 3))
        obstacles = taken_cells(proxy, proxy.empty_arrangement(), room, self._obstacle_cell).astype(
            np.float32
        )
        with device.working():
            self._clouds, self._shapes, self._obstacles = map(device.send, (clouds, shapes, obstacles))
            self._last = device.send(np.array(self.counts) - 1)
            self._strides = device.send(np.array([y * z, z, 1]))
            self._steps = [device.send(np.arange(count, dtype=np.float32)) for count in self.counts]

    @property
    def poses_per_batch(self) -> int:
        return self.turns_at_once * int(np.prod(self.counts))

    def candidates(
        self, arrangement: Arrangement, bodies: Integers, random: np.random.Generator
    ) -> dict[int, Floats]:
        """Poses for the bodies, from one batch. If their kinds outnumber its turns, some get none."""
        kinds = self._kinds[bodies]
        owners = random.permutation(bodies[np.unique(kinds, return_index=True)[1]])
        owners = np.resize(owners, self.turns_at_once)
        turns = draw_turns(self._proxy.scene, arrangement, owners, int(random.integers(2**31)))
        overlaps, origins = self.best_places(arrangement, owners, turns)
        offers: dict[int, Floats] = {}
        slabs = np.arange(SPECTRAL.slabs)
        for kind in set(self._kinds[owners].tolist()):
            rows = np.flatnonzero(self._kinds[owners] == kind)
            best = rows[overlaps[rows].argmin(axis=0)]
            poses = np.concatenate([turns[best], origins[best, slabs, :, None]], axis=2)
            # One from each slab: the best of all lie in a few holes, which the first bodies to move fill.
            offers |= dict.fromkeys(bodies[kinds == kind].tolist(), poses)
        return offers

    def best_places(self, arrangement: Arrangement, owners: Integers, turns: Floats) -> Places:
        """Of these bodies under these turns, among the bodies that are present."""
        cell, device = arrangement.size / self.counts, self.device
        in_pile = arrangement.present & self._proxy.movable
        gaps = self._proxy.scene.bodies["wall_gap"][owners] - self._proxy.scene.constants.clearance / 2
        with device.working():
            sent = device.send_together(
                cell, arrangement.poses, in_pile, self._proxy.scene.bodies["shape"][owners], turns, gaps
            )
            return Places(*device.fetch(self.on_device(*sent)))

    def on_device(
        self, cell: Tensor, poses: Tensor, weights: Tensor, shapes: Tensor, turns: Tensor, insets: Tensor
    ) -> tuple[Tensor, Tensor]:
        """All of a batch that is torch's work, and nothing else."""
        pile = torch.fft.rfftn(self._pile(cell, poses, weights), dim=_AXES)
        return self._correlate(pile, cell, shapes.long(), turns, insets)

    def _pile(self, cell: Tensor, poses: Tensor, weights: Tensor) -> Tensor:
        """The share of each cell that is taken."""
        clouds = self._clouds[self._shapes]
        points = torch.baddbmm(poses[:, None, :, 3], clouds[..., :3], poses[..., :3].mT)
        grid = self._obstacles
        for axis, steps in enumerate(self._steps):
            nearest = ((steps + 0.5) * (cell[axis] / self._obstacle_cell)).long()
            grid = grid.index_select(axis, nearest.clamp_(max=grid.shape[axis] - 1))
        shares = clouds[..., 3] * (weights / cell.prod())[:, None]
        return (
            grid.view(-1).index_add_(0, self._cells_of(points / cell).view(-1), shares.view(-1)).view_as(grid)
        )

    def _correlate(
        self, pile: Tensor, cell: Tensor, shapes: Tensor, turns: Tensor, insets: Tensor
    ) -> tuple[Tensor, Tensor]:
        clouds, count = self._clouds[shapes], len(shapes)
        points = clouds[..., :3] @ turns.mT
        # Each body starts against the low walls, so the shifts that wrap round are those that cross a wall.
        starts = insets[:, None] - points.amin(dim=1)
        points = (points + starts[:, None]) / cell
        grids = torch.zeros(count, int(np.prod(self.counts)), device=cell.device)
        grids.scatter_add_(1, self._cells_of(points), clouds[..., 3])
        spectra = torch.fft.rfftn(grids.view(count, *self.counts), dim=_AXES)
        scores = torch.fft.irfftn(spectra.conj() * pile, s=self.counts, dim=_AXES)
        last_shifts = self._last + 1.5 - points.amax(dim=1) - insets[:, None] / cell
        x, y, z = (
            _OUT_OF_BOUNDS * (steps > last_shifts[:, axis, None]) for axis, steps in enumerate(self._steps)
        )
        scores += (x[:, :, None] + y[:, None, :])[..., None]
        scores += z[:, None, None, :]
        per_slab = grids.shape[1] // SPECTRAL.slabs
        slabs = scores.view(count, -1)[:, : per_slab * SPECTRAL.slabs].unflatten(
            1, (SPECTRAL.slabs, per_slab)
        )
        least, where = slabs.min(dim=2)
        where += per_slab * torch.arange(SPECTRAL.slabs, device=cell.device)
        shifts = where[..., None] // self._strides % (self._last + 1)
        return least, starts[:, None] + shifts * cell

    def _cells_of(self, points: Tensor) -> Tensor:
        """Flat indices, for points that are measured in cells."""
        return (torch.minimum(points.long().clamp_(min=0), self._last) * self._strides).sum(dim=-1)


def _cloud(proxy: Proxy, body: int) -> Floats:
    """Rows of a point and its volume. A body that cannot move is among the obstacles instead."""
    cloud = np.zeros((SPECTRAL.points, 4))
    if not proxy.movable[proxy.scene.bodies["shape"] == proxy.scene.bodies["shape"][body]].any():
        return cloud
    cell = 2 * proxy.radii[body] / SPECTRAL.voxels_across
    filled, origin = voxels_around(proxy, body, np.eye(3), cell)
    points = (np.argwhere(filled) + 0.5) * cell - origin
    cloud[:, :3] = points[np.linspace(0, len(points) - 1, SPECTRAL.points).round().astype(np.int64)]
    cloud[:, 3] = len(points) * cell**3 / SPECTRAL.points
    return cloud
