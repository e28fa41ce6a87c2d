"""Exact distance between two meshes. `pose` takes the first's coordinates to the second's."""

from typing import NamedTuple

from snugpack.arrays import Floats, Integers
from snugpack.geometry.triangle_tree import TriangleTree, box_of
from snugpack.geometry.triangles import closest_of_triangles, posed_triangle, triangle_of
from snugpack.jit.decorators import inlined, kernel, routine
from snugpack.jit.numba_extras import node_stack
from snugpack.jit.vectors import (
    ZERO,
    Pose,
    Turn,
    Vector,
    absolute,
    add,
    dot,
    length,
    pose_of,
    posed,
    subtract,
    turned,
    turned_back,
)


class Closest(NamedTuple):
    """Points are in the second mesh's coordinates. The triangles are -1 if nothing was within the bound."""

    distance: float
    triangle_a: int
    triangle_b: int
    on_a: Vector
    on_b: Vector


@inlined
def _beyond(offset: Vector, half: Vector) -> float:
    x, y, z = subtract(absolute(offset), half)
    return length((max(x, 0.0), max(y, 0.0), max(z, 0.0)))


@inlined
def _node_separation(a: TriangleTree, b: TriangleTree, pose: Pose, node_a: int, node_b: int) -> float:
    """A lower bound of the distance between two nodes, from the axes of both boxes."""
    spread: Turn = (absolute(pose[0][0]), absolute(pose[0][1]), absolute(pose[0][2]))
    centre_a, half_a = box_of(a, node_a)
    centre_b, half_b = box_of(b, node_b)
    offset = subtract(posed(pose, centre_a), centre_b)
    return max(
        _beyond(offset, add(half_b, turned(spread, half_a))),
        _beyond(turned_back(pose[0], offset), add(half_a, turned_back(spread, half_b))),
    )


@inlined
def _size_to_split(tree: TriangleTree, node: int) -> float:
    """The node's half diagonal, squared; -1 for a leaf."""
    half = box_of(tree, node)[1]
    return dot(half, half) if tree.links[node] >= 0 else -1.0


@routine
def closest_of_nodes(
    a: TriangleTree, b: TriangleTree, pose: Pose, nodes: tuple[int, int], bound: float
) -> Closest:
    """Branch and bound below two nodes. It ends at the first crossing, whose distance is 0."""
    closest = Closest(bound, -1, -1, ZERO, ZERO)
    stack_a, stack_b, waiting = node_stack(), node_stack(), 1
    stack_a[0], stack_b[0] = nodes
    while waiting and closest.distance > 0.0:
        waiting -= 1
        node_a, node_b = stack_a[waiting], stack_b[waiting]
        if _node_separation(a, b, pose, node_a, node_b) >= closest.distance:
            continue
        link_a, link_b = a.links[node_a], b.links[node_b]
        if link_a < 0 and link_b < 0:
            own = posed_triangle(pose, triangle_of(a.corners, ~link_a))
            distance, on_a, on_b = closest_of_triangles(
                own, triangle_of(b.corners, ~link_b), closest.distance
            )
            if distance < closest.distance:
                closest = Closest(distance, ~link_a, ~link_b, on_a, on_b)
            continue
        if _size_to_split(a, node_a) > _size_to_split(b, node_b):
            near, far = (link_a, node_b), (link_a + 1, node_b)
        else:
            near, far = (node_a, link_b), (node_a, link_b + 1)
        if _node_separation(a, b, pose, far[0], far[1]) < _node_separation(a, b, pose, near[0], near[1]):
            near, far = far, near
        stack_a[waiting], stack_b[waiting] = far
        stack_a[waiting + 1], stack_b[waiting + 1] = near
        waiting += 2
    return closest


@routine
def list_near_patches(
    a: TriangleTree, b: TriangleTree, pose: Pose, reach: float, patch_size: float, found: Integers
) -> int:
    """Pairs of nodes that may be within `reach`, each a leaf or at most `patch_size` across.

    Returns how many there are, which may be more than `found` can hold.
    """
    count = 0
    stack_a, stack_b, waiting = node_stack(), node_stack(), 1
    stack_a[0], stack_b[0] = 0, 0
    while waiting:
        waiting -= 1
        node_a, node_b = stack_a[waiting], stack_b[waiting]
        if _node_separation(a, b, pose, node_a, node_b) > reach:
            continue
        size_a, size_b = _size_to_split(a, node_a), _size_to_split(b, node_b)
        if max(size_a, size_b) < patch_size**2 / 4:
            if count < len(found):
                found[count, 0], found[count, 1] = node_a, node_b
            count += 1
            continue
        for child in range(2):
            stack_a[waiting] = a.links[node_a] + child if size_a > size_b else node_a
            stack_b[waiting] = node_b if size_a > size_b else b.links[node_b] + child
            waiting += 1
    return count


@kernel
def surface_gap(a: TriangleTree, b: TriangleTree, matrix: Floats, bound: float) -> float:
    """The distance between two surfaces, or `bound` if that is less. It is 0 where they cross."""
    return closest_of_nodes(a, b, pose_of(matrix), (0, 0), bound).distance
