"""The empty boxes that remain in a container, each as large as it can be.

Spaces are rows of a low and a high corner. They leave half the clearance to the crates that go into them.
"""

import heapq

import numpy as np

from snugpack.arrays import Floats
from snugpack.geometry.maximal_spaces import without
from snugpack.geometry.point_queries import are_in_solid
from snugpack.geometry.triangle_tree import TriangleTree, tree_of
from snugpack.model.containers import Enclosure
from snugpack.proxy.proxy import Proxy
from snugpack.search.construct.blocks import Stock
from snugpack.search.sample.voxels import padding_of
from snugpack.search.tuning import FIRST_LAYOUT

_FAR = 1e9


def free_spaces(stock: Stock, footprint: Floats, smallest: float) -> Floats:
    """Round the boxes of all that the stock's base holds."""
    proxy, arrangement = stock.proxy, stock.base()
    spaces = _first_spaces(proxy, stock.near, stock.far, footprint, smallest)
    for body in np.flatnonzero(arrangement.present).tolist():
        if not proxy.body_meshes[body].hollow:
            low, high = proxy.bounds(arrangement, body) + np.array([[-1], [1]]) * padding_of(proxy, body)
            spaces = without(spaces, low, high, smallest)
    return spaces


def _first_spaces(proxy: Proxy, near: Floats, far: Floats, footprint: Floats, smallest: float) -> Floats:
    """Those of the empty container, within these insets. None is thinner than `smallest`."""
    container, top = proxy.job.container, min(proxy.max_size[2], _FAR) - far[2]
    rectangles = proxy.section(footprint).inner_rectangles(near[0])
    spaces = np.concatenate([rectangles, np.tile([[near[2]], [top]], (len(rectangles), 1, 1))], axis=2)
    if not isinstance(container, Enclosure):
        return spaces
    tree, spaces = tree_of(container.part.mesh), np.array([[np.zeros(3), proxy.max_size]])
    for low, high in (_wall_boxes(tree) - proxy.origin) / proxy.unit:
        spaces = without(spaces, low, high, smallest + (near + far).min())
    spaces = spaces[are_in_solid(tree, spaces.mean(axis=1) * proxy.unit + proxy.origin)]
    return spaces + np.array([near, -far])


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
