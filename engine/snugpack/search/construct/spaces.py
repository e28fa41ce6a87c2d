"""The empty boxes that remain in a container, each as large as it can be.

Spaces are rows of a low and a high corner. They leave half the clearance to the crates that go into them.
"""

import heapq

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.point_queries import are_in_solid
from snugpack.geometry.triangle_tree import TriangleTree, tree_of
from snugpack.model.containers import Enclosure
from snugpack.proxy.proxy import Proxy
from snugpack.search.tuning import FIRST_LAYOUT

ROUNDING = 1e-9
_FAR = 1e9


def first_spaces(proxy: Proxy, near: Floats, far: Floats, footprint: Floats, smallest: float) -> Floats:
    """Those of the empty container, within these insets. None is thinner than `smallest`."""
    container, top = proxy.job.container, min(proxy.limits[2], _FAR) - far[2]
    rectangles = proxy.section(footprint).inner_rectangles(near[0])
    spaces = np.concatenate([rectangles, np.tile([[near[2]], [top]], (len(rectangles), 1, 1))], axis=2)
    if not isinstance(container, Enclosure):
        return spaces
    tree, spaces = tree_of(container.part.mesh), np.array([[np.zeros(3), proxy.limits]])
    for low, high in (_wall_boxes(tree) - proxy.origin) / proxy.unit:
        spaces = without(spaces, low, high, smallest + (near + far).min())
    spaces = spaces[are_in_solid(tree, spaces.mean(axis=1) * proxy.unit + proxy.origin)]
    return spaces + [near, -far]


def _wall_boxes(tree: TriangleTree) -> Floats:
    """A limited number of boxes that cover a mesh's surface."""
    leaves: list[int] = []
    waiting = [(0.0, 0)]
    while waiting and len(leaves) + len(waiting) < FIRST_LAYOUT.most_wall_boxes:
        node = heapq.heappop(waiting)[1]
        if tree.links[node] < 0:
            leaves.append(node)
        else:
            for child in (tree.links[node], tree.links[node] + 1):
                heapq.heappush(waiting, (-tree.boxes[child, 3:].prod(), child))
    centres, halves = np.split(tree.boxes[leaves + [node for _, node in waiting]], 2, axis=1)
    return np.stack([centres - halves, centres + halves], axis=1)


def without(spaces: Floats, low: Floats, high: Floats, smallest: float) -> Floats:
    """The spaces that remain around a box, but for those thinner than `smallest`."""
    hit = ((spaces[:, 0] < high - ROUNDING) & (spaces[:, 1] > low + ROUNDING)).all(axis=1)
    if not hit.any():
        return spaces
    pieces = np.repeat(spaces[None, hit], 6, axis=0)
    for axis in range(3):
        pieces[axis, :, 1, axis], pieces[axis + 3, :, 0, axis] = low[axis], high[axis]
    pieces = pieces.reshape(-1, 2, 3)
    pieces = pieces[(pieces[:, 1] - pieces[:, 0]).min(axis=1) >= max(smallest, ROUNDING)]
    spaces = np.concatenate([pieces, spaces[~hit]])
    within = ((pieces[:, None, 0] >= spaces[:, 0]) & (pieces[:, None, 1] <= spaces[:, 1])).all(axis=2)
    count = len(pieces)
    within[:, :count] &= ~np.triu(within[:, :count].T)  # of two equal pieces, the first stays
    spaces = np.concatenate([pieces[~within.any(axis=1)], spaces[count:]])
    if len(spaces) > FIRST_LAYOUT.most_spaces:
        spaces = spaces[np.argsort((spaces[:, 0] - spaces[:, 1]).prod(axis=1))[: FIRST_LAYOUT.most_spaces]]
    return spaces
