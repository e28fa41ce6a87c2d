"""The energy of the goals' terms, with its gradients."""

import math

from snugpack.jit.decorators import inlined, routine
from snugpack.jit.vectors import (
    ZERO,
    Vector,
    add,
    along,
    cross,
    dot,
    pose_of,
    scaled,
    subtract,
    turn_of,
    turned,
    vector_of,
)
from snugpack.overlap.cpu.context import Context, add_gradients, are_present, pose_or_container
from snugpack.proxy.scene import GOAL_ROUNDING


@routine
def link_energy(context: Context) -> float:
    scene, _, forces, work = context
    energy = 0.0
    for link in scene.links:
        first, second = link.bodies[0], link.bodies[1]
        if not are_present(context, first, second):
            continue
        first_pose, second_pose = pose_or_container(context, first), pose_or_container(context, second)
        first_lever = turned(first_pose[0], vector_of(link.points[0]))
        second_lever = turned(second_pose[0], vector_of(link.points[1]))
        span = subtract(add(first_lever, first_pose[1]), add(second_lever, second_pose[1]))
        distance = math.sqrt(dot(span, span) + GOAL_ROUNDING**2)
        pull = forces.pressure * link.weight
        energy += pull * distance
        add_gradients(work, first, span, cross(first_lever, span), (first >= 0) * pull / distance)
        add_gradients(work, second, span, cross(second_lever, span), (second >= 0) * -pull / distance)
    return energy


@inlined
def _point_mass(context: Context, number: int, body: int, row: int) -> tuple[Vector, Vector, float]:
    """Its lever from the body's origin, its projected offset from the target, and its mass if present."""
    moment, point = context.scene.moments[number], context.scene.point_masses[number, body, row]
    turn, place = pose_of(context.arrangement.poses[body])
    lever = turned(turn, vector_of(point))
    offset = turned(turn_of(moment.projection), subtract(add(lever, place), vector_of(moment.target)))
    return lever, offset, point[3] * context.arrangement.present[body]


@routine
def moment_energy(context: Context) -> float:
    scene, _, forces, work = context
    energy = 0.0
    for number in range(len(scene.moments)):
        moment, offsets, squares, total = scene.moments[number], ZERO, 0.0, 1e-300
        for body in range(len(scene.bodies)):
            for row in range(moment.count):
                _, offset, mass = _point_mass(context, number, body, row)
                offsets, squares, total = (
                    along(offsets, offset, mass),
                    squares + mass * dot(offset, offset),
                    total + mass,
                )
        mean, pull = scaled(offsets, 1 / total), forces.pressure * moment.weight
        value = math.sqrt((dot(mean, mean) if moment.order == 1 else squares / total) + GOAL_ROUNDING**2)
        energy += pull * value
        for body in range(len(scene.bodies)):
            for row in range(moment.count if work.moving[body] else 0):
                lever, offset, mass = _point_mass(context, number, body, row)
                slope = mean if moment.order == 1 else offset
                add_gradients(work, body, slope, cross(lever, slope), pull * mass / (total * value))
    return energy
