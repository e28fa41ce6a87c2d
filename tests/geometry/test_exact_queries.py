"""The tree's answers against libigl and FCL, which share no code with it."""

import fcl
import igl
import numpy as np
import pytest

from snugpack import Mesh
from snugpack.exact.contacts import DEPTH, GAP, NORMAL, find_contacts
from snugpack.geometry.pair_queries import surface_gap
from snugpack.geometry.point_queries import are_in_solid, distances_to_mesh
from snugpack.geometry.triangle_tree import tree_of
from tests.shapes import ball, brick, elbow, opened, pose, random_pose, ring, wedge

PARTS = [ring(), elbow(), wedge(), opened(ball(6)), opened(brick(4, 6, 9)), opened(wedge())]


def points_around(mesh):
    return np.random.default_rng(1).uniform(mesh.bounds[0] - 2, mesh.bounds[1] + 2, (3000, 3))


def fcl_body(mesh):
    model = fcl.BVHModel()
    model.beginModel(len(mesh.vertices), len(mesh.faces))
    model.addSubModel(mesh.vertices.copy(), mesh.faces.copy())
    model.endModel()
    return fcl.CollisionObject(model)


@pytest.mark.parametrize("part", PARTS)
def test_distances_and_sides_match_libigl(part):
    vertices, faces, points = part.mesh.vertices.copy(), part.mesh.faces.copy(), points_around(part.mesh)
    expected = np.sqrt(igl.point_mesh_squared_distance(points, vertices, faces)[0])
    assert distances_to_mesh(tree_of(part.mesh), points) == pytest.approx(expected, abs=1e-9)
    winding, tree = np.abs(igl.winding_number(vertices, faces, points)), tree_of(part.mesh)
    assert (are_in_solid(tree, points) == (winding > tree.least_winding)).all()
    assert (are_in_solid(tree_of(part.mesh, hollow=True), points) == (winding <= 0.5)).all()


def test_degenerate_triangles_do_no_harm():
    mesh = Mesh([[0, 0, 0], [1, 0, 0], [2, 0, 0], [0, 1, 0]], [[0, 1, 2], [0, 0, 0], [0, 1, 3]])
    assert distances_to_mesh(tree_of(mesh), np.array([[1.5, 0, 2.0], [-3, 0, 4]])) == pytest.approx([2, 5])


@pytest.mark.parametrize("seed", range(40))
def test_gap_matches_fcl(seed):
    random = np.random.default_rng(seed)
    first, second = (PARTS[index].mesh for index in random.integers(len(PARTS), size=2))
    matrix = random_pose(random, 14)
    expected = max(0.0, fcl.distance(fcl_body(first.transformed(matrix)), fcl_body(second)))
    assert surface_gap(tree_of(first), tree_of(second), matrix, np.inf) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("gap", [-0.05, 0.05])
def test_crossed_edges_give_the_way_out(gap):
    bar = Mesh.box(20, 2, 2).transformed(pose((-10, -1, -1)))
    lower = bar.transformed(pose(degrees=(45, 0, 0)))
    matrix = pose((0.3, 0.2, 2 * np.sqrt(2) + gap), (0, 0, 70))
    contacts, _ = find_contacts(tree_of(lower), tree_of(lower), matrix, 0.1, 0.5)
    worst = contacts[contacts[:, GAP].argmin()]
    assert worst[GAP] == pytest.approx(gap)
    assert worst[NORMAL] == pytest.approx([0, 0, 1], abs=1e-9)
    assert worst[DEPTH] == pytest.approx(max(0, -gap) / np.sqrt(2))


@pytest.mark.parametrize("overlap", [0.0, 0.02])
def test_prisms_with_flush_sides_show_the_contact_of_their_ends(overlap):
    tree = tree_of(brick(10, 10, 10).mesh)
    table = find_contacts(tree, tree, pose((10 - overlap, 0, 0)), 0.1, 1.0)[0]
    worst = table[table[:, GAP].argmin()]
    assert (worst[GAP], *worst[NORMAL]) == pytest.approx((-overlap, 1, 0, 0), abs=1e-9)


def test_triangles_that_only_touch_cross_at_a_point_of_both():
    mesh = brick(10, 10, 10).mesh
    crossings = find_contacts(tree_of(mesh), tree_of(mesh), pose((10, 3, 0)), 0.1, 1.0)[1]
    ends = np.ascontiguousarray(crossings[:, slice(0, 6)].reshape(-1, 3))
    assert len(ends)
    assert ends[:, 0] == pytest.approx(10)
    assert distances_to_mesh(tree_of(mesh), ends) == pytest.approx(0, abs=1e-9)
