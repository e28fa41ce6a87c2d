"""Where two meshes touch, nearly touch or cross, and which way to move the first to part them."""

import math
from typing import NamedTuple

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.geometry.pair_queries import Closest, closest_of_nodes, list_near_patches
from snugpack.geometry.point_queries import cast_ray, closest_on_mesh, is_in_solid
from snugpack.geometry.triangle_tree import TriangleTree, outward_normal
from snugpack.geometry.triangles import (
    FEATURE_PAIRS,
    Triangle,
    closest_of_features,
    edge_crossing,
    posed_triangle,
    triangle_of,
)
from snugpack.jit.decorators import inlined, kernel, routine
from snugpack.jit.turnstile import leave_python, queue_for_python
from snugpack.jit.vectors import (
    ZERO,
    Pose,
    Vector,
    add,
    along,
    dot,
    inverse,
    length,
    pose_of,
    posed,
    posed_back,
    scaled,
    store_vector,
    subtract,
    turned,
    turned_back,
    unit,
    vector_of,
)

# Columns of a table of contacts, in the second mesh's coordinates.
POINT = slice(0, 3)  # on the first mesh
NORMAL = slice(3, 6)  # the way out for the first mesh
GAP = 6  # along the normal; negative where they overlap
DEPTH = 7  # of the deepest point below the nearest surface; 0 where they are apart
COLUMNS = 8
# Columns of a table of crossings.
TRIANGLES = slice(6, 8)  # after the two ends of the line in which they cross


class Contact(NamedTuple):
    point: Vector
    normal: Vector
    gap: float
    depth: float


class _Probe(NamedTuple):
    """A point of an edge inside a solid: how far along the edge, how deep, and the nearest way out."""

    place: float
    depth: float
    normal: Vector


@routine
def _probe(tree: TriangleTree, start: Vector, direction: Vector, place: float) -> _Probe:
    point = along(start, direction, place)
    # An edge that grazes the surface can leave the solid without crossing a triangle.
    if not is_in_solid(tree, point):
        return _Probe(place, 0.0, ZERO)
    depth, closest = closest_on_mesh(tree, point, math.inf)
    return _Probe(place, depth, unit(subtract(closest, point)))


@routine
def _deepest_on_edge(tree: TriangleTree, entered: int, start: Vector, end: Vector) -> Contact:
    """Follow an edge from where it pierces triangle `entered` to its deepest point inside the solid.

    Depth along the edge is a roof of planes. Each step probes below the ridge of the two best planes so far.
    """
    direction, span = unit(subtract(end, start)), length(subtract(end, start))
    leaves, left_through, _ = cast_ray(tree, start, direction, 1e-9 * span)
    if not is_in_solid(tree, along(start, direction, min(leaves, span) / 2)):
        return Contact(start, ZERO, 0.0, 0.0)
    before = _Probe(0.0, 0.0, outward_normal(tree, entered))
    beyond = (
        _Probe(leaves, 0.0, outward_normal(tree, left_through))
        if leaves < span
        else _probe(tree, start, direction, span)
    )
    deepest, place = beyond, beyond.place / 2
    rising = falling = 0.0
    for _ in range(6):
        probe = _probe(tree, start, direction, place)
        if probe.depth > deepest.depth:
            deepest = probe
        if dot(probe.normal, direction) < 0.0:
            before = probe
        else:
            beyond = probe
        rising, falling = -dot(before.normal, direction), dot(beyond.normal, direction)
        if min(rising, falling) <= 1e-9:
            break
        width = beyond.place - before.place
        ridge = (beyond.depth - before.depth + falling * width) / (rising + falling)
        if not 1e-4 * width < ridge < (1 - 1e-4) * width:
            break
        place = before.place + ridge
    normal = deepest.normal
    if min(rising, falling) > 1e-9:
        # On a ridge the way out is the mix of both planes' normals that is square to the edge.
        mixed = scaled(along(scaled(before.normal, falling), beyond.normal, rising), 1 / (rising + falling))
        if length(mixed) > 0.1:  # otherwise the edge runs straight through a wall
            normal = mixed
    gap = -deepest.depth / max(length(normal), 0.1)
    return Contact(along(start, direction, deepest.place), unit(normal), gap, deepest.depth)


@routine
def _piercing_contact(own: Triangle, edge: int, tree: TriangleTree, pierced: int) -> Contact:
    """The overlap that one edge of `own` makes through one triangle of `tree`; its depth is 0 if none."""
    share = edge_crossing(own, edge, triangle_of(tree.corners, pierced))
    start, end = own[edge], own[(edge + 1) % 3]
    if share == math.inf:
        return Contact(start, ZERO, 0.0, 0.0)
    crossing = along(start, subtract(end, start), share)
    inward = dot(subtract(end, start), outward_normal(tree, pierced)) < 0.0
    return _deepest_on_edge(tree, pierced, crossing, end if inward else start)


@routine
def _faces(tree: TriangleTree, point: Vector, direction: Vector, step: float) -> bool:
    """Whether the surface at `point` faces this way. A seam inside a flat face only faces straight out."""
    return closest_on_mesh(tree, along(point, direction, step), step)[0] > 0.97 * step


@routine
def _near_contact(
    a: TriangleTree, b: TriangleTree, pose: Pose, on_a: Vector, on_b: Vector, crossing: bool
) -> Contact:
    """The contact between two closest points; its normal is zero if they do not block each other."""
    gap, normal = length(subtract(on_a, on_b)), unit(subtract(on_a, on_b))
    towards_b = turned_back(pose[0], scaled(normal, -1.0))
    blocks = _faces(b, on_b, normal, gap / 8) and _faces(a, posed_back(pose, on_a), towards_b, gap / 8)
    if blocks and crossing:
        middle = along(on_b, normal, gap / 2)
        blocks = not is_in_solid(b, middle) and not is_in_solid(a, posed_back(pose, middle))
    return Contact(on_a, normal if blocks else ZERO, gap, 0.0)


@inlined
def _leans_away(triangle: Triangle, point: Vector, direction: Vector) -> bool:
    """What `_faces` asks, of one triangle alone."""
    for corner in triangle:
        side = subtract(corner, point)
        if dot(side, direction) > 0.25 * length(side) + 1e-9 * length(point):
            return False
    return True


class _Register(NamedTuple):
    """A table of contacts that keeps only the worst of those that are alike."""

    table: Floats
    rows: Integers  # by a hash of place and normal; the last entry counts the rows in use
    spacing: float


@routine
def _row_for(register: _Register, point: Vector, normal: Vector, gap: float) -> tuple[int, int]:
    """Its hash, and the row that a contact would take: a new one, a like one's, or -1 if that is worse."""
    table, rows, spacing = register
    key = 0
    for axis in range(3):
        key = (key * 1_009 + math.floor(point[axis] / spacing)) * 31 + math.floor(4 * normal[axis] + 0.5)
    key %= len(rows) - 1
    row = rows[key]
    if row >= 0:
        offset = subtract(vector_of(table[row]), point)
        if dot(offset, offset) <= 3 * spacing**2 and dot(vector_of(table[row, 3:]), normal) > 0.98:
            return key, row if gap < table[row, GAP] - 1e-7 * spacing else -1
    return key, rows[-1]


@routine
def _record(register: _Register, contact: Contact) -> None:
    table, rows, _ = register
    key, row = _row_for(register, contact.point, contact.normal, contact.gap)
    if row >= 0 and dot(contact.normal, contact.normal) > 0.0:
        store_vector(table[row], contact.point)
        store_vector(table[row, 3:], contact.normal)
        table[row, GAP], table[row, DEPTH] = contact.gap, contact.depth
        rows[key], rows[-1] = row, max(rows[-1], row + 1)


@inlined
def _reversed(found: Contact, pose: Pose) -> Contact:
    """The first mesh's side of a contact that was found for the second, in the first's coordinates."""
    normal = scaled(turned(pose[0], found.normal), -1.0)
    return Contact(along(posed(pose, found.point), normal, found.gap), normal, found.gap, found.depth)


@routine
def _record_crossing(
    register: _Register, a: TriangleTree, b: TriangleTree, pose: Pose, closest: Closest, crossing: Floats
) -> None:
    """Also fills `crossing`, a row of the table of crossings."""
    own = posed_triangle(pose, triangle_of(a.corners, closest.triangle_a))
    other, ends = triangle_of(b.corners, closest.triangle_b), 0
    crossing[6], crossing[7] = closest.triangle_a, closest.triangle_b
    store_vector(crossing, closest.on_a)  # triangles that only touch have no edge that pierces
    store_vector(crossing[3:], closest.on_a)
    for edge in range(3):
        _record(register, _piercing_contact(own, edge, b, closest.triangle_b))
        found = _piercing_contact(posed_triangle(inverse(pose), other), edge, a, closest.triangle_a)
        _record(register, _reversed(found, pose))
        for piercing, pierced in ((own, other), (other, own)):
            share = edge_crossing(piercing, edge, pierced)
            if share < math.inf:
                where = along(piercing[edge], subtract(piercing[(edge + 1) % 3], piercing[edge]), share)
                store_vector(crossing[3:], where)
                if ends == 0:
                    store_vector(crossing, where)
                ends += 1


@routine
def _facing_contact(own: Triangle, outward: Vector, tree: TriangleTree, reach: float) -> Contact:
    """Where the middle of `own` lies against a face of `tree`, or just behind it; else without a normal."""
    middle = scaled(add(add(own[0], own[1]), own[2]), 1 / 3)
    ahead = along(middle, outward, 1e-3 * reach)
    distance, closest = closest_on_mesh(tree, ahead, reach)
    normal = unit(subtract(closest, ahead))
    blocks = distance < reach and dot(normal, outward) < -0.999 and is_in_solid(tree, ahead)
    gap = dot(subtract(middle, closest), normal)
    return Contact(middle, normal if blocks else ZERO, gap, max(0.0, -gap))


@routine
def _record_facing(
    register: _Register, a: TriangleTree, b: TriangleTree, pose: Pose, closest: Closest, reach: float
) -> None:
    """Where prisms have flush sides, every edge lies in a surface, and only the faces show a contact."""
    own = posed_triangle(pose, triangle_of(a.corners, closest.triangle_a))
    _record(register, _facing_contact(own, turned(pose[0], outward_normal(a, closest.triangle_a)), b, reach))
    back = inverse(pose)
    other = posed_triangle(back, triangle_of(b.corners, closest.triangle_b))
    found = _facing_contact(other, turned(back[0], outward_normal(b, closest.triangle_b)), a, reach)
    _record(register, _reversed(found, pose))


@kernel
def find_contacts(
    a: TriangleTree, b: TriangleTree, matrix: Floats, reach: float, patch_size: float
) -> tuple[Floats, Floats]:
    """Tables of the contacts with a gap below `reach`, and of the crossings.

    `matrix` takes a's coordinates to b's.
    Triangles much smaller than `patch_size` share one contact; with 0, every crossing is followed, and
    faces that lie against each other are left out.
    """
    leave_python()
    pose = pose_of(matrix)
    patches = np.empty((4096, 2), dtype=np.int64)
    patch_count = list_near_patches(a, b, pose, reach, patch_size, patches)
    if patch_count > len(patches):
        patches = np.empty((patch_count, 2), dtype=np.int64)
        list_near_patches(a, b, pose, reach, patch_size, patches)
    nearest = [
        closest_of_nodes(a, b, pose, (patches[k, 0], patches[k, 1]), reach) for k in range(patch_count)
    ]
    crossing_count = near_count = 0
    for closest in nearest:
        crossing_count += closest.distance == 0.0
        near_count += closest.triangle_a >= 0
    rows = np.full(min(8 * near_count, 50_000) + 2, -1)
    rows[-1] = 0
    register = _Register(np.empty((FEATURE_PAIRS * near_count, COLUMNS)), rows, max(0.6 * patch_size, reach))
    crossings, crossed = np.empty((crossing_count, 8)), 0
    for index, closest in enumerate(nearest):
        if closest.distance == 0.0:
            _record_crossing(register, a, b, pose, closest, crossings[crossed])
            crossed += 1
            if patch_size > 0.0:
                _record_facing(register, a, b, pose, closest, reach)
        elif closest.triangle_a >= 0:
            own = posed_triangle(pose, triangle_of(a.corners, closest.triangle_a))
            other = triangle_of(b.corners, closest.triangle_b)
            # A large triangle can touch in several places at once.
            is_small = a.links[patches[index, 0]] >= 0 and b.links[patches[index, 1]] >= 0
            for pair in range(1 if is_small else FEATURE_PAIRS):
                on_a, on_b = (
                    (closest.on_a, closest.on_b) if is_small else closest_of_features(own, other, pair)
                )
                gap = length(subtract(on_a, on_b))
                if gap >= reach:
                    continue
                normal = unit(subtract(on_a, on_b))
                facing = _leans_away(other, on_b, normal) and _leans_away(own, on_a, scaled(normal, -1.0))
                if facing and _row_for(register, on_a, normal, gap)[1] >= 0:
                    _record(register, _near_contact(a, b, pose, on_a, on_b, crossing_count > 0))
    queue_for_python()
    return register.table[: rows[-1]].copy(), crossings
