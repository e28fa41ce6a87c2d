"""How far a copy of a part must slide along a line to stay clear of another, on the triangles.

It is the place at which the copy stops when it comes from far away, so every place beyond it is clear too.
"""

import math
from typing import NamedTuple

from snugpack.geometry.triangle_tree import TriangleTree, box_of
from snugpack.geometry.triangles import Triangle, closest_of_triangles, posed_triangle, triangle_of
from snugpack.jit.decorators import inlined, routine
from snugpack.jit.numba_extras import node_stack
from snugpack.jit.vectors import (
    Pose,
    Vector,
    absolute,
    add,
    along,
    dot,
    posed,
    subtract,
    turned,
    turned_back,
)

_NEWTON_STEPS = 20  # two or three are usual


class Slider(NamedTuple):
    """A part, and how its copies meet."""

    tree: TriangleTree
    gap: float
    error: float  # by which a slide may be too short
    most_steps: int  # after these, a slide takes the upper end of its span


@routine
def slide_distance(slider: Slider, pose: Pose, ahead: Vector, span: tuple[float, float]) -> tuple[float, int]:
    """The slide within the span from which the gap is kept, and how many steps it took to find.

    The pose takes the sliding copy's coordinates to those of the still one, in which `ahead` is given.
    """
    (tree, gap, error, most_steps), (longest, limit) = slider, span
    stack_a, stack_b, waiting, steps = node_stack(), node_stack(), 1, 0
    stack_a[0], stack_b[0] = 0, 0
    while waiting and longest < limit:
        waiting, steps = waiting - 1, steps + 1
        nodes = stack_a[waiting], stack_b[waiting]
        start = min(limit, _parting(tree, nodes, pose, ahead, gap))
        link_a, link_b = tree.links[nodes[0]], tree.links[nodes[1]]
        if start <= longest + error:
            continue
        if steps > most_steps:
            longest = limit
        elif link_a < 0 and link_b < 0:
            sliding = posed_triangle(pose, triangle_of(tree.corners, ~link_a))
            still = triangle_of(tree.corners, ~link_b)
            longest, steps = _first_touch(sliding, still, ahead, (longest, start), gap, error), steps + 10
        else:
            half_a, half_b = box_of(tree, nodes[0])[1], box_of(tree, nodes[1])[1]
            if link_b < 0 or (link_a >= 0 and dot(half_a, half_a) > dot(half_b, half_b)):
                first, second = (link_a, nodes[1]), (link_a + 1, nodes[1])
            else:
                first, second = (nodes[0], link_b), (nodes[0], link_b + 1)
            if _parting(tree, second, pose, ahead, gap) > _parting(tree, first, pose, ahead, gap):
                first, second = second, first
            stack_a[waiting], stack_b[waiting] = second
            stack_a[waiting + 1], stack_b[waiting + 1] = first
            waiting += 2
    return longest, steps


@routine
def _parting(tree: TriangleTree, nodes: tuple[int, int], pose: Pose, ahead: Vector, gap: float) -> float:
    """The slide from which two nodes' boxes keep the gap; minus infinity if they always do."""
    (centre_a, half_a), (centre_b, half_b) = box_of(tree, nodes[0]), box_of(tree, nodes[1])
    turn, offset = pose[0], subtract(posed(pose, centre_a), centre_b)
    spread = absolute(turn[0]), absolute(turn[1]), absolute(turn[2])
    enters, leaves = _passage(offset, ahead, add(half_b, turned(spread, half_a)), gap)
    enters_own, leaves_own = _passage(
        turned_back(turn, offset), turned_back(turn, ahead), add(half_a, turned_back(spread, half_b)), gap
    )
    leaves = min(leaves, leaves_own)
    return leaves if max(enters, enters_own) <= leaves else -math.inf


@inlined
def _passage(start: Vector, ahead: Vector, half: Vector, gap: float) -> tuple[float, float]:
    """Where a line enters and leaves a box about the origin, which is grown by the gap."""
    enters, leaves = -math.inf, math.inf
    for axis in range(3):
        per_length = 1.0 / math.copysign(max(abs(ahead[axis]), 1e-30), ahead[axis])
        middle, reach = -start[axis] * per_length, (half[axis] + gap) * abs(per_length)
        enters, leaves = max(enters, middle - reach), min(leaves, middle + reach)
    return enters, leaves


@routine
def _first_touch(
    sliding: Triangle, still: Triangle, ahead: Vector, span: tuple[float, float], gap: float, error: float
) -> float:
    """The greatest slide in the span at which two triangles are within the gap, or else its lower end.

    Their distance is convex in the slide, so Newton's method from above never passes that place.
    """
    least, slide = span
    for _ in range(_NEWTON_STEPS):
        moved = (
            along(sliding[0], ahead, slide),
            along(sliding[1], ahead, slide),
            along(sliding[2], ahead, slide),
        )
        distance, on_moved, on_still = closest_of_triangles(moved, still, math.inf)
        if distance <= gap + error / 16:
            break
        rate = dot(subtract(on_moved, on_still), ahead) / distance
        if rate * (slide - least) <= distance - gap:
            return least
        slide -= (distance - gap) / rate
    return slide
