"""One way out for each place where two meshes cross.

The way out for a single edge is through the nearest face. Where faces lie flush, or knife edges meet, those
ways contradict each other. The separating axes of the crossing triangles give one that suits them all.
"""

import numpy as np
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree

from snugpack.arrays import Floats, Integers, Matrix
from snugpack.geometry.contacts import COLUMNS, ENDS, GAP, NORMAL, POINT, TRIANGLES
from snugpack.geometry.mesh import transform_points
from snugpack.geometry.surface import area_normals, unit_rows
from snugpack.geometry.triangle_tree import TriangleTree

_MOST_DIRECTIONS, _MOST_CROSSINGS = 300, 200


def with_one_way_out(
    table: Floats, crossings: Floats, a: TriangleTree, b: TriangleTree, matrix: Matrix, join: float
) -> Floats:
    """The results of `find_contacts`, with new contacts for the overlaps if that shows them to be deeper.

    Crossings that come within `join` of each other are one place.
    """
    if len(crossings) > _MOST_CROSSINGS:
        return table
    triangles = crossings[:, TRIANGLES].astype(np.int64)
    own, other = transform_points(matrix, a.corners[triangles[:, 0]]), b.corners[triangles[:, 1]]
    contacts = np.zeros((len(crossings), COLUMNS))
    ends = crossings[:, ENDS].reshape(-1, 2, 3)
    contacts[:, POINT] = ends.mean(axis=1)
    places = _places(ends, join)
    for place in np.unique(places):
        here = places == place
        direction, shifts = _shortest_way_out(own[here], other[here])
        contacts[here, NORMAL], contacts[here, GAP] = direction, -shifts
    # Both understate the overlap: the edges where faces lie flush, and these where triangles are small.
    if contacts[:, GAP].min() > 1.2 * table[:, GAP].min(initial=0):
        return table
    return np.concatenate([table[table[:, GAP] >= 0], contacts])


def _places(ends: Floats, join: float) -> Integers:
    """Numbers the crossings, alike where their lines form a chain."""
    links = KDTree(ends.reshape(-1, 3)).query_pairs(join, output_type="ndarray") // 2
    graph = coo_array((np.ones(len(links)), links.T), shape=(len(ends), len(ends)))
    return csgraph.connected_components(graph, directed=False)[1]


def _shortest_way_out(own: Floats, other: Floats) -> tuple[Floats, Floats]:
    """A direction, and how far each of `own` must go that way to clear its partner in `other`."""
    own_sides, other_sides = (np.roll(corners, -1, axis=1) - corners for corners in (own, other))
    across = np.cross(own_sides[:, :, None], other_sides[:, None]).reshape(-1, 9, 3)
    axes = unit_rows(
        np.concatenate([area_normals(own)[:, None], area_normals(other)[:, None], across], axis=1)
    )
    axes = np.concatenate([axes, -axes], axis=1)
    overlaps = np.maximum((axes @ other.mT).max(axis=2) - (axes @ own.mT).min(axis=2), 0)
    usable = np.linalg.norm(axes, axis=2) > 0.5  # parallel sides give no axis
    directions = axes[usable][np.argsort(overlaps[usable])[:_MOST_DIRECTIONS]]
    speeds = axes @ directions.T
    shifts = np.where(speeds > 1e-6, overlaps[:, :, None] / np.maximum(speeds, 1e-6), np.inf).min(axis=1)
    best = shifts.max(axis=0).argmin()
    return directions[best], shifts[:, best]
