import igl
import numpy as np
import pytest
from manifold3d import Manifold
from scipy.ndimage import map_coordinates
from scipy.spatial.distance import pdist

from snugpack import Mesh
from snugpack.proxy import prepared as preparing
from snugpack.proxy.exposure import exposed_faces, with_lids
from snugpack.proxy.prepared import build_prepared, prepare
from snugpack.proxy.solid_nodes import solid_nodes
from snugpack.proxy.tuning import FIELD
from tests.files.mesh_samples import moved, together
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
    monkeypatch.setattr("snugpack.disk_cache.cache_folder", lambda: tmp_path)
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


def open_meshes():
    sphere = ball(5).mesh
    middles = sphere.vertices[sphere.faces].mean(axis=1)
    speckled = np.random.default_rng(0).random(len(middles)) > 0.03
    cases = {"bowl": middles[:, 2] < 2, "tube": np.abs(middles[:, 0]) < 2, "speckled": speckled}
    cases["saddle"] = middles[:, 2] < (middles[:, 0] ** 2 - middles[:, 1] ** 2) / 6
    return {name: Mesh(sphere.vertices, sphere.faces[kept]) for name, kept in cases.items()}


@pytest.mark.parametrize("most_solid_angles", [10**9, 0], ids=["exact", "libigl"])
@pytest.mark.parametrize("name", ["bowl", "tube", "speckled", "saddle"])
def test_the_nodes_in_an_open_mesh_are_those_that_the_winding_number_says(
    name, most_solid_angles, monkeypatch
):
    monkeypatch.setattr(
        "snugpack.proxy.solid_nodes.FIELD", FIELD._replace(most_solid_angles=most_solid_angles)
    )
    mesh = open_meshes()[name]
    mesh = Mesh(3 * mesh.vertices + 18.3, mesh.faces)
    corners, nodes = (
        (closed := with_lids(mesh)).vertices[closed.faces],
        np.indices((37,) * 3).reshape(3, -1).T,
    )
    found = solid_nodes(*np.split(corners, [len(mesh.faces)]), np.full(3, 37), 0.51).ravel()[::5]
    winding = igl.winding_number(mesh.vertices, mesh.faces, nodes[::5].astype(float))
    wrong = (found != (winding > 0.51)) & (np.abs(winding - 0.51) > 0.05)
    assert wrong.sum() <= (0.002 * found.sum() if name == "speckled" else 0) < found.sum()


def test_columns_through_edges_and_corners_are_counted_once():
    diamond = mesh_of(Manifold.sphere(4, 4).translate((6, 6, 6.5)))
    found = solid_nodes(
        np.round(diamond.vertices, 6)[diamond.faces], np.empty((0, 3, 3)), np.full(3, 13), 0.51
    )
    assert np.array_equal(found, np.abs(np.indices((13,) * 3).T - [6, 6, 6.5]).sum(axis=3).T < 4)


def test_buried_faces_get_no_spheres_and_leave_no_seam_in_the_field():
    slab = Mesh.box(20, 20, 10)
    mesh = together(slab, moved(slab, 0, 0, 10), moved(Mesh.box(4, 4, 4), 3, 3, 3))
    assert exposed_faces(mesh).sum() == 20
    prepared = prepare(mesh, 800)
    assert field_distances(prepared.field, np.array([[10, 10, 10], [3, 5, 5.0]])) == pytest.approx(
        [-10, -3], abs=0.3
    )
    points = prepared.surface[prepared.surface[:, 3] == 0, :3]
    assert np.abs(points - 10).max(axis=1) == pytest.approx(10)


def test_a_face_that_is_covered_only_in_its_middle_and_corners_is_exposed():
    corners = [(x, y) for x in (-1, 16) for y in (-1, 16)]
    lumps = [moved(Mesh.box(5, 5, 3), x, y, 9) for x, y in [*corners, (4, 11), (11, 4), (4, 4), (11, 11)]]
    assert exposed_faces(together(Mesh.box(20, 20, 10), *lumps))[:12].all()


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
