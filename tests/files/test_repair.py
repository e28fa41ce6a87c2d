"""Welding, orientation, warnings, and splitting into bodies."""

import igl
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from snugpack.errors import InputError
from snugpack.files.parts import open_mesh_file, read_part, split_parts
from snugpack.geometry.mesh import Mesh
from snugpack.geometry.repair.weld import weld_equal
from tests.files import mesh_samples as samples
from tests.files.mesh_samples import BRICK, inside_out, lump, moved, saved, together, triangles_of

VOID = moved(Mesh.box(6, 16, 26), 2, 2, 2)
HOLLOW = together(BRICK, inside_out(VOID))
IN_WALL, IN_VOID = (1, 1, 1), (3, 3, 3)


@pytest.fixture
def load(tmp_path):
    return lambda mesh: open_mesh_file(saved(tmp_path, "a.obj", samples.obj(mesh)))


def winding(file, *points):
    mesh = file.whole.mesh
    return (
        igl.winding_number(mesh.vertices.copy(), mesh.faces.copy(), np.array(points, float)).round().tolist()
    )


def warns(file, words):
    return any(words in warning for warning in file.whole.warnings)


def soup(mesh, noise=0.0):
    corners = triangles_of(mesh).reshape(-1, 3)
    corners += np.random.default_rng(0).uniform(-noise, noise, corners.shape)
    return Mesh(corners, np.arange(len(corners)).reshape(-1, 3))


def test_welding_agrees_with_the_obvious_way():
    corners = np.random.default_rng(0).choice([-2.0, -1.0, -0.0, 0.0, 1.0, 2.0, 0.1], (3000, 3))
    vertices, faces = weld_equal(corners, np.arange(3000).reshape(-1, 3))
    assert vertices.tolist() == [list(corner) for corner in dict.fromkeys(map(tuple, corners))]
    assert np.array_equal(vertices[faces].reshape(-1, 3), corners)


@pytest.mark.parametrize(
    ("noise", "closed", "vertices"), [(1e-7, True, 8), (2e-5, True, 36), (1e-2, False, 36)]
)
def test_rounding_is_no_hole_and_no_vertex_moves(load, noise, closed, vertices):
    mesh = soup(BRICK, noise)
    file = load(mesh)
    assert (file.closed, len(file.whole.mesh.vertices)) == (closed, vertices)
    assert np.abs(triangles_of(file.whole.mesh) - triangles_of(mesh)).max() <= 1e-7 * 30


def test_any_faces_turned_over_are_turned_back(load):
    random = np.random.default_rng(5)
    for share in (0.1, 0.5, 0.9, 1.0):
        mesh = together(*(moved(lump(random), 100 * at, 0, 0) for at in range(3)))
        turned = random.random(len(mesh.faces)) < share
        file = load(Mesh(mesh.vertices, np.where(turned[:, None], mesh.faces[:, ::-1], mesh.faces)))
        assert np.array_equal(triangles_of(file.whole.mesh), triangles_of(mesh))
        assert warns(file, f"{turned.sum()} of {len(turned)} triangles")


def test_a_cavity_stays_hollow(load):
    assert winding(load(HOLLOW), IN_WALL, IN_VOID) == [1, 0]
    assert load(HOLLOW).whole.warnings == ()
    assert winding(load(inside_out(HOLLOW)), IN_WALL, IN_VOID) == [1, 0]
    assert winding(load(Mesh(HOLLOW.vertices, HOLLOW.faces[1:])), (5, 19, 15), (5, 10, 15)) == [1, 0]


def test_a_body_in_a_cavity_is_solid_however_it_is_wound(load):
    pebble = moved(Mesh.box(2, 2, 2), 4, 4, 4)
    for wound in (pebble, inside_out(pebble)):
        assert winding(load(together(HOLLOW, wound)), IN_WALL, IN_VOID, (5, 5, 5)) == [1, 0, 1]


def test_an_inside_out_body_within_anothers_bounds_is_no_cavity(load):
    corner = Mesh(np.r_[np.zeros((1, 3)), 30 * np.eye(3)], [(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)])
    assert winding(
        load(together(corner, inside_out(moved(Mesh.box(4, 4, 4), 20, 20, 20)))), (22, 22, 22)
    ) == [1]


def test_an_open_inside_out_body_is_repaired_beside_a_sound_one(load):
    file = load(together(moved(BRICK, 50, 0, 0), Mesh(BRICK.vertices, BRICK.faces[1:, ::-1])))
    assert winding(file, (5, 10, 15), (55, 10, 15)) == [1, 1]
    assert warns(file, "not closed")


def test_loose_faces_keep_their_winding(load):
    cracked = soup(HOLLOW, 0.01)
    assert np.array_equal(triangles_of(load(cracked).whole.mesh), triangles_of(cracked))
    assert winding(load(inside_out(cracked)), IN_WALL, IN_VOID) == [1, 0]


@pytest.mark.parametrize("offset", [(10, 20, 0), (10, 0, 0)], ids=["edge", "face"])
@pytest.mark.parametrize("wound", [lambda mesh: mesh, inside_out], ids=["outward", "inward"])
def test_bodies_that_touch(load, offset, wound):
    file = load(wound(together(BRICK, moved(BRICK, *offset))))
    assert file.whole.mesh.volume == pytest.approx(12_000)
    assert winding(file, IN_VOID, np.add(IN_VOID, offset)) == [1, 1]
    assert warns(file, "non-manifold")
    assert not warns(file, "self-intersecting")


def test_a_mirrored_half_that_was_left_inside_out(load):
    file = load(together(BRICK, Mesh(BRICK.vertices * [-1, 1, 1], BRICK.faces)))
    assert winding(file, (3, 3, 3), (-3, 3, 3)) == [1, 1]
    assert file.whole.mesh.volume == pytest.approx(12_000)


def test_overlapping_bodies_with_a_face_in_common_do_not_hollow_each_other(load):
    assert winding(load(together(BRICK, Mesh.box(10, 20, 12))), IN_VOID, (3, 3, 20)) == [2, 1]


@pytest.mark.parametrize(
    "again",
    [
        BRICK,
        inside_out(BRICK),
        Mesh(BRICK.vertices * [-1, 1, 1] + [10, 0, 0], BRICK.faces),
        Mesh(BRICK.vertices, BRICK.faces[:1]),
    ],
    ids=["twice", "both sides", "both sides with other diagonals", "one face"],
)
def test_a_surface_stored_twice_is_solid_once(load, again):
    file = load(together(BRICK, again))
    assert winding(file, IN_VOID) == [1]
    assert file.whole.mesh.volume == pytest.approx(6_000)
    assert warns(file, "stored twice")


def test_overlapping_bodies_stay_solid_with_a_warning(load):
    for other in (moved(BRICK, 2, 2, 2), inside_out(moved(BRICK, 2, 2, 2)), VOID):
        file = load(together(BRICK, other))
        assert winding(file, IN_WALL, IN_VOID) == [1, 2]
        assert warns(file, "self-intersecting")


def test_far_thin_and_tiny_bodies_are_sound(load):
    foil, speck = Mesh.box(500, 500, 0.01), moved(Mesh.box(0.05, 0.05, 0.05), 0, 0, 9)
    file = load(moved(together(foil, speck), 1e7, -1e7, 1e7))
    assert (file.body_count, file.closed, file.whole.warnings) == (2, True, ())
    assert file.whole.mesh.volume == pytest.approx(2500, rel=1e-5)
    assert load(foil).whole.warnings == ()


def test_collapsed_triangles_are_kept_but_are_no_fault(load):
    file = load(Mesh(BRICK.vertices, np.r_[BRICK.faces, [(0, 0, 1), (2, 2, 2)]]))
    assert (len(file.whole.mesh.faces), file.body_count, file.whole.warnings) == (14, 1, ())


def test_turned_and_shuffled_copies_are_counted_but_mirror_images_are_not(tmp_path):
    random = np.random.default_rng(6)
    shape = lump(random)
    mirrored = inside_out(Mesh(shape.vertices * [-1, 1, 1], shape.faces))
    bodies = []
    for place, mesh in enumerate(
        [shape, BRICK, shape, mirrored, BRICK, shape, Mesh.box(10, 20, 30.02), shape]
    ):
        turned = Rotation.random(rng=random).apply(mesh.vertices.copy())
        bodies.append(moved(Mesh(turned, random.permutation(mesh.faces)), 100 * place, 0, 0))
    path = saved(tmp_path, "tray.stl", samples.binary_stl(together(*bodies)))
    items = split_parts(path)
    assert [(item.part.name, item.count) for item in items] == [
        ("tray-1", 4),
        ("tray-2", 2),
        ("tray-3", 1),
        ("tray-4", 1),
    ]
    for item in items:
        again = read_part(path, body=item.part.source.body)
        assert (again.name, again.mesh.digest) == (item.part.name, item.part.mesh.digest)
        assert again.mesh.bounds == pytest.approx(bodies[item.part.source.body].bounds, abs=1e-4)
    with pytest.raises(InputError, match=r"tray\.stl: it has no body number 8"):
        read_part(path, body=8)


def test_a_cavity_and_a_label_stay_with_their_body(tmp_path):
    label = Mesh([(101, 1, 31), (105, 1, 31), (101, 5, 31)], [(0, 1, 2)])
    path = saved(tmp_path, "a.obj", samples.obj(together(HOLLOW, moved(BRICK, 100, 0, 0), label)))
    assert [len(item.part.mesh.faces) for item in split_parts(path)] == [24, 13]


def test_splitting_notices_that_the_file_has_changed(tmp_path):
    for count in (2, 3):
        row = together(*(moved(BRICK, 50 * at, 0, 0) for at in range(count)))
        assert [item.count for item in split_parts(saved(tmp_path, "a.obj", samples.obj(row)))] == [count]
