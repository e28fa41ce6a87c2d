"""The inner loop: L-BFGS (Nocedal, 1980) for all groups of a batch in step, without a word to the host.

A line search would have to ask how a step went. Here every step is one evaluation: a group for which it goes
uphill stays where it was, learns the curvature from it all the same, and tries a shorter one.
"""

from collections import deque
from typing import NamedTuple

import torch
from torch import Tensor

from snugpack.packing.gpu.batch import Batch, Movers
from snugpack.packing.gpu.energy import energy_of
from snugpack.packing.gpu.tables import Tables

_MEMORY = 6  # steps
_LONGEST_STEP = 0.6  # of the leash
_RETREAT = 0.3
_LARGEST_SCALE = 1e6
_TINY = 1e-20


class Reached(NamedTuple):
    moves: Tensor  # the variables times their scales; see `moved`
    values: Tensor  # per group; of the pressure on the size, only its change
    terms: Tensor
    first_values: Tensor
    strains: Tensor  # per group: the largest share of a leash that is used


class _Point(NamedTuple):
    variables: Tensor  # groups × 1 × count, like `gradient`
    gradient: Tensor
    values: Tensor  # groups × 1 × 1, like every number that a group has one of
    terms: Tensor


class _Lesson(NamedTuple):
    step: Tensor
    change: Tensor  # of the gradient
    step_per_curvature: Tensor  # zero where the curvature was of no use


def descend(tables: Tables, batch: Batch, steps: int) -> Reached:
    movers = batch.movers
    here = _evaluate(tables, batch, torch.zeros_like(movers.scales).view(len(movers.scales), 1, -1))
    first_values, boldness = here.values, torch.ones_like(here.values)
    # Polyak's step suits a loss that can reach zero.
    polyak = 2 * here.values / _inner(here.gradient, here.gradient).clamp_min_(_TINY)
    scale = 0.1 * boldness if batch.switches.is_pressed else polyak.clamp_max_(_LARGEST_SCALE)
    lessons: deque[_Lesson] = deque(maxlen=_MEMORY)
    for _ in range(steps):
        ascent = _ascent(here.gradient, lessons, scale)
        length = boldness / (_strains(movers, ascent).amax(1, keepdim=True) / _LONGEST_STEP).clamp_min_(1)
        there = _evaluate(
            tables, batch, _leashed(movers, torch.addcmul(here.variables, ascent, length, value=-1))
        )
        step, change = there.variables - here.variables, there.gradient - here.gradient
        curvature, is_lower = _inner(step, change), there.values < here.values
        is_curved = curvature > _inner(step, here.gradient).abs_().mul_(1e-4).add_(_TINY)
        lessons.append(_Lesson(step, change, step * (is_curved / curvature.clamp_min(_TINY))))
        # Where the ground is flat or falling away, stride out.
        scale = torch.where(is_curved, curvature / _inner(change, change), 3 * scale).clamp_max_(
            _LARGEST_SCALE
        )
        boldness = torch.where(is_lower, 3 * boldness, _RETREAT * boldness).clamp_max_(1)
        here = _Point(
            torch.where(is_lower, there.variables, here.variables),
            torch.where(is_lower, there.gradient, here.gradient),
            torch.where(is_lower, there.values, here.values),
            torch.where(is_lower.view(-1)[batch.setting.groups], there.terms, here.terms),
        )
    moves = here.variables.view_as(movers.scales) * movers.scales
    strains = _strains(movers, here.variables).amax((1, 2))
    return Reached(moves, here.values.view(-1), here.terms, first_values.view(-1), strains)


def moved(anchors: Tensor, moves: Tensor, stretches: Tensor | None) -> Tensor:
    """Poses after shifts and turns, then stretches of the container, in which movers keep their share.

    Turns follow the Cayley map, which gives exactly a rotation. The host repeats this in double precision.
    """
    turns, places, halves = anchors[..., :3], anchors[..., 3] + moves[..., :3], moves[..., 3:, None]
    once = torch.linalg.cross(halves, turns, dim=-2)
    twice = torch.linalg.cross(halves, once, dim=-2)
    turns = torch.addcdiv(turns, once.add_(twice), halves.square().sum(-2, keepdim=True).add_(1), value=2)
    return torch.cat([turns, (places if stretches is None else places * stretches)[..., None]], dim=-1)


def _evaluate(tables: Tables, batch: Batch, variables: Tensor) -> _Point:
    movers, setting, switches = batch.movers, batch.setting, batch.switches
    moves = variables.view_as(movers.scales) * movers.scales
    sides, halves = moves[:, -1, :3], moves[:, :-1, 3:]
    stretches, sizes = None, setting.size.expand_as(sides)
    if switches.has_free_sides:
        stretches, sizes = (sides[:, None] * movers.movable).exp_(), sizes * sides.exp()
    poses = moved(movers.anchors, moves[:, :-1], stretches)
    values, terms, slopes, size_slopes = energy_of(tables, batch, poses, sizes)
    gradient = torch.zeros_like(moves)
    shift_slopes, turn_slopes = slopes[..., :3], slopes[..., 3:]
    # Through the Cayley map, since the variables count from the anchors.
    turn_slopes = turn_slopes + torch.linalg.cross(turn_slopes, halves)
    gradient[:, :-1, 3:].addcdiv_(turn_slopes, halves.square().sum(2, keepdim=True).add_(1), value=2)
    gradient[:, :-1, :3] = shift_slopes if stretches is None else shift_slopes * stretches
    if switches.has_free_sides:
        values += (sides * setting.side_pressures).sum(1)
        carried = (shift_slopes * poses[..., 3] * movers.movable).sum(1)
        side_slopes = carried.addcmul_(size_slopes, sizes).add_(setting.side_pressures)
        gradient[:, -1, :3] = (
            side_slopes - side_slopes.mean(1, keepdim=True) if switches.keep_volume else side_slopes
        )
    return _Point(variables, gradient.mul_(movers.scales).view_as(variables), values.view(-1, 1, 1), terms)


def _inner(first: Tensor, second: Tensor) -> Tensor:
    return torch.bmm(first, second.mT)


def _ascent(gradient: Tensor, lessons: deque[_Lesson], scale: Tensor) -> Tensor:
    """The two-loop recursion."""
    ascent, shares = gradient, []
    for lesson in reversed(lessons):
        shares.append(_inner(lesson.step_per_curvature, ascent))
        ascent = torch.addcmul(ascent, lesson.change, shares[-1], value=-1)
    ascent = ascent * scale
    for lesson, share in zip(lessons, reversed(shares), strict=True):
        ascent.addcmul_(lesson.step_per_curvature, _inner(lesson.change, ascent), value=-1)
        ascent.addcmul_(lesson.step, share)
    return ascent


def _strains(movers: Movers, variables: Tensor) -> Tensor:
    """The share of its leash that each mover, and the size, uses."""
    lengths = torch.linalg.vector_norm(variables.view(*movers.strains.shape, 3), dim=3)
    return lengths.mul_(movers.strains).sum(2, keepdim=True)


def _leashed(movers: Movers, variables: Tensor) -> Tensor:
    return (variables.view_as(movers.scales) / _strains(movers, variables).clamp_min_(1)).view_as(variables)
