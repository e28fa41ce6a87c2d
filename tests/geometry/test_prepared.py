import igl
import numpy as np
import pytest
from manifold3d import Manifold
from scipy.ndimage import map_coordinates
from scipy.spatial.distance import pdist

from snugpack import Mesh
from snugpack.proxy import prepared as preparing
from snugpack.proxy.prepared import build_prepared, prepare
from tests.shapes import ball, brick, cup, elbow, mesh_of, opened, ring, wedge

PARTS = [ball(5), ring(), elbow(), wedge(), cup(), opened(ball(5))]


def true_distances(mesh, points):
    points = np.ascontiguousarray(points)
    distances = np.sqrt(igl.point_mesh_squared_distance(points, mesh.vertices, mesh.faces)[0])
    return np.where(igl.winding_number(mesh.vertices, mesh.faces, points) > 0.5, -distances, distances)


def field_distances(field, points):
    return map_coordinates(field.distances, ((points - field.origin) / field.cell).T, order=1)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(preparing, "cache_folder", lambda: tmp_path)
    return tmp_path / "parts"


@pytest.mark.parametrize("part", PARTS, ids=lambda part: part.name)
def test_the_field_follows_the_true_distance(part):
    field = prepare(part.mesh, 800).field
    points = np.random.default_rng(0).uniform(*part.mesh.bounds, (3000, 3))
    errors = np.abs(field_distances(field, points) - true_distances(part.mesh, points)) / field.cell
    assert np.median(errors) < 0.05
    assert np.quantile(errors, 0.99) < 0.6


@pytest.mark.parametrize("part", PARTS[:5], ids=lambda part: part.name)
def test_inner_spheres_are_inside_and_disjoint(part):
    prepared = prepare(part.mesh, 800)
    centres, radii = prepared.inner[:, :3], prepared.inner[:, 3]
    assert (true_distances(part.mesh, centres) <= 1e-9 - radii).all()
    first, second = np.triu_indices(len(radii), 1)
    assert (pdist(centres) >= radii[first] + radii[second] - 1e-4).all()
    assert prepared.fill == pytest.approx(4 / 3 * np.pi * (radii**3).sum() / part.mesh.volume)


@pytest.mark.parametrize("part", PARTS[:5], ids=lambda part: part.name)
def test_every_node_is_on_the_side_that_the_winding_number_says(part):
    field = build_prepared(part.mesh, 64, 0.0, hollow=False).field
    nodes = np.argwhere(np.abs(field.distances) < 3 * field.cell)[::7]
    true = true_distances(part.mesh, field.origin + field.cell * nodes)
    assert np.abs(field.distances[tuple(nodes.T)] - true).max() < 0.6 * field.cell
    assert ((field.distances[tuple(nodes.T)] < 0) == (true < 0))[np.abs(true) > 0.3 * field.cell].all()


def test_more_spheres_fill_more():
    few, many = (prepare(brick(10, 10, 10).mesh, count) for count in (120, 2400))
    assert (len(few.spheres), len(many.spheres)) == (120, 2400)
    assert 0.45 < few.fill < many.fill < 1


def test_a_sealed_cavity_counts_as_solid():
    shell = mesh_of(Manifold.cube((20, 20, 20), True) - Manifold.cube((14, 14, 14), True))
    assert field_distances(prepare(shell, 800).field, np.zeros((1, 3)))[0] < -5


def test_the_cache_is_by_content(cache, monkeypatch):
    first = prepare(wedge(7).mesh, 100)
    monkeypatch.setattr(preparing, "build_prepared", None)
    assert np.array_equal(prepare(wedge(7).mesh, 100).spheres, first.spheres)
    assert len(list(cache.iterdir())) == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:-9000] + b"\1" * 99 + data[-8901:],
    ],
)
def test_a_corrupt_cache_entry_is_rebuilt(cache, damage):
    mesh = wedge(7).mesh
    prepare(mesh, 100)
    (entry,) = cache.iterdir()
    whole = entry.read_bytes()
    entry.write_bytes(damage(whole))
    rebuilt, expected = (
        prepare(Mesh(mesh.vertices, mesh.faces), 100),
        build_prepared(mesh, 100, 0.0, hollow=False),
    )
    assert np.array_equal(rebuilt.field.steps, expected.field.steps)
    assert len(entry.read_bytes()) == len(whole)
    assert entry.read_bytes() != damage(whole)
