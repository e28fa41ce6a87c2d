"""A bounding-box tree over a mesh's original triangles, for every exact query."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from snugpack.arrays import Floats, Integers
from snugpack.geometry.edges import rim_edges
from snugpack.geometry.mesh import Mesh, is_sheet
from snugpack.geometry.triangles import scaled_normal, triangle_of
from snugpack.jit.decorators import inlined, kernel
from snugpack.jit.vectors import Vector, scaled, unit

_DEEPEST_SPATIAL_SPLIT = 40  # below this, halving the count keeps the depth within the walkers' stacks
# The winding number is 0.5 on a flat lid over an opening, which others may touch. A sheet has an inside
# only where it all but surrounds a point, so that sheets can nest.
_SOLID_WINDING, _SHEET_WINDING = 0.51, 0.9


class TriangleTree(NamedTuple):
    """Node 0 is the root. Everything is in the mesh's coordinates."""

    boxes: Floats  # per node: centre, then half extents
    links: Integers  # per node: its first child, with the second after it; for a leaf, ~(its triangle)
    corners: Floats  # triangles × 3 × 3, wound outward
    rim: Floats  # edges × 2 × 3: where the mesh is open
    hollow: bool  # the solid is what lies outside the mesh, as for an enclosure
    least_winding: float  # a point is inside if the winding number there is above this


_trees: WeakKeyDictionary[Mesh, TriangleTree] = WeakKeyDictionary()


def tree_of(mesh: Mesh, *, hollow: bool = False) -> TriangleTree:
    """Built once for each mesh."""
    if mesh not in _trees:
        faces = outward_faces(mesh)
        corners = np.ascontiguousarray(mesh.vertices[faces])
        boxes, links = np.empty((2 * len(faces) - 1, 6)), np.empty(2 * len(faces) - 1, dtype=np.int64)
        lows, highs = corners.min(axis=1), corners.max(axis=1)
        _split_nodes(lows, highs, np.arange(len(faces)), boxes, links)
        least_winding = _SHEET_WINDING if is_sheet(mesh) else _SOLID_WINDING
        _trees[mesh] = TriangleTree(
            boxes, links, corners, mesh.vertices[rim_edges(faces)], False, least_winding
        )
    return _trees[mesh]._replace(hollow=True, least_winding=0.5) if hollow else _trees[mesh]


def outward_faces(mesh: Mesh) -> Integers:
    return mesh.faces if mesh.signed_volume >= 0 else mesh.faces[:, ::-1]


@inlined
def outward_normal(tree: TriangleTree, triangle: int) -> Vector:
    """Away from the solid, of length 1."""
    return scaled(unit(scaled_normal(triangle_of(tree.corners, triangle))), -1.0 if tree.hollow else 1.0)


@inlined
def box_of(tree: TriangleTree, node: int) -> tuple[Vector, Vector]:
    boxes = tree.boxes
    return (boxes[node, 0], boxes[node, 1], boxes[node, 2]), (boxes[node, 3], boxes[node, 4], boxes[node, 5])


@kernel
def _split_nodes(lows: Floats, highs: Floats, order: Integers, boxes: Floats, links: Integers) -> None:
    waiting = [(0, 0, len(order), 0)]
    used = 1
    while waiting:
        node, first, end, depth = waiting.pop()
        widest_axis, widest, cut = 0, -1.0, 0.0
        for axis in range(3):
            low, high, lowest_middle, highest_middle = np.inf, -np.inf, np.inf, -np.inf
            for place in range(first, end):
                own_low, own_high = lows[order[place], axis], highs[order[place], axis]
                low, high = min(low, own_low), max(high, own_high)
                lowest_middle = min(lowest_middle, own_low + own_high)
                highest_middle = max(highest_middle, own_low + own_high)
            boxes[node, axis] = (low + high) / 2
            boxes[node, axis + 3] = (high - low) / 2 + 1e-13 * (abs(low) + abs(high))  # against rounding
            if highest_middle - lowest_middle > widest:
                widest_axis, widest = axis, highest_middle - lowest_middle
                cut = (lowest_middle + highest_middle) / 2
        if end - first == 1:
            links[node] = ~order[first]
            continue
        middle = first
        for place in range(first, end):
            if lows[order[place], widest_axis] + highs[order[place], widest_axis] < cut:
                order[place], order[middle] = order[middle], order[place]
                middle += 1
        if middle in (first, end) or depth > _DEEPEST_SPATIAL_SPLIT:
            middle = (first + end) // 2
        links[node] = used
        waiting.append((used, first, middle, depth + 1))
        waiting.append((used + 1, middle, end, depth + 1))
        used += 2
