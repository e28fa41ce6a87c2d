"""The ways out of crossings, against known answers and a plain numpy twin."""

import numpy as np
import pytest
from scipy.sparse import csgraph
from scipy.spatial.distance import cdist

from snugpack.exact.contacts import GAP, NORMAL, POINT, TRIANGLES, find_contacts
from snugpack.exact.ways_out import find_ways_out
from snugpack.geometry.mesh import transform_points
from snugpack.geometry.triangle_tree import tree_of
from snugpack.geometry.vector_arrays import area_normals, unit_rows
from tests.shapes import ball, brick, elbow, pose, wedge


def crossings_and_ways_out(own, other, matrix, join):
    trees = tree_of(own.mesh), tree_of(other.mesh)
    crossings = find_contacts(*trees, matrix, 0.1, 0.0)[1]
    return crossings, find_ways_out(crossings, *trees, matrix, join)


def shortest_way_out(own, other):
    """Along the best of all separating axes, for all these pairs of triangles at once."""
    own_sides, other_sides = (np.roll(corners, -1, axis=1) - corners for corners in (own, other))
    across = np.cross(own_sides[:, :, None], other_sides[:, None]).reshape(-1, 9, 3)
    axes = unit_rows(np.hstack([area_normals(own)[:, None], area_normals(other)[:, None], across]))
    axes = np.hstack([axes, -axes])
    overlaps = np.maximum((axes @ other.mT).max(axis=2) - (axes @ own.mT).min(axis=2), 0)
    speeds = axes @ axes.reshape(-1, 3).T
    shifts = np.where(speeds > 1e-6, overlaps[:, :, None] / np.maximum(speeds, 1e-6), np.inf)
    return shifts.min(axis=1).max(axis=0).min()


def test_a_corner_that_dips_into_a_slab_leaves_straight_up():
    matrix = pose((3, 8, 0), (40, 25, 0))
    matrix[2, 3] += 4.7 - transform_points(matrix, brick(4, 4, 4).mesh.vertices)[:, 2].min()
    _, contacts = crossings_and_ways_out(brick(4, 4, 4), brick(40, 20, 5), matrix, 1.0)
    assert len(contacts) >= 3
    assert np.allclose(contacts[:, NORMAL], (0, 0, 1))
    assert np.allclose(contacts[:, GAP], -0.3)
    assert np.allclose(contacts[:, POINT][:, 2], 5)


@pytest.mark.parametrize("other", [ball(5, 1), elbow(4), wedge()])
def test_each_place_gets_the_shortest_way_out(other):
    random, own, compared = np.random.default_rng(0), wedge(6), 0
    for _ in range(40):
        matrix = pose(random.uniform(-4, 6, 3), random.uniform(0, 360, 3))
        crossings, contacts = crossings_and_ways_out(own, other, matrix, 0.5)
        ends, triangles = crossings[:, slice(0, 6)].reshape(-1, 3), crossings[:, TRIANGLES].astype(int)
        links = (cdist(ends, ends) <= 0.5).reshape(len(crossings), 2, len(crossings), 2).any(axis=(1, 3))
        count, places = csgraph.connected_components(links)
        for here in places == np.arange(count)[:, None]:
            assert len(np.unique(contacts[here, NORMAL], axis=0)) == 1
            if here.sum() <= 13:  # beyond that, not every axis is tried
                moved = transform_points(matrix, tree_of(own.mesh).corners[triangles[here, 0]])
                expected = shortest_way_out(moved, tree_of(other.mesh).corners[triangles[here, 1]])
                assert -contacts[here, GAP].min() == pytest.approx(expected)
                compared += 1
    assert compared >= 5
