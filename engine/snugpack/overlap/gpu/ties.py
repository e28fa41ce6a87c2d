"""The twin of `cpu.ties`, and the rules' limits. The host plans each record for the device."""

from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from snugpack.arrays import Flags, Floats, Integers, Records
from snugpack.proxy.scene import ANY_TURN, LIMIT_STIFFNESS, Forces, Scene
from snugpack.proxy.ties import facings, stretch_pivots


class Ties(NamedTuple):
    """It has no movers if the scene has no ties."""

    axes: Any  # groups × movers × (shift, turn) × 3 × 3: projects a motion onto what is allowed
    open_sides: Any  # groups × movers × 3: towards the wall that it sits on
    pivots: Any  # groups × movers × 3; see `stretch_pivots`
    parents: Any  # per mover: its parent's place among the movers, or else its own
    is_carried: Any  # movers × 1 × 1
    families: Any  # movers × movers: 1 for itself and for each that it carries


class Limits(NamedTuple):
    slots: Any  # limits × 2
    points: Any  # limits × 4 × 1, homogeneous
    normals: Any  # limits × 3 × 1
    offsets: Any


def plan_ties(scene: Scene, size: Floats, forces: Forces, bodies: Integers, poses: Floats) -> Ties:
    ties, towards = scene.ties[bodies], facings(scene, bodies, poses)
    along = towards[..., :, None] * towards[..., None, :]
    may_spin = (scene.joints["turn_axes"][scene.bodies["joints"][bodies, 0]] * along).sum((-2, -1)) > 0.999
    if len(forces.turning):
        may_spin |= forces.turning[bodies] == ANY_TURN
    turns = np.where(along.any(axis=(-2, -1), keepdims=True), along * may_spin[..., None, None], np.eye(3))
    is_parent = ties["parent"][0, :, None] == bodies[0]
    is_carried, own = is_parent.sum(axis=1) > 0, np.arange(bodies.shape[1])
    is_still = (ties["is_room"] & (ties["parent"] >= 0)) | (is_carried & forces.is_rigid)
    families = np.eye(len(own))
    while is_carried.any() and (wider := np.eye(len(own)) + is_parent.T @ families).sum() > families.sum():
        families = wider
    return Ties(
        axes=np.stack([np.eye(3) - along, turns], axis=2) * ~is_still[..., None, None, None],
        open_sides=towards * ties["is_on_walls"][..., None],
        pivots=stretch_pivots(scene, bodies, poses, size),
        parents=np.where(is_carried, is_parent @ own, own),
        is_carried=is_carried[:, None, None],
        families=families,
    )


def plan_limits(
    limits: Records, slots: Integers, present: Flags, is_moving: Flags
) -> tuple[Limits, Integers, Integers]:
    """Those that hold a mover, with the group and the two bodies of each."""
    ends = np.column_stack([limits["body"], limits["other"]])
    groups, rows = np.nonzero(present[:, ends].all(axis=2) & is_moving[:, ends].any(axis=2))
    limits, ends = limits[rows], ends[rows]
    points = np.column_stack([limits["point"], ~limits["is_direction"]])
    planned = Limits(
        slots[groups[:, None], ends], points[..., None], limits["normal"][..., None], limits["offset"]
    )
    return planned, groups, np.where(ends < 0, ends[:, :1], ends)


def allowed_motions(ties: Ties, motions: Tensor) -> Tensor:
    """Of groups × movers × 6."""
    return (ties.axes @ motions.reshape(*motions.shape[:2], 2, 3, 1)).view(motions.shape)


def carried(ties: Ties, depth: int, anchors: Tensor, poses: Tensor) -> Tensor:
    """The poses after each parent has taken along what it carries. `anchors` are those from before."""
    before = anchors[:, ties.parents]
    on_parent = before[..., :3].mT @ torch.cat([poses[..., :3], poses[..., 3:] - before[..., 3:]], dim=3)
    for _ in range(depth):
        parents = poses[:, ties.parents]
        taken = parents[..., :3] @ on_parent
        taken[..., 3] += parents[..., 3]
        poses = torch.where(ties.is_carried > 0, taken, poses)
    return poses


def passed_up(ties: Ties, poses: Tensor, gradients: Tensor) -> Tensor:
    """A parent feels what pushes on all that it carries."""
    places, pushes = poses[..., 3], ties.families @ gradients[..., :3]
    twists = ties.families @ (gradients[..., 3:] + torch.linalg.cross(places, gradients[..., :3]))
    return torch.cat([pushes, twists - torch.linalg.cross(places, pushes)], dim=2)


def limit_terms(limits: Limits, weights: Tensor, slots: Tensor, pose_gradients: Tensor) -> Tensor:
    """The losses and the breaches. It adds their weighted gradients."""
    own, other = slots[limits.slots[:, 0]], slots[limits.slots[:, 1]]
    shifts = limits.points[:, 3:]  # 0 for a direction
    normals, levers = other[..., :3] @ limits.normals, own @ limits.points - other[..., 3:] * shifts
    breaches = (limits.offsets - (normals * levers).sum((1, 2))).clamp_min_(0)
    factors = (2 * LIMIT_STIFFNESS * weights * breaches)[:, None, None]
    pose_gradients.index_add_(0, limits.slots[:, 0], -factors * normals @ limits.points.mT)
    on_other = torch.cat([-levers @ limits.normals.mT, normals * shifts], dim=2)
    pose_gradients.index_add_(0, limits.slots[:, 1], factors * on_other)
    return torch.stack([LIMIT_STIFFNESS * breaches.square(), breaches])
