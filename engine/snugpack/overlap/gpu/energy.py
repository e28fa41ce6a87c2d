"""The energy of `cpu.energy` for every group of a batch, with its gradients in closed form.

Slopes are gathered for each entry of a 3 × 4 pose, so that a matrix product sums them over the spheres.
"""

from typing import NamedTuple

import torch
from torch import Tensor

from snugpack.overlap.gpu.batch import Batch, Moments, Penetrations
from snugpack.overlap.gpu.device_scene import DeviceScene
from snugpack.overlap.gpu.ties import limit_terms, passed_up
from snugpack.proxy.scene import GOAL_ROUNDING

_TINY = 1e-18  # its square is still a single-precision number


class Energy(NamedTuple):
    """`values` leave out the pressure on the size, which single precision would let drown the rest."""

    values: Tensor  # per group
    terms: Tensor  # (loss before its weight, deepest overlap) × terms
    gradients: Tensor  # groups × movers × 6: for a shift, and for a turn about the mover's origin
    size_gradients: Tensor  # groups × 3


def energy_of(tables: DeviceScene, batch: Batch, poses: Tensor, sizes: Tensor) -> Energy:
    """`poses` is groups × movers × 3 × 4, and `sizes` is groups × 3."""
    group_count, mover_count = poses.shape[:2]
    slots = torch.cat([poses.flatten(0, 1), batch.background.poses])
    pose_gradients = torch.zeros_like(slots)
    mover_gradients = pose_gradients[: group_count * mover_count].view(poses.shape)
    terms, size_gradients = _walls(tables, batch, poses, sizes, mover_gradients)
    if len(batch.penetrations.cells):
        terms = torch.cat([_pairs(tables, batch, slots, pose_gradients), terms], dim=1)
    if len(batch.limits.offsets):
        weights = batch.background.weights[terms.shape[1] :]
        terms = torch.cat([terms, limit_terms(batch.limits, weights, slots, pose_gradients)], dim=1)
    values = poses.new_zeros(group_count).index_add_(
        0, batch.background.groups, terms[0] * batch.background.weights
    )
    if len(batch.links.pulls):
        _add_links(batch, slots, values, pose_gradients)
    if len(batch.moments.pulls):
        _add_moments(batch.moments, poses, values, mover_gradients)
    turn_gradients = torch.linalg.cross(poses[..., :3], mover_gradients[..., :3], dim=2).sum(3)
    gradients = torch.cat([mover_gradients[..., 3], turn_gradients], dim=2)
    if batch.switches.depth:
        gradients = passed_up(batch.ties, poses, gradients)
    return Energy(values, terms, gradients, size_gradients)


def _pairs(tables: DeviceScene, batch: Batch, slots: Tensor, pose_gradients: Tensor) -> Tensor:
    rows, pair_count = batch.penetrations, len(batch.penetrations.cells) // 2
    own, other = slots.index_select(0, rows.own_slots), slots.index_select(0, rows.other_slots)
    own[:, :, 3] -= other[:, :, 3]
    to_grid = torch.addcdiv(rows.grid_offsets, torch.bmm(other[:, :, :3].mT, own), rows.cells)
    chunks = zip(*(column.split(tables.rows_at_once) for column in (to_grid, *rows)), strict=True)
    sunk = [_penetrate_fields(tables, Penetrations(*columns), poses) for poses, *columns in chunks]
    amounts, depths, moments = sunk[0] if len(sunk) == 1 else map(torch.cat, zip(*sunk, strict=True))
    losses = amounts.view(2, pair_count).sum(0).sqrt_()
    factors = -2 * batch.background.weights[:pair_count] / losses.clamp_min(_TINY)
    moments.view(2, pair_count, 12).mul_(factors[:, None])
    own_gradients = torch.bmm(other[:, :, :3], moments)
    pose_gradients.index_add_(0, rows.own_slots, own_gradients)
    pose_gradients.index_add_(
        0, rows.other_slots, torch.cat([torch.bmm(own, moments.mT), -own_gradients[:, :, 3:]], dim=2)
    )
    return torch.stack([losses, depths.view(2, pair_count).amax(0)])


def _penetrate_fields(
    tables: DeviceScene, rows: Penetrations, to_grid: Tensor
) -> tuple[Tensor, Tensor, Tensor]:
    """Per row: the sum of depth⁴, the deepest, and the sum of depth³ × the field's slope ⊗ the centre."""
    spheres = tables.spheres.index_select(0, rows.own_shapes)
    centres, radii = spheres[:, :4], spheres[:, 4:]
    distances, gradients = _distances_in_cells(tables.fields, rows, torch.bmm(to_grid, centres))
    depths = (radii + rows.gaps).addcmul_(distances, rows.cells, value=-1).clamp_min_(0)
    cubed = depths**3
    return (cubed * depths).sum((1, 2)), depths.amax((1, 2)), torch.bmm(gradients.mul_(cubed), centres.mT)


def _distances_in_cells(fields: Tensor, rows: Penetrations, points: Tensor) -> tuple[Tensor, Tensor]:
    """Trilinear, with its slope. Beyond the grid, the distance to the grid is added."""
    on_grid = torch.minimum(points.clamp_min(0), rows.last_cells)
    beyond, cells = points.sub_(on_grid), on_grid.floor()
    x, y, z = on_grid.sub_(cells).split(1, dim=1)
    nodes = cells.mul_(rows.strides).sum(1, keepdim=True).long() + rows.corners
    low_x, high_x = fields.index_select(0, nodes.view(-1)).view(nodes.shape).to(points.dtype).split(4, dim=1)
    rises_x = high_x.sub_(low_x)
    low_y, high_y = low_x.addcmul_(rises_x, x).split(2, dim=1)
    rises_y = high_y.sub_(low_y)
    low_z, high_z = low_y.addcmul_(rises_y, y).split(1, dim=1)
    rise_z = high_z.sub_(low_z)
    rise_y = torch.lerp(rises_y[:, :1], rises_y[:, 1:], z)
    rises_x = torch.lerp(rises_x[:, :2], rises_x[:, 2:], y)
    rise_x = torch.lerp(rises_x[:, :1], rises_x[:, 1:], z)
    gradients = torch.cat([rise_x, rise_y, rise_z], dim=1).mul_(rows.cells_per_step)
    outside = beyond.square().sum(1, keepdim=True).clamp_min_(_TINY).sqrt_()
    # Along an axis on which the point has left the grid, only the way back counts.
    gradients.lerp_(beyond / outside, beyond.sign().abs_())
    return outside.addcmul_(low_z.addcmul_(rise_z, z), rows.cells_per_step), gradients


def _walls(
    tables: DeviceScene, batch: Batch, poses: Tensor, sizes: Tensor, mover_gradients: Tensor
) -> tuple[Tensor, Tensor]:
    """The terms, and the gradients for moving the far walls out."""
    outlines = tables.outlines.index_select(0, batch.movers.shapes)
    middles = (sizes / 2)[:, None].expand(poses.shape[:3]).reshape(-1, 3, 1)
    rooms = middles - batch.movers.wall_gaps
    if batch.switches.has_ties:  # the wall that a body sits on is moved out of its reach
        outwards = batch.ties.open_sides.view(-1, 3, 1) * (batch.movers.wall_gaps + 1)
        middles, rooms = middles + outwards, rooms + outwards.abs()
    points = torch.bmm(poses.flatten(0, 1), outlines[:, :4]).sub_(middles)
    outs = (points.abs() - rooms).clamp_min_(0).mul_(points.sign())
    if batch.switches.corner_radius:
        radii = (batch.switches.corner_radius - batch.movers.wall_gaps).clamp_min_(0)
        in_corner = (points[:, :2].abs() - rooms[:, :2] + radii).clamp_min_(0).mul_(points[:, :2].sign())
        from_centre = in_corner.square().sum(1, keepdim=True).clamp_min_(_TINY).sqrt_()
        outs[:, :2] = in_corner * (1 - radii / from_centre).clamp_min_(0)
    squared = outs.square().sum(1, keepdim=True).mul_(outlines[:, 4:] >= 0)
    roots, stiffness = squared.square().sum((1, 2)).sqrt_(), batch.switches.wall_stiffness
    weights = batch.background.weights[len(batch.penetrations.cells) // 2 :][: len(roots)]
    pushes = outs.mul_(squared).mul_((2 * stiffness * weights / roots.clamp_min(_TINY))[:, None, None])
    mover_gradients += torch.bmm(pushes, outlines[:, :4].mT).view(poses.shape)
    size_gradients = -pushes.clamp_min_(0).view(*poses.shape[:3], outlines.shape[2]).sum((1, 3))
    return torch.stack([stiffness * roots, squared.amax((1, 2)).sqrt_()]), size_gradients


def _add_links(batch: Batch, slots: Tensor, values: Tensor, pose_gradients: Tensor) -> None:
    links = batch.links
    spans = (slots[links.slots] @ links.points).sum((1, 3))
    lengths = _rounded_lengths(spans)
    values.index_add_(0, links.groups, links.pulls * lengths)
    pulls = spans * (links.pulls / lengths)[:, None]
    pose_gradients.index_add_(
        0, links.slots.view(-1), (pulls[:, None, :, None] * links.points.mT).flatten(0, 1)
    )


def _add_moments(moments: Moments, poses: Tensor, values: Tensor, mover_gradients: Tensor) -> None:
    offsets = (moments.points @ poses[:, None].mT - moments.targets) @ moments.projections
    means = (moments.masses * offsets).sum((2, 3)) + moments.still_offsets
    squares = (moments.masses * offsets.square()).sum((2, 3, 4)) + moments.still_squares
    lengths = (
        torch.lerp(means.square().sum(2), squares, moments.is_second_order).add_(GOAL_ROUNDING**2).sqrt_()
    )
    values += lengths @ moments.pulls
    slopes = torch.lerp(means[:, :, None, None], offsets, moments.is_second_order[:, None, None, None])
    pulls = slopes * moments.masses * (moments.pulls / lengths)[:, :, None, None, None]
    mover_gradients += (pulls.mT @ moments.points).sum(1)


def _rounded_lengths(vectors: Tensor) -> Tensor:
    return vectors.square().sum(1).add_(GOAL_ROUNDING**2).sqrt_()
