"""The energy of points that must stay behind planes: the exact stage's contacts, and the rules' limits."""

import math
from typing import Any

from snugpack.arrays import Integers
from snugpack.jit.decorators import routine
from snugpack.jit.vectors import (
    ZERO,
    add,
    cross,
    dot,
    length,
    pose_of,
    posed,
    subtract,
    turned,
    vector_of,
)
from snugpack.overlap.cpu.context import Context, add_gradients, are_present, note_pair, pose_or_container
from snugpack.overlap.tuning import CPU
from snugpack.proxy.pair_weights import weight_of
from snugpack.proxy.scene import (
    LIMIT_STIFFNESS,
)


@routine
def _breach(context: Context, contact: Any, margin: float, weight: float) -> float:
    """If it is positive, this also adds the gradients of its weighted square."""
    _, arrangement, _, work = context
    pose, other_pose = pose_of(arrangement.poses[contact.body]), pose_or_container(context, contact.other)
    lever, normal = (
        turned(pose[0], vector_of(contact.point)),
        turned(other_pose[0], vector_of(contact.normal)),
    )
    other_lever = lever if contact.is_direction else subtract(add(lever, pose[1]), other_pose[1])
    breach = contact.offset + margin - dot(normal, other_lever)
    if contact.size_axis >= 0:
        breach -= arrangement.size[contact.size_axis]
    if breach > 0.0:
        push, factor = ZERO if contact.is_direction else normal, 2 * weight * breach
        add_gradients(work, contact.body, push, cross(lever, normal), -factor)
        if contact.other >= 0:
            add_gradients(work, contact.other, push, cross(other_lever, normal), factor)
        if contact.size_axis >= 0:
            work.gradients[-1, contact.size_axis] -= factor
    return breach


@routine
def limit_energy(context: Context) -> float:
    """Of the limits that hold a mover."""
    _, _, forces, work = context
    energy = 0.0
    for limit in forces.limits:
        body, partner = limit.body, limit.other if limit.other >= 0 else limit.body
        if (work.moving[body] or work.moving[partner]) and are_present(context, body, partner):
            weight = LIMIT_STIFFNESS * weight_of(forces.weights, body, partner)
            breach = _breach(context, limit, 0.0, weight)
            if breach > 0.0:
                energy += weight * breach * breach
                note_pair(work, body, partner, LIMIT_STIFFNESS * breach * breach, breach)
    return energy


@routine
def contact_energy(context: Context, movers: Integers) -> float:
    """The squared breaches of the contacts, and of each body's trust radius."""
    scene, arrangement, forces, work = context
    energy = 0.0
    for contact in work.contacts:
        breach = _breach(context, contact, forces.margin, 1.0)
        if breach > 0.0:
            energy += breach * breach
            work.tally[1] = max(work.tally[1], breach)
    shortest_trust_radius = math.inf
    for body in movers:
        if not scene.bodies[body].movable:
            continue
        shortest_trust_radius = min(shortest_trust_radius, work.trust_radii[body])
        pose, (anchor_turn, shares) = pose_of(arrangement.poses[body]), pose_of(work.anchors[body])
        size = arrangement.size
        anchor = anchor_turn, (shares[0] * size[0], shares[1] * size[1], shares[2] * size[2])
        radius = scene.shapes[scene.bodies[body].shape].radius
        for marker in ((radius, 0.0, 0.0), (0.0, radius, 0.0), (0.0, 0.0, radius), (-radius, 0.0, 0.0)):
            travel = subtract(posed(pose, marker), posed(anchor, marker))
            breach = length(travel) - work.trust_radii[body]
            if breach > 0.0:
                energy += CPU.trust_stiffness * breach * breach
                factor = 2 * CPU.trust_stiffness * breach / length(travel)
                add_gradients(work, body, travel, cross(turned(pose[0], marker), travel), factor)
                for axis in range(3):
                    work.gradients[-1, axis] -= factor * travel[axis] * shares[axis]
    # Stretching the pile moves neighbours against each other too.
    for axis in range(3):
        stretch = math.log(arrangement.size[axis] / work.anchor_size[axis])
        breach = max(0.0, abs(stretch) - shortest_trust_radius)
        energy += len(movers) * breach * breach
        work.gradients[-1, axis] += 2 * len(movers) * math.copysign(breach, stretch) / arrangement.size[axis]
    return energy
