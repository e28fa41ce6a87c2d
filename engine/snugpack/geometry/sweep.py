"""Whether a part, moved along a straight line for ever, runs into another. Exact, on the triangles.

Parts may touch and slide, so each is first shrunk by a hair. After that any contact at all is a collision.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Flags, Floats, Integers
from snugpack.geometry.inset import LONGEST_SHIFT, inward_shifts
from snugpack.geometry.mesh import PosedMesh
from snugpack.geometry.triangle_tree import tree_of
from snugpack.geometry.triangles import Triangle, posed_triangle
from snugpack.jit.decorators import inlined, kernel, routine
from snugpack.jit.numba_extras import node_stack
from snugpack.jit.vectors import (
    ZERO,
    Pose,
    Turn,
    Vector,
    absolute,
    add,
    composed,
    cross,
    dot,
    pose_of,
    posed,
    relative,
    store_vector,
    subtract,
    turned,
    turned_back,
    unit,
    vector_of,
)


class Assembly(NamedTuple):
    """Placed parts, with the arrays of their distinct meshes laid end to end."""

    matrices: Floats  # per part
    starts: Integers  # per part: its mesh's first node, first face and first vertex
    boxes: Floats  # as in `TriangleTree`
    links: Integers
    faces: Integers
    vertices: Floats  # shrunk
    margin: float  # how far a shrunk vertex may lie outside its box


def assembly_of(solids: Sequence[PosedMesh], inset: float) -> Assembly:
    """`inset` is how far each surface is moved inward, in mm."""
    meshes = {solid.mesh.digest: solid.mesh for solid in solids}
    insets = {solid.mesh.digest: -inset if solid.hollow else inset for solid in solids}
    trees = [tree_of(mesh) for mesh in meshes.values()]
    sizes = np.array(
        [(2 * len(mesh.faces) - 1, len(mesh.faces), len(mesh.vertices)) for mesh in meshes.values()]
    )
    starts = dict(zip(meshes, sizes.cumsum(axis=0) - sizes, strict=True))
    return Assembly(
        matrices=np.array([solid.matrix for solid in solids], dtype=np.float64),
        starts=np.array([starts[solid.mesh.digest] for solid in solids]),
        boxes=np.concatenate([tree.boxes for tree in trees]),
        links=np.concatenate([tree.links for tree in trees]),
        faces=np.concatenate([mesh.faces for mesh in meshes.values()]),
        vertices=np.concatenate(
            [mesh.vertices + insets[key] * inward_shifts(mesh) for key, mesh in meshes.items()]
        ),
        margin=inset * LONGEST_SHIFT,
    )


@kernel
def first_way_out(
    assembly: Assembly, part: int, present: Flags, directions: Floats, blockers: Integers
) -> int:
    """The first direction in which no present part is in the way, or -1.

    `blockers` remembers, from call to call, the part found in each direction; it starts as -1.
    """
    offsets = np.empty((len(present), 3))
    for other in range(len(present)):
        store_vector(offsets[other], subtract(_centre(assembly, other), _centre(assembly, part)))
    for way in range(len(directions)):
        if blockers[way] >= 0 and present[blockers[way]]:
            continue
        # A hit ends a walk early, and a near miss does not. So the part that is most in line goes first.
        likeliest = _most_in_line(offsets, present, vector_of(directions[way]))
        if likeliest >= 0 and _runs_into(assembly, part, likeliest, directions[way]):
            blockers[way] = likeliest
            continue
        blockers[way] = -1
        for other in range(len(present)):
            is_untried = present[other] and other != part and other != likeliest
            if is_untried and _runs_into(assembly, part, other, directions[way]):
                blockers[way] = other
                break
        if blockers[way] < 0:
            return way
    return -1


@inlined
def _centre(assembly: Assembly, part: int) -> Vector:
    return posed(pose_of(assembly.matrices[part]), _box(assembly, assembly.starts[part, 0])[0])


@routine
def _most_in_line(offsets: Floats, present: Flags, direction: Vector) -> int:
    """Of the present parts that lie ahead; -1 if none does."""
    likeliest, least = -1, math.inf
    for other in range(len(present)):
        sideways = cross(vector_of(offsets[other]), direction)
        if (
            present[other]
            and dot(vector_of(offsets[other]), direction) > 0.0
            and dot(sideways, sideways) < least
        ):
            likeliest, least = other, dot(sideways, sideways)
    return likeliest


@kernel
def pushed_along(assembly: Assembly, pushers: Flags, present: Flags, direction: Floats) -> Flags:
    """The pushers, and every present part that they would push before them, directly or through others."""
    moving = pushers.copy()
    waiting = [part for part in range(len(pushers)) if pushers[part]]
    while waiting:
        part = waiting.pop()
        for other in range(len(present)):
            if present[other] and not moving[other] and _runs_into(assembly, part, other, direction):
                moving[other] = True
                waiting.append(other)
    return moving


@routine
def _runs_into(assembly: Assembly, mover: int, other: int, direction: Floats) -> bool:
    """Walks both trees in the other part's coordinates."""
    other_pose = pose_of(assembly.matrices[other])
    pose = relative(pose_of(assembly.matrices[mover]), other_pose)
    ahead = turned_back(other_pose[0], vector_of(direction))
    upright = (_turn_onto_z(ahead), ZERO)
    mover_upright = composed(upright, pose)
    root_a, root_b = assembly.starts[mover, 0], assembly.starts[other, 0]
    stack_a, stack_b, waiting = node_stack(), node_stack(), 1
    stack_a[0], stack_b[0] = root_a, root_b
    while waiting:
        waiting -= 1
        node_a, node_b = stack_a[waiting], stack_b[waiting]
        (centre_a, half_a), (centre_b, half_b) = _box(assembly, node_a), _box(assembly, node_b)
        if _box_passes(subtract(posed(pose, centre_a), centre_b), half_a, half_b, pose[0], ahead):
            continue
        link_a, link_b = assembly.links[node_a], assembly.links[node_b]
        if link_a < 0 and link_b < 0:
            rising = _triangle(assembly, mover, ~link_a, mover_upright)
            if not _triangle_passes(rising, _triangle(assembly, other, ~link_b, upright)):
                return True
            continue
        if link_b < 0 or (link_a >= 0 and dot(half_a, half_a) > dot(half_b, half_b)):
            near, far = (root_a + link_a, node_b), (root_a + link_a + 1, node_b)
        else:
            near, far = (node_a, root_b + link_b), (node_a, root_b + link_b + 1)
        # The pair that is more nearly in line goes first, as one hit ends the walk.
        if _off_line(assembly, far, pose, ahead) < _off_line(assembly, near, pose, ahead):
            near, far = far, near
        stack_a[waiting], stack_b[waiting] = far
        stack_a[waiting + 1], stack_b[waiting + 1] = near
        waiting += 2
    return False


@inlined
def _turn_onto_z(direction: Vector) -> Turn:
    across = unit(cross(direction, (1.0, 0.0, 0.0) if abs(direction[0]) < 0.6 else (0.0, 1.0, 0.0)))
    return across, cross(direction, across), direction


@inlined
def _box(assembly: Assembly, node: int) -> tuple[Vector, Vector]:
    row, margin = assembly.boxes[node], assembly.margin
    return vector_of(row), (row[3] + margin, row[4] + margin, row[5] + margin)


@inlined
def _triangle(assembly: Assembly, part: int, face: int, pose: Pose) -> Triangle:
    corners, start = assembly.faces[assembly.starts[part, 1] + face], assembly.starts[part, 2]
    first = vector_of(assembly.vertices[start + corners[0]])
    second = vector_of(assembly.vertices[start + corners[1]])
    return posed_triangle(pose, (first, second, vector_of(assembly.vertices[start + corners[2]])))


@inlined
def _off_line(assembly: Assembly, nodes: tuple[int, int], pose: Pose, ahead: Vector) -> float:
    offset = subtract(posed(pose, _box(assembly, nodes[0])[0]), _box(assembly, nodes[1])[0])
    sideways = cross(offset, ahead)
    return dot(sideways, sideways)


@inlined
def _box_passes(offset: Vector, half_a: Vector, half_b: Vector, turn: Turn, ahead: Vector) -> bool:
    """Follows the moving box's centre past the other box grown by it, on the axes of each in turn."""
    spread = (absolute(turn[0]), absolute(turn[1]), absolute(turn[2]))
    return _ray_misses(offset, ahead, add(half_b, turned(spread, half_a))) or _ray_misses(
        turned_back(turn, offset), turned_back(turn, ahead), add(half_a, turned_back(spread, half_b))
    )


@inlined
def _ray_misses(start: Vector, ahead: Vector, half: Vector) -> bool:
    """Of a box about the origin."""
    sideways, slope = absolute(cross(start, ahead)), absolute(ahead)
    return (
        (sideways[0] > half[1] * slope[2] + half[2] * slope[1])
        | (sideways[1] > half[2] * slope[0] + half[0] * slope[2])
        | (sideways[2] > half[0] * slope[1] + half[1] * slope[0])
        | ((abs(start[0]) > half[0]) & (start[0] * ahead[0] >= 0.0))
        | ((abs(start[1]) > half[1]) & (start[1] * ahead[1] >= 0.0))
        | ((abs(start[2]) > half[2]) & (start[2] * ahead[2] >= 0.0))
    )


@routine
def _triangle_passes(rising: Triangle, still: Triangle) -> bool:
    """Whether a triangle that rises along z misses another: a search for a separating axis.

    Any axis that separates is a proof, so one that rounding has spoilt can do no harm.
    """
    edges = _edges(rising) + _edges(still)
    for edge in edges:
        if _separates((edge[1], -edge[0], 0.0), rising, still):
            return True
    normals = cross(edges[0], edges[1]), cross(edges[3], edges[4])
    for normal in normals:
        if dot(normal, normal) == 0.0:  # without area, it bounds no material
            return True
        # The second axis, and the last ones below, serve triangles that lie in one plane.
        if _separates(normal, rising, still) or _separates((normal[1], -normal[0], 0.0), rising, still):
            return True
    for own in range(3):
        for facing in range(3, 6):
            if _separates(cross(edges[own], edges[facing]), rising, still):
                return True
    for side in range(6):  # noqa: SIM110 (numba has no generator expressions)
        if _separates(cross(normals[side // 3], edges[side]), rising, still):
            return True
    return False


@inlined
def _edges(triangle: Triangle) -> Triangle:
    first, second, third = triangle
    return subtract(second, first), subtract(third, second), subtract(first, third)


@inlined
def _separates(axis: Vector, rising: Triangle, still: Triangle) -> bool:
    """Whether the triangles are apart along the axis, and rising brings them no nearer."""
    own, other = turned(rising, axis), turned(still, axis)
    return (axis[2] >= 0.0 and min(own) > max(other)) or (axis[2] <= 0.0 and max(own) < min(other))
