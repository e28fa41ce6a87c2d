"""A point's nearest sides, on an outline with a hole."""

import numpy as np
import pytest

from snugpack.geometry.outline import bounding_lines

RINGS = np.array([[(0, 0), (10, 0), (10, 8), (0, 8)], [(4, 3), (4, 5), (6, 5), (6, 3)]], dtype=float)
SIDES = np.stack([RINGS, np.roll(RINGS, -1, axis=1)], axis=2).reshape(-1, 2, 2)


@pytest.mark.parametrize(
    ("point", "normals", "depths"),
    [
        ((1, 2), [(1, 0), (0, 1)], [1, 2]),
        ((0, 0.5), [(1, 0), (0, 1)], [0, 0.5]),
        ((13, 12), [(-0.6, -0.8)], [-5, np.inf]),
        ((4.5, 4), [(-1, 0)], [-0.5, np.inf]),
    ],
)
def test_known_lines(point, normals, depths):
    found_normals, found_depths = bounding_lines(SIDES, np.array([point], dtype=float), 2)
    np.testing.assert_allclose(found_normals[0, : len(normals)], normals)
    np.testing.assert_allclose(found_depths[0], depths)


def test_depths_agree_with_a_dense_outline():
    points = np.random.default_rng(0).uniform(-2, 12, (200, 2))
    dense = np.linspace(SIDES[:, 0], SIDES[:, 1], 2000)
    distances = np.sort(np.linalg.norm(points[:, None, None] - dense, axis=3).min(axis=1), axis=1)
    outer, hole = (((points > ring.min(axis=0)) & (points < ring.max(axis=0))).all(axis=1) for ring in RINGS)
    is_on, depths = outer & ~hole, bounding_lines(SIDES, points, 3)[1]
    np.testing.assert_allclose(depths[is_on], distances[is_on, :3], atol=3e-3)
    np.testing.assert_allclose(depths[~is_on, 0], -distances[~is_on, 0], atol=3e-3)
