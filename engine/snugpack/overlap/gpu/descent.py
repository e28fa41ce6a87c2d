"""The inner loop: L-BFGS (Nocedal, 1980) for all groups of a batch in step, without a word to the host.

A line search would have to ask how a step went. Here every step is one evaluation: a group for which it goes
uphill stays where it was, learns the curvature from it all the same, and tries a shorter one.
"""

from collections import deque
from typing import NamedTuple

import torch
from torch import Tensor

from snugpack.overlap.gpu.batch import Batch, Movers
from snugpack.overlap.gpu.device_scene import DeviceScene
from snugpack.overlap.gpu.energy import energy_of
from snugpack.overlap.gpu.ties import allowed_motions, carried
from snugpack.overlap.tuning import GPU

_LARGEST_SCALE = 1e6
_TINY = 1e-20


class Reached(NamedTuple):
    moves: Tensor  # the variables times their scales; see `moved`
    values: Tensor  # per group; of the pressure on the size, only its change
    terms: Tensor
    first_values: Tensor
    trust_used: Tensor  # per group: the largest share of a trust radius that is used


class _Point(NamedTuple):
    variables: Tensor  # groups × 1 × count, like `gradient`
    gradient: Tensor
    values: Tensor  # groups × 1 × 1, like every number that a group has one of
    terms: Tensor


class _CurvaturePair(NamedTuple):
    step: Tensor
    change: Tensor  # of the gradient
    step_per_curvature: Tensor  # zero where the curvature was of no use


def descend(tables: DeviceScene, batch: Batch, steps: int) -> Reached:
    movers = batch.movers
    here = _evaluate(tables, batch, torch.zeros_like(movers.scales).view(len(movers.scales), 1, -1))
    first_values, step_share = here.values, torch.ones_like(here.values)
    # Polyak's step suits a loss that can reach zero.
    polyak = 2 * here.values / _inner(here.gradient, here.gradient).clamp_min_(_TINY)
    scale = 0.1 * step_share if batch.switches.is_pressed else polyak.clamp_max_(_LARGEST_SCALE)
    pairs: deque[_CurvaturePair] = deque(maxlen=GPU.memory)
    for _ in range(steps):
        ascent = _ascent(here.gradient, pairs, scale)
        length = step_share / (
            _trust_used(movers, ascent).amax(1, keepdim=True) / GPU.longest_step
        ).clamp_min_(1)
        there = _evaluate(
            tables, batch, _within_trust(movers, torch.addcmul(here.variables, ascent, length, value=-1))
        )
        step, change = there.variables - here.variables, there.gradient - here.gradient
        curvature, is_lower = _inner(step, change), there.values < here.values
        is_curved = curvature > _inner(step, here.gradient).abs_().mul_(1e-4).add_(_TINY)
        pairs.append(_CurvaturePair(step, change, step * (is_curved / curvature.clamp_min(_TINY))))
        # Where the ground is flat or falling away, stride out.
        scale = torch.where(is_curved, curvature / _inner(change, change), 3 * scale).clamp_max_(
            _LARGEST_SCALE
        )
        step_share = torch.where(is_lower, 3 * step_share, GPU.retreat * step_share).clamp_max_(1)
        here = _Point(
            torch.where(is_lower, there.variables, here.variables),
            torch.where(is_lower, there.gradient, here.gradient),
            torch.where(is_lower, there.values, here.values),
            torch.where(is_lower.view(-1)[batch.background.groups], there.terms, here.terms),
        )
    moves = here.variables.view_as(movers.scales) * movers.scales
    trust_used = _trust_used(movers, here.variables).amax((1, 2))
    return Reached(moves, here.values.view(-1), here.terms, first_values.view(-1), trust_used)


def moved(batch: Batch, moves: Tensor, stretches: Tensor | None) -> tuple[Tensor, Tensor]:
    """Poses after shifts and turns, then stretches of the container; and those after being carried too.

    Turns follow the Cayley map, which gives exactly a rotation. The host repeats this in double precision.
    """
    anchors, switches = batch.movers.anchors, batch.switches
    turns, places, halves = anchors[..., :3], anchors[..., 3] + moves[..., :3], moves[..., 3:, None]
    once = torch.linalg.cross(halves, turns, dim=-2)
    twice = torch.linalg.cross(halves, once, dim=-2)
    turns = torch.addcdiv(turns, once.add_(twice), halves.square().sum(-2, keepdim=True).add_(1), value=2)
    if stretches is not None:
        places = places * stretches
        if switches.has_ties:
            places += batch.ties.pivots * (stretches - 1)
    poses = torch.cat([turns, places[..., None]], dim=-1)
    return poses, carried(batch.ties, switches.depth, anchors, poses) if switches.depth else poses


def _evaluate(tables: DeviceScene, batch: Batch, variables: Tensor) -> _Point:
    movers, background, switches = batch.movers, batch.background, batch.switches
    moves = variables.view_as(movers.scales) * movers.scales
    if switches.has_ties:
        moves[:, :-1] = allowed_motions(batch.ties, moves[:, :-1])
    sides, halves = moves[:, -1, :3], moves[:, :-1, 3:]
    stretches, sizes = None, background.size.expand_as(sides)
    if switches.has_free_sides:
        stretches, sizes = (sides[:, None] * movers.stretching).exp_(), sizes * sides.exp()
    own_poses, poses = moved(batch, moves[:, :-1], stretches)
    values, terms, gradients, size_gradients = energy_of(tables, batch, poses, sizes)
    if switches.depth:  # back to the axes that each had before it was carried
        gradients = (gradients.view(*poses.shape[:2], 2, 3) @ poses[..., :3] @ own_poses[..., :3].mT).flatten(
            2
        )
    gradient = torch.zeros_like(moves)
    shift_gradients, turn_gradients = gradients[..., :3], gradients[..., 3:]
    # Through the Cayley map, since the variables count from the anchors.
    turn_gradients = turn_gradients + torch.linalg.cross(turn_gradients, halves)
    gradient[:, :-1, 3:].addcdiv_(turn_gradients, halves.square().sum(2, keepdim=True).add_(1), value=2)
    gradient[:, :-1, :3] = shift_gradients if stretches is None else shift_gradients * stretches
    if switches.has_free_sides:
        values += (sides * background.side_pressures).sum(1)
        places = poses[..., 3] + batch.ties.pivots if switches.has_ties else poses[..., 3]
        side_gradients = (
            (shift_gradients * places * movers.stretching)
            .sum(1)
            .addcmul_(size_gradients, sizes)
            .add_(background.side_pressures)
        )
        gradient[:, -1, :3] = (
            side_gradients - side_gradients.mean(1, keepdim=True) if switches.keep_volume else side_gradients
        )
    if switches.has_ties:
        gradient[:, :-1] = allowed_motions(batch.ties, gradient[:, :-1])
    return _Point(variables, gradient.mul_(movers.scales).view_as(variables), values.view(-1, 1, 1), terms)


def _inner(first: Tensor, second: Tensor) -> Tensor:
    return torch.bmm(first, second.mT)


def _ascent(gradient: Tensor, pairs: deque[_CurvaturePair], scale: Tensor) -> Tensor:
    """The two-loop recursion."""
    ascent, shares = gradient, []
    for pair in reversed(pairs):
        shares.append(_inner(pair.step_per_curvature, ascent))
        ascent = torch.addcmul(ascent, pair.change, shares[-1], value=-1)
    ascent = ascent * scale
    for pair, share in zip(pairs, reversed(shares), strict=True):
        ascent.addcmul_(pair.step_per_curvature, _inner(pair.change, ascent), value=-1)
        ascent.addcmul_(pair.step, share)
    return ascent


def _trust_used(movers: Movers, variables: Tensor) -> Tensor:
    """The share of its trust radius that each mover, and the size, uses."""
    lengths = torch.linalg.vector_norm(variables.view(*movers.trust_used.shape, 3), dim=3)
    return lengths.mul_(movers.trust_used).sum(2, keepdim=True)


def _within_trust(movers: Movers, variables: Tensor) -> Tensor:
    return (variables.view_as(movers.scales) / _trust_used(movers, variables).clamp_min_(1)).view_as(
        variables
    )
